"""Predicting a score from many features: PCA, then linear support vector regression."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core.decoding import _svm as svm
from wmrep.core.decoding._splits import Split, check_splits


def prediction_error(
    features: ArrayLike,
    targets: ArrayLike,
    splits: list[Split],
    *,
    variance: float = 0.95,
    epsilon: float = 0.1,
    centre_test: bool = True,
    test_targets: ArrayLike | None = None,
) -> Array:
    """Return the root mean square error of held-out predictions, averaged over `splits`.

    Each training set is reduced by principal component analysis (PCA), and a linear support
    vector regression with C = 1 is fitted to its scores, as in Mamashli et al. (2021, Methods).

    Parameters
    ----------
    features : units x ...
        What the prediction is made from. All further axes count as features.
    targets : [sets x] units
        The scores to predict. Several sets, such as permutations, share the PCA and the kernels
        and get one error each.
    splits : list of Split
        The units to train and test on, as from `folds` or `random_splits`.
    variance : float
        The training set's components are kept while their share of variance stays below this,
        and at least one is. Their scores are z-scored on the training set.
    epsilon : float
        Errors smaller than this, in the targets' unit, cost the regression nothing.
    centre_test : bool
        False projects the test units without taking off the training mean, which shifts every
        prediction of a fold by the same amount. It is there to repeat analyses that did so.
    test_targets : units, optional
        The predictions of every set are scored against these, and `targets` serve for training
        only. That gives a null in which only the training labels are shuffled.

    Returns
    -------
    float, or array of sets
        The error, in the unit of `targets`.
    """
    rows = np.atleast_1d(finite_array("features", features)).astype(float)
    rows = rows.reshape(len(rows), -1)
    values = np.atleast_1d(finite_array("targets", targets))
    if values.shape[-1] != len(rows):
        raise InputError(f"targets has {values.shape[-1]} units, but features has {len(rows)}.")
    if not 0 < variance <= 1:
        raise InputError(f"variance is a share above 0 and at most 1, not {variance!r}.")
    positive_number("epsilon", epsilon)
    check_splits(splits, len(rows))
    sets = values.reshape(-1, len(rows))
    truth = sets
    if test_targets is not None:
        truth = finite_array("test_targets", test_targets)[np.newaxis]
        if truth.shape != (1, len(rows)):
            raise InputError(
                f"test_targets has the shape {truth.shape[1:]}. Give one value for each of the "
                f"{len(rows)} units."
            )
    total = np.zeros(len(sets))
    for train, test in splits:
        mean = rows[train].mean(axis=0)
        centred = rows[train] - mean
        power, weights = np.linalg.eigh(centred @ centred.T)
        if power[-1] <= 0:
            raise InputError("The training units are all alike; give features that vary.")
        # eigh puts the largest component last.
        share = np.cumsum(np.flip(power)) / power.sum()
        n_kept = max(np.sum(share < variance - 1e-10), 1)
        axes = centred.T @ np.flip(weights, axis=1)[:, :n_kept]
        held_out = rows[test] - mean if centre_test else rows[test]
        kernels = svm.linear_kernels(centred @ axes, held_out @ axes)
        predicted = svm.regress(kernels, sets[:, train], epsilon)
        total += np.sqrt(np.mean((predicted - truth[:, test]) ** 2, axis=1))
    errors = total / len(splits)
    return errors.reshape(values.shape[:-1])[()]  # [()] makes a single result a scalar
