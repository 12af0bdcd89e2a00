"""Morlet wavelets with a chosen number of cycles, as MNE defines them, at chosen samples."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from wmrep.core.checks import Array, finite_array, positive_number
from wmrep.core.errors import InputError

_DIRECT_UP_TO = 100  # samples kept; for so few, one matrix product beats the inverse FFT


def kept_samples(keep: ArrayLike, n_times: int) -> Array:
    """Return `keep` as sample numbers from 0."""
    try:
        samples = np.atleast_1d(np.arange(n_times)[np.asarray(keep)])
    except IndexError:
        samples = np.empty(0)
    if samples.ndim != 1 or not samples.size:
        raise InputError(f"keep must list sample numbers from 0 to {n_times - 1}, at least one.")
    return samples


def morlet_wavelets(
    sfreq: float, freqs: ArrayLike, n_cycles: ArrayLike, n_times: int
) -> list[Array]:
    """Return zero-mean Morlet wavelets cut at 5 SDs, as MNE's are. Their peak is about 1."""
    sfreq, centres = positive_number("sfreq", sfreq), np.atleast_1d(finite_array("freqs", freqs))
    cycles = finite_array("n_cycles", n_cycles)
    if centres.ndim != 1 or centres.min() < sfreq / n_times or centres.max() >= sfreq / 2:
        raise InputError(
            f"freqs must be a list from {sfreq / n_times:g} Hz (one cycle per epoch) to below "
            f"{sfreq / 2:g} Hz (half of sfreq), not {centres.min():g} to {centres.max():g} Hz."
        )
    if cycles.shape not in ((), centres.shape) or cycles.min() <= 0:
        raise InputError("n_cycles must be a number above 0, or one for each frequency.")
    wavelets = []
    for freq, count in zip(centres, np.broadcast_to(cycles, centres.shape), strict=True):
        sd = count / (2 * np.pi * freq)
        half = np.arange(0, min(5 * sd, n_times / sfreq), 1 / sfreq)[:n_times]
        t = np.r_[-half[:0:-1], half]
        carrier = np.exp(2j * np.pi * freq * t) - np.exp(-2 * (np.pi * freq * sd) ** 2)
        wavelets.append(carrier * np.exp(-0.5 * (t / sd) ** 2))
    return wavelets


def convolve(signals: Array, wavelets: list[Array], samples: Array | None) -> Iterator[Array]:
    """Yield each wavelet's coefficients of epochs x signals x times, at `samples`.

    The next wavelet may overwrite the array, so use or copy it first.
    """
    n_times, kind = signals.shape[-1], np.result_type(signals, np.complex64)
    if samples is not None and len(samples) <= _DIRECT_UP_TO:
        flat = signals.reshape(-1, n_times)
        for wavelet in wavelets:
            half = len(wavelet) // 2
            reach = np.arange(max(samples.min() - half, 0), min(samples.max() + half + 1, n_times))
            padded = np.pad(wavelet.astype(kind), n_times)
            rows = padded[samples[:, None] - reach + half + n_times]
            columns = np.ascontiguousarray(rows.T).view(rows.real.dtype)  # real, imaginary, ...
            both = flat[:, reach[0] : reach[-1] + 1] @ columns
            yield both.view(kind).reshape(*signals.shape[:-1], len(samples))
        return
    n_fft, spectrum = 0, signals
    for wavelet in wavelets:
        half = len(wavelet) // 2
        # What wraps round falls outside the epoch, so half a wavelet of padding is enough.
        needed = n_times + half
        if not needed <= n_fft <= 1.2 * needed:
            n_fft = fft.next_fast_len(needed, real=True)
            spectrum = fft.fft(signals, n_fft)
            full = np.empty_like(spectrum)
        gain = fft.fft(wavelet, n_fft).astype(kind)
        for epoch, out in zip(spectrum, full, strict=True):  # one epoch stays in the cache
            out[:] = fft.ifft(np.multiply(epoch, gain, out), overwrite_x=True)
        yield full[..., half:needed] if samples is None else full[..., half + samples]


def morlet_mean_power(
    data: ArrayLike, sfreq: float, freqs: ArrayLike, *, keep: ArrayLike, n_cycles: ArrayLike = 7
) -> Array:
    """Return the mean power of epochs x signals x times as signals x freqs x kept samples.

    The scale is that of MNE's `tfr_array_morlet`: white noise has twice its variance.
    """
    epochs = finite_array("data", data)
    if epochs.ndim != 3:
        raise InputError(f"data must be epochs x signals x times, not {epochs.shape}.")
    n_times = epochs.shape[-1]
    wavelets = morlet_wavelets(sfreq, freqs, n_cycles, n_times)
    transform = convolve(np.ascontiguousarray(epochs), wavelets, kept_samples(keep, n_times))
    power = [
        2 * np.square(np.abs(coefficients), dtype=float).mean(axis=0) / np.vdot(w, w).real
        for w, coefficients in zip(wavelets, transform, strict=True)
    ]
    return np.stack(power, axis=1)
