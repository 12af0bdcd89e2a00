"""Sending `for_each`'s work to an existing Dask cluster, through joblib."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import joblib

from wmrep.compute.offline import check_host
from wmrep.compute.progress import announce
from wmrep.core.errors import WmrepError

CONNECT_SECONDS = 5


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


def check_cluster(address: str) -> None:
    """Refuse a scheduler that is out of reach, or whose workers have other code than ours."""

    def worker_code() -> str:
        from wmrep.compute.code import package_digest

        return package_digest()

    with connect(address) as client:
        theirs = client.run(worker_code, on_error="return")
    if not theirs:
        announce(f"{address} has no workers yet; the work will wait for them.")
    ours = worker_code()
    if others := [worker for worker, digest in theirs.items() if digest != ours]:
        raise WmrepError(
            f"The worker {others[0]} lacks this version of wmrep and its libraries. Start the "
            "workers from this Python environment, and again after any change to wmrep."
        )


@contextmanager
def backend() -> Iterator[bool]:
    """Direct joblib to the cluster in `WMREP_SCHEDULER`; yield whether there is one."""
    if not (address := os.environ.get("WMREP_SCHEDULER")):
        yield False
        return
    with connect(address), joblib.parallel_config("dask", wait_for_workers_timeout=0):
        yield True
