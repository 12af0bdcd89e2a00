"""A killed command leaves no process behind, and a killed process is reported in a sentence."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from wmrep.compute._parallel import for_each
from wmrep.core._errors import WmrepError
from wmrep.publish._run.single import run

ENDLESS = """# %%
import os, pathlib, subprocess, sys, time
from wmrep.compute._parallel import for_each

def work(k):
    open(f"began{k}", "w").close()
    time.sleep(600)

if "WMREP_OUTPUT" in os.environ:
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
for_each(work, range(4))
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
@pytest.mark.parametrize("words, end", [("-m wmrep run nb.py", "terminate"), ("nb.py", "kill")])
def test_no_process_outlives_a_killed_command_or_script(tmp_path, monkeypatch, words, end):
    (tmp_path / "nb.py").write_text(ENDLESS)
    monkeypatch.setenv("WMREP_JOBS", "2")
    command = subprocess.Popen([sys.executable, *words.split()], cwd=tmp_path)
    began = wait_for(lambda: len(list(tmp_path.glob("began*"))) == 2)
    started = psutil.Process(command.pid).children(recursive=True)
    getattr(command, end)()
    command.wait()
    try:
        assert began and len(started) >= 2
        assert wait_for(lambda: not any(map(is_alive, started)))
    finally:
        for process in filter(is_alive, started):
            process.kill()


@pytest.mark.slow
def test_a_dead_kernel_gets_one_sentence(tmp_path):
    (tmp_path / "die.py").write_text("# %%\nimport os; os.kill(os.getpid(), 9)\n")
    with pytest.raises(WmrepError, match=r"\Adie failed in a cell: The kernel died.*--jobs\.\Z"):
        run(str(tmp_path / "die.py"), {}, tmp_path / "out", 1)


def test_a_dead_worker_gets_one_sentence(monkeypatch):
    monkeypatch.setenv("WMREP_JOBS", "2")
    with pytest.raises(WmrepError, match="A worker died, perhaps for lack of memory"):
        for_each(os._exit, [1, 2])


@pytest.mark.slow
def test_a_kernel_that_cannot_start_is_reported_and_not_waited_for(tmp_path, monkeypatch):
    (tmp_path / "ipykernel_launcher.py").write_text("raise SystemExit(3)")
    (tmp_path / "page.py").write_text("# %%\n1\n")
    monkeypatch.chdir(tmp_path)  # Python finds this launcher first
    monkeypatch.setattr("wmrep.publish._run.execute.CAN_FORK", False)
    with pytest.raises(WmrepError, match=r"(?s)page could not be run.*The kernel died"):
        run(str(tmp_path / "page.py"), {}, tmp_path / "out", 1)
