"""Running one function over subjects, or other pieces of work, with a cache."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

import joblib

from wmrep.compute import _workers, cache, origins
from wmrep.compute.fingerprint import fingerprint
from wmrep.compute.progress import progress
from wmrep.core.errors import InputError

Result = TypeVar("Result")


def n_jobs() -> int:
    """Return `WMREP_JOBS`, by default the number of cores."""
    value = os.environ.get("WMREP_JOBS") or str(joblib.cpu_count())
    if not value.isdecimal() or int(value) < 1:
        raise InputError(f"WMREP_JOBS must be a whole number of at least 1, not {value!r}.")
    return int(value)


def for_each(
    function: Callable[..., Result], items: Iterable[Any], /, **options: Any
) -> list[Result]:
    """Return `[function(item, **options) for item in items]`, in parallel and cached on disk.

    Parameters
    ----------
    function : callable
        Takes one item. It should load its own subject, and return something small.
    items : iterable
        Usually the subjects.
    **options
        Passed on to every call.

    Returns
    -------
    list
        One result for each item, in their order.

    Notes
    -----
    Each result is keyed on its item, the options, the function's code, the global variables
    that it reads and the package code that it reaches. So `function` must draw its random
    numbers from its inputs (see `stream`) and get its files as `Path` objects in them.
    """
    return run_calls(function, [(item,) for item in items], options)


def run_calls(
    function: Callable[..., Result], calls: list[tuple[Any, ...]], options: dict[str, Any]
) -> list[Result]:
    """Return `function(*call, **options)` for each of `calls`, from the cache if it is there."""
    origins.check()
    shared = fingerprint([function, options])
    keys = [fingerprint([shared, *call]) for call in calls]
    results = [cache.load(key) for key in keys]
    waiting = [index for index, result in enumerate(results) if result is cache.MISSING]
    if not waiting:
        return results
    tasks = [partial(_workers.call, function, index, calls[index], options) for index in waiting]
    name = getattr(function, "__name__", "work")
    with closing(_workers.as_finished(tasks, n_jobs())) as finished:
        for index, result in progress(finished, total=len(waiting), desc=name):
            cache.save(keys[index], result)
            results[index] = result
    return results
