"""Running notebooks side by side, with one progress bar."""

import json
import math
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from tqdm import tqdm

from wmrep.compute._files import NO_SPACE, lacks_space
from wmrep.compute._outputs import Outputs
from wmrep.compute._package_code import versions
from wmrep.compute._progress import LOG_SECONDS
from wmrep.core._errors import WmrepError
from wmrep.publish._notebooks import KERNEL, Notebook
from wmrep.publish._run import filled_parameters as used
from wmrep.publish._run.worker_process import CAN_FORK, Worker, hired, own_variables

POLL_SECONDS = 0.03
CHECK_VARIANT = (
    "check"  # the variant of a job that only reads its files, and so is short at any scale
)
# Our own errors name their cause and remedy, so the cell's code would only stand in the way.
_OWN_ERROR = re.compile(r"\A(cell \d+:)\n(?:    .*\n)*(?:Input|MissingData|Wmrep)Error: ")


@dataclass(frozen=True)
class Job:
    """A notebook with checked parameters, the folder it runs in and the one it writes to.

    `figures` are the file formats in which its figures are wanted. `variant` tells it from
    other runs of the same notebook. `outputs` guards its folder, if users keep results there.
    """

    notebook: Notebook
    parameters: dict[str, Any]
    cwd: Path
    output: Path
    figures: tuple[str, ...] = ()
    variant: str = ""
    outputs: Outputs | None = None

    @property
    def label(self) -> str:
        """What messages call it."""
        return f"{self.notebook.name} ({self.variant})" if self.variant else self.notebook.name


class _Run:
    """One job under way."""

    def __init__(self, job: Job, worker: Worker, folder: Path, variables: dict[str, str]) -> None:
        self.job, self.worker, self.folder, self.began = job, worker, folder, time.monotonic()
        self.status, self._read, self._logged = "", 0, self.began
        folder.mkdir()
        content = deepcopy(job.notebook.content)
        content.cells.append(used.asking_cell(job.notebook.parameters, job.parameters))
        if content.nbformat_minor < 5:  # cells had no ids then
            del content.cells[-1]["id"]
        nbformat.write(nbformat.from_dict(content), folder / "in.ipynb")
        environment = variables | {
            "WMREP_OUTPUT": str(job.output),
            "WMREP_OUTPUT_RUN": job.outputs.name if job.outputs else "",
            "WMREP_FIGURES": ",".join(job.figures),
            "WMREP_INPUT_LOG": str(folder / "inputs"),
            "WMREP_PROGRESS_LOG": str(folder / "progress"),
        }
        task = {"parameters": job.parameters, "cwd": str(job.cwd), "environment": environment}
        (folder / "job.json").write_text(json.dumps(task))
        for name in ("inputs", "progress"):
            (folder / name).touch()
        if job.outputs:
            job.outputs.begin()
        worker.begin(folder)

    def end(self, finished: bool) -> None:
        if self.job.outputs:
            self.job.outputs.end(finished)

    def relay_progress(self, told: set[str] | None = None) -> None:
        with open(self.folder / "progress", "rb") as file:
            file.seek(self._read)
            for line in file:
                if line.endswith(b"\n"):
                    self._read += len(line)
                    kind, text = json.loads(line)
                    if kind != "message":
                        self.status = text
                    elif text not in (told or ()):
                        tqdm.write(text, file=sys.stderr)
                        if told is not None:
                            told.add(text)

    def log_progress(self) -> None:
        if time.monotonic() - self._logged > LOG_SECONDS:
            self._logged = time.monotonic()
            status = self.status or f"running for {self._logged - self.began:.0f} s"
            print(f"{self.job.label}: {status}", file=sys.stderr, flush=True)

    def failure(self, status: int) -> str:
        name, report = self.job.label, self.folder / "error.txt"
        told = report.read_text("utf-8", errors="replace") if report.exists() else ""
        log = self.worker.log.read_text(errors="replace")
        if lacks_space(told + log, self.folder):
            return f"{name} could not write a file. {NO_SPACE}"
        if told:
            return f"{name} failed in " + _OWN_ERROR.sub(r"\1 ", told)
        return f"{name} could not be run (status {status}):\n{log[-1500:]}"

    def result(self) -> tuple[Any, dict[str, str]]:
        executed = nbformat.read(self.folder / "out.ipynb", 4)
        filled = used.take_answer(executed, self.job.notebook.parameters)
        for cell in executed.cells:
            if "outputs" in cell:  # a page that ends early, for lack of data, has not failed
                cell.outputs = [out for out in cell.outputs if out.get("ename") != "SystemExit"]
        executed.metadata.pop("jupytext", None)
        executed.metadata.pop("papermill", None)  # it holds this computer's paths
        executed.metadata.kernelspec = KERNEL
        executed.metadata.wmrep = {
            "parameters": self.job.parameters,
            "filled": filled,
            "seconds": round(time.monotonic() - self.began, 1),
            "versions": versions(),
        }
        lines = (self.folder / "inputs").read_text(encoding="utf-8").splitlines()
        return executed, dict(map(json.loads, lines))


def _at_paper_scale(jobs: Sequence[Job]) -> bool:
    return any(
        job.parameters.get("scale") == "paper" and job.variant != CHECK_VARIANT for job in jobs
    )


def share_cores(jobs: Sequence[Job], n_jobs: int) -> tuple[int, int]:
    """Return how many notebooks run at once, and how many cores each may use.

    At paper scale one notebook can outlast all the others, so each in turn gets every core.
    """
    if _at_paper_scale(jobs) and not os.environ.get("WMREP_SCHEDULER"):
        return 1, n_jobs
    at_once = min(n_jobs, max(len(jobs), 1))
    return at_once, n_jobs // at_once


def execute(
    jobs: Sequence[Job],
    book: Path,
    n_jobs: int,
    on_success: Callable[[Job, Any, dict[str, str]], None],
    on_failure: Callable[[Job, str], None] | None = None,
    deadline: float = math.inf,
    told: set[str] | None = None,
) -> None:
    """Run `jobs` on `n_jobs` cores. After a failure those under way finish, and no more begin.

    `on_success` gets each job, its executed notebook, and the stamps of the files that it read.
    `on_failure`, if given, gets a failed job and the reason, and all other jobs still run.
    At the `deadline`, a value of `time.monotonic`, all are stopped and neither is called.
    `told` gathers the notebooks' messages, so that each is printed only once.
    """
    waiting = list(jobs)
    failures: list[str] = []
    running: list[_Run] = []
    at_once, cores_each = share_cores(jobs, n_jobs)
    may_fork = CAN_FORK and not _at_paper_scale(jobs)  # long notebooks gain nothing from it
    hire = partial(hired, book, cores_each, may_fork=may_fork, many=len(jobs) > at_once)
    variables = own_variables(book, cores_each)
    with (
        tempfile.TemporaryDirectory(prefix="wmrep-", ignore_cleanup_errors=True) as scratch,
        tqdm(total=len(jobs), unit="notebook", disable=None if jobs else True) as bar,
        ExitStack() as workers,
    ):
        idle = [workers.enter_context(hire(Path(scratch, f"log{k}"))) for k in range(at_once)]
        try:
            while (running or (waiting and not failures)) and time.monotonic() < deadline:
                while waiting and idle and not failures:
                    folder = Path(scratch, str(len(waiting)))
                    running.append(_Run(waiting.pop(0), idle.pop(), folder, variables))
                time.sleep(POLL_SECONDS)
                for run in list(running):
                    status = run.worker.status()
                    run.relay_progress(told)
                    if status is None:
                        if bar.disable:
                            run.log_progress()
                        continue
                    if not status:
                        on_success(run.job, *run.result())
                    running.remove(run)
                    idle.append(run.worker)
                    run.end(finished=not status)
                    if status and on_failure:
                        on_failure(run.job, run.failure(status))
                    elif status:
                        failures.append(run.failure(status))
                        continue
                    bar.update()
                    outcome = "failed to run" if status else "ran"
                    took = time.monotonic() - run.began
                    count = f"{len(jobs) - len(waiting) - len(running)}/{len(jobs)}"
                    tqdm.write(f"[{count}] {outcome} {run.job.label} in {took:.0f} s", sys.stderr)
                bar.set_postfix_str(" | ".join(r.status or r.job.label for r in running))
        finally:
            workers.close()
            for run in running:
                run.end(finished=False)
    if failures:
        raise WmrepError("\n\n".join(failures))
