"""Training and test sets that keep groups of units together."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed, bounded_count
from wmrep.core._errors import InputError


class Split(NamedTuple):
    """One division of the units into a training set and a test set.

    Attributes
    ----------
    train, test : integer array
        The indices of the units to train on and to test on, counted from 0.
    """

    train: Array
    test: Array


def group_numbers(groups: ArrayLike) -> Array:
    """Return each unit's group as a number from 0. There must be at least two groups.

    Parameters
    ----------
    groups : array, units
        Each unit's group, as numbers or text.

    Returns
    -------
    integer array, units
        The place of each unit's group among the sorted names.
    """
    _, numbers = np.unique(groups, return_inverse=True)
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
    """Hold out a random share of the groups, many times over.

    Parameters
    ----------
    groups : array, units
        Each unit's group, as numbers or text. To test on new people, give each unit its subject.
        With a name of its own for every unit, one person's data fall on both sides.
    n_splits : int
        Number of splits, each drawn independently.
    test_share : float
        The share of groups to test on. It is rounded to whole groups, with at least one on
        each side.
    seed : int or numpy.random.Generator, optional
        Fixes the choice of groups.

    Returns
    -------
    list of Split
        The `n_splits` splits. No group is on both sides of one.

    Examples
    --------
    >>> [len(split.test) for split in random_splits(range(8), 3, seed=0)]
    [2, 2, 2]
    """
    numbers = group_numbers(groups)
    if not 0 < test_share < 1:
        raise InputError(f"test_share must lie between 0 and 1, not {test_share!r}.")
    n_groups = int(numbers.max()) + 1
    n_test = min(max(round(test_share * n_groups), 1), n_groups - 1)
    bounded_count("n_splits", n_splits, minimum=1)
    rng = np.random.default_rng(seed)
    return [_holding_out(numbers, rng.permutation(n_groups)[:n_test]) for _ in range(n_splits)]


def folds(groups: ArrayLike, n_folds: int | None = None) -> list[Split]:
    """Deal the groups into test sets in turn, so that each unit is tested once.

    Parameters
    ----------
    groups : array, units
        Each unit's group, as numbers or text. Groups are dealt in sorted order.
    n_folds : int, optional
        Number of test sets. By default, one group is left out at a time.

    Returns
    -------
    list of Split
        One for each fold.

    Examples
    --------
    >>> [split.test.tolist() for split in folds(["a", "a", "b", "c"])]
    [[0, 1], [2], [3]]
    """
    numbers = group_numbers(groups)
    n_groups = int(numbers.max()) + 1
    n_folds = n_groups if n_folds is None else bounded_count("n_folds", n_folds, minimum=2)
    if n_folds > n_groups:
        raise InputError(f"{n_groups} groups cannot fill {n_folds} folds. Ask for fewer folds.")
    return [_holding_out(numbers, np.arange(k, n_groups, n_folds)) for k in range(n_folds)]


def seen_in_training(splits: list[Split], subjects: ArrayLike) -> float:
    """Return the share of test units whose subject also has a unit in the training set.

    Parameters
    ----------
    splits : list of Split
        The splits to examine. Their test units are pooled.
    subjects : array, units
        Each unit's subject, as numbers or text.

    Returns
    -------
    float
        From 0, if every test is on new people, to 1, if none is.

    Examples
    --------
    >>> subjects = ["a", "a", "b", "b"]
    >>> seen_in_training(folds(subjects), subjects)
    0.0
    >>> seen_in_training(folds(range(4)), subjects)
    1.0
    """
    names = np.asarray(subjects)
    seen = [np.isin(names[test], names[train]) for train, test in splits]
    return float(np.concatenate(seen).mean())


def check_splits(splits: list[Split], n_units: int) -> None:
    """Refuse splits that are empty, overlap, or name a unit that does not exist.

    Parameters
    ----------
    splits : list of Split
        The splits to check.
    n_units : int
        Number of units in the data.
    """
    if not splits:
        raise InputError("splits is empty. Make some with random_splits or folds.")
    for train, test in splits:
        named = [*np.asarray(train).tolist(), *np.asarray(test).tolist()]
        whole = all(type(unit) is int and 0 <= unit < n_units for unit in named)
        both_sides = len(train) > 0 and len(test) > 0
        if not whole or not both_sides or len(set(named)) < len(named):
            raise InputError(
                f"Each split needs training and test units from 0 to {n_units - 1}, none of them "
                "twice. Make the splits from one group name per unit."
            )
