"""A median of running medians, which removes the spikes that phase slips leave in a frequency.

One sorted window grows around each kept sample, and every median is read on the way. Sorting by
minima and maxima needs no branch, so `WIDTH` signals are sorted at once.
"""

from typing import Any

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled
from wmrep.core._kernels.simd import WIDTH, intrinsic, larger, load, splat_single, store

FLOOR = 2  # rows of minus infinity below a sorted window's first rank


@intrinsic
def _smaller(typing: Any, first: Any, second: Any) -> Any:
    """Take the smaller value in each lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *args), *args)

    return first(first, second), generate


@compiled(_nrt=False, forceinline=True)
def _insert(ranked: Array, count: int, one: Any, other: Any, first: int, last: int) -> None:
    """Add two values to the `count` sorted ones, but update only the ranks `first` to `last`."""
    low, high = _smaller(one, other), larger(one, other)
    store(ranked, FLOOR + count, splat_single(np.inf))
    store(ranked, FLOOR + count + 1, splat_single(np.inf))
    two_below, below = load(ranked, FLOOR + first - 2), load(ranked, FLOOR + first - 1)
    for row in range(FLOOR + first, FLOOR + last + 1):
        # The values up to this rank hold none, one or both of the new ones.
        old = load(ranked, row)
        # In any other order, LLVM makes a masked store of this, which is many times as slow.
        store(ranked, row, _smaller(_smaller(old, larger(below, low)), larger(two_below, high)))
        two_below, below = below, old


@compiled()
def _nested_medians(signals: Array, padding: Array, halves: Array, step: int, out: Array) -> None:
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

    Parameters
    ----------
    signals, halves, step
        As in `median_of_medians`.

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


def median_of_medians(signals: Array, halves: Array, step: int = 1) -> Array:
    """Return the median, over several window lengths, of each window's running median.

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
    array, signals x times[::step]
        The filtered values in single precision.
    """
    return middle_medians(signals, halves, step).mean(axis=0)
