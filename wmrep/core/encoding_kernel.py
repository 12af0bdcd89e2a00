"""The compiled loop of the encoding model: average into cells, then train and test each fold.

A *cell* is the trials of one group, block and bin. A *draw* is one assignment of trials to
cells, real or shuffled. With M the mean training pattern per bin (bins x sensors), B the test
patterns and A the basis, the two least-squares steps of the model reduce to

    responses = B M' (M M')^-1 A

so the kernel never sees the basis. Samples are the lanes of a vector, and all draws run on
one tile of samples while it is in the processor's cache.
"""

import numpy as np
from numba import njit

from wmrep.core.checks import Array
from wmrep.core.simd import WIDTH, load, nan_unless_above, splat, store

UNROLL = 4  # independent sums in flight, which hides the latency of an addition
RANK_TOLERANCE = 1e-11  # share of a pattern's squared length that must be its own

_compiled = njit(cache=True, nogil=True, error_model="numpy")


@_compiled
def _vectors(count: int) -> Array:
    """Zeroed room for `count` vectors, aligned so that none straddles two cache lines."""
    room = np.zeros(count * WIDTH + 8)
    skip = (8 - np.int64(room.ctypes.data) // 8 % 8) % 8
    return room[skip : skip + count * WIDTH]


@_compiled
def _pack(values: Array, first: int, parts: int, stride: int, tile: Array) -> None:
    """Copy one tile of samples; lanes past the end repeat the last sample."""
    n_trials, n_sensors, n_times = values.shape[0], values.shape[1], values.shape[2] // parts
    for trial in range(n_trials):
        for sensor in range(n_sensors):
            for part in range(parts):
                at = (trial * stride + sensor * parts + part) * WIDTH
                for lane in range(WIDTH):
                    time = min(first + lane, n_times - 1)
                    tile[at + lane] = values[trial, sensor, time * parts + part]


@_compiled
def _average(tile: Array, members: Array, starts: Array, stride: int, cells: Array) -> None:
    for cell in range(len(starts) - 1):
        trials = members[starts[cell] : starts[cell + 1]]
        share = splat(1.0 / len(trials))
        for column in range(0, stride, UNROLL):
            a = b = c = d = splat(0.0)
            for trial in trials:
                at = trial * stride + column
                a += load(tile, at)
                b += load(tile, at + 1)
                c += load(tile, at + 2)
                d += load(tile, at + 3)
            at = cell * stride + column
            store(cells, at, a * share)
            store(cells, at + 1, b * share)
            store(cells, at + 2, c * share)
            store(cells, at + 3, d * share)


@_compiled
def _square(cells: Array, n_cells: int, n_sensors: int, stride: int) -> None:
    """Replace each cell's pairs of real and imaginary parts by their power."""
    for row in range(0, n_cells * stride, stride):
        for sensor in range(n_sensors):
            real, imaginary = load(cells, row + 2 * sensor), load(cells, row + 2 * sensor + 1)
            store(cells, row + sensor, real * real + imaginary * imaginary)


@_compiled
def _products(rows: Array, row: int, train: Array, n: int, size: int, out: Array, at: int) -> None:
    """Dot one row with the first `n` training patterns (rounded up to `UNROLL`)."""
    for j in range(0, n, UNROLL):
        a = b = c = d = splat(0.0)
        for sensor in range(size):
            value, other = load(rows, row + sensor), j * size + sensor
            a += value * load(train, other)
            b += value * load(train, other + size)
            c += value * load(train, other + 2 * size)
            d += value * load(train, other + 3 * size)
        store(out, at + j, a)
        store(out, at + j + 1, b)
        store(out, at + j + 2, c)
        store(out, at + j + 3, d)


@_compiled
def _factor(gram: Array, n: int, pad: int, scaled: Array) -> None:
    """Overwrite `gram` by L and 1 / D of its L D L' form; NaN marks a dependent pattern."""
    for i in range(n):
        length = pivot = load(gram, i * pad + i)
        for j in range(i):
            value = load(gram, i * pad + j)
            for k in range(j):
                value -= load(scaled, k) * load(gram, j * pad + k)
            store(scaled, j, value)
            lower = value * load(gram, j * pad + j)
            store(gram, i * pad + j, lower)
            pivot -= value * lower
        pivot = nan_unless_above(pivot, length * splat(RANK_TOLERANCE))
        store(gram, i * pad + i, splat(1.0) / pivot)


@_compiled
def _solve(gram: Array, n: int, pad: int, x: Array) -> None:
    """Solve L D L' y = row, in place, for `UNROLL` rows of `x` at a time."""
    for row in range(0, pad * pad, UNROLL * pad):
        for step in range(2 * n):
            forward = step < n
            i = step if forward else 2 * n - 1 - step
            at = row + i
            a, b = load(x, at), load(x, at + pad)
            c, d = load(x, at + 2 * pad), load(x, at + 3 * pad)
            if not forward:
                inverse = load(gram, i * pad + i)
                a, b, c, d = a * inverse, b * inverse, c * inverse, d * inverse
            for k in range(0 if forward else i + 1, i if forward else n):
                lower = load(gram, i * pad + k if forward else k * pad + i)
                a -= lower * load(x, row + k)
                b -= lower * load(x, row + k + pad)
                c -= lower * load(x, row + k + 2 * pad)
                d -= lower * load(x, row + k + 3 * pad)
            store(x, at, a)
            store(x, at + pad, b)
            store(x, at + 2 * pad, c)
            store(x, at + 3 * pad, d)


@_compiled
def _training_patterns(
    cells: Array, weights: Array, n_bins: int, size: int, stride: int, train: Array
) -> None:
    """Weighted sum over groups and blocks; then every bin but the first, less the first.

    Power has a large part common to all bins. Taking it out before the patterns are
    multiplied keeps the normal equations accurate. `_cross_validate` undoes it.
    """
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
    fold_weights: Array,
    readout: Array,
    scores: Array,
    responses: Array,
) -> None:
    n_trials, size, n_times = values.shape[0], values.shape[1], values.shape[2] // parts
    n_blocks, n_bins, n_cells = len(fold_weights), len(readout), starts.shape[1] - 1
    n_groups = n_cells // (n_blocks * n_bins)
    stride, pad = -(-size * parts // UNROLL) * UNROLL, -(-n_bins // UNROLL) * UNROLL
    tile, cells = _vectors(n_trials * stride), _vectors(n_cells * stride)
    train, gram, x = _vectors(pad * size), _vectors(pad * pad), _vectors(pad * pad)
    scratch = _vectors(pad)
    n_tiles = -(-n_times // WIDTH)
    for tile_index in range(n_tiles):
        _pack(values, tile_index * WIDTH, parts, stride, tile)
        for draw in range(len(members)):
            _average(tile, members[draw], starts[draw], stride, cells)
            if parts == 2:
                _square(cells, n_cells, size, stride)
            for fold in range(n_blocks):
                _training_patterns(cells, fold_weights[fold], n_bins, size, stride, train)
                for i in range(n_bins):
                    _products(train, i * size, train, i + 1, size, gram, i * pad)
                _factor(gram, n_bins, pad, scratch)
                for group in range(n_groups):
                    test = (group * n_blocks + fold) * n_bins
                    for i in range(n_bins):
                        _products(cells, (test + i) * stride, train, n_bins, size, x, i * pad)
                    _solve(gram, n_bins, pad, x)
                    score = splat(0.0)
                    for i in range(n_bins):
                        first, part = load(x, i * pad), splat(0.0)
                        for j in range(1, n_bins):
                            value = load(x, i * pad + j)
                            first -= value
                            part += value * splat(readout[i, j])
                        store(x, i * pad, first)
                        score += part + first * splat(readout[i, 0])
                    at = (draw * n_groups + group) * n_tiles + tile_index
                    store(scores, at, load(scores, at) + score)
                    if responses.size:
                        for i in range(n_bins):
                            for j in range(n_bins):
                                at = ((group * n_bins + i) * n_bins + j) * n_tiles + tile_index
                                store(responses, at, load(responses, at) + load(x, i * pad + j))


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
        Trial indices, cell after cell, in the order group, block, bin. They are not checked.
    starts : draws x (cells + 1)
        Where each cell begins in `members`. No cell may be empty.
    train_weights : groups
        Each group's share of the training patterns. Every group is tested.
    readout : bins x bins
        A score is the sum of `readout` times the responses.

    Returns
    -------
    scores : draws x groups x times
        Mean over folds; NaN where the training patterns are linearly dependent.
    responses : groups x times x bins x bins
        Mean over folds and draws; empty unless `with_responses`.
    """
    parts = 2 if np.iscomplexobj(patterns) else 1
    values = np.ascontiguousarray(patterns, dtype=complex if parts == 2 else float).view(float)
    n_draws, n_groups, n_bins = len(members), len(train_weights), len(readout)
    n_blocks, n_times = (starts.shape[1] - 1) // (n_groups * n_bins), patterns.shape[2]
    others = (1 - np.eye(n_blocks)) / (n_blocks - 1)
    fold_weights = (others[:, None, :] * np.asarray(train_weights)[:, None]).reshape(n_blocks, -1)
    padded = -(-n_times // WIDTH) * WIDTH
    scores = np.zeros((n_draws, n_groups, padded))
    responses = np.zeros((n_groups * with_responses, n_bins, n_bins, padded))
    _cross_validate(
        values,
        parts,
        np.ascontiguousarray(members, dtype=np.int32),
        np.ascontiguousarray(starts, dtype=np.int32),
        fold_weights,
        np.ascontiguousarray(readout, dtype=float),
        scores,
        responses,
    )
    mean_responses = np.moveaxis(responses[..., :n_times], -1, 1) / (n_blocks * n_draws)
    return scores[..., :n_times] / n_blocks, mean_responses
