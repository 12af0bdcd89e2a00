"""A median of running medians, which removes the spikes that phase slips leave in a frequency."""

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.compiled import compiled


@compiled()
def _insert(ranked: Array, count: int, new: Array) -> None:
    """Add `new` to the `count` sorted rows of each column. Row 0 is a floor of minus infinity."""
    # Each rank becomes `new`, clipped between its old value and the one below. With no branch,
    # the compiler sorts many columns at once.
    ranked[count + 1] = np.inf
    for rank in range(count + 1, 0, -1):
        row, below = ranked[rank], ranked[rank - 1]
        for column in range(len(new)):
            row[column] = max(below[column], min(row[column], new[column]))


@compiled()
def _nested_medians(padded: Array, halves: Array, step: int, result: Array) -> None:
    """Grow one sorted window around each kept sample, and read every median on the way."""
    reach = halves[-1]
    n_windows = len(halves)
    n_kept = result.shape[1]
    window = np.full((2 * reach + 2, n_kept), -np.inf, np.float32)
    medians = np.full((n_windows + 1, n_kept), -np.inf, np.float32)
    new = np.empty(n_kept, np.float32)
    for signal in range(len(padded)):
        count = 0
        for index, half in enumerate(halves):
            while count < 2 * half + 1:
                offset = (count + 1) // 2
                if count % 2 == 0:
                    offset = -offset  # the offsets run 0, 1, -1, 2, -2, ...
                shifted = padded[signal, reach + offset :: step]
                for column in range(n_kept):
                    new[column] = shifted[column]
                _insert(window, count, new)
                count += 1
            _insert(medians, index, window[half + 1])
        low = medians[(n_windows + 1) // 2]
        high = medians[n_windows // 2 + 1]
        for column in range(n_kept):
            result[signal, column] = (low[column] + high[column]) / 2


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
    reach = halves[-1]
    padded = np.pad(signals.astype(np.float32), ((0, 0), (reach, reach)), mode="reflect")
    result = np.empty(signals[:, ::step].shape, np.float32)
    _nested_medians(np.ascontiguousarray(padded), halves.astype(np.int64), step, result)
    return result
