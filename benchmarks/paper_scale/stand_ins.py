"""Lets a notebook run at full size without the whole wait.

Of the calls that are alike, at least two run. The others get stand-in results, mixed from those
two, so the notebook's group step and figures meet arrays of full size. Its numbers mean nothing.
"""

import dataclasses
import math
import statistics
import time
from dataclasses import dataclass, field
from unittest.mock import patch

import numpy as np

from wmrep.compute import _cache as cache
from wmrep.compute import _parallel as parallel
from wmrep.compute import _workers as workers
from wmrep.compute._fingerprint import fingerprint
from wmrep.compute._joining import Joiner

N_REAL = 2
SAMPLE_SECONDS = 3  # quick calls run more often than twice, for a steadier time
REUSE_SECONDS = 30  # calls as slow as this also stand in for later groups of subjects


def _is_record(value):
    return dataclasses.is_dataclass(value) or hasattr(value, "_fields")


def kind(value):
    """Describe a call without what only tells subjects, cases, seeds and shuffles apart."""
    if _is_record(value) or isinstance(value, int | float):
        return type(value).__name__
    if isinstance(value, np.ndarray | range):
        return len(value)
    return tuple(map(kind, value)) if isinstance(value, tuple) else repr(value)


def _renamings(old, new):
    """Map the named tuples of one call to those of another."""
    if hasattr(old, "_fields"):
        return {old: new}
    pairs = zip(old, new, strict=True) if isinstance(old, tuple) else ()
    return {key: value for pair in pairs for key, value in _renamings(*pair).items()}


def mixed(first, second, names, rng):
    """Return a result like `first`, with each number drawn between its own and `second`'s."""
    if hasattr(first, "_fields") and first in names:
        return names[first]
    if isinstance(first, dict):
        return {k: mixed(v, second.get(k, v), names, rng) for k, v in first.items()}
    if type(first) in (list, tuple) and len(first) == len(second):
        return type(first)(mixed(*pair, names, rng) for pair in zip(first, second, strict=True))
    if dataclasses.is_dataclass(first):
        return dataclasses.replace(first, **mixed(vars(first), vars(second), names, rng))
    numbers = isinstance(first, np.ndarray | float | np.floating)
    if numbers and np.result_type(first).kind == "f" and np.shape(first) == np.shape(second):
        return first + (second - first) * rng.random(np.shape(first), dtype=np.float32)
    return first


class LenientJoiner(Joiner):
    """Keeps the first batch's value of whatever is not joined, since stand-ins never agree."""

    def _shared(self, parts, where, name):
        return parts[0]


@dataclass
class Sample:
    """Calls of one kind that really ran."""

    calls: list = field(default_factory=list)
    results: list = field(default_factory=list)
    seconds: list = field(default_factory=list)
    stored: list = field(default_factory=list)
    n_cached: int = 0

    @property
    def is_shared(self):
        """Whether the cache held them. An earlier notebook has then been charged for the rest."""
        return self.n_cached == len(self.calls) >= N_REAL


@dataclass
class StandIns:
    """Replaces `run_calls`. A step whose other calls would take under `budget` runs in full."""

    budget: float
    spared_seconds: float = 0.0
    spared_bytes: float = 0.0
    stand_in_seconds: float = 0.0
    steps: list = field(default_factory=list)
    samples: dict = field(default_factory=dict)
    run_calls: object = field(default_factory=lambda: parallel.run_calls)

    def _run(self, function, call, options, sample):
        before, began = cache.size()[1], time.process_time()
        with patch.object(workers, "as_finished", wraps=workers.as_finished) as computing:
            (result,) = self.run_calls(function, [call], options)
        sample.n_cached += not computing.called
        sample.seconds.append(time.process_time() - began)
        sample.stored.append(cache.size()[1] - before)
        sample.calls.append(call)
        sample.results.append(result)
        return result

    def __call__(self, function, calls, options):
        results, waiting, samples = {}, [], {}
        step, rng = fingerprint([function, options]), np.random.default_rng(0)
        # The last call comes second, so that two batches are not both of the first subject.
        for index, call in sorted(enumerate(calls), key=lambda c: 0 < c[0] < len(calls) - 1):
            earlier = self.samples.get((step, kind(call)), Sample())
            slow = earlier.seconds and min(earlier.seconds) > REUSE_SECONDS
            sample = samples.setdefault((step, kind(call)), earlier if slow else Sample())
            is_small = len(sample.seconds) < N_REAL or sum(sample.seconds) < SAMPLE_SECONDS
            if is_small and not sample.is_shared:
                results[index] = self._run(function, call, options, sample)
            else:
                waiting.append((index, sample))
        seconds = sum(statistics.median(sample.seconds) for _, sample in waiting)
        is_shared = self.budget < math.inf and any(sample.is_shared for _, sample in waiting)
        if seconds <= self.budget and not is_shared:
            for index, sample in waiting:
                results[index] = self._run(function, calls[index], options, sample)
            waiting, seconds = [], 0
        began = time.process_time()
        for index, sample in waiting:
            names = _renamings(sample.calls[0], calls[index])
            results[index] = mixed(*sample.results[:2], names, rng)
            self.spared_bytes += statistics.median(sample.stored)
        self.stand_in_seconds += time.process_time() - began
        self.spared_seconds += seconds
        self.samples |= {k: s for k, s in samples.items() if min(s.seconds) > REUSE_SECONDS}
        self.steps.append([function.__name__, len(calls) - len(waiting), len(calls), seconds])
        return [results.pop(index) for index in range(len(calls))]
