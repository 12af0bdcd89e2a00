"""Bender et al.'s (2025) reanalysis of Foster's and Sutterer's participants, from its figures.

All values are slopes of channel tuning functions from total 8-12 Hz power. Each person's slopes
are z-scored on the time before the stimulus. Times are in seconds.
"""

from dataclasses import dataclass

import numpy as np

from wmrep.core._checks import Array
from wmrep.data._open.vector_figure import Panel, read_panels
from wmrep.data._registry import dataset

DATASET = "bender2025-reanalysis"
TASKS = {"foster2016_exp1": 1, "foster2016_exp2": 2, "foster2016_exp3": 3, "sutterer2019": 7}
AXES_END = 2.0  # the drawing goes on unseen beyond the end of Foster's delay
BLUE, LIGHT_BLUE = "#489ded", "#a3cef6"  # total alpha power; in the dot plot, stimulus and delay


@dataclass(frozen=True)
class Reanalysis:
    """Alpha tuning in one experiment.

    Attributes
    ----------
    times, mean, low, high : times
        The group's mean slope and its 95% confidence band.
    significant : times
        Where the reanalysis' own one-sided t test passed, at a false discovery rate of 0.05.
    stimulus, delay : people
        Each person's mean slope in the two windows, in the order of drawing.
    """

    times: Array
    mean: Array
    low: Array
    high: Array
    significant: Array
    stimulus: Array
    delay: Array


def _time_course(panel: Panel) -> dict[str, Array]:
    # The band's outline starts at its top left, runs right along the bottom and comes back along
    # the top. It has a point for every sample, whereas the mean's line keeps only its corners.
    outline = panel.read("area", BLUE)[0]
    line = panel.read("line", BLUE)[0]  # a later one is the legend's
    n_samples = (len(outline) - 1) // 2
    bottom = outline[1 : n_samples + 1]
    top = np.flip(outline[-n_samples:], axis=0)
    shown = bottom[:, 0].round(3) <= AXES_END
    bottom, top = bottom[shown], top[shown]
    times = bottom[:, 0].round(3)
    marked = np.concatenate(panel.read("dot", BLUE))[:, 0].round(3)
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


def bender2025() -> dict[str, Reanalysis]:
    """Return the results for each key of `TASKS`, from the study's Figures 4 and 5A."""
    courses, dots = (read_panels(path) for path in dataset(DATASET).paths("*.pdf"))
    each_person = next(panel for panel in dots if "Alpha total power" in panel.texts)
    results = {}
    for name, task in TASKS.items():
        course = next(p for p in courses if any(t.startswith(f"Task {task} ") for t in p.texts))
        results[name] = Reanalysis(
            **_time_course(course),
            stimulus=_people(each_person, BLUE, task),
            delay=_people(each_person, LIGHT_BLUE, task),
        )
    return results
