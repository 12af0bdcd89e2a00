"""What every fuzz test shares: the seed, the caps, and the damage done to valid files."""

import os
import resource
import signal
import warnings
from contextlib import contextmanager

import psutil
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from wmrep.core._errors import WmrepError

TIMES = int(os.environ.get("FUZZ", "0"))  # so many times the inputs, and new ones on each run
CPU_SECONDS, BYTES = 20, 2**30  # an input needs a few hundredths of a second


def fuzz(n_inputs, *strategies):
    """Give a test `n_inputs` inputs from a fixed seed."""
    chosen = settings(
        max_examples=n_inputs * (TIMES or 1),
        derandomize=not TIMES,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: chosen(given(*strategies)(test))


@contextmanager
def capped(seconds=CPU_SECONDS):
    """Fail on a runaway. The clock counts this process's own work, so a busy computer is none."""
    limits = resource.getrlimit(resource.RLIMIT_AS)
    handler = signal.signal(signal.SIGVTALRM, lambda *_: pytest.fail("The reader ran away."))
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + BYTES, limits[1]))
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        resource.setrlimit(resource.RLIMIT_AS, limits)
        signal.signal(signal.SIGVTALRM, handler)


def outcome(read, *arguments, **options):
    """Return the result, or our own error. Any other error, or a runaway, fails the test."""
    try:
        with capped(), warnings.catch_warnings(action="ignore"):
            return read(*arguments, **options)
    except WmrepError as error:
        assert "MemoryError" not in str(error), "only the cap stopped the reader"
        return error


def edits(pieces):
    """Draw a few edits: where in the file, how much is cut, and what is put there."""
    edit = st.tuples(st.integers(0, 9999), st.sampled_from([None, None, 0, 0, 1, 8, 10**6]), pieces)
    return st.lists(edit, max_size=4)


def edited(content, changes):
    """Return text or bytes with the `edits` made. A cut of None overwrites."""
    for place, cut, piece in changes:
        start = place * 7919 % (len(content) + 1)  # small numbers are drawn most, so spread them
        content = content[:start] + piece + content[start + (len(piece) if cut is None else cut) :]
    return content


def texts(*words):
    """Draw text that is mostly made of a format's own words."""
    word = st.sampled_from(words)
    return st.lists(st.one_of(word, word, st.text(max_size=3)), max_size=5).map("".join)
