"""Mutual information between a continuous response and a label, from histograms."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from wmrep.core._checks import Array, bounded_count, finite_array
from wmrep.core._errors import InputError


def kurtosis_bins(values: ArrayLike) -> Array:
    """Return the number of histogram bins for each series.

    It is log2(N) + 1 + log2(1 + k sqrt(N / 6)) (Anderson et al. 2014, Methods), rounded up, for N
    trials of kurtosis k (3 for a normal distribution). NumPy's "doane" rule looks alike but uses
    the skewness.

    Parameters
    ----------
    values : array, trials x ...
        The series, in any unit.

    Returns
    -------
    integer array, ...
        The number of bins.

    Examples
    --------
    >>> int(kurtosis_bins([-1, 1] * 48))  # kurtosis 1: log2(96) + 1 + log2(5)
    10
    """
    array = np.atleast_1d(finite_array("values", values)).astype(float, copy=False)
    n = len(array)
    squares = (array - array.mean(axis=0)) ** 2
    variance = squares.mean(axis=0)
    kurtosis = ((squares / np.where(variance > 0, variance, 1)) ** 2).mean(axis=0)
    return np.ceil(np.log2(n) + 1 + np.log2(1 + kurtosis * np.sqrt(n / 6))).astype(int)


def mutual_information(values: ArrayLike, labels: ArrayLike, *, n_bins: int | None = None) -> Array:
    """Return the mutual information between each series and the labels, in bits.

    It is I = H(X) - H(X | Y) for the entropy H of the binned series X and the labels Y (Anderson
    et al. 2014, Methods). The estimate is biased upward, by about (occupied bins - 1)(labels - 1)
    / (2 N ln 2) for N trials, so compare it with shuffled labels and never with 0.

    Parameters
    ----------
    values : array, trials x ...
        The series, such as the power at each sensor, in any unit.
    labels : array, trials
        Each trial's class, as numbers or text.
    n_bins : int, optional
        Each series is cut into this many equal bins from its minimum to its maximum. Default:
        each series' own number, from `kurtosis_bins`.

    Returns
    -------
    array, ...
        Bits, from 0 to the entropy of the labels.

    Examples
    --------
    >>> float(mutual_information([0.1, 0.2, 0.8, 0.9], ["a", "a", "b", "b"], n_bins=2))
    1.0
    """
    array = np.atleast_1d(finite_array("values", values))
    names, label = np.unique(np.asarray(labels), return_inverse=True)
    has_nan = (names != names).any()  # unlike isnan, this also takes text
    if label.shape != (len(array),) or has_nan:
        raise InputError(
            f"labels must hold one label, not NaN, for each of the {len(array)} trials on the "
            "first axis of values. Drop rejected trials from both."
        )
    series = array.reshape(len(array), -1).astype(float, copy=False)
    bins = kurtosis_bins(series) if n_bins is None else bounded_count("n_bins", n_bins, minimum=2)
    span = np.ptp(series, axis=0)
    place = (series - series.min(axis=0)) / np.where(span > 0, span, 1)
    level = np.minimum((place * bins).astype(int), bins - 1)

    n_trials, n_series = series.shape
    n_levels = int(np.max(bins))
    shape = (n_series, len(names), n_levels)
    # One count over series x labels x levels fills every histogram at once.
    row = np.arange(n_series) * len(names) + label[:, None]
    cell = row * n_levels + level
    joint = np.bincount(cell.ravel(), minlength=np.prod(shape)).reshape(shape) / n_trials
    value_entropy = entr(joint.sum(axis=1)).sum(axis=1)
    label_entropy = entr(joint.sum(axis=2)).sum(axis=1)
    joint_entropy = entr(joint).sum(axis=(1, 2))
    bits = (value_entropy + label_entropy - joint_entropy) / np.log(2)
    return bits.clip(0).reshape(array.shape[1:])[()]  # [()] makes a single result a scalar
