import os
import socket
import subprocess
import sys
import threading
import time
from functools import partial

import joblib
import numpy as np
import pytest

from wmrep import channel_tuning
from wmrep.compute import _cache as cache
from wmrep.compute import _cluster as cluster
from wmrep.compute._batches import for_each_batch
from wmrep.compute._parallel import for_each
from wmrep.core._errors import WmrepError
from wmrep.core._seeds import stream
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


@pytest.fixture
def growing(monkeypatch):
    """A cluster without workers, whose workers will be threads of this process."""
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "WATCH_SECONDS", 0.02)
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1"}
    with LocalCluster(
        n_workers=0, threads_per_worker=1, dashboard_address="127.0.0.1:0", **options
    ) as local:
        monkeypatch.setenv("WMREP_SCHEDULER", local.scheduler_address)
        yield local


def square_on_worker(number):
    from distributed import get_worker

    return number**2, get_worker().name  # raises in the client


@pytest.mark.parametrize("n_workers", [0, 1, 2])
def test_work_runs_on_workers_however_few_there_are_at_first(growing, monkeypatch, n_workers):
    said = []

    def start_a_worker(message):
        said.append(message)
        growing.scale(1)

    monkeypatch.setattr(cluster, "announce", start_a_worker)
    growing.scale(n_workers)
    wait_for(lambda: len(growing.scheduler.workers) == n_workers)
    assert [square for square, _ in for_each(square_on_worker, range(4))] == [0, 1, 4, 9]
    assert any("no workers; waiting" in message for message in said) == (n_workers == 0)
    with cluster.backend():
        ((square, _),) = joblib.Parallel(-1)([joblib.delayed(square_on_worker)(5)])
    assert square == 25


def test_work_waits_when_the_last_worker_leaves(growing, monkeypatch, tmp_path):
    def leave(number):
        from distributed import get_worker

        if not (tmp_path / "left").exists():
            (tmp_path / "left").touch()
            worker = get_worker()
            worker.loop.add_callback(worker.close, executor_wait=False)
            wait_for((tmp_path / "missed").exists)
        return number + 1

    def start_another(message):
        if "no workers; waiting" in message:
            (tmp_path / "missed").touch()
            growing.scale(2)  # the one that left still counts

    monkeypatch.setattr(cluster, "announce", start_another)
    growing.scale(1)
    wait_for(lambda: growing.scheduler.workers)
    tasks = [partial(leave, number) for number in range(3)]
    assert sorted(cluster.run_tasks(growing.scheduler_address, tasks)) == [1, 2, 3]
    assert (tmp_path / "missed").exists()


def test_a_late_worker_with_other_code_gives_no_numbers(growing, monkeypatch):
    monkeypatch.setattr(cluster, "package_digest", lambda: "the client's own")
    cluster.check_cluster(growing.scheduler_address)
    growing.scale(1)
    with pytest.raises(WmrepError, match=r"worker tcp://127\.0\.0\.1:\d+ lacks this version"):
        for_each(square_on_worker, range(3))
    assert cache.size()[0] == 0


def test_a_task_that_kills_its_workers_is_named(growing):
    def die(_):
        from distributed import get_worker

        worker = get_worker()
        wait_for(lambda: not worker.batched_stream.buffer)
        worker.loop.add_callback(worker.batched_stream.comm.abort)
        wait_for(lambda: worker.status.name != "running")

    growing.scheduler.allowed_failures = 0
    growing.scale(1)
    with pytest.raises(WmrepError, match="workers died on the same task"):
        for_each(die, [1])


def test_a_tasks_own_error_comes_through(growing):
    growing.scale(1)
    with pytest.raises(FileNotFoundError, match="absent"):
        for_each(os.stat, ["absent"])


def test_a_scheduler_that_goes_away_is_named(growing, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    monkeypatch.setattr(cluster, "announce", lambda message: growing.close())
    with pytest.raises(WmrepError, match="is gone"):
        for_each(square_on_worker, range(3))


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    for address in (free_address(), "tcp://127.0.0.1"):
        with pytest.raises(WmrepError, match=f"Cannot reach a Dask scheduler at {address}"):
            cluster.check_cluster(address)
