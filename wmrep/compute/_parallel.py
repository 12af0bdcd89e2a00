"""Running one function over subjects, or other pieces of work, with a cache."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

import joblib

from wmrep.compute import _cache as cache
from wmrep.compute import _provenance as origins
from wmrep.compute import _reuse, _workers
from wmrep.compute._progress import progress
from wmrep.core._errors import InputError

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
    A result is reused only if all that went into it is unchanged: the item and the options, the
    variables and files that the function uses, and all of your own modules as they were loaded.
    What cannot be followed is computed every time. `function` must draw its random numbers from
    its inputs (see `stream`), and must change no variable outside itself.
    """
    return run_calls(function, [(item,) for item in items], options)


def run_calls(
    function: Callable[..., Result], calls: list[tuple[Any, ...]], options: dict[str, Any]
) -> list[Result]:
    """Return `function(*call, **options)` for each of `calls`, from the cache if it is there."""
    origins.check()
    watched, entries = _reuse.prepare(function, calls, options)
    results = [entry.load() for entry in entries]
    waiting = [index for index, result in enumerate(results) if result is cache.MISSING]
    if not waiting:
        return results
    watched.compile_again()
    tasks = {i: partial(_workers.call, watched, i, calls[i], options) for i in waiting}
    code = watched.own_code, watched.variables
    name = getattr(function, "__name__", "work")
    with closing(_workers.as_finished(list(tasks.values()), n_jobs(), code)) as finished:
        for index, outcome in progress(finished, total=len(tasks), desc=name):
            if outcome is None:  # the worker has other code, so the call is made here
                _reuse.say_once(_reuse.OTHER_CODE)
                _, outcome = tasks[index]()
            entries[index].save(outcome)
            results[index] = outcome.result
    return results
