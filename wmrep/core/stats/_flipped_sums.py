"""Sums over subjects under many patterns of signs, faster than a matrix product.

Four subjects have only 16 patterns of signs. Their 16 sums are tabled once, and each permutation
then adds one row of the table for every four subjects.
"""

from collections.abc import Iterator

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled
from wmrep.core._kernels.simd import WIDTH, load, splat, store

GROUP = 4  # subjects that share a table
N_PATTERNS = 2**GROUP
N_VECTORS = 4  # in a row of the tables, which then stay in the processor's nearest cache


def flipped_sums(signs: Array, values: Array, n_points: int) -> Iterator[tuple[slice, Array]]:
    """Yield `signs @ values`, for one run of points after another.

    Parameters
    ----------
    signs : array, patterns x subjects
        Each value is 1 or -1.
    values : array, subjects x points
        The maps.
    n_points : int
        The number of points in a run.

    Yields
    ------
    run : slice
        The points of this run.
    sums : array, patterns x points of the run
        The next run overwrites it, so use or copy it first.
    """
    n_subjects = len(values)
    flipped = np.pad(signs < 0, ((0, 0), (0, -n_subjects % GROUP)))
    # Binary digit k of a row's number in its table says whether the group's subject k is flipped.
    rows = flipped.reshape(len(signs), -1, GROUP) @ 2 ** np.arange(GROUP)
    rows += N_PATTERNS * np.arange(rows.shape[1])

    n_points = min(n_points, values.shape[1])
    width = n_points + -n_points % (N_VECTORS * WIDTH)
    padded = np.zeros((flipped.shape[1], width))  # to whole groups and whole rows of the tables
    sums = np.empty((len(signs), width))
    for first in range(0, values.shape[1], n_points):
        length = min(n_points, values.shape[1] - first)
        run = slice(first, first + length)
        padded[:n_subjects, :length] = values[:, run]
        _sum_by_tables(padded, rows, sums)
        yield run, np.ascontiguousarray(sums[:, :length])


@compiled()
def _sum_by_tables(values: Array, rows: Array, sums: Array) -> None:
    """Fill patterns x points, from the row that each pattern takes of each group's table."""
    n_patterns, n_groups = rows.shape
    stride = values.shape[1] // WIDTH  # vectors from one subject, or one pattern, to the next
    tables = np.empty((n_groups * N_PATTERNS, N_VECTORS * WIDTH))
    zero = splat(0.0)
    for start in range(0, stride, N_VECTORS):
        for group in range(n_groups):
            for v in range(N_VECTORS):
                at = group * GROUP * stride + start + v
                a, b = load(values, at), load(values, at + stride)
                c, d = load(values, at + 2 * stride), load(values, at + 3 * stride)
                at = group * N_PATTERNS * N_VECTORS + v
                for last_two in (c + d, d - c, c - d, zero - c - d):
                    for first_two in (a + b, b - a, a - b, zero - a - b):
                        store(tables, at, first_two + last_two)
                        at += N_VECTORS
        for pattern in range(n_patterns):
            a = b = c = d = zero  # the four vectors of a row
            for group in range(n_groups):
                at = rows[pattern, group] * N_VECTORS
                a, b = a + load(tables, at), b + load(tables, at + 1)
                c, d = c + load(tables, at + 2), d + load(tables, at + 3)
            at = pattern * stride + start
            store(sums, at, a)
            store(sums, at + 1, b)
            store(sums, at + 2, c)
            store(sums, at + 3, d)
