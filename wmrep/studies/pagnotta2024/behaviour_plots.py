"""Pictures of the task and of response deviations (Figures 1 and 2)."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch

from wmrep.core.mixture import Deviations
from wmrep.report import diagrams, style
from wmrep.studies.pagnotta2024 import task

TYPE_COLOURS = {"HP": style.RED, "LP": style.GREEN, "swap": style.BLUE}
HISTOGRAMS = {
    "target": "Response − target",
    "non_target": "Response − non-target",
    "corrected": "Response − non-target",
}


def trial_screens(
    segments: Sequence[int], presented: Sequence[float], reported: Sequence[float]
) -> list[tuple[str, list[Patch]]]:
    """Return a trial's screens for `diagrams.trial_screens`, with items enlarged.

    A report screen shows the cue, the response in white, and the cued item's place as a ring.
    """
    colours = task.lab_to_rgb(task.colour_wheel())[list(segments)]
    items = [diagrams.dot(angle, colour=c) for angle, c in zip(presented, colours, strict=True)]
    screens = [("Fixation\n1 s", []), ("Stimulus\n0.2 s", items), ("Delay\n2 s", [])]
    for k, (colour, item, angle) in enumerate(zip(colours, presented, reported, strict=True), 1):
        place = 0.65 * np.cos(np.radians(item)), 0.65 * np.sin(np.radians(item))
        shapes = [
            diagrams.dot(0, colour=colour, eccentricity=0),
            diagrams.dot(angle, colour="white"),
            Circle(place, 0.2, fill=False, color=colour, lw=1.2),
        ]
        screens.append((f"Report {k}", shapes))
    return screens


def wheel(ax: Axes) -> None:
    """Draw the colour wheel in CIELAB's plane of equal lightness."""
    lab = task.colour_wheel()
    ax.axhline(0, color=style.GREY, lw=0.5)
    ax.axvline(0, color=style.GREY, lw=0.5)
    ax.scatter(lab[:, 1], lab[:, 2], 45, task.lab_to_rgb(lab), lw=0)
    ax.set(xlabel="a* (green to red)", ylabel="b* (blue to yellow)", aspect=1)
    ax.set_title(f"Colours, L* = {lab[0, 0]:g}")
    ax.margins(0.1)


def histogram(ax: Axes, people: Sequence[Deviations], kind: str, colour: str = style.BLACK) -> None:
    """Draw the subjects' mean and SD of one of `HISTOGRAMS`, over a full turn in radians."""
    shares = np.array([getattr(person, kind) for person in people])
    edges = np.linspace(-np.pi, np.pi, shares.shape[1] + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    spread = shares.std(axis=0, ddof=1 if len(shares) > 1 else 0)
    ax.axhline(0, color=style.GREY, lw=0.5)
    ax.errorbar(centres, shares.mean(axis=0), spread, fmt="o-", color=colour, ms=2, lw=0.7)
    ax.set_xticks(np.linspace(-np.pi, np.pi, 5), ["−π", "−π/2", "0", "π/2", "π"])
    ax.set_xlabel(f"{HISTOGRAMS[kind]} (rad)")
    ax.set_ylabel("Corrected share" if kind == "corrected" else "Share")


def expectation(ax: Axes, people: Sequence[Deviations]) -> None:
    """Add the mean non-target histogram that is expected with no swaps."""
    expected = np.mean([person.expected for person in people], axis=0)
    edges = np.linspace(-np.pi, np.pi, len(expected) + 1)
    ax.plot((edges[1:] + edges[:-1]) / 2, expected, color=style.ORANGE, lw=1.5, zorder=3)
