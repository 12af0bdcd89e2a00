"""Sorting trials into the blocks and bins that the encoding model averages."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import MAX_BINS, MAX_COUNT, Array, Seed, bounded_count, finite_array
from wmrep.core._errors import InputError
from wmrep.core._kernels.encoding_shuffles import shuffle_stretch


def checked_bins(bins: ArrayLike, n_bins: int) -> Array:
    """Return one integer label per trial, from 0 to n_bins - 1.

    Parameters
    ----------
    bins : array, trials
        The labels to check.
    n_bins : int
        Number of bins.

    Returns
    -------
    integer array, trials
        The same labels.
    """
    labels = finite_array("bins", bins)
    if labels.ndim != 1:
        raise InputError(f"bins must hold one label per trial, not shape {labels.shape}.")
    if (labels != labels.round()).any() or labels.min() < 0 or labels.max() >= n_bins:
        raise InputError(
            f"bins must be whole numbers in the range 0 to {n_bins - 1}, but run from "
            f"{labels.min():g} to {labels.max():g}. Subtract 1 from labels that count from 1, "
            "turn angles into bins with wmrep.core.angle_bins, or set n_bins."
        )
    return labels.astype(int)


def assign_blocks(
    bins: ArrayLike,
    *,
    n_bins: int = 8,
    n_blocks: int = 3,
    n_iterations: int = 10,
    seed: Seed = None,
) -> Array:
    """Deal trials into blocks that hold equally many of every bin.

    Each bin gives floor(smallest bin count / n_blocks) random trials to each block (Foster et
    al. 2016, Methods).

    Parameters
    ----------
    bins : integer array, trials
        Each trial's bin, counted from 0.
    n_bins : int
        Number of bins. Each needs at least `n_blocks` trials.
    n_blocks : int
        Number of blocks, at least 2.
    n_iterations : int
        How often the trials are dealt anew.
    seed : int or numpy.random.Generator, optional
        Fixes the dealing.

    Returns
    -------
    integer array, iterations x trials
        Each trial's block, counted from 0, or -1 if the trial sits out.

    Examples
    --------
    The smaller bin has two trials, so the larger bin also gives one to each block.

    >>> blocks = assign_blocks([0, 0, 0, 1, 1], n_bins=2, n_blocks=2, n_iterations=1, seed=0)
    >>> sorted(blocks[0].tolist())
    [-1, 0, 0, 1, 1]
    """
    labels = checked_bins(bins, bounded_count("n_bins", n_bins, minimum=2, most=MAX_BINS))
    bounded_count("n_blocks", n_blocks, minimum=2)
    bounded_count(
        "n_iterations", n_iterations, minimum=1, most=10 * MAX_COUNT // len(labels)
    )  # 0.8 GB
    counts = np.bincount(labels, minlength=n_bins)
    per_cell = counts.min() // n_blocks
    if per_cell == 0:
        raise InputError(
            f"Too few trials: bin {counts.argmin()} has {counts.min()}, but {n_blocks} blocks "
            f"need at least {n_blocks} in every bin (trials per bin: {counts.tolist()}). "
            "Use fewer bins or blocks, or more trials."
        )
    rng = np.random.default_rng(seed)
    blocks = np.empty((n_iterations, len(labels)), dtype=int)
    for label, count in enumerate(counts):
        places = np.arange(count) // per_cell
        places[places >= n_blocks] = -1
        blocks[:, labels == label] = rng.permuted(np.tile(places, (n_iterations, 1)), axis=1)
    return blocks


def checked_blocks(blocks: ArrayLike, n_trials: int) -> Array:
    """Return a user's block numbers as iterations x trials.

    Parameters
    ----------
    blocks : array, [iterations x] trials
        Blocks counted from 0, with -1 for unused trials.
    n_trials : int
        The number of trials to expect.

    Returns
    -------
    integer array, iterations x trials
        The same numbers.
    """
    numbers = np.atleast_2d(finite_array("blocks", blocks))
    if numbers.ndim != 2 or numbers.shape[1] != n_trials:
        raise InputError(f"blocks must be [iterations x] {n_trials} trials, not {numbers.shape}.")
    if (numbers != numbers.round()).any() or numbers.min() < -1 or numbers.max() < 1:
        raise InputError("blocks must number two or more blocks from 0, with -1 for unused trials.")
    return numbers.astype(int)


def sort_into_cells(labels: Array, block: Array, n_bins: int, n_blocks: int) -> tuple[Array, Array]:
    """Return the used trials ordered by block and bin, and where each such cell starts.

    Parameters
    ----------
    labels, block : integer array, trials
        Each trial's bin and block, counted from 0. Block -1 leaves a trial out.
    n_bins, n_blocks : int
        Numbers of bins and of blocks. Every block must hold every bin.

    Returns
    -------
    members : integer array, used trials
        Trial indices, cell after cell.
    starts : integer array, cells + 1
        Cell k is `members[starts[k]:starts[k + 1]]`.
    """
    used = np.flatnonzero(block >= 0)
    cell = block[used] * n_bins + labels[used]
    counts = np.bincount(cell, minlength=n_blocks * n_bins)
    if counts.min() == 0:
        empty_block, empty_bin = divmod(int(counts.argmin()), n_bins)
        raise InputError(
            f"Block {empty_block} has no trial of bin {empty_bin}. Number the blocks from 0 "
            "and merge them until each holds every bin."
        )
    narrow = cell.astype(np.min_scalar_type(len(counts)))  # NumPy sorts these far faster
    members = used[np.argsort(narrow, kind="stable")]
    starts = np.concatenate([[0], counts.cumsum()])
    return members, starts


def list_cells(labels: Array, blocks: Array, n_bins: int, n_blocks: int) -> tuple[Array, Array]:
    """Apply `sort_into_cells` to each row of `blocks`; the lists of trials are padded with 0.

    Parameters
    ----------
    labels : integer array, [iterations x] trials
        Each trial's bin.
    blocks : integer array, iterations x trials
        Each trial's block, or -1.
    n_bins, n_blocks : int
        Numbers of bins and of blocks. Every block must hold every bin.

    Returns
    -------
    members : integer array, iterations x trials
        Trial indices, cell after cell.
    starts : integer array, iterations x (cells + 1)
        Where each cell begins in `members`.
    """
    members = np.zeros(blocks.shape, dtype=int)
    starts = np.empty((len(blocks), n_blocks * n_bins + 1), dtype=int)
    labels = np.broadcast_to(labels, blocks.shape)
    for row, block in enumerate(blocks):
        trials, starts[row] = sort_into_cells(labels[row], block, n_bins, n_blocks)
        members[row, : len(trials)] = trials
    return members, starts


def shuffle_part(members: Array, edges: Array, share: float, rng: np.random.Generator) -> None:
    """Shuffle a random `share` of each row of `members` between each pair of `edges`, in place.

    Parameters
    ----------
    members : integer array, iterations x places
        Trial indices, which are overwritten.
    edges : integer array, stretches + 1
        The places that bound the stretches, in rising order.
    share : float
        The share of each stretch to shuffle, from 0 to 1.
    rng : numpy.random.Generator
        The source of the shuffles.
    """
    rows = np.arange(len(members))[:, None]
    for start, stop in pairwise(edges):
        places = rng.permuted(np.tile(np.arange(start, stop), (len(members), 1)), axis=1)
        chosen = places[:, : round(share * (stop - start))]
        members[rows, np.sort(chosen, axis=1)] = members[rows, chosen]


def shuffle_within(
    members: Array, edges: Array, n_permutations: int, rng: np.random.Generator
) -> Array:
    """Return copies of `members`, each shuffled between each pair of `edges`.

    Parameters
    ----------
    members : integer array, places
        Trial indices.
    edges : integer array, stretches + 1
        The places that bound the stretches, in rising order.
    n_permutations : int
        Number of copies.
    rng : numpy.random.Generator
        The source of the shuffles.

    Returns
    -------
    integer array, permutations x places
        The shuffled indices.
    """
    shuffled = np.tile(members, (n_permutations, 1))
    for start, stop in pairwise(np.clip(edges, 0, len(members)).tolist()):
        shuffle_stretch(shuffled, start, stop, rng)
    return shuffled
