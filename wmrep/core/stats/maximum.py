"""The maximum statistic: a correction for many tests by each permutation's most extreme one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, Seed, numeric_array, one_of
from wmrep.core.errors import InputError
from wmrep.core.stats.group import TAILS, permutation_p


@dataclass(frozen=True)
class MaximumTest:
    """Each test's corrected `p`, and each permutation's most extreme value (`extremes`)."""

    p: Array
    extremes: Array


def maximum_test(observed: ArrayLike, null: ArrayLike, *, tail: str = "greater") -> MaximumTest:
    """Compare each of `observed` with the extremes of `null`, which is permutations x ... ."""
    one_of("tail", tail, TAILS)
    draws = numeric_array("null", null)
    if draws.ndim < 2 or not draws.size:
        raise InputError(f"null must be permutations x tests, not shape {draws.shape}.")
    draws = draws.reshape(len(draws), -1)
    if tail == "two-sided":
        draws = np.abs(draws)
    extremes = draws.min(axis=1) if tail == "less" else draws.max(axis=1)
    return MaximumTest(permutation_p(observed, extremes, tail=tail), extremes)


def critical_value(null: ArrayLike, alpha: float, *, tail: str = "greater") -> float:
    """Return the value that a score must pass; infinite if there are too few permutations."""
    one_of("tail", tail, TAILS)
    draws = numeric_array("null", null)
    if tail == "less":
        return -critical_value(-draws, alpha)
    ordered = np.sort(np.abs(draws) if tail == "two-sided" else draws)
    n_allowed = int(alpha * (len(ordered) + 1) + 1e-9)
    return float(ordered[-n_allowed]) if n_allowed else np.inf


def group_null(own_nulls: Array, n_permutations: int, *, seed: Seed = None) -> Array:
    """Return permutations x ... group means from subjects x ... x relabellings.

    Each group mean takes one relabelling from every subject. With fewer relabellings than
    permutations, each is used several times, in other company.
    """
    rng = np.random.default_rng(seed)
    turns = np.arange(n_permutations) % own_nulls.shape[-1]
    return np.moveaxis(np.mean([own[..., rng.permutation(turns)] for own in own_nulls], 0), -1, 0)
