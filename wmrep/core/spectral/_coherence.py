"""The imaginary part of coherency between two sets of signals, over frequency and time."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, finite_array
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled
from wmrep.core._kernels.prefetch import LINE_BYTES, prefetch
from wmrep.core._kernels.simd import WIDTH, load, store
from wmrep.core.spectral._morlet_cycles import convolve, kept_samples, morlet_wavelets

TILE = 32  # samples worked on together, so that all pairs reuse them from the cache


def imaginary_coherence(
    x: ArrayLike,
    y: ArrayLike,
    sfreq: float,
    freqs: ArrayLike,
    *,
    n_cycles: ArrayLike = 7,
    keep: ArrayLike | None = None,
) -> Array:
    """Return the signed imaginary coherence of every signal of `x` with every signal of `y`.

    With X and Y the Morlet coefficients and <.> the mean over epochs (Nolte et al. 2004)::

        ImCoh = Im <X conj(Y)> / sqrt(<|X|^2> <|Y|^2>).

    It is +1 if x leads y by a quarter cycle in every epoch, -1 if x lags by as much, and 0 at
    zero lag. So a source that merely leaks into both signals cannot create it.

    Parameters
    ----------
    x, y : array_like, epochs x signals x times
        The same epochs and times. If both are single precision, so is the result.
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, from one cycle per epoch to below half of `sfreq`.
    n_cycles : float, or one per frequency, default 7
        The wavelet's Gaussian has an SD of n_cycles / (2 pi f) seconds.
    keep : array_like of int, optional
        The samples at which to return the result. By default all are returned.

    Returns
    -------
    array, x's signals x y's signals x freqs x times
        The values of mne-connectivity's "imcoh" in its "cwt_morlet" mode, from -1 to 1.

    Notes
    -----
    Epochs are padded with zeros, so within about three SDs of either end the wavelet is cut
    short and less selective in frequency. Unrelated signals scatter around 0 with an SD near
    1 / sqrt(2 epochs): compare conditions with equal numbers of epochs.

    Examples
    --------
    >>> phase = 2 * np.pi * 10 * np.arange(400) / 200 + np.arange(5)[:, None, None]
    >>> imaginary_coherence(np.cos(phase), np.sin(phase), 200, [10], keep=[200]).round(3)
    array([[[[1.]]]])
    """
    first = _epochs("x", x)
    second = _epochs("y", y)
    n_epochs, n_x, n_times = first.shape
    if len(second) != n_epochs or second.shape[-1] != n_times:
        raise InputError(
            f"x {first.shape} and y {second.shape} must have the same epochs and times. "
            "Select the same trials and crop both alike."
        )
    wavelets = morlet_wavelets(sfreq, freqs, n_cycles, n_times)
    samples = None if keep is None else kept_samples(keep, n_times)
    signals = np.concatenate([first, second], axis=1)

    n_kept = n_times if samples is None else len(samples)
    result = np.empty((len(wavelets), n_x, second.shape[1], n_kept), signals.dtype)
    for out, coefficients in zip(result, convolve(signals, wavelets, samples), strict=True):
        _all_pairs(np.ascontiguousarray(coefficients), out)
    return result.transpose(1, 2, 0, 3)


@compiled(error_model="numpy")
def _all_pairs(coefficients: Array, out: Array) -> None:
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


def _epochs(name: str, values: ArrayLike) -> Array:
    """Check epochs, and scale each signal to at most 1 so that no unit underflows when squared."""
    array = finite_array(name, values)
    if array.ndim != 3 or len(array) < 2:
        raise InputError(
            f"{name} must be epochs x signals x times with at least 2 epochs, not {array.shape}. "
            "For a single signal, pass data[:, np.newaxis]."
        )
    high = array.max(axis=(0, 2))
    low = array.min(axis=(0, 2))
    if (high == low).any():
        raise InputError(
            f"Signal {np.argmax(high == low)} of {name} is flat, so it has no phase. Drop it."
        )
    precision = np.float32 if array.dtype == np.float32 else np.float64
    peak = np.maximum(high, -low)
    return (array / peak[:, np.newaxis]).astype(precision, copy=False)
