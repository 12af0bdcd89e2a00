"""A Gaussian fitted to tuning functions, for their amplitude and dispersion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from wmrep.core._checks import Array, finite_array, positive_number
from wmrep.core._errors import InputError

NARROWEST = 1e-3  # dispersion, as a share of the period; 0 itself has no gradient
UNRESOLVED = 1 / 3  # dispersion, in channel steps, at which the next channel sees 1% of the peak
PEAK_SHARE = 0.5  # of the variance over channels, which a Gaussian must explain to be a peak
SPIKE_SHARE = 0.9  # the same for an unresolved one, which any single noisy channel can imitate
ROUNDING = 1e-12  # variation below this share of a function's level is rounding error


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
        True where the function has no peak whose width the channels can resolve: it has no peak
        at all, or the dispersion is at its upper bound or below a third of the channels' spacing.
        Amplitude and dispersion then mean little, and one such fit can decide a group's test.
    """

    mean: Array
    dispersion: Array
    amplitude: Array
    baseline: Array
    degenerate: Array

    @property
    def no_peak(self) -> Array:
        """True where no peak was found. The dispersion is then its upper bound, not a measure."""
        return np.equal(self.amplitude, 0)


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


def _peak_or_flat_line(x: Array, y: Array, spacing: float) -> Array:
    """Fit as `_fit_one` does, but give the widest Gaussian of height 0 if it finds no peak."""
    fitted = _fit_one(x, y, spacing)
    mean, width, height, floor = fitted
    unexplained = np.var(y - height * _bell(x, mean, width) - floor)
    needed = SPIKE_SHARE if width < UNRESOLVED * spacing else PEAK_SHARE
    if height > 0 and 1 - unexplained >= needed:
        return fitted
    return np.array([0.0, 1.0, 0.0, 0.0])


def fit_tuning(offsets: ArrayLike, ctfs: ArrayLike, *, period: float = 360.0) -> TuningFit:
    """Fit a Gaussian with a baseline to each tuning function.

    The curve is `a exp(-(x - mean)^2 / (2 dispersion^2)) + b`. A grid search gives the start of a
    bounded least-squares fit, the two steps of Anderson et al. (2014, Methods). The mean stays
    within one channel of 0, the dispersion below `period`, and the amplitude a at or above 0.

    A flat or inverted function has no width, and least squares would give it an arbitrary one,
    often the narrowest. So a function counts as having no peak if the Gaussian explains less than
    half of its variance over channels, or less than 90% where the Gaussian is too narrow for the
    channels to resolve. It then gets a flat line: amplitude 0, mean 0 and a dispersion of
    `period`. This rule is ours, and it is no test of tuning: noise can still look like a peak.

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
        The four parameters of each function, and whether its fit is degenerate or found no peak.
        No value is NaN, so run a group's test with and without the degenerate fits.

    Examples
    --------
    >>> x = np.arange(-90, 90, 22.5)
    >>> round(float(fit_tuning(x, np.exp(-(x**2) / 1800), period=180).dispersion), 3)
    30.0
    >>> flat = fit_tuning(x, np.ones(8), period=180)
    >>> float(flat.dispersion), bool(flat.no_peak)
    (180.0, True)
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
    varies = size > ROUNDING * np.abs(level)
    standard = (curves - level[..., None]) / np.where(varies, size, np.inf)[..., None]
    fits = np.array([_peak_or_flat_line(x, y, spacing) for y in standard.reshape(-1, len(x))])
    mean, width, height, floor = fits.T.reshape(4, *curves.shape[:-1])
    # The search stops just short of a bound, and a test would take that residue for variation.
    width = np.where(width > 0.999, 1.0, width)
    degenerate = (width == 1) | (width < UNRESOLVED * spacing)
    return TuningFit(
        mean=mean * period,
        dispersion=width * period,
        amplitude=height * size,
        baseline=floor * size + level,
        degenerate=degenerate,
    )
