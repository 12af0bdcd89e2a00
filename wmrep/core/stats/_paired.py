"""The size of a difference between two conditions, and its interval across subjects."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core._checks import Array, Seed, bounded_count, group_array
from wmrep.core._errors import InputError


def cohens_d(first: ArrayLike, second: ArrayLike) -> Array:
    """Return the mean difference between two conditions over their pooled SD.

    The formula is d = mean(first - second) / sqrt((var(first) + var(second)) / 2), with n - 1 in
    the variances. Unlike t / sqrt(n), it does not grow with the correlation between the conditions.

    Parameters
    ----------
    first, second : array_like, subjects x ...
        The two conditions, with the same shape and unit.

    Returns
    -------
    float or array
        The d of each point, without a unit. It is positive where `first` is larger.

    Examples
    --------
    >>> float(cohens_d([3, 4, 5], [1, 2, 3]))
    2.0
    """
    a = group_array("first", first).astype(float)
    b = group_array("second", second).astype(float)
    if a.shape != b.shape:
        raise InputError(f"The conditions must have one shape, not {a.shape} and {b.shape}.")
    difference = (a - b).mean(axis=0)
    pooled = np.sqrt((a.var(axis=0, ddof=1) + b.var(axis=0, ddof=1)) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        d = np.where(difference == 0, 0.0, difference / pooled)
    return d[()]  # a number, if there is only one point


def bca_interval(values: ArrayLike, *, n_resamples: int = 10_000, seed: Seed = None) -> Array:
    """Return the bias-corrected and accelerated (BCa) 95% bootstrap interval of the mean.

    Each point has its own interval from `scipy.stats.bootstrap`, with no correction for their
    number. Where all subjects are equal it has no width.

    Parameters
    ----------
    values : array_like, subjects x ...
        The values of at least two subjects, in any unit.
    n_resamples : int, default 10_000
        The number of resamples of the subjects, at least 100.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    array, 2 x ...
        The low and the high end, in the unit of `values`.
    """
    array = group_array("values", values).astype(float)
    flat = array.reshape(len(array), -1)
    interval = np.tile(flat[0], (2, 1))
    varies = np.ptp(flat, axis=0) > 0
    if varies.any():
        interval[:, varies] = stats.bootstrap(
            (flat[:, varies],),
            np.mean,
            n_resamples=bounded_count("n_resamples", n_resamples, minimum=100),
            batch=500,
            method="BCa",
            rng=np.random.default_rng(seed),
        ).confidence_interval
    return interval.reshape(2, *array.shape[1:])
