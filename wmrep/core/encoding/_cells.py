"""Mean patterns per block and bin, the observations of a leave-one-block-out analysis."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from wmrep.core._checks import Array, finite_array, numeric_array
from wmrep.core._errors import InputError
from wmrep.core.encoding._blocks import checked_bins, checked_blocks


def cell_means(
    values: ArrayLike,
    blocks: ArrayLike,
    bins: ArrayLike,
    *,
    n_bins: int = 8,
    where: ArrayLike | None = None,
) -> Array:
    """Average trials within each cell, that is, each combination of block and bin.

    Parameters
    ----------
    values : array, trials x ...
        Real or complex values in any unit.
    blocks : integer array, trials
        Each trial's block, counted from 0. Block -1 leaves a trial out.
    bins : integer array, trials
        Each trial's bin, counted from 0.
    n_bins : int
        Number of bins.
    where : boolean array, trials, optional
        The trials to use; the result has the same shape whichever it picks. Default: all.

    Returns
    -------
    array, blocks x bins x ...
        Arithmetic means, in the unit of `values`. A cell without a trial is NaN.

    Examples
    --------
    >>> cell_means([1, 3, 5, 7], [0, 0, 0, 1], [0, 0, 1, 1], n_bins=2).tolist()
    [[2.0, 5.0], [nan, 7.0]]
    """
    array = np.atleast_1d(finite_array("values", values, allow_complex=True))
    labels = checked_bins(bins, n_bins)
    mask = np.ones(len(array), bool) if where is None else np.asarray(where)
    if len(labels) != len(array) or mask.shape != (len(array),) or mask.dtype != bool:
        raise InputError(
            f"values has {len(array)} trials on its first axis; bins needs a label for each, "
            "and where a True or False. Drop rejected trials from all of them."
        )
    numbers = checked_blocks(np.ravel(blocks), len(array))[0]
    used = np.flatnonzero(mask & (numbers >= 0))
    cell = numbers[used] * n_bins + labels[used]
    n_cells = (numbers.max() + 1) * n_bins
    counts = np.bincount(cell, minlength=n_cells)
    weights = sparse.csr_array((1 / counts[cell], (cell, used)), shape=(n_cells, len(array)))
    means = weights @ array.reshape(len(array), -1)
    means[counts == 0] = np.nan
    return means.reshape(-1, n_bins, *array.shape[1:])


def complete_cells(name: str, cells: ArrayLike) -> Array:
    """Return mean patterns as floats, if no cell is empty and there are two blocks or more.

    Parameters
    ----------
    name : str
        What an error message calls the argument.
    cells : array, blocks x bins x features x times
        Mean patterns, as from `cell_means`.

    Returns
    -------
    array, blocks x bins x features x times
        The same values in double precision.
    """
    array = numeric_array(name, cells)
    if array.ndim != 4 or min(array.shape[:2]) < 2 or not array.size:
        raise InputError(
            f"{name} must be blocks x bins x features x times, with at least two blocks and two "
            f"bins, not shape {array.shape}. cell_means makes it from trials."
        )
    empty = np.argwhere(~np.isfinite(array).all(axis=(2, 3)))
    if empty.size:
        empty_block, empty_bin = empty[0]
        raise InputError(
            f"{name} has no finite pattern for bin {empty_bin} of block {empty_block}. "
            "Merge blocks until each holds every bin."
        )
    return array.astype(float, copy=False)
