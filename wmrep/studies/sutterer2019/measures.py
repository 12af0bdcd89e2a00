"""Numbers for what the paper judges by eye, or reports without a test."""

import numpy as np
import pandas as pd

from wmrep.core.checks import Array
from wmrep.core.windows import between
from wmrep.studies.sutterer2019 import design

SHORTEST_BURST = 0.06  # seconds; half the length of the filter at 25 Hz


def summed_profiles(single: Array) -> Array:
    """Return distances (0 to 4 bins) x channels: a one-item profile at each of the items."""
    return np.array([single + np.roll(single, distance) for distance in range(5)])


def midpoint_profiles(single: Array) -> Array:
    """Return distances (0 to 4 bins) x channels: a one-item profile midway between the items.

    At an odd distance the midpoint lies between two channels, and opposite items have two
    midpoints. In both cases the two shifted profiles are averaged.
    """
    shifts = [(0, 0), (0, 1), (1, 1), (1, 2), (2, -2)]
    return np.array([(np.roll(single, a) + np.roll(single, b)) / 2 for a, b in shifts])


def profile_fit(predicted: Array, observed: Array) -> float:
    """Return the correlation of two sets of profiles (distances x channels)."""
    return float(np.corrcoef(predicted.ravel(), observed.ravel())[0, 1])


def share_of_delay(marked: Array, times: Array) -> float:
    """Return the percentage of the delay's samples that are marked.

    Parameters
    ----------
    marked : array of bool, times
        The samples in significant clusters.
    times : array, times
        Their times in seconds.

    Returns
    -------
    float
        From 0 to 100.
    """
    return float(100 * marked[between(times, *design.DELAY)].mean())


def best_band(slopes: Array, lows: Array, times: Array) -> float:
    """Return the centre of the 1 Hz band whose mean slope is highest late in the delay.

    Parameters
    ----------
    slopes : array, people x bands x times
        The slopes of the channel tuning functions.
    lows : array, bands
        The bands' lower edges in Hz.
    times : array, times
        In seconds.

    Returns
    -------
    float
        A frequency in Hz.
    """
    late_slope = slopes[..., between(times, *design.LATE_DELAY)].mean(axis=(0, 2))
    return float(lows[late_slope.argmax()] + 0.5)


def far_from_alpha(lows: Array) -> Array:
    """Say which 1 Hz bands, given by their lower edges, end by 6 Hz or begin at 20 Hz or above.

    The filter is wide: alpha alone gives sustained tuning in the band from 16 to 17 Hz.
    """
    return (lows + 1 <= 6) | (lows >= 20)


def highest_lasting_band(marked: Array, lows: Array, step: float) -> float:
    """Return the highest band that is marked for `SHORTEST_BURST` in all, or NaN if none is.

    `marked` is bands x times, `lows` holds the bands' lower edges in Hz, and the samples are `step`
    seconds apart.
    """
    duration = np.round(marked.sum(axis=1) * step, 6)
    lasting = lows[duration >= SHORTEST_BURST]
    return float(lasting.max()) if lasting.size else np.nan


def mean_by_position(traces: Array, trials: pd.DataFrame) -> Array:
    """Average trials x times into loads (1, 2) x bins of the probed item x times."""
    means = np.empty((2, design.N_BINS, traces.shape[1]))
    for load, position in np.ndindex(2, design.N_BINS):
        chosen = (trials["n_items"] == load + 1) & (trials["bin"] == position)
        means[load, position] = traces[chosen.to_numpy()].mean(axis=0)
    return means
