"""Frequency sliding: how a rhythm's frequency changes from moment to moment."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, bounded_count, finite_array, positive_number, whole_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.phase import (
    SIGNALS_AT_ONCE,
    half_step_tangents,
    middle_medians,
    running_sd,
)
from wmrep.core.phase._signals import peak_scaled, refuse_flat
from wmrep.core.spectral._morlet_bank import MorletBank, sensor_blocks

SAMPLES_PER_SLIDE = 2**17  # sliding works at the full rate, so its blocks are smaller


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
    data : array_like, ... x times
        The signals, in any unit.
    sfreq : float
        The sampling rate in Hz.
    freq : float
        The centre frequency of the wavelet in Hz.
    n_windows : int, default 10
        The filter takes the median of this many running medians. With 0 there is no filter.
    max_window : float, default 0.1
        The longest window in seconds. The lengths rise to it in equal steps.
    decim : int, default 1
        Return every n-th sample. The values are those of the full sampling rate.

    Returns
    -------
    array, ... x times[::decim]
        The frequency in Hz, in single precision.

    Notes
    -----
    Noise pulls the estimate toward the wavelet's centre. Where the amplitude nears zero the
    phase slips, which looks like a very high or negative frequency, so a weak rhythm seems more
    variable. `wmrep.core.spectral.edge_seconds` says how much of each end is distorted.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * 11.5 * np.arange(500) / 250)
    >>> round(float(frequency_sliding(wave, 250, 10)[250]), 2)
    11.5
    """
    array = np.atleast_1d(finite_array("data", data))
    n_times = array.shape[-1]
    decim = whole_number("decim", decim, minimum=1)
    bank = MorletBank(n_times, sfreq, [positive_number("freq", freq)])
    if positive_number("max_window", max_window) > n_times / sfreq:
        raise InputError(
            f"max_window is {max_window:g} s, but the epoch lasts {n_times / sfreq:g} s. "
            "Give a shorter window, in seconds."
        )
    n_windows = bounded_count("n_windows", n_windows, minimum=0)
    lengths = np.linspace(0, max_window, n_windows + 1)[1:]
    halves = np.round(lengths * sfreq / 2).astype(int)
    refuse_flat(array)
    signals = array.reshape(-1, n_times)
    result = np.empty(signals[:, ::decim].shape, np.float32)
    step = max(1, SAMPLES_PER_SLIDE // (n_times * SIGNALS_AT_ONCE)) * SIGNALS_AT_ONCE
    for first in range(0, len(signals), step):
        block = slice(first, first + step)
        ((_, wavelet, spectrum),) = bank.over(peak_scaled(signals[block]), whole=False)
        # The tangents have the order of the steps, so only their medians need the slow arctangent.
        tangents = half_step_tangents(np.ascontiguousarray(wavelet.coefficients(spectrum)))
        if n_windows > 0:
            steps = 2 * np.arctan(middle_medians(tangents, halves, decim)).mean(axis=0)
        else:
            steps = 2 * np.arctan(tangents[:, ::decim])
        result[block] = steps * np.float32(sfreq / (2 * np.pi))
    return result.reshape(*array.shape[:-1], -1)


@dataclass(frozen=True)
class SlidingVariability:
    """The result of `sliding_variability`. Both measures are NaN where the window leaves the epoch.

    Attributes
    ----------
    over_time : array, ... x times
        The median over trials of the SD within the window, in Hz.
    over_trials : array, ... x times
        The median within the window of the SD over trials, in Hz.
    """

    over_time: Array
    over_trials: Array


def sliding_variability(
    sliding: ArrayLike, sfreq: float, *, window: float = 0.4
) -> SlidingVariability:
    """Return how much the frequency varies in a centred window (Pagnotta et al. 2024, 4.6).

    Parameters
    ----------
    sliding : array_like, trials x ... x times
        Frequencies in Hz from `frequency_sliding`, for at least two trials.
    sfreq : float
        The sampling rate of `sliding` in Hz, after any decimation.
    window : float, default 0.4
        The length of the window in seconds. It is rounded to an odd number of samples.

    Returns
    -------
    SlidingVariability
        The variability over time and over trials.

    Examples
    --------
    Three trials that each hold their own frequency vary over trials, but not over time.

    >>> sliding = np.repeat([[9.0], [10.0], [11.0]], 100, axis=1)
    >>> spread = sliding_variability(sliding, 100)
    >>> float(spread.over_time[50]), float(spread.over_trials[50])
    (0.0, 1.0)
    """
    hertz = finite_array("sliding", sliding)
    if hertz.ndim < 2 or len(hertz) < 2:
        raise InputError(
            f"sliding must be trials x ... x times with 2 or more trials, not shape {hertz.shape}."
        )
    half = round(positive_number("window", window) * positive_number("sfreq", sfreq) / 2)
    length = 2 * half + 1
    n_times = hertz.shape[-1]
    if not 3 <= length <= n_times:
        raise InputError(
            f"A window of {window:g} s holds {length} samples at {sfreq:g} Hz; it needs from 3 to "
            f"the epoch's {n_times}. Give it in seconds, or a shorter step between the samples."
        )
    signals = hertz.reshape(len(hertz), -1, n_times)
    over_time = np.full(signals.shape[1:], np.nan)
    over_trials = np.full(signals.shape[1:], np.nan)
    for sensors in sensor_blocks(signals):
        block = np.ascontiguousarray(signals[:, sensors], float)
        spread = sliding_window_view(block.std(axis=0, ddof=1), length, axis=-1)
        over_trials[sensors, half:-half] = _median(spread)
        over_time[sensors, half:-half] = _median(running_sd(block, length))
    shape = hertz.shape[1:]
    return SlidingVariability(over_time.reshape(shape), over_trials.reshape(shape))


def _median(values: Array) -> Array:
    """Return the median of the last axis. Sorting is several times faster than `np.median`."""
    n = values.shape[-1]
    ranked = np.array(values, order="C")
    ranked.sort()
    return (ranked[..., (n - 1) // 2] + ranked[..., n // 2]) / 2
