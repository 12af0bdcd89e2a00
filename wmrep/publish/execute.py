"""Running notebooks side by side, with one progress bar."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from tqdm import tqdm

from wmrep.compute.code import versions
from wmrep.core.errors import WmrepError
from wmrep.publish.notebooks import KERNEL, Notebook

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
PATH_VARIABLES = ("WMREP_DATA", "WMREP_CACHE", "WMREP_MIRROR")
POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Job:
    """A notebook with checked parameters, the folder it runs in and the one it writes to."""

    notebook: Notebook
    parameters: dict[str, Any]
    cwd: Path
    output: Path


def _environment(job: Job, book: Path, folder: Path, n_jobs: int) -> dict[str, str]:
    environment = {**os.environ, **dict.fromkeys(THREAD_VARIABLES, "1")}
    for name in PATH_VARIABLES:
        if (value := environment.get(name)) and "://" not in value:
            environment[name] = str(Path(value).expanduser().resolve())
    environment.pop("MPLBACKEND", None)
    # MNE's import of tqdm warns, inside any kernel, that Jupyter's widgets are not installed.
    filters = [environment.get("PYTHONWARNINGS"), "ignore:IProgress not found"]
    return environment | {
        "PYTHONWARNINGS": ",".join(filter(None, filters)),
        "WMREP_BOOK": str(book),
        "WMREP_OUTPUT": str(job.output),
        "WMREP_JOBS": str(n_jobs),
        "WMREP_INPUT_LOG": str(folder / "inputs"),
        "WMREP_PROGRESS_LOG": str(folder / "progress"),
    }


class _Run:
    """One job under way."""

    def __init__(self, job: Job, book: Path, folder: Path, n_jobs: int) -> None:
        self.job, self.folder, self.began = job, folder, time.monotonic()
        self.status, self._read = "", 0
        folder.mkdir()
        nbformat.write(job.notebook.content, folder / "in.ipynb")
        (folder / "parameters.json").write_text(json.dumps(job.parameters))
        for name in ("inputs", "progress"):
            (folder / name).touch()
        with open(folder / "log", "wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "wmrep.publish.worker", str(folder)],
                cwd=job.cwd,
                env=_environment(job, book, folder, n_jobs),
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
            )

    def relay_progress(self) -> None:
        with open(self.folder / "progress", "rb") as file:
            file.seek(self._read)
            for line in file:
                if line.endswith(b"\n"):
                    self._read += len(line)
                    kind, text = json.loads(line)
                    if kind == "message":
                        tqdm.write(text, file=sys.stderr)
                    else:
                        self.status = text

    def stop(self) -> None:
        self.process.communicate()  # closing its input tells the worker to leave

    def failure(self) -> str:
        name, report = self.job.notebook.name, self.folder / "error.txt"
        if report.exists():
            return f"{name} failed in {report.read_text(encoding='utf-8')}"
        log = (self.folder / "log").read_text(errors="replace")
        return f"{name} could not be run (status {self.process.returncode}):\n{log[-1500:]}"

    def result(self) -> tuple[Any, dict[str, str]]:
        executed = nbformat.read(self.folder / "out.ipynb", 4)
        executed.metadata.pop("jupytext", None)
        executed.metadata.pop("papermill", None)  # it holds this computer's paths
        executed.metadata.kernelspec = KERNEL
        executed.metadata.wmrep = {
            "parameters": self.job.parameters,
            "seconds": round(time.monotonic() - self.began, 1),
            "versions": versions(),
        }
        lines = (self.folder / "inputs").read_text(encoding="utf-8").splitlines()
        return executed, dict(map(json.loads, lines))


def execute(
    jobs: Sequence[Job],
    book: Path,
    n_jobs: int,
    on_success: Callable[[Job, Any, dict[str, str]], None],
) -> None:
    """Run `jobs` on `n_jobs` cores. After a failure those under way finish, and no more begin.

    `on_success` gets each job, its executed notebook, and the stamps of the files that it read.
    """
    waiting = list(jobs)
    failures: list[str] = []
    running: list[_Run] = []
    cores_each = max(1, n_jobs // max(len(jobs), 1))
    with (
        tempfile.TemporaryDirectory(prefix="wmrep-", ignore_cleanup_errors=True) as scratch,
        tqdm(total=len(jobs), unit="notebook", disable=None if jobs else True) as bar,
    ):
        try:
            while running or (waiting and not failures):
                while waiting and not failures and len(running) < n_jobs:
                    folder = Path(scratch, str(len(waiting)))
                    running.append(_Run(waiting.pop(0), book, folder, cores_each))
                time.sleep(POLL_SECONDS)
                for run in list(running):
                    status = run.process.poll()
                    run.relay_progress()
                    if status is None:
                        continue
                    running.remove(run)
                    run.stop()
                    if status:
                        failures.append(run.failure())
                        continue
                    on_success(run.job, *run.result())
                    bar.update()
                    took = time.monotonic() - run.began
                    count = f"{len(jobs) - len(waiting) - len(running)}/{len(jobs)}"
                    tqdm.write(f"[{count}] ran {run.job.notebook.name} in {took:.0f} s", sys.stderr)
                bar.set_postfix_str(" | ".join(r.status or r.job.notebook.name for r in running))
        finally:
            for run in running:
                run.stop()
    if failures:
        raise WmrepError("\n\n".join(failures))
