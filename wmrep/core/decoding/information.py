"""Mutual information between a continuous response and a label, from histograms."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from wmrep.core.checks import Array, finite_array, whole_number
from wmrep.core.errors import InputError


def kurtosis_bins(values: ArrayLike) -> Array:
    """Return the number of histogram bins for each series of trials x ....

    It is log2(N) + 1 + log2(1 + k sqrt(N / 6)), rounded up, for N trials of kurtosis k (3 for
    a normal distribution). NumPy's "doane" rule looks alike but uses the skewness.

    >>> int(kurtosis_bins([-1, 1] * 48))  # kurtosis 1: log2(96) + 1 + log2(5)
    10
    """
    array = np.atleast_1d(finite_array("values", values)).astype(float, copy=False)
    n, squares = len(array), (array - array.mean(axis=0)) ** 2
    variance = squares.mean(axis=0)
    kurtosis = ((squares / np.where(variance > 0, variance, 1)) ** 2).mean(axis=0)
    return np.ceil(np.log2(n) + 1 + np.log2(1 + kurtosis * np.sqrt(n / 6))).astype(int)


def mutual_information(values: ArrayLike, labels: ArrayLike, *, n_bins: int | None = None) -> Array:
    """Return I = H(X) - H(X | Y) in bits, for each series X of trials x ... and the labels Y.

    Each series is cut into `n_bins` equal bins from its minimum to its maximum; the default is
    `kurtosis_bins`. The estimate is biased upward, by about (occupied bins - 1)(labels - 1) /
    (2 N ln 2) for N trials, so compare it with shuffled labels and never with 0.

    >>> float(mutual_information([0.1, 0.2, 0.8, 0.9], ["a", "a", "b", "b"], n_bins=2))
    1.0
    """
    array = np.atleast_1d(finite_array("values", values))
    names, label = np.unique(np.asarray(labels), return_inverse=True)
    if label.shape != (len(array),) or (names != names).any():
        raise InputError(
            f"labels must hold one label, not NaN, for each of the {len(array)} trials on the "
            "first axis of values. Drop rejected trials from both."
        )
    series = array.reshape(len(array), -1).astype(float, copy=False)
    bins = kurtosis_bins(series) if n_bins is None else whole_number("n_bins", n_bins, minimum=2)
    span = np.ptp(series, axis=0)
    place = (series - series.min(axis=0)) / np.where(span > 0, span, 1)
    level = np.minimum((place * bins).astype(int), bins - 1)

    shape = (series.shape[1], len(names), int(np.max(bins)))
    cell = (np.arange(shape[0]) * shape[1] + label[:, None]) * shape[2] + level
    joint = np.bincount(cell.ravel(), minlength=np.prod(shape)).reshape(shape) / len(series)
    marginals = entr(joint.sum(axis=1)).sum(axis=1) + entr(joint.sum(axis=2)).sum(axis=1)
    bits = (marginals - entr(joint).sum(axis=(1, 2))) / np.log(2)
    return bits.clip(0).reshape(array.shape[1:])[()]
