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

    Attributes
    ----------
    mean, dispersion : array
        The Gaussian's centre and standard deviation, in the unit of the offsets.
    amplitude, baseline : array
        The height of the peak and the level that it rises from, in the unit of the responses.
    degenerate : boolean array
        True where the function has no peak whose width the channels can resolve: the amplitude is
        0, or the dispersion is at its upper bound or below a third of the channels' spacing.
        Amplitude and dispersion then mean little.
    """

    mean: Array
    dispersion: Array
    amplitude: Array
    baseline: Array
    degenerate: Array


def _bell(x: Array, mean: Array, dispersion: Array) -> Array:
    return np.exp(-0.5 * ((x - mean) / dispersion) ** 2)


def _fit_one(x: Array, y: Array, max_shift: float) -> Array:
    """Fit a function of mean 0 and SD 1, over offsets in periods: mean, width, height, floor."""
    means, widths = np.meshgrid(np.linspace(-max_shift, max_shift, 9), np.geomspace(0.03, 1, 24))
    bells = _bell(x, means.reshape(-1, 1), widths.reshape(-1, 1))
    centred = bells - bells.mean(axis=1, keepdims=True)
    heights = (centred @ y / (centred**2).sum(axis=1)).clip(0)
    squared_errors = ((y - heights[:, None] * centred) ** 2).sum(axis=1)
    best = squared_errors.argmin()
    best_floor = -heights[best] * bells[best].mean()
    start = np.array([means.flat[best], widths.flat[best], heights[best], best_floor])
    if heights[best] == 0:
        return start

    def residuals(parameters: Array) -> Array:
        mean, width, height, floor = parameters
        return height * _bell(x, mean, width) + floor - y

    def jacobian(parameters: Array) -> Array:
        mean, width, height, _ = parameters
        bell = _bell(x, mean, width)
        z = (x - mean) / width
        by_mean = height * bell * z / width
        return np.array([by_mean, by_mean * z, bell, np.ones_like(x)]).T

    lower = [-max_shift, NARROWEST, 0, -np.inf]
    upper = [max_shift, 1, np.inf, np.inf]
    return least_squares(residuals, start, jac=jacobian, bounds=(lower, upper)).x


def fit_tuning(offsets: ArrayLike, ctfs: ArrayLike, *, period: float = 360.0) -> TuningFit:
    """Fit a Gaussian with a baseline to each tuning function.

    The curve is `a exp(-(x - mean)^2 / (2 dispersion^2)) + b`. A grid search gives the start of a
    bounded least-squares fit, the two steps of Anderson et al. (2014, Methods). The mean stays
    within one channel of 0, the dispersion below `period`, and the amplitude a at or above 0.

    Parameters
    ----------
    offsets : array, channels
        Five or more offsets from the tuned channel, in the unit of `period`, running to about
        half the period on either side of 0.
    ctfs : array, ... x channels
        Centred tuning functions.
    period : float
        In degrees, 360 for locations and colours and 180 for orientations.

    Returns
    -------
    TuningFit
        The four parameters of each function, and whether its fit is degenerate.

    Examples
    --------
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
    level = curves.mean(axis=-1)
    size = curves.std(axis=-1)
    standard = (curves - level[..., None]) / np.where(size > 0, size, 1)[..., None]
    fits = np.array([_fit_one(x, y, spacing) for y in standard.reshape(-1, len(x))])
    mean, width, height, floor = fits.T.reshape(4, *curves.shape[:-1])
    degenerate = (height == 0) | (width > 0.999) | (width < spacing / 3)
    return TuningFit(
        mean=mean * period,
        dispersion=width * period,
        amplitude=height * size,
        baseline=floor * size + level,
        degenerate=degenerate,
    )
