"""Bender et al.'s (2025) reanalysis of Foster's and Sutterer's participants, from its figures.

All values are slopes of channel tuning functions. Each person's slopes are z-scored on the time
before the stimulus, for each signal by itself. Times are in seconds.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wmrep.compute._files import file_hash
from wmrep.core._checks import Array, one_of
from wmrep.data._open.vector_figure import Panel, read_panels
from wmrep.data._registry import dataset

DATASET = "bender2025-reanalysis"
OFFSET_DATASET = "bender2025-aperiodic"
TASKS = {"foster2016_exp1": 1, "foster2016_exp2": 2, "foster2016_exp3": 3, "sutterer2019": 7}
AXES_END = 2.0  # the drawing goes on unseen beyond the end of Foster's delay
BLUE, LIGHT_BLUE = "#489ded", "#a3cef6"  # total alpha power; in the dot plot, stimulus and delay
# A signal's colour, its lighter colour for the delay in the dot plot, and that plot's title.
SIGNALS = {
    "total": (BLUE, LIGHT_BLUE, "Alpha total power"),
    "rhythm": ("#7a65b9", "#bcb2dc", "Alpha oscillatory power"),
    "exponent": ("#2e2e2e", "#969696", "Aperiodic exponent"),
    "offset": ("#2cb37d", "", ""),
}
_panels: dict[str, list[Panel]] = {}  # by the hash of their file


@dataclass(frozen=True)
class Reanalysis:
    """One signal's tuning in one experiment.

    Attributes
    ----------
    times, mean, low, high : times
        The group's mean slope and its 95% confidence band.
    significant : times
        Where the reanalysis' own one-sided t test passed, at a false discovery rate of 0.05.
    stimulus, delay : people
        Each person's mean slope in the two windows, in the order of drawing. The figures
        give none for the offset, so there they are empty.
    """

    times: Array
    mean: Array
    low: Array
    high: Array
    significant: Array
    stimulus: Array
    delay: Array


def _time_course(panel: Panel, colour: str) -> dict[str, Array]:
    # The band's outline starts at its top left, runs right along the bottom and comes back along
    # the top. It has a point for every sample, whereas the mean's line keeps only its corners.
    outline = panel.read("area", colour)[0]
    line = panel.read("line", colour)[0]  # a later one is the legend's
    n_samples = (len(outline) - 1) // 2
    bottom = outline[1 : n_samples + 1]
    top = np.flip(outline[-n_samples:], axis=0)
    shown = bottom[:, 0].round(3) <= AXES_END
    bottom, top = bottom[shown], top[shown]
    times = bottom[:, 0].round(3)
    marked = np.concatenate(panel.read("dot", colour))[:, 0].round(3)
    return {
        "times": times,
        "mean": np.interp(times, line[:, 0], line[:, 1]),
        "low": bottom[:, 1],
        "high": top[:, 1],
        "significant": np.isin(times, marked),
    }


def _people(panel: Panel, colour: str, task: int) -> Array:
    place, slope = np.concatenate(panel.read("dot", colour)).T
    return slope[place.round() == task]


def _read_once(path: Path) -> list[Panel]:
    """The signals share their files, which are slow to read."""
    if (content := file_hash(path)) not in _panels:
        _panels[content] = read_panels(path)
    return _panels[content]


def bender2025(signal: str = "total") -> dict[str, Reanalysis]:
    """Return the results for each key of `TASKS`, from the study's Figures 4, 5 and S1.

    `signal` is "total" power from 8 to 12 Hz, or a part of each spectrum: the alpha "rhythm" that
    stands out from the background, or that background's "exponent" (tilt) or "offset" (height).
    """
    one_of("signal", signal, tuple(SIGNALS))
    colour, light, title = SIGNALS[signal]
    figures = dataset(DATASET if title else OFFSET_DATASET).paths("*.pdf")
    panels = [panel for path in figures for panel in _read_once(path)]
    results = {}
    for name, task in TASKS.items():
        course = next(p for p in panels if any(t.startswith(f"Task {task} ") for t in p.texts))
        stimulus = delay = np.empty(0)
        if title:
            dots = [panel for panel in panels if title in panel.texts][-1]  # the first is a legend
            stimulus, delay = _people(dots, colour, task), _people(dots, light, task)
        results[name] = Reanalysis(**_time_course(course, colour), stimulus=stimulus, delay=delay)
    return results
