"""Angles: wrapping, binning and the von Mises spread."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e, i1e

from wmrep.core.checks import Array, finite_array, positive_number, whole_number


def wrap(angles: ArrayLike, period: float = 360.0) -> Array:
    """Wrap angles into [-period / 2, period / 2)."""
    return (np.asarray(angles, dtype=float) + period / 2) % period - period / 2


def angle_bins(angles: ArrayLike, n_bins: int = 8, period: float = 360.0) -> Array:
    """Return each angle's nearest bin; bin k, counted from 0, is centred on k * period / n_bins."""
    width = positive_number("period", period) / whole_number("n_bins", n_bins, minimum=2)
    return np.floor(finite_array("angles", angles) / width + 0.5).astype(int) % n_bins


def circular_sd(kappa: float, period: float = 360.0) -> float:
    """Circular SD of a von Mises distribution, sqrt(-2 ln(I1 / I0)), in the unit of `period`."""
    if kappa == 0:
        return np.inf
    return float(np.sqrt(-2 * np.log(i1e(kappa) / i0e(kappa))) * period / (2 * np.pi))
