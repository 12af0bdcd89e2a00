"""The imaginary coherence of every pair of signals, from one wavelet's coefficients."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.simd import LINE_BYTES, WIDTH, load, prefetch, store

TILE = 32  # samples worked on together, so that all pairs reuse them from the cache


def plain_all_pairs(coefficients: Array, out: Array) -> None:
    """Fill `out` with Im <X conj(Y)> / sqrt(<|X|^2> <|Y|^2>), where <.> sums the epochs."""
    values = coefficients.astype(complex)
    size = np.linalg.norm(values, axis=0)
    values /= np.where(size > 0, size, 1)
    x, y = values[:, : len(out)], values[:, len(out) :]
    out[:] = np.einsum("ext,eyt->xyt", x.imag, y.real) - np.einsum("ext,eyt->xyt", x.real, y.imag)


@twin(plain_all_pairs)
@compiled(error_model="numpy")
def all_pairs(coefficients: Array, out: Array) -> None:
    """Fill x's signals x y's x times from epochs x (x's signals, then y's) x times."""
    n_epochs, n_signals, n_times = coefficients.shape
    n_x, n_vectors = len(out), TILE // WIDTH
    # A signal's tile is epochs x (real part, imaginary part) x times, in double precision.
    tiles = np.zeros((n_signals, n_epochs, 2, TILE))
    gain = np.zeros((n_signals, TILE))
    total = np.zeros(TILE)
    zero = load(total, 0)
    for first in range(0, n_times, TILE):
        n = min(TILE, n_times - first)
        for signal in range(n_signals):
            for epoch in range(n_epochs):
                next_signal = (epoch * n_signals + signal + 1) * n_times + first
                for t in range(0, TILE + 1, LINE_BYTES // coefficients.itemsize):
                    prefetch(coefficients, next_signal + t)
                for t in range(n):
                    z = coefficients[epoch, signal, np.uint64(first + t)]
                    tiles[signal, epoch, 0, t], tiles[signal, epoch, 1, t] = z.real, z.imag
            for v in range(n_vectors):
                power = zero
                for part in range(2 * n_epochs * signal, 2 * n_epochs * (signal + 1)):
                    parts = load(tiles, part * n_vectors + v)
                    power += parts * parts
                store(total, v, power)
            for t in range(TILE):
                gain[signal, t] = 1 / np.sqrt(total[t]) if total[t] else 0.0
        for y in range(n_x, n_signals):
            for x in range(n_x):
                for v in range(0, n_vectors, 2):  # two at once, so that no sum waits for itself
                    # Two sums for each, so that equal signals give exactly 0.
                    leads = lags = next_leads = next_lags = zero
                    for epoch in range(n_epochs):
                        real_x = 2 * (x * n_epochs + epoch) * n_vectors + v
                        real_y = 2 * (y * n_epochs + epoch) * n_vectors + v
                        imaginary_x, imaginary_y = real_x + n_vectors, real_y + n_vectors
                        leads += load(tiles, imaginary_x) * load(tiles, real_y)
                        lags += load(tiles, real_x) * load(tiles, imaginary_y)
                        next_leads += load(tiles, imaginary_x + 1) * load(tiles, real_y + 1)
                        next_lags += load(tiles, real_x + 1) * load(tiles, imaginary_y + 1)
                    store(total, v, leads - lags)
                    store(total, v + 1, next_leads - next_lags)
                for t in range(n):
                    value = total[t] * gain[x, t] * gain[y, t]
                    out[x, y - n_x, np.uint64(first + t)] = value
