"""The Morlet transform of Torrence & Compo (1998, Bull Am Meteorol Soc 79:61), band by band.

A wavelet passes a narrow band of the spectrum. Only that band is multiplied and transformed back,
straight onto the decimated samples, so the cost follows the output and not the sampling rate.

`_morlet_cycles.py` holds another Morlet wavelet, that of MNE. Both must stay, because the papers
use different ones and neither gives the other's numbers. This one is defined on the spectrum, has a
fixed width of about six cycles and unit energy, and is computed in single precision. Choose it for
phase, or for a whole time course. Choose the other to match MNE or to set the number of cycles.
Even their limits on frequency differ, so they share only the general checks of input.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from wmrep.core._checks import Array, finite_array, positive_number, whole_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.inverse_fft import WeightedInverse

OMEGA0 = 6.0  # radians of carrier per standard deviation of the envelope
FOURIER_FACTOR = 4 * np.pi / (OMEGA0 + np.sqrt(2 + OMEGA0**2))  # period / scale; their Table 1
REACH = 5.0  # SDs kept in time and in frequency; the Gaussian is down to 4e-6 there
EDGE = np.sqrt(2)  # SDs within which an end of the epoch matters: their cone of influence
SAMPLES_PER_BLOCK = 2**19  # one decimated frequency of a block stays in the processor's cache
SAMPLES_PER_TRANSFORM = 2**16


def wavelet_sd(freqs: ArrayLike) -> Array:
    """Return the scale of each wavelet of `morlet_transform`, which is the SD of its envelope.

    The scale is (6 + sqrt(38)) / (4 pi f), from Table 1 of Torrence & Compo (1998).

    Parameters
    ----------
    freqs : array_like
        The frequencies in Hz.

    Returns
    -------
    array
        The SDs in seconds, in the shape of `freqs`.

    Examples
    --------
    >>> round(float(wavelet_sd(10)), 4)
    0.0968
    """
    return 1 / (FOURIER_FACTOR * np.asarray(freqs, dtype=float))


def edge_seconds(freqs: ArrayLike) -> Array:
    """Return how far from each end of an epoch the zero padding distorts each frequency.

    This is sqrt(2) times `wavelet_sd`, the cone of influence of Torrence & Compo (1998).

    Parameters
    ----------
    freqs : array_like
        The frequencies in Hz.

    Returns
    -------
    array
        The distances in seconds, in the shape of `freqs`.

    Examples
    --------
    >>> round(float(edge_seconds(10)), 3)
    0.137
    """
    return EDGE * wavelet_sd(freqs)


def checked_freqs(freqs: ArrayLike, sfreq: float, n_times: int) -> Array:
    """Return `freqs` as a vector, if `n_times` samples at `sfreq` Hz can hold each wavelet.

    Parameters
    ----------
    freqs : array_like
        The frequencies in Hz.
    sfreq : float
        The sampling rate in Hz.
    n_times : int
        The number of samples in an epoch.

    Returns
    -------
    array, freqs
        The frequencies in double precision.
    """
    sfreq = positive_number("sfreq", sfreq)
    freqs = np.atleast_1d(finite_array("freqs", freqs))
    if freqs.ndim > 1 or freqs.min() <= 0:
        raise InputError(f"freqs must be a list of frequencies above 0 Hz, not {freqs.tolist()}.")
    if freqs.max() >= sfreq / 2:
        raise InputError(
            f"{freqs.max():g} Hz is not below the Nyquist frequency, {sfreq / 2:g} Hz at a "
            f"sampling rate of {sfreq:g} Hz. Ask for lower frequencies, or use data sampled at "
            f"{4 * freqs.max():g} Hz or more."
        )
    duration = n_times / sfreq
    needed = 2 * edge_seconds(freqs.min())
    if needed > duration:
        lowest = np.ceil(100 * freqs.min() * needed / duration) / 100
        raise InputError(
            f"The wavelet at {freqs.min():g} Hz spans {needed:.3g} s, but the epoch lasts only "
            f"{duration:.3g} s, so every sample would feel its ends. Start at {lowest:g} Hz or "
            "above, or cut longer epochs; time must be the last axis."
        )
    return freqs.astype(float)


def checked_trials(data: ArrayLike, min_trials: int = 1) -> Array:
    """Return `data` if it is trials x sensors x times.

    Parameters
    ----------
    data : array_like
        The signals to check.
    min_trials : int, default 1
        The fewest trials that are allowed.

    Returns
    -------
    array, trials x sensors x times
        Finite floating-point values.
    """
    array = finite_array("data", data)
    if array.ndim != 3 or len(array) < min_trials:
        raise InputError(
            f"data must be trials x sensors x times, with {min_trials} or more trials, not shape "
            f"{array.shape}. For one sensor pass data[:, None]."
        )
    return array


def sensor_blocks(data: Array) -> Iterator[slice]:
    """Split the sensors of trials x sensors x times into blocks that are cheap to hold.

    Parameters
    ----------
    data : array, trials x sensors x times
        The signals, of which only the shape is used.

    Returns
    -------
    iterator of slice
        Runs of sensors that cover each sensor once.
    """
    step = max(1, SAMPLES_PER_BLOCK // data[:, 0].size)
    return (slice(first, first + step) for first in range(0, data.shape[1], step))


@dataclass(frozen=True)
class Wavelet:
    """One wavelet, as a filter on a band of the spectrum.

    Attributes
    ----------
    n_fft : int
        The length of the padded signal in samples.
    bins : slice
        The bins of the spectrum that the wavelet passes.
    gain : array, bins
        The factor for each of those bins.
    decim : int
        Every n-th sample is kept.
    n_kept : int
        The number of samples that are kept.
    """

    n_fft: int
    bins: slice
    gain: Array
    decim: int
    n_kept: int

    def coefficients(self, spectrum: Array) -> Array:
        """Return the coefficients at every `decim`-th sample.

        Parameters
        ----------
        spectrum : array, ... x bins
            The spectrum that `MorletBank.over` yields with this wavelet.

        Returns
        -------
        complex array, ... x kept samples
            The coefficients in single precision.
        """
        return self._inverse(spectrum)

    @cached_property
    def _inverse(self) -> WeightedInverse:
        # Keeping every n-th sample equals adding up the bins that lie n_fft / n apart.
        length = self.n_fft // self.decim
        bins = np.arange(self.bins.start, self.bins.stop)
        gain = self.gain.astype(np.complex64)
        return WeightedInverse(self.n_fft, bins, gain, length, np.arange(self.n_kept))

    def at(self, spectrum: Array, sample: int) -> Array:
        """Return the coefficient at any one sample of the undecimated signal.

        Parameters
        ----------
        spectrum : array, ... x bins
            The spectrum that `MorletBank.over` yields with this wavelet.
        sample : int
            The number of the sample, from 0.

        Returns
        -------
        complex array
            One coefficient per signal.
        """
        turns = np.arange(self.bins.start, self.bins.stop) * sample / self.n_fft
        weights = (self.gain * np.exp(2j * np.pi * turns)).astype(np.complex64)
        rows = spectrum.reshape(-1, spectrum.shape[-1])  # so that one product serves all signals
        return (rows[:, self.bins] @ weights).reshape(spectrum.shape[:-1])


def _spectrum(signals: Array, n_fft: int, n_bins: int) -> Array:
    """Return the first bins of the `rfft`, from a few signals at a time, which stay in cache."""
    rows = signals.reshape(-1, signals.shape[-1])
    spectrum = np.empty((len(rows), n_bins), np.complex64)
    step = 4 * max(1, SAMPLES_PER_TRANSFORM // (4 * n_fft))  # SciPy transforms four at once
    padded = np.zeros((min(step, len(rows)), n_fft), np.float32)
    for first in range(0, len(rows), step):
        some = rows[first : first + step]
        padded[: len(some), : rows.shape[1]] = some
        spectrum[first : first + step] = fft.rfft(padded[: len(some)])[:, :n_bins]
    return spectrum.reshape(*signals.shape[:-1], -1)


class MorletBank:
    """The wavelets at `freqs` for signals of `n_times` samples.

    Parameters
    ----------
    n_times : int
        The number of samples in an epoch.
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, above 0 and below half of `sfreq`.
    decim : int, default 1
        Keep every n-th sample.

    Attributes
    ----------
    freqs : array
        The checked frequencies in Hz.
    n_kept : int
        The number of samples that are kept.
    wavelets : list of Wavelet
        One for each frequency.
    """

    def __init__(self, n_times: int, sfreq: float, freqs: ArrayLike, decim: int = 1) -> None:
        self.freqs = checked_freqs(freqs, sfreq, n_times)
        decim = min(whole_number("decim", decim, minimum=1), n_times)
        self.n_kept = ceil(n_times / decim)
        scales = wavelet_sd(self.freqs)
        zeros = REACH * scales * sfreq
        # Two lengths of padding, so that the few long wavelets do not slow down the others.
        short = zeros <= n_times / 4
        zeros = np.where(short, zeros.max(where=short, initial=0), zeros.max())
        self.wavelets = []
        for scale, n_zeros in zip(scales, zeros, strict=True):
            n_fft = decim * fft.next_fast_len(int((n_times + n_zeros) / decim) + 1, real=True)
            detuning = scale * 2 * np.pi * fft.rfftfreq(n_fft, 1 / sfreq) - OMEGA0
            inside = np.flatnonzero(np.abs(detuning) <= REACH)
            bins = slice(inside[0], inside[-1] + 1)
            unit_energy = np.sqrt(2 * np.pi * scale * sfreq) * np.pi**-0.25  # their equation 6
            gain = unit_energy / n_fft * np.exp(-(detuning[bins] ** 2) / 2)
            gain = gain.astype(np.complex64)
            self.wavelets.append(Wavelet(n_fft, bins, gain, decim, self.n_kept))

    def over(self, signals: Array, *, whole: bool = True) -> Iterator[tuple[int, Wavelet, Array]]:
        """Yield each frequency's index, its wavelet, and the spectrum of `signals` for it.

        Parameters
        ----------
        signals : array, ... x times
            Real signals of `n_times` samples.
        whole : bool, default True
            False leaves out the bins above those that the wavelets pass, which saves time.

        Yields
        ------
        index : int
            The position in `freqs`.
        wavelet : Wavelet
            The wavelet of that frequency.
        spectrum : complex array, ... x bins
            The spectrum of the padded signals.
        """
        n_bins: dict[int, int] = {}  # by the length of the padded signal
        for wavelet in self.wavelets:
            needed = wavelet.n_fft // 2 + 1 if whole else wavelet.bins.stop
            n_bins[wavelet.n_fft] = max(n_bins.get(wavelet.n_fft, 0), needed)
        spectra = {n_fft: _spectrum(signals, n_fft, n_bins[n_fft]) for n_fft in n_bins}
        for index, wavelet in enumerate(self.wavelets):
            yield index, wavelet, spectra[wavelet.n_fft]


def morlet_transform(data: ArrayLike, sfreq: float, freqs: ArrayLike, *, decim: int = 1) -> Array:
    """Return the complex Morlet coefficients of Torrence & Compo (1998).

    The signal is padded with zeros and keeps its mean. Each wavelet has unit energy (their equation
    6), so white noise has its variance as power at every frequency.

    Parameters
    ----------
    data : array_like, ... x times
        Real signals, in any unit.
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, above 0 and below half of `sfreq`.
    decim : int, default 1
        Return every n-th sample. The values are those of the full sampling rate.

    Returns
    -------
    complex array, ... x freqs x times[::decim]
        The squared modulus is the power, and the angle is the phase in radians, 0 at a peak.

    Notes
    -----
    Above a third of `sfreq` the Nyquist frequency cuts into the wavelet. The result is in single
    precision and held whole: for many trials use `morlet_power` or the measures of
    `wmrep.core.phase`.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * 10 * np.arange(500) / 250)
    >>> coefficients = morlet_transform(wave, 250, [10])
    >>> round(float(np.angle(coefficients[0, 250], deg=True)))  # a quarter cycle before a peak
    -90
    """
    signals = np.atleast_1d(finite_array("data", data))
    bank = MorletBank(signals.shape[-1], sfreq, freqs, decim)
    result = np.empty((*signals.shape[:-1], len(bank.freqs), bank.n_kept), np.complex64)
    for index, wavelet, spectrum in bank.over(signals, whole=False):
        result[..., index, :] = wavelet.coefficients(spectrum)
    return result


def morlet_power(data: ArrayLike, sfreq: float, freqs: ArrayLike, *, decim: int = 1) -> Array:
    """Return the mean over trials of the squared modulus of `morlet_transform`.

    The coefficients are never held together, so many trials need little memory.

    Parameters
    ----------
    data : array_like, trials x sensors x times
        The signals, in any unit.
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, above 0 and below half of `sfreq`.
    decim : int, default 1
        Return every n-th sample. The values are those of the full sampling rate.

    Returns
    -------
    array, sensors x freqs x times[::decim]
        Power in the squared unit of `data`. White noise has its variance as power.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(scale=2, size=(400, 1, 500))
    >>> round(float(morlet_power(noise, 250, [30])[..., 50:-50].mean()))
    4
    """
    trials = checked_trials(data)
    bank = MorletBank(trials.shape[-1], sfreq, freqs, decim)
    power = np.empty((trials.shape[1], len(bank.freqs), bank.n_kept))
    for sensors in sensor_blocks(trials):
        for index, wavelet, spectrum in bank.over(trials[:, sensors], whole=False):
            size = np.abs(wavelet.coefficients(spectrum)).astype(float)
            sum_of_squares = np.einsum("kst,kst->st", size, size)  # over trials, without a copy
            power[sensors, index] = sum_of_squares / len(trials)
    return power
