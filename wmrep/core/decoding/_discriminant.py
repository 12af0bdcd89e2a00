"""Linear discriminant classification at every sample, leaving one block out."""

import math

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core.encoding._cells import complete_cells

RANK_TOLERANCE = 1e-12  # share of a feature's variance that must be its own


def _require_full_rank(scatter: Array) -> None:
    try:
        own = np.linalg.cholesky(scatter).diagonal(axis1=1, axis2=2) ** 2
    except np.linalg.LinAlgError:
        own = np.zeros(1)
    if (own <= RANK_TOLERANCE * scatter.diagonal(axis1=1, axis2=2)).any():
        raise InputError(
            "The features' covariance is singular. Drop flat or repeated sensors, and one more "
            "if voltages have an average reference."
        )


def discriminant_accuracy(cells: ArrayLike) -> Array:
    """Return the share of held-out patterns that are classified correctly, at each time.

    With the training blocks' class means m and pooled covariance S, a pattern x goes to the class
    with the largest (x - m / 2)' S^-1 m. This is scikit-learn's `LinearDiscriminantAnalysis`
    without shrinkage, for all samples at once.

    Parameters
    ----------
    cells : array, blocks x classes x features x times
        Mean patterns, as from `cell_means`. Each block is held out in turn. The covariance needs
        (blocks - 2) * classes to be at least the number of features.

    Returns
    -------
    array, times
        Accuracies from 0 to 1. Chance is 1 / classes.

    Examples
    --------
    >>> cells = np.random.default_rng(0).normal(size=(6, 2, 3, 1))
    >>> cells[:, 1] += 100  # the second class lies far from the first
    >>> discriminant_accuracy(cells).tolist()
    [1.0]
    """
    patterns = complete_cells("cells", cells)
    n_blocks, n_classes, n_features, n_times = patterns.shape
    if (n_blocks - 2) * n_classes < n_features:
        needed = 2 + math.ceil(n_features / n_classes)
        raise InputError(
            f"The covariance of {n_features} features needs at least "
            f"{needed} blocks of {n_classes} classes, not {n_blocks}. "
            "Use more blocks or fewer features."
        )
    patterns = patterns - patterns.mean(axis=(0, 1))  # so that large common parts cost no accuracy
    patterns = np.ascontiguousarray(np.moveaxis(patterns, -1, 1))  # times come before classes
    class_means = patterns.mean(axis=0)
    residuals = patterns - class_means
    scatter = sum(block.mT @ block for block in residuals)
    hits = np.zeros(n_times)
    for test, residual in zip(patterns, residuals, strict=True):
        # Taking one block out of the means and the scatter is cheaper than summing the others.
        means = class_means - residual / (n_blocks - 1)
        training_scatter = scatter - n_blocks / (n_blocks - 1) * (residual.mT @ residual)
        _require_full_rank(training_scatter)
        weights = np.linalg.solve(training_scatter, means.mT)
        scores = test @ weights - (means.mT * weights).sum(axis=1, keepdims=True) / 2
        hits += (scores.argmax(axis=-1) == np.arange(n_classes)).sum(axis=-1)
    return hits / (n_blocks * n_classes)
