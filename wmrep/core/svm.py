"""scikit-learn's libsvm on ready-made kernels, for analyses that fit it thousands of times.

`SVC.fit` checks its input anew and computes the kernel one dot product at a time. Here the
caller checks once, and BLAS computes the kernel. The solver is the same.
"""

from dataclasses import dataclass

import numpy as np
from sklearn.svm import _libsvm

from wmrep.core.checks import Array

TOLERANCE = 1e-3  # libsvm's default stopping rule
_CLASSIFIER, _REGRESSION = 0, 3  # libsvm's numbers for C-SVC and epsilon-SVR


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


def classify(kernels: Kernels, labels: Array, tolerance: float = TOLERANCE) -> Array:
    """Fit one-against-one classifiers (C = 1) to whole-number labels; return the test labels."""
    return _fit_predict(kernels, labels, _CLASSIFIER, tolerance).astype(np.intp)


def regress(kernels: Kernels, targets: Array, epsilon: float = 0.1) -> Array:
    """Fit a support vector regression (C = 1) and return the test samples' predictions."""
    return _fit_predict(kernels, targets, _REGRESSION, TOLERANCE, epsilon)


def _fit_predict(
    kernels: Kernels, targets: Array, kind: int, tolerance: float, epsilon: float = 0.1
) -> Array:
    _libsvm.set_verbosity_wrap(0)
    model = _libsvm.fit(
        kernels.train,
        np.ascontiguousarray(targets, dtype=float),
        svm_type=kind,
        kernel="precomputed",
        tol=tolerance,
        epsilon=epsilon,
    )
    return _libsvm.predict(kernels.test, *model[:7], svm_type=kind, kernel="precomputed")
