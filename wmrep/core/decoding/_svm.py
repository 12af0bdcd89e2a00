"""Support vector machines on ready-made kernels, for analyses that fit thousands of them.

BLAS computes a kernel once, and every relabelling of its samples reuses it.
"""

from dataclasses import dataclass

import numpy as np

from wmrep.core._checks import Array, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.svm import count_votes, regress_each, to_similarities

TOLERANCE = 1e-3  # libsvm's default stopping rule


@dataclass(frozen=True)
class Kernels:
    """The similarity of every sample to each training sample.

    Attributes
    ----------
    train : training samples x training samples
        What a machine is fitted to.
    test : test samples x training samples
        What it predicts from.
    """

    train: Array
    test: Array


def linear_kernels(train: Array, test: Array, ddof: int = 1) -> Kernels:
    """Return dot products of samples that are z-scored by the training mean and SD.

    Parameters
    ----------
    train, test : array, samples x features
        The training samples and the test samples.
    ddof : int
        The variance divides by n - `ddof`.

    Returns
    -------
    Kernels
        The dot products with each training sample.
    """
    mean = train.mean(axis=0)
    centred = train - mean
    sd = np.sqrt(np.einsum("sf,sf->f", centred, centred) / (len(train) - ddof))
    # A feature that is constant in training, but for rounding, has nothing to teach.
    gain = np.divide(1, sd, out=np.zeros_like(sd), where=sd > 1e-12 * np.abs(mean))
    centred *= gain
    return Kernels(centred @ centred.T, ((test - mean) * gain) @ centred.T)


def rbf_kernels(train: Array, test: Array) -> Kernels:
    """Return exp(-gamma distance^2), with scikit-learn's gamma = 1 / (features x variance).

    Parameters
    ----------
    train, test : array, samples x features
        The training samples and the test samples.

    Returns
    -------
    Kernels
        Similarities from 0 to 1.
    """
    spread = np.sqrt(train.shape[1] * train.var())
    if spread == 0:
        spread = 1.0
    both = (np.concatenate([train, test], dtype=float) - train.mean(axis=0)) / spread
    lengths = np.einsum("sf,sf->s", both, both)
    n = len(train)
    # NumPy computes only half of a matrix's product with itself.
    kernels = Kernels(both[:n] @ both[:n].T, both[n:] @ both[:n].T)
    to_similarities(kernels.train, lengths[:n], lengths[:n])
    to_similarities(kernels.test, lengths[n:], lengths[:n])
    return kernels


def _arrays(kernels: Kernels, name: str, values: Array, kind: type) -> tuple[Array, Array, Array]:
    """Return what the solver takes. It checks no index, so the shapes are checked here."""
    n = np.shape(values)[-1]
    if kernels.train.shape != (n, n) or kernels.test.shape[1:] != (n,) or n == 0:
        raise InputError(
            f"{name} has {n} samples, but the kernels are {kernels.train.shape} and "
            f"{kernels.test.shape}. Give one for each training sample."
        )
    train = np.ascontiguousarray(finite_array("kernels", kernels.train), dtype=float)
    towards_test = np.ascontiguousarray(finite_array("kernels", kernels.test.T), dtype=float)
    sets: Array = np.ascontiguousarray(finite_array(name, values), dtype=kind).reshape(-1, n)
    return train, towards_test, sets


def classify(kernels: Kernels, labels: Array, tolerance: float = TOLERANCE) -> Array:
    """Fit one-against-one classifiers (C = 1) and return their labels for the test samples.

    Parameters
    ----------
    kernels : Kernels
        As from `linear_kernels` or `rbf_kernels`.
    labels : integer array, [sets x] training samples
        The classes to learn. Each set gets a fit of its own.
    tolerance : float
        When the search stops; libsvm's `tol`.

    Returns
    -------
    integer array, [sets x] test samples
        The class with the most votes. A tie goes to the lowest label.
    """
    train, towards_test, sets = _arrays(kernels, "labels", labels, np.intp)
    names, classes = np.unique(sets, return_inverse=True)
    stop = float(positive_number("tolerance", tolerance))
    votes = np.zeros((len(sets), len(kernels.test), len(names)), np.intp)
    count_votes(train, towards_test, classes.reshape(sets.shape), stop, votes)
    winners = names[votes.argmax(axis=-1)]
    return winners.reshape(*np.shape(labels)[:-1], -1)


def regress(kernels: Kernels, targets: Array, epsilon: float = 0.1) -> Array:
    """Fit a support vector regression (C = 1) and return its predictions for the test samples.

    Parameters
    ----------
    kernels : Kernels
        As from `linear_kernels` or `rbf_kernels`.
    targets : array, [sets x] training samples
        The values to learn. Each set gets a fit of its own.
    epsilon : float
        Errors smaller than this, in the targets' unit, cost nothing.

    Returns
    -------
    array, [sets x] test samples
        Predictions in the targets' unit.
    """
    train, towards_test, sets = _arrays(kernels, "targets", targets, float)
    margin = positive_number("epsilon", epsilon)
    predictions = regress_each(train, towards_test, sets, margin, TOLERANCE)
    return predictions.reshape(*np.shape(targets)[:-1], -1)
