"""Pictures of the task and of response deviations (Figures 1 and 2)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch

from wmrep.core.mixture import Deviations
from wmrep.report import plots as diagrams
from wmrep.report import style
from wmrep.studies.pagnotta2024 import task

TYPE_COLOURS = {"HP": style.RED, "LP": style.GREEN, "swap": style.BLUE}
ABOVE_FIXATION = 2  # `diagrams.trial_screens` draws a dark point, and this paper's is white
HISTOGRAMS = {
    "target": "Response − target",
    "non_target": "Response − non-target",
    "corrected": "Response − non-target",
}


def _fixation() -> Patch:
    return Circle((0, 0), 0.05, color="white", zorder=ABOVE_FIXATION)


def _ring(angle: float, colour: Any, radius: float = 0.2) -> Patch:
    place = 0.65 * np.cos(np.radians(angle)), 0.65 * np.sin(np.radians(angle))
    return Circle(place, radius, fill=False, color=colour, lw=1.2)


def feedback_screen(
    segments: Sequence[int], presented: Sequence[float], reported: Sequence[float]
) -> tuple[str, list[Patch]]:
    """Return the last screen of a trial: the items ringed in white, and the responses in black."""
    colours = task.lab_to_rgb(task.colour_wheel())[list(segments)]
    shapes = [_fixation()]
    for colour, item, angle in zip(colours, presented, reported, strict=True):
        shapes += [diagrams.dot(item, colour=colour), _ring(item, "white", 0.17)]
        shapes += [diagrams.dot(angle, colour=colour), _ring(angle, "black", 0.17)]
    return "Feedback\n1 s", shapes


def trial_screens(
    segments: Sequence[int], presented: Sequence[float], reported: Sequence[float]
) -> list[tuple[str, list[Patch]]]:
    """Return a trial's screens for `diagrams.trial_screens`, with items enlarged.

    A report screen shows the cue, the response in white, and the cued item's place as a ring.
    """
    colours = task.lab_to_rgb(task.colour_wheel())[list(segments)]
    items = [diagrams.dot(angle, colour=c) for angle, c in zip(presented, colours, strict=True)]
    screens = [
        ("Fixation\n1 s", [_fixation()]),
        ("Stimulus\n0.2 s", [*items, _fixation()]),
        ("Delay\n2 s", [_fixation()]),
    ]
    for k, (colour, item, angle) in enumerate(zip(colours, presented, reported, strict=True), 1):
        cue = diagrams.dot(0, colour=colour, eccentricity=0)
        cue.set_zorder(ABOVE_FIXATION)
        shapes = [cue, diagrams.dot(angle, colour="white"), _ring(item, colour)]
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
    if not people:
        ax.text(0.5, 0.5, "Too few trials", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return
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
