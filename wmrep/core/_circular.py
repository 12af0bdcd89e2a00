"""Angles: wrapping, binning and the von Mises spread."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e, i1e

from wmrep.core._checks import Array, bounded_count, finite_array, positive_number


def wrap(angles: ArrayLike, period: float = 360.0) -> Array:
    """Wrap angles into [-period / 2, period / 2).

    Parameters
    ----------
    angles : array_like
        Angles of any shape, in the unit of `period`.
    period : float, default 360.0
        One full turn: 360 for directions in degrees, 180 for orientations, 2 pi for radians.

    Returns
    -------
    array
        The same shape and unit.

    Examples
    --------
    >>> wrap([350, 10, 180]).tolist()
    [-10.0, 10.0, -180.0]
    """
    return (np.asarray(angles, dtype=float) + period / 2) % period - period / 2


def angle_bins(angles: ArrayLike, n_bins: int = 8, period: float = 360.0) -> Array:
    """Return each angle's nearest bin; bin k, counted from 0, is centred on k * period / n_bins.

    Parameters
    ----------
    angles : array_like
        Angles of any shape, in the unit of `period`.
    n_bins : int, default 8
        The number of bins, at least 2.
    period : float, default 360.0
        One full turn: 360 for directions in degrees, 180 for orientations, 2 pi for radians.

    Returns
    -------
    array of int
        The shape of `angles`. An angle on the border of two bins goes to the next bin up.

    Examples
    --------
    >>> angle_bins([0, 40, 350]).tolist()
    [0, 1, 0]
    """
    width = positive_number("period", period) / bounded_count("n_bins", n_bins, minimum=2)
    return np.floor(finite_array("angles", angles) / width + 0.5).astype(int) % n_bins


def circular_sd(kappa: float, period: float = 360.0) -> float:
    """Return the circular SD of a von Mises distribution.

    In radians it is sqrt(-2 ln(I1(kappa) / I0(kappa))), where I0 and I1 are modified Bessel
    functions. It is tested against `scipy.stats.circstd` on large samples.

    Parameters
    ----------
    kappa : float
        The concentration, 0 or above.
    period : float, default 360.0
        One full turn: 360 for directions in degrees, 180 for orientations, 2 pi for radians.

    Returns
    -------
    float
        The SD in the unit of `period`. It is infinite if `kappa` is 0.

    Examples
    --------
    >>> round(circular_sd(10_000, period=2 * np.pi), 4)  # close to 1 / sqrt(kappa)
    0.01
    """
    if kappa == 0:
        return np.inf
    resultant_length = i1e(kappa) / i0e(kappa)  # the scaled functions do not overflow
    radians = np.sqrt(-2 * np.log(resultant_length))
    return float(radians * period / (2 * np.pi))
