"""The size of a difference between two conditions, and its interval across subjects."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core.checks import Array, Seed, group_array, whole_number
from wmrep.core.errors import InputError


def cohens_d(first: ArrayLike, second: ArrayLike) -> Array:
    """Return the mean difference of subjects x ... over the two conditions' pooled SD.

    Unlike t / sqrt(n), it does not grow with the correlation between the conditions.
    """
    a, b = group_array("first", first).astype(float), group_array("second", second).astype(float)
    if a.shape != b.shape:
        raise InputError(f"The conditions must have one shape, not {a.shape} and {b.shape}.")
    difference = (a - b).mean(axis=0)
    pooled = np.sqrt((a.var(axis=0, ddof=1) + b.var(axis=0, ddof=1)) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(difference == 0, 0.0, difference / pooled)[()]


def bca_interval(values: ArrayLike, *, n_resamples: int = 10_000, seed: Seed = None) -> Array:
    """Return 2 x ...: the bias-corrected and accelerated 95% interval of the mean of subjects x ...

    Each point has its own interval, with no correction for their number. Where all subjects are
    equal it has no width.
    """
    array = group_array("values", values).astype(float)
    flat = array.reshape(len(array), -1)
    interval, varies = np.tile(flat[0], (2, 1)), np.ptp(flat, axis=0) > 0
    if varies.any():
        interval[:, varies] = stats.bootstrap(
            (flat[:, varies],),
            np.mean,
            n_resamples=whole_number("n_resamples", n_resamples, minimum=100),
            batch=500,
            method="BCa",
            rng=np.random.default_rng(seed),
        ).confidence_interval
    return interval.reshape(2, *array.shape[1:])
