"""The imaginary part of coherency between two sets of signals, over frequency and time."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, finite_array
from wmrep.core.errors import InputError
from wmrep.core.morlet_cycles import convolve, kept_samples, morlet_wavelets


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
    x, y : epochs x signals x times
        The same epochs and times. If both are single precision, so is the work.
    sfreq : float
        Sampling rate in Hz.
    freqs : array
        Frequencies in Hz.
    n_cycles : float, or one per frequency
        The wavelet's Gaussian has an SD of n_cycles / (2 pi f) seconds.
    keep : array of int, optional
        The samples at which to return the result. Default: all.

    Returns
    -------
    x's signals x y's signals x freqs x times
        The values of mne-connectivity's "imcoh" in its "cwt_morlet" mode.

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
    first, second = _epochs("x", x), _epochs("y", y)
    if first.shape[::2] != second.shape[::2]:
        raise InputError(
            f"x {first.shape} and y {second.shape} must have the same epochs and times. "
            "Select the same trials and crop both alike."
        )
    n_x, n_times = first.shape[1:]
    wavelets = morlet_wavelets(sfreq, freqs, n_cycles, n_times)
    samples = None if keep is None else kept_samples(keep, n_times)
    # With epochs last, the sum over them is one small real matrix product for each sample.
    signals = np.ascontiguousarray(np.concatenate([first, second], axis=1).T)

    n_kept = n_times if samples is None else len(samples)
    result = np.empty((len(wavelets), n_kept, n_x, second.shape[1]), signals.dtype)
    for out, coefficients in zip(result, convolve(signals, wavelets, samples), strict=True):
        parts = coefficients.view(signals.dtype)
        gain = np.maximum(np.einsum("tse,tse->ts", parts, parts), np.finfo(out.dtype).tiny) ** -0.5
        coefficients[:, n_x:] *= 1j  # Im(X conj(Y)) is the dot product of X and iY
        np.matmul(parts[:, :n_x], parts[:, n_x:].transpose(0, 2, 1), out=out)
        out *= gain[:, :n_x, None] * gain[:, None, n_x:]
    return result.transpose(2, 3, 0, 1)


def _epochs(name: str, values: ArrayLike) -> Array:
    """Check epochs, and scale each signal to at most 1 so that no unit underflows when squared."""
    array = finite_array(name, values)
    if array.ndim != 3 or len(array) < 2:
        raise InputError(
            f"{name} must be epochs x signals x times with at least 2 epochs, not {array.shape}. "
            "For a single signal, pass data[:, np.newaxis]."
        )
    high, low = array.max(axis=(0, 2)), array.min(axis=(0, 2))
    if (high == low).any():
        raise InputError(
            f"Signal {np.argmax(high == low)} of {name} is flat, so it has no phase. Drop it."
        )
    precision = np.float32 if array.dtype == np.float32 else np.float64
    return (array / np.maximum(high, -low)[:, None]).astype(precision, copy=False)
