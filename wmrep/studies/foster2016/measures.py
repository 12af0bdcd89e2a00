"""The eye bias score, and numbers for what the paper reads from its maps by eye."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array
from wmrep.core._windows import between
from wmrep.studies.foster2016 import design

DELAY = (0.25, 2.0)  # of experiments 1 and 3
IN_VIEW, SHORT_DELAY = (0.0, 1.0), (1.0, 2.0)  # of experiment 2
AFTER_ONSET = (0.0, 0.5)
SHORTEST_RESPONSE = 0.04  # seconds: two samples of the paper's maps
# Lower edges in Hz. The filters at 7 and 13-15 Hz still pass alpha, so they belong to no band.
BANDS = {"theta": (4, 6), "alpha": (8, 12), "beta": (16, 29), "gamma": (30, 50)}


def trend(values: ArrayLike, x: ArrayLike) -> Array:
    """Return the least-squares slope of `values` on `x`, along the last axis."""
    centred = np.asarray(x, dtype=float) - np.mean(np.asarray(x))
    return np.asarray(values) @ centred / (centred @ centred)


def eye_bias(heog: Array, angles: ArrayLike) -> Array:
    """Return the slope of HEOG (trials x times) on the stimulus' horizontal place, per degree."""
    return trend(heog.T, design.ECCENTRICITY * np.cos(np.radians(angles)))


def reliable_share(reliable: Array, times: Array, window: tuple[float, float]) -> Array:
    """Return the percentage of `window` that is marked in ... x times."""
    return 100 * reliable[..., between(times, *window)].mean(axis=-1)


def most_sustained(
    reliable: Array,
    freqs: ArrayLike,
    times: Array,
    band: tuple[float, float],
    delay: tuple[float, float] = DELAY,
) -> float:
    """Return the largest share of the delay that is marked at one frequency of `band`, or NaN."""
    freqs = np.asarray(freqs)
    low, high = band
    in_band = (freqs >= low) & (freqs <= high)
    shares = reliable_share(reliable, times, delay)[in_band]
    return float(shares.max()) if shares.size else np.nan


def sustained_shares(
    reliable: Mapping[str, Array],
    freqs: ArrayLike,
    times: Array,
    delay: tuple[float, float] = DELAY,
) -> dict[str, float]:
    """Return how much of the delay is reliable at the best frequency of each band.

    Parameters
    ----------
    reliable : dict of boolean arrays, frequencies x times
        The reliable points of "total" and of "evoked" power.
    freqs : array, frequencies
        The lower edge of each row, in Hz.
    times : array, times
        In seconds.
    delay : (float, float)
        Its start and end, in seconds.

    Returns
    -------
    dict of float
        Percentages: for total power in "theta", "alpha", "beta" and "gamma", and for "evoked"
        power at any frequency. A band without a row gets NaN.
    """
    shares = {
        name: most_sustained(reliable["total"], freqs, times, band, delay)
        for name, band in BANDS.items()
    }
    shares["evoked"] = most_sustained(reliable["evoked"], freqs, times, (0, np.inf), delay)
    return shares


def transient_limit(reliable: Array, freqs: ArrayLike, times: Array) -> float:
    """Return the frequency up to which every row has a marked point soon after onset, or 0."""
    unbroken = np.logical_and.accumulate(reliable_share(reliable, times, AFTER_ONSET) > 0)
    return float(np.asarray(freqs)[unbroken].max(initial=0))


def transient_reach(reliable: Array, freqs: ArrayLike, times: Array) -> float:
    """Return the frequency up to which the rows are tuned soon after onset, or 0.

    `reliable` is frequencies x times, with `freqs` rising, in Hz, and `times` in seconds. Unlike
    `transient_limit`, this does not hang on one point: a row counts if it is marked for
    `SHORTEST_RESPONSE` in all, and it takes two rows running that do not count to end the climb.
    """
    n_marked = reliable[:, between(times, *AFTER_ONSET)].sum(axis=1)
    seconds = np.round(n_marked * (times[1] - times[0]), 6)
    reach = 0.0
    n_empty = 0
    for freq, duration in zip(np.asarray(freqs), seconds, strict=True):
        if duration >= SHORTEST_RESPONSE:
            reach = float(freq)
            n_empty = 0
        else:
            n_empty += 1
        if n_empty == 2:
            break
    return reach


def heog_polarity(heog: Array, left: Array, right: Array) -> float:
    """Return the correlation of HEOG with a right less a left frontal electrode.

    All are trials x times. The front of the eye is positive, so a look to the right raises the
    right side of the head. The result is positive if it also raises the HEOG channel. Each trial's
    mean and the mean over trials are removed first, which leaves the movements within trials.
    """
    signals = np.array([heog, right - left])
    signals = signals - signals.mean(axis=2, keepdims=True)
    signals = signals - signals.mean(axis=1, keepdims=True)
    return float(np.corrcoef(signals[0].ravel(), signals[1].ravel())[0, 1])
