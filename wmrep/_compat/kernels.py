"""Released names of inner loops that the methods no longer use."""

from collections.abc import Iterator

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.phase import middle_medians

GROUP, N_PATTERNS, N_VECTORS = 4, 16, 4
DRAWS_AT_ONCE = 2**15
FEW_SAMPLES = 2**16


def flipped_sums(signs: Array, values: Array, n_points: int) -> Iterator[tuple[slice, Array]]:
    """Yield each run of `n_points` points, and its part of `signs @ values`."""
    for first in range(0, values.shape[1], n_points):
        run = slice(first, min(first + n_points, values.shape[1]))
        yield run, signs @ np.asarray(values[:, run], dtype=float)


def shuffle_rows(rows: Array, rng: np.random.Generator) -> None:
    """Shuffle each row in place."""
    rng.permuted(rows, axis=1, out=rows)


def median_of_medians(signals: Array, halves: Array, step: int = 1) -> Array:
    """Return the median, over several window lengths, of each window's running median."""
    return middle_medians(signals, halves, step).mean(axis=0)
