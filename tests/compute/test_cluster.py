import os
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from wmrep import channel_tuning
from wmrep.compute import cache, cluster
from wmrep.compute.batches import for_each_batch
from wmrep.core.errors import WmrepError
from wmrep.core.seeds import stream
from wmrep.studies.foster2016.generator import SimulatedSubject


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def dask_cluster(tmp_path):
    """A scheduler's address and its two worker processes."""
    address = free_address()
    quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--no-nanny", "--nthreads", "1"]
    commands = [["scheduler", "--host", address], worker, worker]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *words, *quiet], cwd=tmp_path)
        for words in commands
    ]
    try:
        from distributed import Client

        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_the_cluster_gives_the_local_numbers_though_a_worker_dies(
    dask_cluster, monkeypatch, tmp_path
):
    address, workers = dask_cluster
    marks = str(tmp_path)

    def tuning(person, batch):
        open(f"{marks}/began-{os.getpid()}", "w").close()
        epochs = person.epochs()
        power = epochs.get_data("eeg")[..., ::50] ** 2
        seed = stream(0, "blocks", person.number)
        fit = channel_tuning(
            power, epochs.metadata["bin"], n_permutations=50, batch=batch, seed=seed
        )
        return {"fit": fit, batch: os.getpid()}

    people = [SimulatedSubject(1, number, n_trials=128) for number in range(5)]
    local = for_each_batch(tuning, people, range(50), size=50)
    cache.clear()

    def kill_a_busy_worker():
        wait_for((tmp_path / f"began-{workers[0].pid}").exists)
        workers[0].kill()

    monkeypatch.setenv("WMREP_SCHEDULER", address)
    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    remote = for_each_batch(tuning, people, range(50), size=20)
    killer.join()
    assert workers[0].wait() != 0
    for ours, theirs in zip(local, remote, strict=True):
        assert np.array_equal(theirs.pop("fit").null_slope, ours["fit"].null_slope)
        assert len(theirs) == 3
        assert set(theirs.values()) <= {worker.pid for worker in workers}


@pytest.mark.slow
def test_a_notebook_runs_on_the_cluster(dask_cluster, wmrep_command, tmp_path):
    address, workers = dask_cluster
    (tmp_path / "pids.py").write_text(
        "# %%\nimport os\nfrom wmrep.notebook import for_each\n"
        f"assert set(for_each(lambda _: os.getpid(), range(6))) <= { {w.pid for w in workers} }\n"
    )
    done = wmrep_command("run", "pids.py", "--scheduler", address)
    assert done.returncode == 0, done.stderr
    assert cache.size()[0] == 6


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    for address in (free_address(), "tcp://127.0.0.1"):
        with pytest.raises(WmrepError, match=f"Cannot reach a Dask scheduler at {address}"):
            cluster.check_cluster(address)
