"""Threshold-free cluster enhancement along time (Smith & Nichols 2009)."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed, positive_number
from wmrep.core._kernels.clusters import add_tfce_scores
from wmrep.core.stats._group import one_sample_t, permutation_p
from wmrep.core.stats._sign_flips import checked_differences, sign_flips


def enhanced(t: Array, step: float) -> Array:
    """Return the unsigned score of each point of `t`, which is ... x times.

    It is the sum of sqrt(extent) * h^2 * step over the thresholds h = 0, step, 2 step, ... that
    |t| exceeds. The extent is the length of the point's run beyond h, with one sign.

    Parameters
    ----------
    t : array, ... x times
        The t of each point.
    step : float
        The distance between thresholds, in units of t.

    Returns
    -------
    array, ... x times
        The scores, 0 or above.
    """
    rows = np.ascontiguousarray(t, dtype=float).reshape(-1, t.shape[-1])
    scores = np.zeros(rows.shape)
    for sign in (1, -1):
        add_tfce_scores(np.ceil(sign * rows / step), scores)
    return step**3 * scores.reshape(t.shape)


def tfce_p(
    differences: ArrayLike, n_permutations: int, *, step: float = 0.5, seed: Seed = None
) -> Array:
    """Return two-sided p-values by threshold-free cluster enhancement, corrected over all points.

    A point's score is the sum of sqrt(extent) * h^2 * step over the thresholds h that its absolute
    t exceeds, where the extent is the length of its run in time beyond h (Smith & Nichols 2009).
    Each score is compared with the largest score of each flip of the subjects' signs.

    Parameters
    ----------
    differences : array_like, subjects x ... x times
        One map per subject. Runs extend along the last axis only.
    n_permutations : int
        The number of random flips. If that covers all patterns, each is used once.
    step : float, default 0.5
        The distance between thresholds, in units of t.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    array, ... x times
        The corrected p-value of each point.

    Examples
    --------
    >>> differences = np.random.default_rng(0).normal(10, 1, size=(6, 3))
    >>> (tfce_p(differences, 1000) * 32).tolist()  # six subjects have 32 two-sided patterns
    [1.0, 1.0, 1.0]
    """
    positive_number("step", step)
    values = checked_differences(differences)
    flips = sign_flips(len(values), n_permutations, "two-sided", seed)
    largest = []
    for batch in flips.batches:
        for signs in batch:
            flipped = (values.T * signs).T  # transposed, the subjects line up with their signs
            largest.append(enhanced(one_sample_t(flipped), step).max())
    observed = enhanced(one_sample_t(values), step)
    return permutation_p(observed, largest)
