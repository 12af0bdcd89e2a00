"""Sorting trials into the blocks and bins that the encoding model averages."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, Seed, finite_array, whole_number
from wmrep.core.errors import InputError


def checked_bins(bins: ArrayLike, n_bins: int) -> Array:
    """Return one integer label per trial, from 0 to n_bins - 1."""
    labels = finite_array("bins", bins)
    if labels.ndim != 1:
        raise InputError(f"bins must hold one label per trial, not shape {labels.shape}.")
    if (labels != labels.round()).any() or labels.min() < 0 or labels.max() >= n_bins:
        raise InputError(
            f"bins must be whole numbers in the range 0 to {n_bins - 1}, but run from "
            f"{labels.min():g} to {labels.max():g}. Subtract 1 from labels that count from 1, "
            "turn angles into bins with wmrep.core.circular.angle_bins, or set n_bins."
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
    al. 2016, Methods). Returns iterations x trials: the block from 0, or -1 for sitting out.
    """
    labels = checked_bins(bins, whole_number("n_bins", n_bins, minimum=2))
    whole_number("n_blocks", n_blocks, minimum=2)
    whole_number("n_iterations", n_iterations, minimum=1)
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
    """Return a user's block numbers as iterations x trials."""
    numbers = np.atleast_2d(finite_array("blocks", blocks))
    if numbers.ndim != 2 or numbers.shape[1] != n_trials:
        raise InputError(f"blocks must be [iterations x] {n_trials} trials, not {numbers.shape}.")
    if (numbers != numbers.round()).any() or numbers.min() < -1 or numbers.max() < 1:
        raise InputError("blocks must number two or more blocks from 0, with -1 for unused trials.")
    return numbers.astype(int)


def sort_into_cells(labels: Array, block: Array, n_bins: int, n_blocks: int) -> tuple[Array, Array]:
    """Return the used trials ordered by block and bin, and where each such cell starts."""
    used = np.flatnonzero(block >= 0)
    cell = block[used] * n_bins + labels[used]
    counts = np.bincount(cell, minlength=n_blocks * n_bins)
    if counts.min() == 0:
        empty_block, empty_bin = divmod(int(counts.argmin()), n_bins)
        raise InputError(
            f"Block {empty_block} has no trial of bin {empty_bin}. Number the blocks from 0 "
            "and merge them until each holds every bin."
        )
    return used[np.argsort(cell, kind="stable")], np.concatenate([[0], counts.cumsum()])


def list_cells(labels: Array, blocks: Array, n_bins: int, n_blocks: int) -> tuple[Array, Array]:
    """Apply `sort_into_cells` to each row of `blocks`; the lists of trials are padded with 0."""
    members = np.zeros(blocks.shape, dtype=int)
    starts = np.empty((len(blocks), n_blocks * n_bins + 1), dtype=int)
    for row, block in enumerate(blocks):
        trials, starts[row] = sort_into_cells(labels, block, n_bins, n_blocks)
        members[row, : len(trials)] = trials
    return members, starts


def shuffle_part(members: Array, edges: Array, share: float, rng: np.random.Generator) -> None:
    """Shuffle a random `share` of each row of `members` between each pair of `edges`, in place."""
    rows = np.arange(len(members))[:, None]
    for start, stop in pairwise(edges):
        places = rng.permuted(np.tile(np.arange(start, stop), (len(members), 1)), axis=1)
        chosen = places[:, : round(share * (stop - start))]
        members[rows, np.sort(chosen, axis=1)] = members[rows, chosen]


def shuffle_within(
    members: Array, edges: Array, n_permutations: int, rng: np.random.Generator
) -> Array:
    """Return permutations x places: `members`, shuffled between each pair of `edges`."""
    shuffled = np.tile(members, (n_permutations, 1))
    for start, stop in pairwise(edges):
        rng.permuted(shuffled[:, start:stop], axis=1, out=shuffled[:, start:stop])
    return shuffled
