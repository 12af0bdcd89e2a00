"""Running tasks in other processes, which end when the process that started them does."""

import os
import sys
import threading
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeVar

import joblib
import psutil
from joblib.externals.loky.process_executor import TerminatedWorkerError
from threadpoolctl import ThreadpoolController

from wmrep.compute import _cluster as cluster
from wmrep.core._errors import WmrepError

Result = TypeVar("Result")


def leave_with(parent: int, _own_code: object = None) -> None:
    """End this process soon after the process `parent`, even if that one is killed."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@lru_cache(maxsize=1)
def _thread_pools(n_modules: int) -> ThreadpoolController:
    """Find the libraries with threads. That is slow, and only an import brings in a new one."""
    return ThreadpoolController()


def call(function: Callable[..., Any], index: int, arguments: Any, options: Any) -> tuple[int, Any]:
    """Return `index` with the function's result."""
    # One thread each: jobs do not fight for cores, and sums keep their order for any job count.
    with _thread_pools(len(sys.modules)).limit(limits=1):
        return index, function(*arguments, **options)


def as_finished(
    tasks: Sequence[Callable[[], Result]], n_jobs: int, own_code: object
) -> Generator[Result, None, None]:
    """Yield the tasks' results in the order in which they are ready.

    joblib keeps its workers, with the modules that they have loaded, until `own_code` differs.
    """
    if address := os.environ.get("WMREP_SCHEDULER"):
        yield from cluster.run_tasks(address, tasks)
        return
    parallel = joblib.Parallel(
        min(n_jobs, len(tasks)),
        return_as="generator_unordered",
        batch_size=1,
        pre_dispatch="all",
        initializer=leave_with,
        initargs=(os.getpid(), own_code),
    )
    try:
        yield from parallel(joblib.delayed(task)() for task in tasks)
    except TerminatedWorkerError:
        raise WmrepError(
            "A worker died, perhaps for lack of memory. Try again with fewer --jobs."
        ) from None
