"""Numbers for what the paper judges by eye, or reports without a test."""

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._windows import between
from wmrep.studies.sutterer2019 import design

SHORTEST_BURST = 0.06  # seconds; half the length of the filter at 25 Hz


def summed_profiles(single: Array) -> Array:
    """Predict two-item profiles as the sum of a one-item profile at each of the items.

    Parameters
    ----------
    single : array, channels
        The centred tuning function with one item.

    Returns
    -------
    array, distances x channels
        The prediction for items that are 0 to 4 bins apart.
    """
    return np.array([single + np.roll(single, distance) for distance in range(5)])


def midpoint_profiles(single: Array) -> Array:
    """Predict two-item profiles as a one-item profile midway between the items.

    At an odd distance the midpoint lies between two channels, and opposite items have two
    midpoints. In both cases the two shifted profiles are averaged.

    Parameters
    ----------
    single : array, channels
        The centred tuning function with one item.

    Returns
    -------
    array, distances x channels
        The prediction for items that are 0 to 4 bins apart.
    """
    shifts = [(0, 0), (0, 1), (1, 1), (1, 2), (2, -2)]
    return np.array([(np.roll(single, a) + np.roll(single, b)) / 2 for a, b in shifts])


def profile_fit(predicted: Array, observed: Array) -> float:
    """Return the correlation of two sets of profiles.

    Parameters
    ----------
    predicted, observed : array, distances x channels
        The channel responses.

    Returns
    -------
    float
        Pearson's r over all distances and channels.
    """
    return float(np.corrcoef(predicted.ravel(), observed.ravel())[0, 1])


def share_of_delay(marked: Array, times: Array, delay: tuple[float, float] = design.DELAY) -> float:
    """Return the percentage of the delay's samples that are marked.

    Parameters
    ----------
    marked : array of bool, times
        The samples in significant clusters.
    times : array, times
        Their times in seconds.
    delay : (float, float)
        Its start and end in seconds.

    Returns
    -------
    float
        From 0 to 100.
    """
    return float(100 * marked[between(times, *delay)].mean())


def best_band(
    slopes: Array, lows: Array, times: Array, late: tuple[float, float] = design.LATE_DELAY
) -> float:
    """Return the centre of the 1 Hz band whose mean slope is highest late in the delay.

    Parameters
    ----------
    slopes : array, people x bands x times
        The slopes of the channel tuning functions.
    lows : array, bands
        The bands' lower edges in Hz.
    times : array, times
        In seconds.
    late : (float, float)
        The start and end of the late part of the delay, in seconds.

    Returns
    -------
    float
        A frequency in Hz.
    """
    late_slope = slopes[..., between(times, *late)].mean(axis=(0, 2))
    return float(lows[late_slope.argmax()] + 0.5)


def far_from_alpha(lows: Array) -> Array:
    """Say which bands end by 6 Hz or begin at 20 Hz or above.

    The filter is wide: alpha alone gives sustained tuning in the band from 16 to 17 Hz.

    Parameters
    ----------
    lows : array, bands
        The lower edges of the 1 Hz bands.

    Returns
    -------
    array of bool, bands
        True for the bands that are far from alpha.
    """
    return (lows + 1 <= 6) | (lows >= 20)


def highest_lasting_band(marked: Array, lows: Array, step: float) -> float:
    """Return the highest band that is marked for `SHORTEST_BURST` in all.

    Parameters
    ----------
    marked : array of bool, bands x times
        The points in significant clusters.
    lows : array, bands
        The lower edges of the 1 Hz bands.
    step : float
        The time between samples in seconds.

    Returns
    -------
    float
        That band's lower edge in Hz, or NaN if there is none.
    """
    duration = np.round(marked.sum(axis=1) * step, 6)
    lasting = lows[duration >= SHORTEST_BURST]
    return float(lasting.max()) if lasting.size else np.nan


def mean_by_position(traces: Array, trials: pd.DataFrame) -> Array:
    """Average a signal over the trials of each load and position.

    Parameters
    ----------
    traces : array, trials x times
        The signal, in any unit.
    trials : DataFrame
        One row for each trial, as from `Subject.behaviour`.

    Returns
    -------
    array, loads x bins x times
        The means with one item and with two, by the bin of the probed item.
    """
    means = np.empty((2, design.N_BINS, traces.shape[1]))
    for load, position in np.ndindex(2, design.N_BINS):
        chosen = (trials["n_items"] == load + 1) & (trials["bin"] == position)
        means[load, position] = traces[chosen.to_numpy()].mean(axis=0)
    return means
