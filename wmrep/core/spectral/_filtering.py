"""The band-pass filter of EEGLAB's `eegfilt`, and the analytic signal."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, linalg, signal

from wmrep.core._checks import Array, finite_array, numeric_array, positive_number
from wmrep.core._errors import InputError

TRANSITION = 0.15  # width of each transition, as a share of the band edge beside it
MIN_ORDER = 15
MAX_GAIN = 2.0  # of both passes; sound designs stay under 1.5
CHUNK_VALUES = 2**16  # keeps the FFT's work arrays in the processor's cache
MAX_MATRIX_SAMPLES = 4096  # the filter as a matrix takes this number squared in memory
MAX_CACHED_VALUES = 2**18  # larger filter matrices are not kept


def least_squares_fir(n_taps: int, bands: ArrayLike, gains: ArrayLike) -> Array:
    """Design the symmetric FIR filter of least squared error over `bands`.

    Unlike `scipy.signal.firls` this also takes an even `n_taps`. The amplitude response is a sum of
    cos(pi f d) over the taps' distances d from the centre, whole or half numbers, so the normal
    equations consist of integrals of cosines.

    Parameters
    ----------
    n_taps : int
        The length of the filter in samples.
    bands : array_like, bands x 2
        The edges of each band, in units of the Nyquist frequency.
    gains : array_like, bands
        The constant gain that each band should have.

    Returns
    -------
    array, taps
        The coefficients of the filter.
    """
    edges = np.asarray(bands, dtype=float)
    distance = np.arange(n_taps // 2, n_taps) - (n_taps - 1) / 2

    def integral(d: Array) -> Array:
        antiderivative = edges * np.sinc(d[..., None, None] * edges)
        return antiderivative[..., 1] - antiderivative[..., 0]

    # Sums and differences of two distances are whole numbers, so one table serves them all.
    table = integral(np.arange(n_taps)).sum(axis=-1)
    difference = np.abs(distance[:, None] - distance).astype(int)
    total = (distance[:, None] + distance).astype(int)
    gram = (table[difference] + table[total]) / 2
    target = integral(distance) @ np.asarray(gains, dtype=float)
    amplitudes, *_ = linalg.lstsq(gram, target)
    # Each cosine is shared between two taps, one on either side of the centre.
    taps = np.zeros(n_taps)
    taps[n_taps // 2 :] = amplitudes / 2
    return taps + np.flip(taps)


def filter_fits(sfreq: float, n_times: int, low: float, high: float) -> bool:
    """Say whether the band's filter stays below Nyquist, and three times its order in `n_times`."""
    return high * (1 + TRANSITION) < sfreq / 2 and 3 * _order(sfreq, low, high) < n_times


def _order(sfreq: float, low: float, high: float) -> int:
    for name, value in (("sfreq", sfreq), ("low", low), ("high", high)):
        positive_number(name, value)
    if low >= high:
        raise InputError(f"low ({low:g} Hz) must be below high ({high:g} Hz).")
    if high * (1 + TRANSITION) >= sfreq / 2:
        raise InputError(
            f"high ({high:g} Hz) plus its {TRANSITION:.0%} transition reaches the Nyquist "
            f"frequency ({sfreq / 2:g} Hz). Keep high below {sfreq / 2 / (1 + TRANSITION):.1f} Hz."
        )
    return max(3 * int(sfreq / low), MIN_ORDER)


@lru_cache(maxsize=256)
def eegfilt_taps(sfreq: float, low: float, high: float) -> Array:
    """Return the coefficients of the band-pass filter that EEGLAB's `eegfilt` designs.

    It is a least-squares filter of order 3 * floor(sfreq / low), and at least 15. Each transition
    is 15% as wide as the frequency of its edge. A band so wide that the design would amplify some
    frequency more than twofold is refused.

    Parameters
    ----------
    sfreq : float
        The sampling rate in Hz.
    low, high : float
        The edges of the band in Hz.

    Returns
    -------
    array, order + 1
        The symmetric taps of one pass. The array is cached, and so it is read-only.

    Examples
    --------
    >>> len(eegfilt_taps(250, 8, 12))  # 3 * 31 + 1
    94
    """
    order = _order(sfreq, low, high)
    edges = [[0, (1 - TRANSITION) * low], [low, high], [(1 + TRANSITION) * high, sfreq / 2]]
    taps = least_squares_fir(order + 1, np.array(edges) / (sfreq / 2), [0, 1, 0])
    # Nothing constrains the transitions. When the band is wide, the upper one can explode.
    n_fft = fft.next_fast_len(16 * len(taps), real=True)
    gain = np.abs(fft.rfft(taps, n_fft)) ** 2
    if gain.max() > MAX_GAIN:
        raise InputError(
            f"The band {low:g}-{high:g} Hz is too wide for eegfilt's design, which would amplify "
            f"{gain.argmax() * sfreq / n_fft:.1f} Hz by {gain.max():.3g}. Keep high within about "
            "7 times low; for broadband filtering use mne.filter.filter_data."
        )
    taps.flags.writeable = False
    return taps


def _hilbert_gain(n_samples: int, first: int, last: int) -> tuple[int, Array]:
    """Return an FFT length and the gains that give the Hilbert transform from sample `first` on.

    The transform is a circular convolution over `n_samples`. FFTs of that length are slow if it
    has a large prime factor, and a longer one then gives the same samples up to `last`.
    """
    response = signal.hilbert(signal.unit_impulse(n_samples)).imag
    n_fft = n_samples
    if fft.next_fast_len(n_samples, real=True) != n_samples:
        n_fft = fft.next_fast_len(n_samples + last - first, real=True)
    lags = np.arange(first - n_samples + 1, last + 1)
    wrapped = np.zeros(n_fft)
    wrapped[(lags - first) % n_fft] = response[lags % n_samples]
    return n_fft, fft.rfft(wrapped)


def _convolved(series: Array, gain: Array) -> Array:
    spectrum = fft.rfft(series)
    spectrum *= gain
    return fft.irfft(spectrum, series.shape[1], overwrite_x=True)


def _filter_and_hilbert(series: Array, taps: Array, kept: Array) -> Array:
    """Transform series x samples; one convolution stands for the two passes of `filtfilt`."""
    order, n_samples = len(taps) - 1, series.shape[1]
    analytic = np.empty((len(series), len(kept)), complex)
    if not len(kept):
        return analytic
    n_fft = fft.next_fast_len(n_samples + 2 * order, real=True)
    gain = np.abs(fft.rfft(taps, n_fft)) ** 2
    first, last = kept.min(), kept.max()
    n_hilbert, hilbert_gain = _hilbert_gain(n_samples, first, last)
    is_unbroken = np.array_equal(kept, np.arange(first, last + 1))
    from_first = slice(len(kept)) if is_unbroken else kept - first  # a slice saves a copy
    step = min(len(series), max(1, CHUNK_VALUES // n_fft))
    padded, filtered = np.zeros((step, n_fft)), np.zeros((step, n_hilbert))
    for start in range(0, len(series), step):
        rows, end = min(step, len(series) - start), order + n_samples
        chunk = padded[:rows, order:end]
        chunk[:] = series[start : start + rows]
        # As in `filtfilt`, each end goes on as its mirror image, turned upside down.
        padded[:rows, :order] = 2 * chunk[:, :1] - chunk[:, order:0:-1]
        padded[:rows, end : end + order] = 2 * chunk[:, -1:] - chunk[:, -2 : -order - 2 : -1]
        filtered[:rows, :n_samples] = _convolved(padded[:rows], gain)[:, order:end]
        out = analytic[start : start + rows]
        out.real = filtered[:rows, first:][:, from_first]
        out.imag = _convolved(filtered[:rows], hilbert_gain)[:, from_first]
    return analytic


@lru_cache(maxsize=64)
def _matrix(band: tuple[float, float, float], n_samples: int, kept: tuple[int, ...]) -> Array:
    """Return samples x kept samples: what each single sample adds to the analytic signal."""
    return _filter_and_hilbert(np.eye(n_samples), eegfilt_taps(*band), np.array(kept, dtype=int))


def analytic_band(
    data: ArrayLike,
    sfreq: float,
    low: float,
    high: float,
    *,
    keep: ArrayLike | slice | None = None,
) -> Array:
    """Band-pass filter as `eegfilt` does, then take the Hilbert transform along time.

    Parameters
    ----------
    data : array_like, ... x samples
        Real signals, time last. Pass whole epochs and crop afterwards, or with `keep`.
    sfreq : float
        The sampling rate in Hz.
    low, high : float
        The edges of the band in Hz.
    keep : slice, indices or mask, optional
        The samples to return. The result equals `analytic_band(...)[..., keep]`, in less time and
        memory.

    Returns
    -------
    complex array, ... x samples
        Its modulus is the amplitude envelope, in the unit of `data`; its angle is the phase.

    Notes
    -----
    The least-squares filter runs forward and backward, so it shifts no phase. Its gain is
    not 1: at 250 Hz, 8-12 Hz peaks at 1.27. It is three cycles of `low` long, so narrow
    bands pass much more than their name says, and that much of each end is unreliable.
    Very wide bands, such as 1-40 Hz, make the design unstable and are refused.

    Examples
    --------
    >>> times = np.arange(1000) / 250
    >>> alpha = analytic_band(np.cos(2 * np.pi * 10 * times), 250, 8, 12)
    >>> round(float(abs(alpha[500])), 1)
    1.3
    """
    signals = np.atleast_1d(numeric_array("data", data))
    order = _order(sfreq, low, high)
    n_samples = signals.shape[-1]
    if n_samples <= 3 * order:
        raise InputError(
            f"data has {n_samples} samples on its last axis, but a filter from {low:g} Hz at "
            f"{sfreq:g} Hz needs more than {3 * order} ({3 * order / sfreq:.2f} s). Put time "
            "last, filter before cropping, or raise low."
        )
    selection: Array | slice
    if keep is None:
        selection = slice(None)
    elif isinstance(keep, slice):
        selection = keep
    else:
        selection = np.ravel(keep)
    try:
        kept = np.arange(n_samples)[selection]
    except IndexError as error:
        raise InputError(f"keep does not select from {n_samples} samples: {error}.") from None
    # MNE's channel selections are stored channel by channel; following that order saves a copy.
    time_axis = signals.ndim - 1
    as_stored = sorted(range(time_axis), key=lambda axis: signals.strides[axis], reverse=True)
    axes = [*as_stored, time_axis]
    reordered = signals.transpose(axes)
    series = reordered.reshape(-1, n_samples)
    band = (float(sfreq), float(low), float(high))
    # The whole operation is linear. For many series and few kept samples, a matrix beats the FFT.
    if len(kept) <= 256 and 4 * n_samples <= len(series) and n_samples <= MAX_MATRIX_SAMPLES:
        if n_samples * len(kept) <= MAX_CACHED_VALUES:
            matrix = _matrix(band, n_samples, tuple(kept))
        else:
            matrix = _matrix.__wrapped__(band, n_samples, tuple(kept))  # bypasses the cache
        # Seen as floats, real and imaginary parts alternate, so one real product gives both.
        with np.errstate(invalid="ignore"):
            analytic = (series @ matrix.view(float)).view(complex)
        if not np.isfinite(analytic).all():  # any NaN reaches the result, which is much smaller
            finite_array("data", signals)
    else:
        finite_array("data", signals)
        analytic = _filter_and_hilbert(series, eegfilt_taps(*band), kept)
    analytic = analytic.reshape(*reordered.shape[:-1], len(kept))
    return analytic.transpose(np.argsort(axes))
