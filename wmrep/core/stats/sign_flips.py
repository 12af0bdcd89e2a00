"""Flipping subjects' signs, the null of the tests that correct for a whole map."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, Seed, group_array, one_of, whole_number
from wmrep.core.errors import InputError
from wmrep.core.stats.group import TAILS, tied_points

FLIPS_PER_BATCH = 48  # sign patterns that share one pass over the data


def checked_differences(differences: ArrayLike) -> Array:
    """Return subjects x ... as floats, or raise if a t-test is not defined at every point."""
    values = group_array("differences", differences)
    constant = tied_points(values)
    if constant.any():
        first = tuple(int(i) for i in np.unravel_index(constant.argmax(), constant.shape))
        raise InputError(
            f"differences is constant across subjects, and not 0, at {constant.sum()} points, "
            f"the first at index {first}. With no variance t is infinite. Crop those points, or "
            "set them to 0 to keep them out of every cluster."
        )
    return np.ascontiguousarray(values, dtype=float)


def sign_patterns(n_subjects: int, count: int, exact: bool, seed: Seed) -> Iterator[Array]:
    """Yield batches of patterns x subjects. Pattern 0, the observed one, is not enumerated."""
    rng = np.random.default_rng(seed)
    for first in range(0, count, FLIPS_PER_BATCH):
        numbers = np.arange(first, min(first + FLIPS_PER_BATCH, count)) + 1
        if exact:
            yield 1.0 - 2 * (numbers[:, None] >> np.arange(n_subjects) & 1)
        else:
            yield 1.0 - 2 * (rng.random((len(numbers), n_subjects)) < 0.5)


@dataclass(frozen=True)
class SignFlips:
    """Batches of patterns x subjects, each 1 or -1, and whether they are all that there are."""

    batches: Iterator[Array]
    exact: bool


def sign_flips(n_subjects: int, n_permutations: int, tail: str, seed: Seed) -> SignFlips:
    """Return every pattern but the observed one if `n_permutations` allows, else random ones."""
    whole_number("n_permutations", n_permutations, minimum=1)
    one_of("tail", tail, TAILS)
    # Two-sided, a pattern and its mirror image give the same result, so one subject stays put.
    n_patterns = 2 ** (n_subjects - 1) if tail == "two-sided" else 2**n_subjects
    exact = bool(n_patterns <= n_permutations)
    count = n_patterns - 1 if exact else n_permutations
    return SignFlips(sign_patterns(n_subjects, count, exact, seed), exact)
