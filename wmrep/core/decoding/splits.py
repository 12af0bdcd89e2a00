"""Training and test sets that keep groups of units together."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, Seed, whole_number
from wmrep.core.errors import InputError


class Split(NamedTuple):
    """The units to train on and to test on, by index."""

    train: Array
    test: Array


def group_numbers(groups: ArrayLike) -> Array:
    """Return each unit's group as a number from 0. There must be at least two groups."""
    numbers = np.unique(groups, return_inverse=True)[1]
    if np.ndim(groups) != 1 or numbers.max(initial=0) < 1:
        raise InputError("groups must give one name per unit, and at least 2 different names.")
    return numbers


def _holding_out(numbers: Array, chosen: Array) -> Split:
    held_out = np.zeros(numbers.max() + 1, dtype=bool)
    held_out[chosen] = True
    return Split(np.flatnonzero(~held_out[numbers]), np.flatnonzero(held_out[numbers]))


def random_splits(
    groups: ArrayLike, n_splits: int, *, test_share: float = 0.25, seed: Seed = None
) -> list[Split]:
    """Hold out a random `test_share` of the groups, rounded to whole groups, `n_splits` times.

    `groups` names each unit's group. To test on new people, give each unit its subject. With a
    name of its own for every unit, one person's data fall on both sides.
    """
    numbers, rng = group_numbers(groups), np.random.default_rng(seed)
    if not 0 < test_share < 1:
        raise InputError(f"test_share must lie between 0 and 1, not {test_share!r}.")
    n_groups = int(numbers.max()) + 1
    n_test = min(max(round(test_share * n_groups), 1), n_groups - 1)
    repeats = range(whole_number("n_splits", n_splits, minimum=1))
    return [_holding_out(numbers, rng.permutation(n_groups)[:n_test]) for _ in repeats]


def folds(groups: ArrayLike, n_folds: int | None = None) -> list[Split]:
    """Deal the groups into `n_folds` test sets in turn. By default, leave out one at a time."""
    numbers = group_numbers(groups)
    n_groups = int(numbers.max()) + 1
    n_folds = n_groups if n_folds is None else whole_number("n_folds", n_folds, minimum=2)
    if n_folds > n_groups:
        raise InputError(f"{n_groups} groups cannot fill {n_folds} folds. Ask for fewer folds.")
    return [_holding_out(numbers, np.arange(k, n_groups, n_folds)) for k in range(n_folds)]


def seen_in_training(splits: list[Split], subjects: ArrayLike) -> float:
    """Return the share of test units whose subject also has a unit in the training set."""
    names = np.asarray(subjects)
    return float(np.concatenate([np.isin(names[b], names[a]) for a, b in splits]).mean())


def check_splits(splits: list[Split], n_units: int) -> None:
    """Refuse splits that are empty, overlap, or name a unit that does not exist."""
    if not splits:
        raise InputError("splits is empty. Make some with random_splits or folds.")
    for train, test in splits:
        named = [*np.asarray(train).tolist(), *np.asarray(test).tolist()]
        whole = all(type(unit) is int and 0 <= unit < n_units for unit in named)
        if not (whole and len(train) and len(test)) or len(set(named)) < len(named):
            raise InputError(
                f"Each split needs training and test units from 0 to {n_units - 1}, none of them "
                "twice. Make the splits from one group name per unit."
            )
