"""`wmrep build` with no cached result and no compiled kernel, beside the last release's own book.

It needs two idle cores, and the open data sets of both books.
"""

import compileall
import os
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.cached_page import RELEASE, seconds
from benchmarks.release import CLONE, extract_release
from benchmarks.timing import Ratio


def measure():
    times = []
    with TemporaryDirectory() as folder:
        released = Path(folder, "release")
        extract_release(released, release=RELEASE)
        for book, scratch in (CLONE, Path(folder, "new")), (released, Path(folder, "old")):
            compileall.compile_dir(book / "wmrep", quiet=1)
            with patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch / "kernels")):
                wait, _ = seconds(book, scratch, ["build"], jobs=2)
            times.append(wait)
    return [
        Ratio("`wmrep build`, cold", f"wmrep {RELEASE}", "build, by the clock", *times, 1 / 0.7)
    ]
