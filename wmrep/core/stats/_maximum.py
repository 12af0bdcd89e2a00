"""The maximum statistic: a correction for many tests by each permutation's most extreme one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import (
    Array,
    Seed,
    bounded_count,
    finite_array,
    numeric_array,
    one_of,
    probability,
)
from wmrep.core._errors import InputError
from wmrep.core.stats._group import TAILS, permutation_p
from wmrep.core.stats._sign_flips import checked_differences, sign_flips


@dataclass(frozen=True)
class MaximumTest:
    """The result of `maximum_test` or `sign_flip_test`.

    Attributes
    ----------
    p : array, the shape of the tests
        The p-value of each test, corrected for all of them.
    extremes : array, permutations
        The most extreme statistic of each permutation. Two-sided, it is an absolute value.
        `critical_value` turns these into a threshold.
    """

    p: Array
    extremes: Array


def _extremes(null: Array, tail: str) -> Array:
    """Return the most extreme value of each permutation of permutations x ... ."""
    rows = null.reshape(len(null), -1)
    if tail == "less":
        return rows.min(axis=1)
    if tail == "two-sided":
        return np.abs(rows).max(axis=1)
    return rows.max(axis=1)


def maximum_test(observed: ArrayLike, null: ArrayLike, *, tail: str = "greater") -> MaximumTest:
    """Compare each of many scores with the most extreme score of each permutation.

    A test's p is (1 + permutations whose extreme is at least as extreme as its score) / (1 +
    permutations). This holds the chance of any false positive among the tests at the chosen level.
    The scores should share one scale, or the noisiest test sets the threshold for all.

    Parameters
    ----------
    observed : array_like
        The score of each test, in any shape.
    null : array_like, permutations x the shape of `observed`
        The same scores under each permutation. To save memory it may be permutations x 1, and hold
        only the extreme of each.
    tail : {"greater", "less", "two-sided"}, default "greater"
        Which values count as extreme: high ones, low ones, or those far from 0.

    Returns
    -------
    MaximumTest
        The corrected p-values, and the extremes that they come from.

    Examples
    --------
    >>> test = maximum_test([5, 2.5], [[1, 3], [2, 0], [4, 1]])
    >>> test.extremes.tolist(), test.p.tolist()
    ([3.0, 2.0, 4.0], [0.25, 0.75])
    """
    one_of("tail", tail, TAILS)
    scores = numeric_array("observed", observed)
    draws = numeric_array("null", null)
    if draws.ndim < 2 or not draws.size or draws.shape[1:] not in (scores.shape, (1,)):
        raise InputError(
            f"null must be permutations x tests to match observed {scores.shape}, not shape "
            f"{draws.shape}. Put the permutations first. If you have already taken each one's "
            "extreme, pass extremes[:, np.newaxis]."
        )
    extremes = _extremes(draws, tail)
    return MaximumTest(permutation_p(scores, extremes, tail=tail), extremes)


def sign_flip_test(
    differences: ArrayLike, n_permutations: int, *, tail: str = "two-sided", seed: Seed = None
) -> MaximumTest:
    """Test every point against 0 across subjects, corrected by the maximum t of all points.

    If there is no effect, each subject's map is as likely as its negative. So the null flips the
    signs of whole maps, and keeps the most extreme one-sample t of each pattern of signs. It is
    tested against `mne.stats.permutation_t_test`.

    Parameters
    ----------
    differences : array_like, subjects x ...
        One map per subject, such as a difference between conditions. Points that are 0 for everyone
        get t = 0. NaN, and any other constant point, are refused.
    n_permutations : int
        The number of random patterns. If that covers all patterns (2 ** subjects, or half as many
        two-sided), each is used once and p is exact.
    tail : {"greater", "less", "two-sided"}, default "two-sided"
        Which values count as extreme: high ones, low ones, or those far from 0.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    MaximumTest
        `p` has the shape of one subject's map. `extremes` holds the extreme t of each pattern; the
        observed pattern is counted in p but is not added to them.

    Notes
    -----
    Unlike a cluster, a significant point is evidence about that very point. The price is less power
    for effects that are weak and broad. `one_sample_t` gives the observed t.

    Examples
    --------
    Of the 32 patterns of five subjects, only the observed one reaches the t of the first point.

    >>> differences = [[5, 1], [6, -2], [4, 3], [5, -1], [7, -2]]
    >>> test = sign_flip_test(differences, 1000, tail="greater")
    >>> float(test.p[0]) == 1 / 32
    True
    """
    values = checked_differences(differences)
    n_subjects = len(values)
    flips = sign_flips(n_subjects, n_permutations, tail, seed)

    # Flipping signs leaves the sum of squares alone. So with r = sum / sqrt(n * sum of squares),
    # t = r sqrt(df / (1 - r^2)). As t rises with r, testing r gives the p-values of t, and one
    # matrix product gives r for a whole batch of patterns.
    flat = values.reshape(n_subjects, -1)
    length = np.sqrt(n_subjects * (flat**2).sum(axis=0))
    scaled = np.divide(flat, length, out=np.zeros_like(flat), where=length > 0)
    observed_r = scaled.sum(axis=0)
    null_r = np.concatenate([_extremes(signs @ scaled, tail) for signs in flips.batches])
    test = maximum_test(observed_r, null_r[:, np.newaxis], tail=tail)

    unexplained = np.maximum(1 - test.extremes**2, np.finfo(float).eps)
    extreme_t = test.extremes * np.sqrt((n_subjects - 1) / unexplained)
    return MaximumTest(test.p.reshape(values.shape[1:]), extreme_t)


def critical_value(null: ArrayLike, alpha: float, *, tail: str = "greater") -> float:
    """Return the value that a score must pass for `permutation_p` to be at most `alpha`.

    Parameters
    ----------
    null : array_like, permutations
        One value per permutation, such as the `extremes` of a `MaximumTest`.
    alpha : float
        The level of the test, such as 0.05.
    tail : {"greater", "less", "two-sided"}, default "greater"
        Which values count as extreme: high ones, low ones, or those far from 0.

    Returns
    -------
    float
        A significant score lies above it, or below it if `tail` is "less". Two-sided, the score's
        absolute value lies above it. It is infinite if there are too few permutations to reach
        `alpha`. A score that passes it only by a rounding error is a tie for `permutation_p`.

    Examples
    --------
    >>> critical_value(np.arange(1, 100), 0.05)
    95.0
    >>> critical_value(np.arange(10), 0.05)
    inf
    """
    one_of("tail", tail, TAILS)
    probability("alpha", alpha)
    draws = numeric_array("null", null)
    if draws.ndim != 1 or not draws.size:
        raise InputError(
            f"null must hold one value per permutation, not shape {draws.shape}. For many tests, "
            "pass the extremes of maximum_test."
        )
    if np.isnan(draws).any():
        raise InputError("null holds NaN; drop or repair those permutations first.")
    if tail == "less":
        return -critical_value(-draws, alpha)
    if tail == "two-sided":
        draws = np.abs(draws)

    # A score that passes the k-th largest draw has at most k - 1 above it, so p <= k / (n + 1).
    possible_p = np.arange(1, len(draws) + 2) / (len(draws) + 1)
    k = np.count_nonzero(possible_p <= alpha)
    if k == 0:
        return np.inf
    if k > len(draws):
        return -np.inf
    return float(np.sort(draws)[-k])


def group_null(own_nulls: Array, n_permutations: int, *, seed: Seed = None) -> Array:
    """Return the null of a group mean, from each subject's own null.

    Each group mean takes one relabelling from every subject. With fewer relabellings than
    permutations, each is used several times, in other company.

    Parameters
    ----------
    own_nulls : array, subjects x ... x relabellings
        Each subject's scores with shuffled labels.
    n_permutations : int
        The number of group means to draw.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    array, permutations x ...
        Means over subjects. The scores of one relabelling stay together, so their correlation is
        kept for `maximum_test`.
    """
    nulls = finite_array("own_nulls", own_nulls)
    if nulls.ndim < 2:
        raise InputError(
            f"own_nulls must be subjects x ... x relabellings, not shape {nulls.shape}. For one "
            "subject pass own_nulls[np.newaxis]."
        )
    bounded_count("n_permutations", n_permutations, minimum=1)
    rng = np.random.default_rng(seed)
    turns = np.arange(n_permutations) % nulls.shape[-1]
    drawn = [own[..., rng.permutation(turns)] for own in nulls]
    means = np.mean(drawn, axis=0)  # ... x permutations
    return np.moveaxis(means, -1, 0)
