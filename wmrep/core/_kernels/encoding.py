"""The compiled loop of the encoding model: average into cells, then train and test each fold.

A *cell* is the trials of one group, block and bin. A *draw* is one assignment of trials to
cells, real or shuffled. With M the mean training pattern per bin (bins x sensors), B the test
patterns and A the basis, the two least-squares steps of the model reduce to

    responses = B M' (M M')^-1 A

so the kernel never sees the basis. Samples are the lanes of a vector, and all draws run on
one tile of samples while it is in the processor's cache.
"""

import math
from itertools import pairwise

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.normal_equations import fit, padded, plain_responses, respond, vectors
from wmrep.core._kernels.simd import WIDTH, load, splat, store

BATCH = 8  # draws averaged in one pass over a tile; their means still fit the second cache

_compiled = compiled(error_model="numpy")
# These allocate nothing, so they can do without reference counts on every slice.
_inner = compiled(error_model="numpy", _nrt=False)


def plain_folds(
    patterns: Array,
    members: Array,
    starts: Array,
    weights: Array,
    readout: Array,
    with_responses: bool,
) -> tuple[Array, Array]:
    """Return the scores and responses of `cross_validate`. `weights` is from `fold_weights`."""
    n_blocks, n_bins = len(weights), len(readout)
    _, n_sensors, n_times = patterns.shape
    scores, total = [], np.zeros(1)
    for trials, edges in zip(members, starts, strict=True):
        means = np.array([patterns[trials[a:b]].mean(axis=0) for a, b in pairwise(edges)])
        if np.iscomplexobj(means):
            means = np.abs(means) ** 2  # evoked power
        cells = means.reshape(-1, n_bins, n_sensors, n_times)  # every block of every group
        train = np.tensordot(weights, cells, axes=1)  # folds x bins x sensors x times
        test = cells.reshape(-1, n_blocks, n_bins, n_sensors, n_times)
        by_fold = plain_responses(np.moveaxis(train, -1, 0), np.moveaxis(test, -1, 1))
        responses = by_fold.mean(axis=2)  # groups x times x bins x bins
        scores.append((responses * readout).sum(axis=(2, 3)))
        total = total + responses
    return np.array(scores), total / len(members) if with_responses else total[:0]


@_inner
def _pack(values: Array, first: int, parts: int, tile: Array) -> None:
    """Copy `WIDTH` samples into pairs x trials x 2; lanes past the end repeat the last sample.

    A pair is two sensors, or one sensor's real and imaginary part.
    """
    n_trials, n_sensors, n_times = values.shape[0], values.shape[1], values.shape[2] // parts
    for trial in range(n_trials):
        for sensor in range(n_sensors):
            if parts == 1 and first + WIDTH <= n_times:
                at = (sensor // 2 * n_trials + trial) * 2 + sensor % 2
                store(tile, at, load(values[trial, sensor, first:], 0))
                continue
            for part in range(parts):
                pair, side = divmod(sensor * parts + part, 2)
                at = ((pair * n_trials + trial) * 2 + side) * WIDTH
                for lane in range(WIDTH):
                    time = min(first + lane, n_times - 1)
                    tile[np.uint64(at + lane)] = values[
                        trial, sensor, np.uint64(time * parts + part)
                    ]


@_inner
def _average(
    tile: Array, members: Array, starts: Array, n_bins: int, stride: int, parts: int, cells: Array
) -> None:
    """Fill draws x cells x sensors with means, or with the power of complex means.

    Reading the trials is most of the kernel's time. In this order, one block of one pair stays
    in the fastest cache while every draw shuffles it.
    """
    n_draws, n_cells, n_pairs = len(starts), starts.shape[1] - 1, stride * parts // 2
    for pair in range(n_pairs):
        column = tile[pair * (len(tile) // n_pairs) :]
        for block in range(0, n_cells, n_bins):
            for draw in range(n_draws):
                for cell in range(block, block + n_bins):
                    trials = members[draw, starts[draw, cell] : starts[draw, cell + 1]]
                    share = splat(1.0 / len(trials))
                    a = b = c = d = splat(0.0)
                    for k in range(len(trials) // 2):
                        one, other = 2 * trials[2 * k], 2 * trials[2 * k + 1]
                        a += load(column, one)
                        b += load(column, one + 1)
                        c += load(column, other)
                        d += load(column, other + 1)
                    if len(trials) % 2:
                        a += load(column, 2 * trials[-1])
                        b += load(column, 2 * trials[-1] + 1)
                    a, b, row = (a + c) * share, (b + d) * share, (draw * n_cells + cell) * stride
                    if parts == 2:
                        store(cells, row + pair, a * a + b * b)
                    else:
                        store(cells, row + 2 * pair, a)
                        store(cells, row + 2 * pair + 1, b)


@_inner
def _training_patterns(
    cells: Array, weights: Array, n_bins: int, size: int, stride: int, train: Array
) -> None:
    """Weighted sum over groups and blocks; then every bin but the first, less the first."""
    train[:] = 0.0
    for layer in range(len(weights)):
        if weights[layer] != 0:
            weight, base = splat(weights[layer]), layer * n_bins * stride
            for sensor in range(size):
                first = load(cells, base + sensor)
                store(train, sensor, load(train, sensor) + weight * first)
                for i in range(1, n_bins):
                    at, value = i * size + sensor, load(cells, base + i * stride + sensor)
                    store(train, at, load(train, at) + weight * (value - first))


@_compiled
def _cross_validate(
    values: Array,
    parts: int,
    members: Array,
    starts: Array,
    weights: Array,
    readout: Array,
    scores: Array,
    responses: Array,
) -> None:
    n_trials, size, n_times = values.shape[0], values.shape[1], values.shape[2] // parts
    n_blocks, n_bins, n_cells = len(weights), len(readout), starts.shape[1] - 1
    n_groups = n_cells // (n_blocks * n_bins)
    stride = size + size * parts % 2  # real sensors are padded to whole pairs
    pad = padded(n_bins)
    tile = vectors(n_trials * stride * parts)
    batch = vectors(min(BATCH, len(members)) * n_cells * stride)
    train, gram, x = vectors(pad * size), vectors(pad * pad), vectors(pad * pad)
    scratch = vectors(pad)
    n_tiles = (n_times + WIDTH - 1) // WIDTH
    for tile_index in range(n_tiles):
        _pack(values, tile_index * WIDTH, parts, tile)
        for draw in range(len(members)):
            if draw % BATCH == 0:
                stop = draw + BATCH
                _average(tile, members[draw:stop], starts[draw:stop], n_bins, stride, parts, batch)
            cells = batch[draw % BATCH * n_cells * stride * WIDTH :]
            for fold in range(n_blocks):
                _training_patterns(cells, weights[fold], n_bins, size, stride, train)
                fit(train, n_bins, size, gram, scratch)
                for group in range(n_groups):
                    test = cells[(group * n_blocks + fold) * n_bins * stride * WIDTH :]
                    respond(test, stride, train, gram, n_bins, size, x)
                    score = splat(0.0)
                    for i in range(n_bins):
                        part = splat(0.0)
                        for j in range(n_bins):
                            part += load(x, i * pad + j) * splat(readout[i, j])
                        score += part
                    at = (draw * n_groups + group) * n_tiles + tile_index
                    store(scores, at, load(scores, at) + score)
                    if responses.size:
                        for i in range(n_bins):
                            for j in range(n_bins):
                                at = ((group * n_bins + i) * n_bins + j) * n_tiles + tile_index
                                store(responses, at, load(responses, at) + load(x, i * pad + j))


@twin(plain_folds)
def _folds(
    patterns: Array,
    members: Array,
    starts: Array,
    weights: Array,
    readout: Array,
    with_responses: bool,
) -> tuple[Array, Array]:
    n_draws, n_blocks, n_bins = len(members), len(weights), len(readout)
    n_groups, n_times = weights.shape[1] // n_blocks, patterns.shape[2]
    n_lanes = math.ceil(n_times / WIDTH) * WIDTH
    scores = np.zeros((n_draws, n_groups, n_lanes))
    n_kept = n_groups if with_responses else 0
    responses = np.zeros((n_kept, n_bins, n_bins, n_lanes))
    _cross_validate(
        patterns.view(float),
        2 if np.iscomplexobj(patterns) else 1,
        np.ascontiguousarray(members, dtype=np.int32),
        np.ascontiguousarray(starts, dtype=np.int32),
        weights,
        np.ascontiguousarray(readout, dtype=float),
        scores,
        responses,
    )
    mean_responses = np.moveaxis(responses[..., :n_times], -1, 1) / (n_blocks * n_draws)
    return scores[..., :n_times] / n_blocks, mean_responses


def fold_weights(train_weights: Array, n_blocks: int) -> Array:
    """Return the share of each group's blocks in each fold's training patterns.

    Parameters
    ----------
    train_weights : groups
        Each group's share.
    n_blocks : int
        Number of blocks in a group, and of folds.

    Returns
    -------
    array, folds x (groups x blocks)
        The block that a fold leaves out has 0.
    """
    others = (1 - np.eye(n_blocks)) / (n_blocks - 1)
    return (others[:, None, :] * np.asarray(train_weights)[:, None]).reshape(n_blocks, -1)


def cross_validate(
    patterns: Array,
    members: Array,
    starts: Array,
    train_weights: Array,
    readout: Array,
    *,
    with_responses: bool,
) -> tuple[Array, Array]:
    """Leave each block out in turn, for every draw and sample, with the delta basis.

    Parameters
    ----------
    patterns : trials x sensors x times
        Complex patterns are averaged within a cell and then squared.
    members : draws x places
        Trial indices, cell after cell, in the order group, block, bin.
    starts : draws x (cells + 1)
        Where each cell begins in `members`. No cell may be empty.
    train_weights : groups
        Each group's share of the training patterns. Every group is tested.
    readout : bins x bins
        A score is the sum of `readout` times the responses.
    with_responses : bool
        Also keep the responses, which a null distribution does not need.

    Returns
    -------
    scores : draws x groups x times
        Mean over folds; NaN where the training patterns are linearly dependent.
    responses : groups x times x bins x bins
        Mean over folds and draws; empty unless `with_responses`.
    """
    n_draws, n_groups, n_bins = len(members), len(train_weights), len(readout)
    n_blocks = (starts.shape[1] - 1) // (n_groups * n_bins)
    # The compiled code checks no index, so a wrong one would read foreign memory.
    trials_exist = members.min() >= 0 and members.max() < len(patterns)
    cells_fit = starts.shape == (n_draws, n_groups * n_blocks * n_bins + 1) and n_blocks > 1
    cells_filled = starts.min() >= 0 and (np.diff(starts) > 0).all()
    if not (trials_exist and cells_fit and cells_filled and starts.max() <= members.shape[1]):
        raise InputError(
            f"members and starts must sort the {len(patterns)} trials into {n_groups} groups x "
            f"two or more blocks x {n_bins} bins, with no empty cell."
        )
    values = np.ascontiguousarray(patterns, dtype=complex if np.iscomplexobj(patterns) else float)
    weights = fold_weights(train_weights, n_blocks)
    return _folds(values, members, starts, weights, readout, with_responses)
