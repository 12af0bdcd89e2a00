"""The compiled loop of `surrogate_tuning`: every fold of many orders of the training cells."""

import math

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.normal_equations import fit, padded, plain_responses, respond, vectors
from wmrep.core._kernels.simd import WIDTH, load, store


def plain_shifted_responses(train: Array, test: Array, orders: Array) -> Array:
    """Train on all blocks but one, in each order, and average the responses at each shift."""
    n_blocks, n_bins = train.shape[:2]
    train, test = np.moveaxis(train, -1, 0), np.moveaxis(test, -1, 1)  # times before blocks
    blocks, bins = np.arange(n_blocks)[:, None], np.arange(n_bins)[:, None]
    shifted = (bins + np.arange(n_bins)) % n_bins
    by_draw = []
    for order in orders:
        relabelled = train[:, blocks, order]
        others = (relabelled.sum(axis=1, keepdims=True) - relabelled) / (n_blocks - 1)
        responses = plain_responses(others, test)  # conditions x times x folds x bins x bins
        by_draw.append(responses[..., bins, shifted].mean(axis=(2, 3)))
    return np.array(by_draw)


@compiled(_nrt=False)
def _add_block(cells: Array, order: Array, size: int, before: Array, after: Array) -> None:
    """Set `after` to `before` plus a block's patterns in `order`, the later ones less the first."""
    for sensor in range(size):
        first = load(cells, order[0] * size + sensor)
        store(after, sensor, load(before, sensor) + first)
        for i in range(1, len(order)):
            at, value = i * size + sensor, load(cells, order[i] * size + sensor)
            store(after, at, load(before, at) + (value - first))


@compiled(error_model="numpy")
def _sum_diagonals(train_tiles: Array, test_tiles: Array, orders: Array, sums: Array) -> None:
    n_conditions, n_blocks, n_bins, size = test_tiles.shape[1:5]
    pad, block_size = padded(n_bins), n_bins * size
    train, gram, x = vectors(pad * size), vectors(pad * pad), vectors(pad * pad)
    scratch, earlier = vectors(pad), vectors(block_size)
    later = vectors(n_blocks * block_size).reshape(n_blocks, -1)
    for tile in range(len(train_tiles)):
        cells = train_tiles[tile]
        for draw in range(len(orders)):
            # A fold trains on the blocks before it and those after it, and both sums carry over.
            earlier[:] = 0
            for block in range(n_blocks - 1, 0, -1):
                _add_block(cells[block], orders[draw, block], size, later[block], later[block - 1])
            for fold in range(n_blocks):
                for k in range(block_size):
                    store(train, k, load(earlier, k) + load(later[fold], k))
                _add_block(cells[fold], orders[draw, fold], size, earlier, earlier)
                fit(train, n_bins, size, gram, scratch)
                for condition in range(n_conditions):
                    test, out = test_tiles[tile, condition, fold], sums[tile, draw, condition]
                    respond(test, size, train, gram, n_bins, size, x)
                    for shift in range(n_bins):
                        total = load(out, shift)
                        for i in range(n_bins):
                            j = i + shift if i + shift < n_bins else i + shift - n_bins
                            total += load(x, i * pad + j)
                        store(out, shift, total)


def _tiles(cells: Array) -> Array:
    """Return ... x times as tiles x ... x `WIDTH`; lanes past the end repeat the last sample."""
    *shape, n_times = cells.shape
    n_tiles = math.ceil(n_times / WIDTH)
    tiles = vectors(n_tiles * math.prod(shape)).reshape(n_tiles, *shape, WIDTH)
    for tile, first in zip(tiles, range(0, n_times, WIDTH), strict=True):
        tile[:] = cells[..., np.minimum(np.arange(first, first + WIDTH), n_times - 1)]
    return tiles


@twin(plain_shifted_responses)
def shifted_responses(train: Array, test: Array, orders: Array) -> Array:
    """Leave each block out in turn, for every order and sample, with the delta basis.

    Parameters
    ----------
    train : blocks x bins x sensors x times
        The mean patterns that train the model.
    test : conditions x blocks x bins x sensors x times
        Those that test it. The compiled code trusts that the shapes match.
    orders : integer array, draws x blocks x bins
        Which of a block's training patterns stands for each bin.

    Returns
    -------
    array, draws x conditions x times x bins
        The response of the channel 0, 1, ... places after the tested bin's own, averaged over
        bins and folds; NaN where the training patterns are linearly dependent.
    """
    n_conditions, n_blocks, n_bins, _, n_times = test.shape
    train_tiles = _tiles(train)
    sums = np.zeros((len(train_tiles), len(orders), n_conditions, n_bins, WIDTH))
    _sum_diagonals(train_tiles, _tiles(test), orders, sums)
    # Training on the blocks' sum, and not their mean, has shrunk the responses.
    sums *= (n_blocks - 1) / (n_blocks * n_bins)
    by_time = sums.transpose(1, 2, 0, 4, 3).reshape(len(orders), n_conditions, -1, n_bins)
    return by_time[:, :, :n_times]
