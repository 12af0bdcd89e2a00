"""Measures of one person's tuning and gaze. The encoding model is in `wmrep.core.encoding`."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array
from wmrep.core.encoding import channel_offsets
from wmrep.core.encoding._tuning import slopes_by_draw as iteration_slopes
from wmrep.studies.foster2016 import design

__all__ = ["gradient", "heog_polarity", "iteration_slopes", "trend"]


def gradient(ctf: Array) -> Array:
    """Return how much more the channels at 45° respond than those at 135° and 180°.

    `ctf` is ... x 8 channels, centred on the tuned one, and the result lacks that last axis.
    """
    distance = np.abs(channel_offsets())
    return ctf[..., distance == 45].mean(axis=-1) - ctf[..., distance >= 135].mean(axis=-1)


def trend(values: ArrayLike, x: ArrayLike) -> Array:
    """Return the least-squares slope of `values` on `x`, along the last axis."""
    centred = np.asarray(x, dtype=float) - np.mean(np.asarray(x))
    return np.asarray(values) @ centred / (centred @ centred)


def eye_bias(heog: Array, angles: ArrayLike) -> Array:
    """Return the slope of HEOG (trials x times) on the stimulus' horizontal place, per degree."""
    return trend(heog.T, design.ECCENTRICITY * np.cos(np.radians(angles)))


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
