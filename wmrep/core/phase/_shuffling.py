"""NumPy's shuffle of each row, from the same random numbers but several times as fast."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled

DRAWS_AT_ONCE = 2**15


def shuffle_rows(rows: Array, rng: np.random.Generator) -> None:
    """Do what `rng.permuted(rows, axis=1, out=rows)` does, to both `rows` and `rng`.

    Parameters
    ----------
    rows : array, rows x values
        Contiguous numbers, fewer than 2**32 in a row. Each row is shuffled in place.
    rng : numpy.random.Generator
        The source of the random numbers.
    """
    n_swaps = len(rows) * (rows.shape[1] - 1)
    done = 0
    while done < n_swaps:
        # A swap takes at least one draw, so none is drawn in vain.
        draws = rng.integers(2**32, size=min(DRAWS_AT_ONCE, n_swaps - done), dtype=np.uint32)
        done = _swap(rows, draws, done)


@compiled()
def _swap(rows: Array, draws: Array, done: int) -> int:
    """Go on with Fisher and Yates' shuffle after `done` swaps, and return their new number.

    From the end of a row, each place swaps with a random one up to itself. A draw is cut to as
    many binary digits as the place has, and rejected if it is still too large.
    """
    last = rows.shape[1] - 1
    used = 0
    while used < len(draws):
        row, place = done // last, last - done % last
        mask = 1
        while mask < place:
            mask = 2 * mask + 1
        done += place
        while place > mask // 2 and used < len(draws):
            drawn = np.int64(draws[np.uint64(used)]) & mask
            # A rejected draw swaps the place with itself, since a branch could not be predicted.
            here, there = np.uint64(place), np.uint64(min(drawn, place))
            rows[row, here], rows[row, there] = rows[row, there], rows[row, here]
            place -= drawn <= place
            used += 1
        done -= place
    return done
