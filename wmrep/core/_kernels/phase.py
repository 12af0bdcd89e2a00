"""The inner loops of phase preservation and of frequency sliding."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.simd import WIDTH, larger, load, smaller, splat_single, store

FLOOR = 2  # rows of minus infinity below a sorted window's first rank
SIGNALS_AT_ONCE = WIDTH
_TINY = np.float32(1e-36)  # a squared length


def plain_unit_length(values: Array) -> Array:
    """Divide complex values by their length. A value of 0 stays 0."""
    values = values.astype(np.complex64)
    return values / np.maximum(np.abs(values), np.sqrt(_TINY))


@compiled(error_model="numpy", fastmath={"nnan", "nsz"})
def _shorten(parts: Array) -> None:
    for k in range(len(parts) // 2):
        real, imaginary = parts[2 * k], parts[2 * k + 1]
        factor = np.float32(1) / np.sqrt(max(real * real + imaginary * imaginary, _TINY))
        parts[2 * k], parts[2 * k + 1] = real * factor, imaginary * factor


@twin(plain_unit_length)
def unit_length(values: Array) -> Array:
    """Return complex values at a length of 1. It may overwrite them."""
    values = np.ascontiguousarray(values, np.complex64)
    _shorten(values.reshape(-1).view(np.float32))  # real and imaginary parts alternate
    return values


def plain_half_step_tangents(analytic: Array) -> Array:
    """Return tan(step / 2) of each step in phase. The last sample repeats the step before it."""
    steps = np.angle(analytic[:, 1:].astype(complex) * analytic[:, :-1].conj())
    return np.tan(np.hstack([steps, steps[:, -1:]]) / 2).astype(np.float32)


@twin(plain_half_step_tangents)
@compiled(error_model="numpy")
def half_step_tangents(analytic: Array) -> Array:
    """Return tan(step / 2) of each step in phase, for signals x times. It needs no unwrapping."""
    tangents = np.zeros(analytic.shape, np.float32)
    for signal in range(len(analytic)):
        for t in range(analytic.shape[1] - 1):
            turn = np.complex128(analytic[signal, t + 1]) * analytic[signal, t].conjugate()
            x, y = turn.real, turn.imag
            far = np.sqrt(x * x + y * y) + abs(x)
            # Both forms are the same tangent; each keeps its digits on one side.
            above, below = (y, far) if x >= 0 else (far, y)
            tangents[signal, t] = above / below if far > 0 else 0.0
        tangents[signal, -1] = tangents[signal, -2]  # the last sample has no step of its own
    return tangents


def plain_running_sd(values: Array, length: int) -> Array:
    """Return the SD of every window of `length` samples, as sensors x windows x trials."""
    starts = range(values.shape[-1] - length + 1)
    sd = np.array([values[..., start : start + length].std(axis=-1, ddof=1) for start in starts])
    return sd.transpose(2, 0, 1)


@twin(plain_running_sd)
@compiled(error_model="numpy")
def running_sd(values: Array, length: int) -> Array:
    """Turn trials x sensors x times into the SDs of sensors x windows x trials."""
    n_trials, n_sensors, n_times = values.shape
    sd = np.empty((n_sensors, n_times - length + 1, n_trials))
    for sensor in range(n_sensors):
        for trial in range(n_trials):
            row = values[trial, sensor]
            centre = row[n_times // 2]  # small sums lose fewer digits
            total = squares = 0.0
            for t in range(n_times):
                total, squares = total + (row[t] - centre), squares + (row[t] - centre) ** 2
                if t >= length - 1:
                    start = np.uint64(t - length + 1)
                    variance = (squares - total * total * (1 / length)) * (1 / (length - 1))
                    sd[sensor, start, trial] = np.sqrt(max(variance, 0.0))
                    leaving = row[start] - centre
                    total, squares = total - leaving, squares - leaving**2
    return sd


def plain_nested_medians(
    signals: Array, padding: Array, halves: Array, step: int, out: Array
) -> None:
    """Fill `out` with the two middle values among the running medians of all window lengths."""
    reach = halves[-1]
    longest = sliding_window_view(signals[:, padding], 2 * reach + 1, axis=1)[:, ::step]
    medians = np.empty((len(halves), *longest.shape[:2]), np.float32)
    for index, half in enumerate(halves):
        medians[index] = np.sort(longest[..., reach - half : reach + half + 1])[..., half]
    medians.sort(axis=0)
    out[:] = medians[[(len(halves) - 1) // 2, len(halves) // 2]]


@compiled(_nrt=False, forceinline=True)
def _insert(ranked: Array, count: int, one: Any, other: Any, first: int, last: int) -> None:
    """Add two values to the `count` sorted ones, but update only the ranks `first` to `last`."""
    low, high = smaller(one, other), larger(one, other)
    store(ranked, FLOOR + count, splat_single(np.inf))
    store(ranked, FLOOR + count + 1, splat_single(np.inf))
    two_below, below = load(ranked, FLOOR + first - 2), load(ranked, FLOOR + first - 1)
    for row in range(FLOOR + first, FLOOR + last + 1):
        # The values up to this rank hold none, one or both of the new ones.
        old = load(ranked, row)
        # In any other order, LLVM makes a masked store of this, which is many times as slow.
        store(ranked, row, smaller(smaller(old, larger(below, low)), larger(two_below, high)))
        two_below, below = below, old


@twin(plain_nested_medians)
@compiled()
def _nested_medians(signals: Array, padding: Array, halves: Array, step: int, out: Array) -> None:
    """Grow one sorted window around each kept sample, and read every median on the way.

    Sorting by minima and maxima needs no branch, so `WIDTH` signals are sorted at once.
    """
    reach, n_windows, last = halves[-1], len(halves), len(signals) - 1
    padded = np.empty((len(padding), WIDTH), np.float32)
    window = np.full((FLOOR + 2 * reach + 1, WIDTH), -np.inf, np.float32)
    medians = np.full((FLOOR + n_windows + 1, WIDTH), -np.inf, np.float32)
    for first in range(0, len(signals), WIDTH):
        for sample in range(len(padding)):
            for lane in range(WIDTH):  # lanes that are left over repeat the last signal
                signal = np.uint64(min(first + lane, last))
                padded[sample, lane] = signals[signal, np.uint64(padding[sample])]
        for kept in range(out.shape[2]):
            centre, half = reach + kept * step, 0
            store(window, FLOOR, load(padded, centre))
            for index in range(n_windows):
                while half < halves[index]:
                    half += 1
                    before, after = load(padded, centre - half), load(padded, centre + half)
                    # No other rank can still become a median.
                    lowest, highest = max(2 * half - reach, 0), min(2 * half, reach)
                    _insert(window, 2 * half - 1, before, after, lowest, highest)
                _insert(medians, index, load(window, FLOOR + half), splat_single(np.inf), 0, index)
            for lane in range(min(WIDTH, len(signals) - first)):
                out[0, first + lane, kept] = medians[FLOOR + (n_windows - 1) // 2, lane]
                out[1, first + lane, kept] = medians[FLOOR + n_windows // 2, lane]


def middle_medians(signals: Array, halves: Array, step: int = 1) -> Array:
    """Return the two middle values among the running medians of several window lengths.

    Their mean is a median of medians, which removes the spikes that phase slips leave.

    Parameters
    ----------
    signals : array, signals x times
        The values to filter. Their ends are reflected.
    halves : array of int
        For each window, the samples on either side of its centre, in ascending order.
    step : int, default 1
        Return every n-th sample.

    Returns
    -------
    array, (lower, upper) x signals x times[::step]
        In single precision. With an odd number of windows the two are equal.
    """
    halves = halves.astype(np.int64)
    if step < 1 or (np.diff(halves, prepend=0) < 0).any():  # the kernel checks no index
        raise InputError("halves must rise from 0 or more, and step must be at least 1.")
    if np.isnan(signals).any():
        raise InputError("signals holds NaN, which has no rank. Drop or repair those samples.")
    padding = np.pad(np.arange(signals.shape[1]), halves[-1], mode="reflect")
    middle = np.empty((2, *signals[:, ::step].shape), np.float32)
    _nested_medians(np.ascontiguousarray(signals, np.float32), padding, halves, step, middle)
    return middle
