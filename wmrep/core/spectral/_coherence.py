"""The imaginary part of coherency between two sets of signals, over frequency and time."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, finite_array
from wmrep.core._errors import InputError
from wmrep.core._kernels.coherence import all_pairs
from wmrep.core.spectral._morlet_cycles import convolve, kept_samples, morlet_wavelets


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
        all_pairs(np.ascontiguousarray(coefficients), out)
    return result.transpose(1, 2, 0, 3)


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
