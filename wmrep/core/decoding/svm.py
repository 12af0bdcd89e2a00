"""Support vector machines on ready-made kernels, for analyses that fit thousands of them.

BLAS computes a kernel once, and every relabelling of its samples reuses it.
"""

from dataclasses import dataclass

import numpy as np

from wmrep.core.checks import Array, finite_array, positive_number
from wmrep.core.decoding.svm_solver import count_votes, regress_each
from wmrep.core.errors import InputError

TOLERANCE = 1e-3  # libsvm's default stopping rule


@dataclass(frozen=True)
class Kernels:
    """Similarity to each training sample: `train` is train x train, `test` is test x train."""

    train: Array
    test: Array


def linear_kernels(train: Array, test: Array, ddof: int = 1) -> Kernels:
    """Return dot products of samples x features, z-scored by the training mean and SD."""
    mean = train.mean(axis=0)
    centred = train - mean
    sd = np.sqrt(np.einsum("sf,sf->f", centred, centred) / (len(train) - ddof))
    # A feature that is constant in training, but for rounding, has nothing to teach.
    gain = np.divide(1, sd, out=np.zeros_like(sd), where=sd > 1e-12 * np.abs(mean))
    centred *= gain
    return Kernels(centred @ centred.T, ((test - mean) * gain) @ centred.T)


def rbf_kernels(train: Array, test: Array) -> Kernels:
    """Return exp(-gamma distance^2), with scikit-learn's gamma = 1 / (features x variance)."""
    spread = np.sqrt(train.shape[1] * train.var()) or 1.0
    both = (np.concatenate([train, test]) - train.mean(axis=0)) / spread
    lengths, n = np.einsum("sf,sf->s", both, both), len(train)
    kernel = np.exp(2 * both @ both[:n].T - lengths[:, None] - lengths[:n])
    return Kernels(kernel[:n], kernel[n:])


def _arrays(kernels: Kernels, name: str, values: Array, kind: type) -> tuple[Array, Array, Array]:
    """Return what the solver takes. It checks no index, so the shapes are checked here."""
    n = np.shape(values)[-1]
    if kernels.train.shape != (n, n) or kernels.test.shape[1:] != (n,) or not n:
        raise InputError(
            f"{name} has {n} samples, but the kernels are {kernels.train.shape} and "
            f"{kernels.test.shape}. Give one for each training sample."
        )
    train, towards_test = (
        np.ascontiguousarray(finite_array("kernels", kernel), dtype=float)
        for kernel in (kernels.train, kernels.test.T)
    )
    sets: Array = np.ascontiguousarray(finite_array(name, values), dtype=kind).reshape(-1, n)
    return train, towards_test, sets


def classify(kernels: Kernels, labels: Array, tolerance: float = TOLERANCE) -> Array:
    """Fit one-against-one classifiers (C = 1) to whole-number labels; return the test labels.

    `labels` is [sets x] train, and the result [sets x] test. A tie goes to the lowest label.
    """
    train, towards_test, sets = _arrays(kernels, "labels", labels, np.intp)
    names, classes = np.unique(sets, return_inverse=True)
    stop = float(positive_number("tolerance", tolerance))
    votes = np.zeros((len(sets), len(kernels.test), len(names)), np.intp)
    count_votes(train, towards_test, classes.reshape(sets.shape), stop, votes)
    return names[votes.argmax(axis=-1)].reshape(*np.shape(labels)[:-1], -1)


def regress(kernels: Kernels, targets: Array, epsilon: float = 0.1) -> Array:
    """Fit a regression (C = 1) to [sets x] train `targets`; return [sets x] test predictions."""
    arrays = _arrays(kernels, "targets", targets, float)
    predictions = regress_each(*arrays, positive_number("epsilon", epsilon), TOLERANCE)
    return predictions.reshape(*np.shape(targets)[:-1], -1)
