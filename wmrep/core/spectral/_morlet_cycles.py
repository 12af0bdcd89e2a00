"""Morlet wavelets with a chosen number of cycles, as MNE defines them, at chosen samples.

`_morlet_bank.py` holds another Morlet wavelet, that of Torrence & Compo. Both must stay, because
the papers use different ones and neither gives the other's numbers. This one is defined in time,
has any number of cycles and a mean of zero, and keeps the precision of the data. Choose it to match
MNE, to change the width, or to get a few chosen samples. Choose the other for phase, or for a whole
time course. Even their limits on frequency differ, so they share only the general checks of input.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from wmrep.core._checks import Array, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.inverse_fft import WeightedInverse, fast_length

_DIRECT_UP_TO = 100  # samples kept; for so few, one matrix product beats the inverse FFT


def kept_samples(keep: ArrayLike, n_times: int) -> Array:
    """Return `keep` as sample numbers from 0.

    Parameters
    ----------
    keep : array_like
        Indices, which may count from the end, or a mask.
    n_times : int
        The number of samples in an epoch.

    Returns
    -------
    array of int
        At least one sample number.
    """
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
    """Return zero-mean Morlet wavelets cut at 5 SDs, as MNE's are. Their peak is about 1.

    Parameters
    ----------
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, from one cycle per epoch to below half of `sfreq`.
    n_cycles : float, or one per frequency
        The wavelet's Gaussian has an SD of n_cycles / (2 pi f) seconds.
    n_times : int
        The number of samples in an epoch. No wavelet reaches further than that from its centre.

    Returns
    -------
    list of complex arrays
        One wavelet per frequency, each of odd length.
    """
    sfreq = positive_number("sfreq", sfreq)
    centres = np.atleast_1d(finite_array("freqs", freqs))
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
        before_centre = -np.flip(half[1:])
        t = np.concatenate([before_centre, half])
        offset = np.exp(-2 * (np.pi * freq * sd) ** 2)  # subtracted, it gives a mean of zero
        carrier = np.exp(2j * np.pi * freq * t) - offset
        wavelets.append(carrier * np.exp(-0.5 * (t / sd) ** 2))
    return wavelets


def convolve(signals: Array, wavelets: list[Array], samples: Array | None) -> Iterator[Array]:
    """Yield each wavelet's coefficients of epochs x signals x times, at `samples`.

    The next wavelet may overwrite the array, so use or copy it first.

    Parameters
    ----------
    signals : array, epochs x signals x times
        Real signals, which count as 0 outside the epoch.
    wavelets : list of complex arrays
        The result of `morlet_wavelets`.
    samples : array of int or None
        The samples to keep, or None for all.

    Yields
    ------
    complex array, epochs x signals x kept samples
        The coefficients of one wavelet.
    """
    if samples is not None and len(samples) <= _DIRECT_UP_TO:
        return _by_matrix_product(signals, wavelets, samples)
    return _by_fft(signals, wavelets, samples)


def _by_matrix_product(signals: Array, wavelets: list[Array], samples: Array) -> Iterator[Array]:
    n_times = signals.shape[-1]
    kind = np.result_type(signals, np.complex64)
    flat = signals.reshape(-1, n_times)
    for wavelet in wavelets:
        half = len(wavelet) // 2
        start = max(samples.min() - half, 0)
        stop = min(samples.max() + half + 1, n_times)
        lags = samples[:, np.newaxis] - np.arange(start, stop)
        padded = np.pad(wavelet.astype(kind), n_times)
        rows = padded[lags + half + n_times]  # the wavelet, centred on each kept sample
        # Seen as floats, real and imaginary parts alternate, so one real product gives both.
        columns = np.ascontiguousarray(rows.T).view(rows.real.dtype)
        both = flat[:, start:stop] @ columns
        yield both.view(kind).reshape(*signals.shape[:-1], len(samples))


def _by_fft(signals: Array, wavelets: list[Array], samples: Array | None) -> Iterator[Array]:
    n_times = signals.shape[-1]
    if samples is None:
        samples = np.arange(n_times)
    first, last = samples.min(), samples.max()
    halves = np.array([len(wavelet) // 2 for wavelet in wavelets])
    # A wavelet sees only this stretch, and what wraps round must miss the kept samples.
    starts, stops = np.maximum(first - halves, 0), np.minimum(last + halves + 1, n_times)
    needed = np.maximum(stops - first, last + 1 - starts) + halves
    lengths = np.array([fast_length(n) for n in needed])
    n_fft, coefficients = 0, None
    for wavelet, half, length in zip(wavelets, halves, lengths, strict=True):
        if length != n_fft:
            n_fft = int(length)
            start, stop = starts[lengths == n_fft].min(), stops[lengths == n_fft].max()
            spectrum = fft.rfft(signals[..., start:stop], n_fft)
        gain = (fft.fft(wavelet, n_fft) / n_fft).astype(spectrum.dtype)
        delayed = samples - start + half
        inverse = WeightedInverse(n_fft, np.arange(n_fft), gain, n_fft, delayed)
        coefficients = inverse(spectrum, out=coefficients)
        yield coefficients


def morlet_mean_power(
    data: ArrayLike, sfreq: float, freqs: ArrayLike, *, keep: ArrayLike, n_cycles: ArrayLike = 7
) -> Array:
    """Return the mean power over epochs at chosen samples, with the Morlet wavelets of MNE.

    The values are those of MNE's `tfr_array_morlet` with `zero_mean=True`, against which they are
    tested. On that scale, white noise has twice its variance as power.

    Parameters
    ----------
    data : array_like, epochs x signals x times
        The signals, in any unit.
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, from one cycle per epoch to below half of `sfreq`.
    keep : array_like of int
        The samples at which to return the power.
    n_cycles : float, or one per frequency, default 7
        The wavelet's Gaussian has an SD of n_cycles / (2 pi f) seconds.

    Returns
    -------
    array, signals x freqs x kept samples
        Power in the squared unit of `data`.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=(2000, 1, 200))
    >>> round(morlet_mean_power(noise, 200, [30], keep=[100]).item())
    2
    """
    epochs = finite_array("data", data)
    if epochs.ndim != 3:
        raise InputError(f"data must be epochs x signals x times, not {epochs.shape}.")
    n_times = epochs.shape[-1]
    wavelets = morlet_wavelets(sfreq, freqs, n_cycles, n_times)
    transform = convolve(np.ascontiguousarray(epochs), wavelets, kept_samples(keep, n_times))
    power = []
    for wavelet, coefficients in zip(wavelets, transform, strict=True):
        mean_square = np.square(np.abs(coefficients), dtype=float).mean(axis=0)
        energy = np.vdot(wavelet, wavelet).real
        power.append(2 * mean_square / energy)
    return np.stack(power, axis=1)
