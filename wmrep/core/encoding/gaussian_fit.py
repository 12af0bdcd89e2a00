"""A Gaussian fitted to tuning functions, for their amplitude and dispersion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from wmrep.core.checks import Array, finite_array, positive_number
from wmrep.core.errors import InputError

NARROWEST = 1e-3  # dispersion, as a share of the period; 0 itself has no gradient


@dataclass(frozen=True)
class TuningFit:
    """The result of `fit_tuning`. Each field has the shape of the functions without channels.

    `mean` and `dispersion` are in the unit of the offsets, `amplitude` and `baseline` in that
    of the responses. Where `degenerate`, the function has no peak whose width the channels
    can resolve: the amplitude is 0, or the dispersion is at its upper bound or below a third of
    the channels' spacing. Amplitude and dispersion then mean little.
    """

    mean: Array
    dispersion: Array
    amplitude: Array
    baseline: Array
    degenerate: Array


def _bell(x: Array, mean: Array, dispersion: Array) -> Array:
    return np.exp(-0.5 * ((x - mean) / dispersion) ** 2)


def _fit_one(x: Array, y: Array, max_shift: float) -> Array:
    """Fit a function of mean 0 and SD 1, over offsets in periods."""
    means, widths = np.meshgrid(np.linspace(-max_shift, max_shift, 9), np.geomspace(0.03, 1, 24))
    bells = _bell(x, means.reshape(-1, 1), widths.reshape(-1, 1))
    centred = bells - bells.mean(axis=1, keepdims=True)
    heights = (centred @ y / (centred**2).sum(axis=1)).clip(0)
    best = ((y - heights[:, None] * centred) ** 2).sum(axis=1).argmin()
    height = heights[best]
    start = np.array([means.flat[best], widths.flat[best], height, -height * bells[best].mean()])
    if height == 0:
        return start

    def residuals(p: Array) -> Array:
        return p[2] * _bell(x, p[0], p[1]) + p[3] - y

    def jacobian(p: Array) -> Array:
        bell, z = _bell(x, p[0], p[1]), (x - p[0]) / p[1]
        by_mean = p[2] * bell * z / p[1]
        return np.array([by_mean, by_mean * z, bell, np.ones_like(x)]).T

    bounds = ([-max_shift, NARROWEST, 0, -np.inf], [max_shift, 1, np.inf, np.inf])
    return least_squares(residuals, start, jacobian, bounds).x


def fit_tuning(offsets: ArrayLike, ctfs: ArrayLike, *, period: float = 360.0) -> TuningFit:
    """Fit a exp(-(x - mean)^2 / (2 dispersion^2)) + b to each function of ... x channels.

    A grid search gives the start of a bounded least-squares fit. The mean stays within one
    channel of 0, the dispersion below `period`, and the amplitude a at or above 0.

    >>> x = np.arange(-90, 90, 22.5)
    >>> round(float(fit_tuning(x, np.exp(-(x**2) / 1800), period=180).dispersion), 3)
    30.0
    """
    x = finite_array("offsets", offsets) / positive_number("period", period)
    curves = np.atleast_1d(finite_array("ctfs", ctfs)).astype(float)
    if x.shape != curves.shape[-1:] or len(np.unique(x)) < 5:
        raise InputError(
            "ctfs must have one value per offset on its last axis, and four parameters need "
            f"five or more offsets; the shapes are {curves.shape} and {x.shape}."
        )
    if not 0.39 <= np.abs(x).max() <= 0.5 + 1e-9:
        raise InputError(
            f"offsets reach {np.abs(x).max() * period:g}, but should run to about half the "
            f"period ({period:g}) on either side of 0. Centre them, or set period."
        )
    spacing = np.diff(np.unique(x)).min()
    level, size = curves.mean(axis=-1), curves.std(axis=-1)
    standard = (curves - level[..., None]) / np.where(size > 0, size, 1)[..., None]
    fits = np.array([_fit_one(x, y, spacing) for y in standard.reshape(-1, len(x))])
    mean, width, height, floor = fits.T.reshape(4, *curves.shape[:-1])
    degenerate = (height == 0) | (width > 0.999) | (width < spacing / 3)
    return TuningFit(mean * period, width * period, height * size, floor * size + level, degenerate)
