"""Sending `for_each`'s work to an existing Dask cluster."""

import os
import queue
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import joblib

from wmrep.compute._offline import check_host
from wmrep.compute._package_code import package_digest
from wmrep.compute._progress import announce
from wmrep.core._errors import WmrepError

CONNECT_SECONDS = 5
WATCH_SECONDS = 5  # between looks at the number of workers, while no result comes

Result = TypeVar("Result")


def connect(address: str) -> Any:
    """Return a client of the scheduler at `address`, such as "tcp://host:8786"."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host
    except ImportError:
        raise WmrepError(
            '--scheduler needs Dask. Install wmrep with its extra: pip install ".[cluster]"'
        ) from None
    try:
        check_host(get_address_host(address))
        return Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise WmrepError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Start one, and give the "
            "address that it prints, such as tcp://host:8786."
        ) from None


def _other_code(worker: str) -> WmrepError:
    return WmrepError(
        f"The worker {worker} lacks this version of wmrep and its libraries. Start the "
        "workers from this Python environment, and again after any change to wmrep."
    )


def check_cluster(address: str) -> None:
    """Refuse a scheduler that is out of reach, or whose workers have other code than ours."""

    def worker_code() -> str:
        from wmrep.compute._package_code import package_digest

        return package_digest()

    with connect(address) as client:
        theirs = client.run(worker_code, on_error="return")
    if not theirs:
        announce(f"{address} has no workers yet; the work will wait for them.")
    if others := [worker for worker, digest in theirs.items() if digest != package_digest()]:
        raise _other_code(others[0])


def _submit(client: Any, task: Callable[[], Any]) -> Any:
    """Send `task`. Workers may join at any time, so each task has its worker's code checked."""
    import cloudpickle

    # Dask sends an inner function's own code, so this one also runs where wmrep is missing.
    def run_if_same_code(our_code: str, pickled_task: bytes) -> tuple[str, Any]:
        import pickle

        from distributed import get_worker

        try:
            from wmrep.compute._package_code import package_digest

            is_same = package_digest() == our_code
        except ImportError:
            is_same = False
        if not is_same:
            return get_worker().address, None
        return "", pickle.loads(pickled_task)()

    checked = partial(run_if_same_code, package_digest(), cloudpickle.dumps(task))
    return client.submit(checked, pure=False)


def _lost(address: str) -> WmrepError:
    return WmrepError(
        f"The Dask scheduler at {address} is gone. Start it again and repeat the command; "
        "finished work is kept."
    )


def _next_finished(client: Any, address: str, finished: queue.SimpleQueue[Any]) -> Any:
    """Wait for a task to end, however long, and say when there is no worker to do it."""
    had_workers = True
    while True:
        try:
            return finished.get(timeout=WATCH_SECONDS)
        except queue.Empty:
            pass
        try:
            has_workers = bool(client.nthreads())
        except Exception:  # Dask has many errors for a closed connection
            raise _lost(address) from None
        if had_workers and not has_workers:
            announce(f"{address} has no workers; waiting for them.")
        elif has_workers and not had_workers:
            announce(f"{address} has workers now; the work goes on.")
        had_workers = has_workers


def run_tasks(address: str, tasks: Sequence[Callable[[], Result]]) -> Generator[Result, None, None]:
    """Yield the results of `tasks` as they finish. All of them run on workers, never here."""
    with connect(address) as client:
        from distributed import KilledWorker

        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        # All at once, since a cluster that grows with its queue must see the work.
        waiting = {_submit(client, task) for task in tasks}
        for future in waiting:
            future.add_done_callback(finished.put)
        while waiting:
            future = _next_finished(client, address, finished)
            if future.cancelled():
                raise _lost(address)
            try:
                odd_worker, result = future.result()
            except KilledWorker:
                raise WmrepError(
                    "Several workers died on the same task, probably for lack of memory or time. "
                    "Give them more and repeat the command; finished work is kept."
                ) from None
            if odd_worker:
                raise _other_code(odd_worker)
            waiting.remove(future)
            future.release()  # the worker may now forget its copy
            yield result


@contextmanager
def backend() -> Iterator[bool]:
    """Direct your own joblib calls to the cluster in `WMREP_SCHEDULER`; yield if there is one."""
    if not (address := os.environ.get("WMREP_SCHEDULER")):
        yield False
        return
    with connect(address) as client, joblib.parallel_config("dask", wait_for_workers_timeout=0):
        # joblib refuses a cluster of no workers, and for one it does the work here instead.
        dask, _ = joblib.parallel.get_active_backend()
        dask.effective_n_jobs = lambda n_jobs: max(2, sum(client.nthreads().values()))
        yield True
