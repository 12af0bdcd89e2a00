"""`wmrep run` of a page whose results are cached, beside the last release's run of its own page.

The processor time is that of all the command's processes. The wait needs two idle cores.
"""

import compileall
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.release import CLONE, extract_release
from benchmarks.timing import Ratio

RELEASE, PAGE, REPEATS = "8fa0502", "foster2016/fig3_4_tuning", 3


def clocks():
    spent = os.times()
    return np.array([time.monotonic(), spent.children_user + spent.children_system])


def seconds(book, scratch, words=("run", PAGE), jobs=1):
    """Give a command to the package in `book`, and return the wait and the processor time."""
    scratch.mkdir(exist_ok=True)
    folders = {"PYTHONPATH": book, "WMREP_BOOK": book, "WMREP_CACHE": scratch / "cache"}
    environment = os.environ | {name: str(folder) for name, folder in folders.items()}
    command = [sys.executable, "-m", "wmrep", *words, "--jobs", str(jobs)]
    began = clocks()
    subprocess.run(command, cwd=scratch, env=environment, check=True, capture_output=True)
    return clocks() - began


@contextmanager
def both_books():
    """Yield today's book and the release's, each with bytecode and a scratch folder of its own."""
    with TemporaryDirectory() as folder:
        released = Path(folder, "release")
        extract_release(released, release=RELEASE)
        for book in CLONE, released:
            compileall.compile_dir(book / "wmrep", quiet=1)
        yield (CLONE, Path(folder, "new")), (released, Path(folder, "old"))


def measure():
    with both_books() as versions:
        # The first turn fills the cache.
        turns = [[seconds(*version) for version in versions] for _ in range(1 + REPEATS)]
    wait, processor = np.min(turns[1:], axis=0).T
    task, peer = f"`wmrep run {PAGE}`, cached", f"wmrep {RELEASE}"
    return [
        Ratio(task, peer, "run, by the clock", *wait, 2),
        Ratio(task, peer, "run, in processor time", *processor),
    ]
