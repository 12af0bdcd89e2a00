"""`wmrep build` with no cached result and no compiled kernel, beside the last release's own book.

It needs two idle cores, and the open data sets of both books.
"""

import os
from unittest.mock import patch

from benchmarks.cached_page import RELEASE, both_books, seconds
from benchmarks.timing import Ratio


def measure():
    times = []
    with both_books() as versions:
        for book, scratch in versions:
            with patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch / "kernels")):
                wait, _ = seconds(book, scratch, ["build"], jobs=2)
            times.append(wait)
    return [
        Ratio("`wmrep build`, cold", f"wmrep {RELEASE}", "build, by the clock", *times, 1 / 0.7)
    ]
