"""The compiled loop of the encoding model's null, in single precision.

It gives the scores of `encoding.py` for shuffled trials, with less work. A slope weighs opposite
bins with opposite signs, so it needs only the *differences* of opposite bins: the test block's
differences are regressed on the training differences, with the training *sums* as covariates.
A block's patterns are therefore kept as these contrasts, for n = 2 h bins:

    0             the sum of bins 0 and h, which alone holds the part common to all trials
    1 to h - 1    the sum of bins i and i + h, less contrast 0
    h to n - 1    bin i less bin i + h

The readout is a tuple of tuples, so the compiler knows h and can unroll the loops over bins.
Nothing here checks an index. `encoding_shuffles.py` prepares the arguments, and has the twin.
"""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled
from wmrep.core._kernels.simd import WIDTH, load, load_from, nan_unless_above, splat_single, store

Readout = tuple[tuple[float, ...], ...]

PAIR = 2 * WIDTH  # numbers of one trial in a column
MOST_TRIALS = 2**16 // PAIR  # in one block, since a position in its column has 16 bits
TOGETHER = 4  # shuffles summed side by side, which hides the latency of an addition
BATCH = 32  # shuffles averaged in one pass over a tile
# A score is NaN unless the part of each contrast that is its own, in squared length, exceeds
OWN_SHARE = 2e-4  # this share of the contrast,
DEVIATION_SHARE = 1e-7  # this share of a trial's deviation from the mean, which is scaled to 1,
COMMON_SHARE = 1e-20  # and this share of the common part.

_compiled = compiled(error_model="numpy")
# These allocate nothing, so they can do without reference counts on every slice.
_inner = compiled(error_model="numpy", _nrt=False, forceinline=True)


@_inner
def _gather(tile: Array, trials: Array, n_pairs: int, columns: Array, totals: Array) -> None:
    """Copy one block's trials into pairs x trials x 2, and sum them.

    A pair is two sensors, or one sensor's real and imaginary part.
    """
    for row in range(2 * n_pairs):
        store(totals, row, splat_single(0))
    for place in range(len(trials)):
        for row in range(2 * n_pairs):
            value = load(tile, trials[place] * 2 * n_pairs + row)
            store(columns, (row // 2 * len(trials) + place) * 2 + row % 2, value)
            store(totals, row, load(totals, row) + value)


@_inner
def _sum_cell(column: Array, places: Array, sums: Array, at: int) -> None:
    """Sum a pair over one cell of `TOGETHER` shuffles. Most of the kernel's time goes here.

    The speed of reading is its limit, so each of `places` holds four positions in `column`.
    """
    a = b = c = d = e = f = g = h = splat_single(0)
    for four in places:
        i, j, k, m = four & 0xFFFF, four >> 16 & 0xFFFF, four >> 32 & 0xFFFF, four >> 48 & 0xFFFF
        a, b = a + load_from(column, i), b + load_from(column, i + WIDTH)
        c, d = c + load_from(column, j), d + load_from(column, j + WIDTH)
        e, f = e + load_from(column, k), f + load_from(column, k + WIDTH)
        g, h = g + load_from(column, m), h + load_from(column, m + WIDTH)
    for offset, value in enumerate((a, b, c, d, e, f, g, h)):
        store(sums, at + offset, value)


@_inner
def _contrast(
    sums: Array,
    shares: Array,
    total: Array,
    common: Array,
    parts: int,
    readout: Readout,
    out: Array,
    draw_size: int,
) -> None:
    """Turn a pair's sums (bins x shuffles x 2) into contrasts (shuffles x sensors x bins)."""
    half, n_slots = len(readout), 2 * TOGETHER
    last = 2 * half - 1
    for slot in range(n_slots):
        rest = load(total, slot % 2)
        for i in range(last):
            rest -= load(sums, i * n_slots + slot)
        store(sums, last * n_slots + slot, rest)
    for slot in range(0, n_slots, parts):
        at = slot // 2 * draw_size + slot % 2 * 2 * half
        mean, first = load(common, slot % 2), splat_single(0)
        other_mean = load(common, 1)
        for i in range(half):
            near, far = i * n_slots + slot, (i + half) * n_slots + slot
            near_share, far_share = splat_single(shares[i]), splat_single(shares[i + half])
            a, b = load(sums, near) * near_share, load(sums, far) * far_share
            if parts == 2:
                # |mean + deviation|^2 less |mean|^2, in a form that cancels nothing.
                c, d = load(sums, near + 1) * near_share, load(sums, far + 1) * far_share
                a = a * (mean + mean + a) + c * (other_mean + other_mean + c)
                b = b * (mean + mean + b) + d * (other_mean + other_mean + d)
            if i == 0:
                first = a + b
                level = mean * mean + other_mean * other_mean if parts == 2 else mean
                store(out, at, first + (level + level))
            else:
                store(out, at + i, a + b - first)
            store(out, at + half + i, a - b)


@_inner
def _training_contrasts(contrasts: Array, weights: Array, size: int, train: Array) -> None:
    """Sum the blocks' contrasts, each of `size` vectors, with their weights."""
    is_first = True
    for block in range(len(weights)):
        if weights[block] != 0:
            weight, at = splat_single(weights[block]), block * size
            for k in range(size):
                so_far = splat_single(0) if is_first else load(train, k)
                store(train, k, so_far + weight * load(contrasts, at + k))
            is_first = False


@_inner
def _products(
    left: Array, row: int, train: Array, column: int, n_sensors: int, step: int, out: Array, at: int
) -> None:
    """Dot two contrasts with four of `train`. Sensors are `step` apart, rows of `out` 2 `step`."""
    a = b = c = d = e = f = g = h = splat_single(0)
    for sensor in range(n_sensors):
        upper, lower = load(left, sensor * step + row), load(left, sensor * step + row + 1)
        k = sensor * step + column
        w, x, y, z = load(train, k), load(train, k + 1), load(train, k + 2), load(train, k + 3)
        a, b, c, d = a + upper * w, b + upper * x, c + upper * y, d + upper * z
        e, f, g, h = e + lower * w, f + lower * x, g + lower * y, h + lower * z
    for offset, value in enumerate((a, b, c, d)):
        store(out, at + offset, value)
    for offset, value in enumerate((e, f, g, h)):
        store(out, at + 2 * step + offset, value)


@_inner
def _factor(gram: Array, readout: Readout) -> None:
    """Overwrite `gram` by L and 1 / D of its L D L' form; NaN marks a doubtful contrast.

    The upper triangle keeps L D, and the place after each row the least D that it could trust.
    """
    n, row = 2 * len(readout), 4 * len(readout)
    floor = splat_single(DEVIATION_SHARE) + load(gram, 0) * splat_single(COMMON_SHARE)
    for j in range(n):
        pivot = load(gram, j * row + j)
        doubt = pivot * splat_single(OWN_SHARE) + floor
        for k in range(j):
            lower = load(gram, j * row + k)
            pivot -= lower * load(gram, k * row + j)
            doubt += lower * lower * load(gram, k * row + n)  # errors of earlier rows carry over
        store(gram, j * row + n, doubt)
        inverse = splat_single(1) / nan_unless_above(pivot, doubt)
        store(gram, j * row + j, inverse)
        for i in range(j + 1, n):
            value = load(gram, i * row + j)
            for k in range(j):
                value -= load(gram, i * row + k) * load(gram, k * row + j)
            store(gram, j * row + i, value)
            store(gram, i * row + j, value * inverse)


@_inner
def _add_score(gram: Array, x: Array, readout: Readout, scores: Array, at: int) -> None:
    """Solve each row of `x` for its weights on the training differences, and read them out."""
    half, n, row = len(readout), 2 * len(readout), 4 * len(readout)
    score = length = splat_single(0)
    for test in range(half):
        for i in range(1, n):
            value = load(x, test * row + i)
            for k in range(i):
                value -= load(gram, i * row + k) * load(x, test * row + k)
            store(x, test * row + i, value)
        for i in range(n - 1, half - 1, -1):
            value = load(x, test * row + i) * load(gram, i * row + i)
            length += value * load(x, test * row + i)
            for k in range(i + 1, n):
                value -= load(gram, k * row + i) * load(x, test * row + k)
            store(x, test * row + i, value)
            score += value * splat_single(readout[test][i - half])
    # One condition may be so much weaker than the others that its differences are rounding error.
    zero_or_nan = nan_unless_above(length, splat_single(DEVIATION_SHARE)) - length
    store(scores, at, load(scores, at) + score + zero_or_nan)


@_compiled
def _vectors(count: int) -> Array:
    """Zeroed room for `count` vectors, which begins with a cache line."""
    room = np.zeros(count * WIDTH + 16, np.float32)
    skip = -np.int64(room.ctypes.data) // 4 % 16
    return room[skip : skip + count * WIDTH]


@_inner
def _block_contrasts(
    columns: Array,
    totals: Array,
    common: Array,
    parts: int,
    edges: Array,
    shares: Array,
    places: Array,
    readout: Readout,
    sums: Array,
    out: Array,
    draw_size: int,
) -> None:
    """Fill in one block's contrasts. A pair stays in the fastest cache for all the shuffles."""
    n_bins = 2 * len(readout)
    for row in range(0, len(common), 2):
        column = columns[row * (edges[-1] - edges[0]) * WIDTH :]
        total, mean = totals[row * WIDTH :], common[row:]
        for four in range(len(places)):
            for i in range(n_bins - 1):  # the last cell is the total less the others
                _sum_cell(column, places[four, edges[i] : edges[i + 1]], sums, i * 2 * TOGETHER)
            at = four * TOGETHER * draw_size + row // parts * n_bins
            _contrast(sums, shares, total, mean, parts, readout, out[at * WIDTH :], draw_size)


@_inner
def _add_folds(
    contrasts: Array,
    fold_weights: Array,
    n_sensors: int,
    block_size: int,
    readout: Readout,
    work: tuple[Array, Array, Array],
    scores: Array,
) -> None:
    """Train and test each fold of one shuffle, and add to `scores`, which is groups x `WIDTH`."""
    half, n, n_folds = len(readout), 2 * len(readout), len(fold_weights)
    train, gram, x = work
    for fold in range(n_folds):
        _training_contrasts(contrasts, fold_weights[fold], block_size, train)
        for i in range(0, n, 2):
            for j in range(0, i + 2, 4):
                _products(train, i, train, j, n_sensors, n, gram, 2 * n * i + j)
        _factor(gram, readout)
        for group in range(len(scores)):
            differences = (group * n_folds + fold) * block_size + half
            for i in range(0, half, 2):
                for j in range(0, n, 4):
                    _products(contrasts, differences + i, train, j, n_sensors, n, x, 2 * n * i + j)
            _add_score(gram, x, readout, scores, group)


@_compiled
def add_scores(
    tiles: Array,
    common: Array,
    parts: int,
    n_sensors: int,
    trials: Array,
    starts: Array,
    shares: Array,
    places: Array,
    fold_weights: Array,
    readout: Readout,
    scores: Array,
) -> None:
    """Add every fold's score to `scores`.

    Parameters
    ----------
    tiles, common : tiles x trials x rows x `WIDTH`, and tiles x rows x `WIDTH`
        The trials' deviations and their mean. A row is a sensor or, if `parts` is 2, one part of
        a complex sensor. The number of rows is even.
    parts, n_sensors : int
        Rows for each sensor, and the number of sensors.
    trials, starts, shares : places, cells + 1, and cells
        The trials in the order of their cells, where each cell begins, and 1 / its size.
    places : (shuffles / `TOGETHER`) x places
        Four 16-bit numbers each: `PAIR` times the place, counted within the block, of the trial
        that a shuffle puts here.
    fold_weights : folds x (groups x blocks)
        Each block's share of the training patterns.
    readout : h x h
        A score's weight on the regression of each test difference on each training difference.
    scores : tiles x shuffles x groups x `WIDTH`
        The result, which is NaN where single precision may not be enough.
    """
    n_bins, n_blocks, n_rows = 2 * len(readout), fold_weights.shape[1], common.shape[1]
    block_size = n_rows // parts * n_bins
    draw_size = n_blocks * block_size
    columns, totals = _vectors(starts[-1] * n_rows), _vectors(n_blocks * n_rows)
    sums = _vectors(n_bins * 2 * TOGETHER)
    # `_products` may read a few vectors past the last bin.
    batch = _vectors(BATCH * draw_size + 4)
    work = (_vectors(block_size + 4), _vectors(2 * n_bins**2), _vectors(2 * n_bins**2))
    for tile in range(len(tiles)):
        for block in range(n_blocks):
            begin, end = starts[block * n_bins], starts[(block + 1) * n_bins]
            own, total = columns[begin * n_rows * WIDTH :], totals[block * n_rows * WIDTH :]
            _gather(tiles[tile], trials[begin:end], n_rows // 2, own, total)
        for first in range(0, scores.shape[1], BATCH):
            some = places[first // TOGETHER : (first + BATCH) // TOGETHER]
            for block in range(n_blocks):
                edges = starts[block * n_bins : (block + 1) * n_bins + 1]
                _block_contrasts(
                    columns[edges[0] * n_rows * WIDTH :],
                    totals[block * n_rows * WIDTH :],
                    common[tile],
                    parts,
                    edges,
                    shares[block * n_bins :],
                    some,
                    readout,
                    sums,
                    batch[block * block_size * WIDTH :],
                    draw_size,
                )
            for draw in range(len(some) * TOGETHER):
                contrasts, out = batch[draw * draw_size * WIDTH :], scores[tile, first + draw]
                _add_folds(contrasts, fold_weights, n_sensors, block_size, readout, work, out)
