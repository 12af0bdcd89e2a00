"""The eye bias score, and numbers for what the paper reads from its maps by eye."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array
from wmrep.core.windows import between
from wmrep.studies.foster2016 import design

DELAY = (0.25, 2.0)  # of experiments 1 and 3
AFTER_ONSET = (0.0, 0.5)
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
    reliable: Array, freqs: ArrayLike, times: Array, band: tuple[float, float]
) -> float:
    """Return the largest share of the delay that is marked at one frequency of `band`, or NaN."""
    freqs = np.asarray(freqs)
    low, high = band
    in_band = (freqs >= low) & (freqs <= high)
    shares = reliable_share(reliable, times, DELAY)[in_band]
    return float(shares.max()) if shares.size else np.nan


def transient_limit(reliable: Array, freqs: ArrayLike, times: Array) -> float:
    """Return the frequency up to which every row has a marked point soon after onset, or 0."""
    unbroken = np.logical_and.accumulate(reliable_share(reliable, times, AFTER_ONSET) > 0)
    return float(np.asarray(freqs)[unbroken].max(initial=0))
