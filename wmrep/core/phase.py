"""How steadily a rhythm keeps its phase: phase preservation and frequency sliding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, finite_array, positive_number, whole_number
from wmrep.core.errors import InputError
from wmrep.core.phase_median import median_of_medians
from wmrep.core.wavelets import MorletBank, checked_trials, sensor_blocks

SAMPLES_PER_SLIDE = 2**16  # sliding works at the full rate, so its blocks are smaller
_TINY = np.float32(1e-30)


def refuse_flat(data: Array) -> None:
    """Refuse signals (... x times) that never change, since they have no phase."""
    flat = np.atleast_1d(np.ptp(data, axis=-1) == 0)
    if flat.any():
        first = tuple(int(i) for i in np.unravel_index(flat.argmax(), flat.shape))
        raise InputError(
            f"{flat.sum()} of the {flat.size} signals are flat and have no phase, the first at "
            f"index {first}. Drop those sensors or trials, such as the reference electrode."
        )


def _scaled(signals: Array) -> Array:
    """Bring each signal to a peak of 1, so that single precision serves any unit."""
    return signals / np.abs(signals).max(axis=-1, keepdims=True)


def _unit(values: Array) -> Array:
    return values * (1 / np.maximum(np.abs(values), _TINY))


def reference_sample(t_ref: float, tmin: float, sfreq: float, n_times: int) -> int:
    """Return the sample nearest to `t_ref` in an epoch that starts at `tmin` (both in seconds)."""
    for name, value in (("t_ref", t_ref), ("tmin", tmin)):
        if not isinstance(value, Real) or not np.isfinite(value):
            raise InputError(f"{name} must be one time in seconds, not {value!r}.")
    sample = round((t_ref - tmin) * sfreq)
    if not 0 <= sample < n_times:
        raise InputError(
            f"t_ref is {t_ref:g} s, but the epoch runs from {tmin:g} to "
            f"{tmin + (n_times - 1) / sfreq:g} s. Choose a time inside it, and check that t_ref "
            "and tmin are in seconds."
        )
    return sample


def phasors(
    trials: Array, bank: MorletBank, references: Sequence[int], keep: slice = slice(None)
) -> Iterator[tuple[slice, int, Array, list[Array]]]:
    """Yield unit phasors for one block of sensors and one frequency at a time.

    Each item holds the sensors, the frequency's index, trials x sensors x kept times, and
    trials x sensors for each reference sample.
    """
    refuse_flat(trials)
    for sensors in sensor_blocks(trials):
        for index, wavelet, spectrum in bank.over(_scaled(trials[:, sensors])):
            at = {sample: _unit(wavelet.at(spectrum, sample)) for sample in set(references)}
            starts = [at[sample] for sample in references]
            yield sensors, index, _unit(wavelet.coefficients(spectrum)[..., keep]), starts


def phase_preservation(
    data: ArrayLike, sfreq: float, freqs: ArrayLike, *, tmin: float, t_ref: float, decim: int = 1
) -> Array:
    """Return the phase preservation index (PPI; Mazaheri & Jensen 2006, PNAS 103:2948).

    `PPI(f, t) = |mean over trials of exp(i (phase(f, t) - phase(f, t_ref)))|`, with phases from
    Morlet wavelets (Pagnotta et al. 2024, equation 1). It is 1 if the phase advances equally on
    every trial, wherever it starts. The wavelet coefficients are never held together.

    Parameters
    ----------
    data : trials x sensors x times
    sfreq, freqs : Hz
    tmin, t_ref : seconds
        The time of the first sample, and the reference; the nearest sample is taken.
    decim : int
        Return every n-th sample. The values are those of the full sampling rate.

    Returns
    -------
    sensors x freqs x times[::decim], from 0 to 1

    Notes
    -----
    N unrelated phases give about sqrt(pi / 4N), not 0, so compare equal numbers of trials
    (`wmrep.core.phase_matching`). Even noise keeps its phase for the length of a wavelet, and a
    weaker rhythm in the same noise has a lower index. `wmrep.core.wavelets.edge_seconds` says
    how much of each end is distorted.

    Examples
    --------
    >>> times, starts = np.arange(500) / 250, np.arange(20)[:, None, None]
    >>> steady = np.cos(2 * np.pi * 10 * times + starts)
    >>> ppi = phase_preservation(steady, 250, [10], tmin=0, t_ref=0.5)
    >>> round(float(ppi[0, 0, 375]), 3)
    1.0
    """
    trials = checked_trials(data, min_trials=2)
    bank = MorletBank(trials.shape[-1], sfreq, freqs, decim)
    reference = reference_sample(t_ref, tmin, sfreq, trials.shape[-1])
    ppi = np.empty((trials.shape[1], len(bank.freqs), bank.n_kept))
    for sensors, index, phasor, (start,) in phasors(trials, bank, [reference]):
        total = np.ascontiguousarray(start.T.conj())[:, None] @ phasor.transpose(1, 0, 2)
        ppi[sensors, index] = np.abs(total[:, 0]) / len(trials)
    if reference % decim == 0:  # exactly, or a test between conditions would test rounding errors
        ppi[..., reference // decim] = 1
    return ppi.clip(max=1, out=ppi)


def frequency_sliding(
    data: ArrayLike,
    sfreq: float,
    freq: float,
    *,
    n_windows: int = 10,
    max_window: float = 0.1,
    decim: int = 1,
) -> Array:
    """Return the instantaneous frequency near `freq` (Cohen 2014, J Neurosci 34:8988).

    It is the step in a Morlet wavelet's phase from each sample to the next, times sfreq / 2 pi,
    after a median filter (Pagnotta et al. 2024, section 4.6).

    Parameters
    ----------
    data : ... x times
    sfreq, freq : Hz
    n_windows, max_window : int, seconds
        The filter takes the median of `n_windows` running medians, whose lengths rise in equal
        steps to `max_window`. With 0 windows there is no filter.
    decim : int
        Return every n-th sample. The values are those of the full sampling rate.

    Returns
    -------
    Hz in single precision, with the shape of data[..., ::decim]

    Notes
    -----
    Noise pulls the estimate toward the wavelet's centre. Where the amplitude nears zero the
    phase slips, which looks like a very high or negative frequency, so a weak rhythm seems more
    variable. `wmrep.core.wavelets.edge_seconds` says how much of each end is distorted.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * 11.5 * np.arange(500) / 250)
    >>> round(float(frequency_sliding(wave, 250, 10)[250]), 2)
    11.5
    """
    array = np.atleast_1d(finite_array("data", data))
    n_times, decim = array.shape[-1], whole_number("decim", decim, minimum=1)
    bank = MorletBank(n_times, sfreq, [positive_number("freq", freq)])
    if positive_number("max_window", max_window) > n_times / sfreq:
        raise InputError(
            f"max_window is {max_window:g} s, but the epoch lasts {n_times / sfreq:g} s. "
            "Give a shorter window, in seconds."
        )
    lengths = np.linspace(0, max_window, whole_number("n_windows", n_windows, minimum=0) + 1)[1:]
    halves = np.round(lengths * sfreq / 2).astype(int)
    refuse_flat(array)
    signals = array.reshape(-1, n_times)
    result = np.empty(signals[:, ::decim].shape, np.float32)
    step = max(1, SAMPLES_PER_SLIDE // n_times)
    for first in range(0, len(signals), step):
        block = slice(first, first + step)
        ((_, wavelet, spectrum),) = bank.over(_scaled(signals[block]))
        analytic = wavelet.coefficients(spectrum)
        steps = np.angle(analytic[:, 1:] * analytic[:, :-1].conj())  # needs no unwrapping
        hertz = np.c_[steps, steps[:, -1]] * np.float32(sfreq / (2 * np.pi))
        result[block] = median_of_medians(hertz, halves, decim) if n_windows else hertz[:, ::decim]
    return result.reshape(*array.shape[:-1], -1)


@dataclass(frozen=True)
class SlidingVariability:
    """Two measures in Hz, each ... x times, and NaN where the window leaves the epoch."""

    over_time: Array
    over_trials: Array


def sliding_variability(
    sliding: ArrayLike, sfreq: float, *, window: float = 0.4
) -> SlidingVariability:
    """Return how much the frequency varies in a centred window (Pagnotta et al. 2024, 4.6).

    `sliding` is trials x ... x times from `frequency_sliding`, `sfreq` its rate after any
    decimation, and `window` is in seconds. `over_time` is the median over trials of the SD within
    the window. `over_trials` is the median within the window of the SD over trials.
    """
    hertz = finite_array("sliding", sliding)
    if hertz.ndim < 2 or len(hertz) < 2:
        raise InputError(
            f"sliding must be trials x ... x times with 2 or more trials, not shape {hertz.shape}."
        )
    half = round(positive_number("window", window) * positive_number("sfreq", sfreq) / 2)
    length, n_times = 2 * half + 1, hertz.shape[-1]
    if not 3 <= length <= n_times:
        raise InputError(
            f"A window of {window:g} s holds {length} samples at {sfreq:g} Hz; it needs from 3 to "
            f"the epoch's {n_times}. Give it in seconds, and the rate after decimation."
        )
    signals = hertz.reshape(len(hertz), -1, n_times)
    over_time, over_trials = np.full((2, *signals.shape[1:]), np.nan)
    for sensors in sensor_blocks(signals):
        block = signals[:, sensors].astype(float)
        spread = sliding_window_view(block.std(axis=0, ddof=1), length, axis=-1)
        over_trials[sensors, half:-half] = np.median(spread, axis=-1)
        over_time[sensors, half:-half] = np.median(_running_sd(block, length), axis=0)
    shape = hertz.shape[1:]
    return SlidingVariability(over_time.reshape(shape), over_trials.reshape(shape))


def _running_sd(values: Array, length: int) -> Array:
    centred = values - values.mean(axis=-1, keepdims=True)
    totals = np.zeros((2, *values.shape[:-1], values.shape[-1] + 1))
    np.cumsum([centred, centred**2], axis=-1, out=totals[..., 1:])
    sums, squares = totals[..., length:] - totals[..., :-length]
    return np.sqrt((squares - sums**2 / length).clip(0) / (length - 1))
