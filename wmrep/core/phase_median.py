"""A median of running medians, which removes the spikes that phase slips leave in a frequency."""

import numpy as np
from numba import njit

from wmrep.core.checks import Array


@njit(cache=True, nogil=True, fastmath=True)
def _insert(ranked: Array, count: int, new: Array) -> None:
    """Add `new`, which is overwritten, to the `count` sorted rows of each column of `ranked`."""
    # Swapping by min and max has no branch, so the compiler sorts many columns at once.
    for rank in range(count):
        row = ranked[rank]
        for column in range(len(new)):
            first, second = row[column], new[column]
            row[column] = first if first < second else second
            new[column] = second if first < second else first
    for column in range(len(new)):
        ranked[count, column] = new[column]


@njit(cache=True, nogil=True)
def _nested_medians(padded: Array, halves: Array, step: int, result: Array) -> None:
    """Grow one sorted window around each kept sample, and read every median on the way."""
    reach, n_windows, n_kept = halves[-1], len(halves), result.shape[1]
    window = np.empty((2 * reach + 1, n_kept), np.float32)
    medians = np.empty((n_windows, n_kept), np.float32)
    new = np.empty(n_kept, np.float32)
    for signal in range(len(padded)):
        count = 0
        for index, half in enumerate(halves):
            while count < 2 * half + 1:
                offset = (count + 1) // 2 * (1 if count % 2 else -1)  # 0, 1, -1, 2, -2, ...
                shifted = padded[signal, reach + offset :: step]
                for column in range(n_kept):
                    new[column] = shifted[column]
                _insert(window, count, new)
                count += 1
            for column in range(n_kept):
                new[column] = window[half, column]
            _insert(medians, index, new)
        low, high = medians[(n_windows - 1) // 2], medians[n_windows // 2]
        for column in range(n_kept):
            result[signal, column] = (low[column] + high[column]) / 2


def median_of_medians(signals: Array, halves: Array, step: int = 1) -> Array:
    """Return signals x every `step`-th sample: the median over windows of each window's median.

    A window holds a sample and `halves` (ascending) on each side; the ends are reflected.
    """
    padded = np.pad(signals.astype(np.float32), ((0, 0), (halves[-1], halves[-1])), "reflect")
    result = np.empty(signals[:, ::step].shape, np.float32)
    _nested_medians(np.ascontiguousarray(padded), halves.astype(np.int64), step, result)
    return result
