"""The encoding model's least squares in double precision, for `WIDTH` samples at a time.

A matrix is a flat array of vectors, row after row. In `train`, every pattern but the first has had
the first taken from it: power has a large part common to all bins, and taking it out before the
patterns are multiplied keeps the normal equations accurate. `respond` undoes that.
"""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled
from wmrep.core._kernels.simd import WIDTH, load, nan_unless_above, splat, store

UNROLL = 4  # independent sums in flight, which hides the latency of an addition
RANK_TOLERANCE = 1e-11  # share of a pattern's squared length that must be its own
ROUNDING = 1e-26  # a difference of patterns this small, in squared length, is rounding error

_compiled = compiled(error_model="numpy")
# These allocate nothing, so they can do without reference counts on every slice.
_inner = compiled(error_model="numpy", _nrt=False)


def plain_responses(train: Array, test: Array) -> Array:
    """Return each test pattern as a weighted sum of the training patterns, by least squares.

    This is `test @ pinv(train)`, and the twin of `fit` and `respond` together. Both arguments are
    ... x bins x sensors. The weights are ... x tested bins x training bins, and NaN where the
    training patterns are linearly dependent.
    """
    n_bins, n_sensors = train.shape[-2:]
    if n_sensors < n_bins:
        return np.full((*test.shape[:-1], n_bins), np.nan)
    q, r = np.linalg.qr(train.swapaxes(-1, -2))
    # The diagonal of r is the part of each pattern that no earlier pattern explains.
    own = np.diagonal(r, axis1=-2, axis2=-1) ** 2
    from_first = ((train - train[..., :1, :]) ** 2).sum(axis=-1)
    independent = (own > RANK_TOLERANCE * from_first + ROUNDING * own[..., :1]).all(axis=-1)
    r[~independent] = np.eye(n_bins)  # so that the others can be solved
    weights = test @ q @ np.linalg.inv(r).swapaxes(-1, -2)
    return np.where(independent[..., None, None], weights, np.nan)


@_compiled
def vectors(count: int) -> Array:
    """Zeroed room for `count` vectors, aligned so that none straddles two cache lines."""
    room = np.zeros(count * WIDTH + 8)
    skip = (8 - np.int64(room.ctypes.data) // 8 % 8) % 8
    return room[skip : skip + count * WIDTH]


@_inner
def padded(n_bins: int) -> int:
    """Return the number of rows of `train`, and the length of a row of `gram` and `x`."""
    return (n_bins + UNROLL - 1) // UNROLL * UNROLL


@_inner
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


@_inner
def _factor(gram: Array, n: int, pad: int, scaled: Array) -> None:
    """Overwrite `gram` by L and 1 / D of its L D L' form; NaN marks a dependent pattern."""
    noise = load(gram, 0) * splat(ROUNDING)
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
        pivot = nan_unless_above(pivot, length * splat(RANK_TOLERANCE) + noise)
        store(gram, i * pad + i, splat(1.0) / pivot)


@_inner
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


@_inner
def fit(train: Array, n_bins: int, size: int, gram: Array, scratch: Array) -> None:
    """Factor the products of the training patterns, each of `size` sensors, into `gram`."""
    pad = padded(n_bins)
    for i in range(n_bins):
        _products(train, i * size, train, i + 1, size, gram, i * pad)
    _factor(gram, n_bins, pad, scratch)


@_inner
def respond(
    test: Array, stride: int, train: Array, gram: Array, n_bins: int, size: int, x: Array
) -> None:
    """Fill `x` with the delta-basis responses to the test patterns, which are `stride` apart."""
    pad = padded(n_bins)
    for i in range(n_bins):
        _products(test, i * stride, train, n_bins, size, x, i * pad)
    _solve(gram, n_bins, pad, x)
    for i in range(n_bins):
        first = load(x, i * pad)
        for j in range(1, n_bins):
            first -= load(x, i * pad + j)
        store(x, i * pad, first)
