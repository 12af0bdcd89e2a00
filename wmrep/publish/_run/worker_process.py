"""The build's side of a worker: its environment, and handing it one notebook after another."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
PATH_VARIABLES = ("WMREP_DATA", "WMREP_CACHE", "WMREP_MIRROR")
# glibc then keeps freed arrays for the next subject, which saves asking the system for new pages.
KEEP_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**30)}


def _environment(book: Path, n_jobs: int) -> dict[str, str]:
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
        "WMREP_JOBS": str(n_jobs),
    }


class Worker:
    """Runs `wmrep.publish._run.worker`. With `fork` one process serves every notebook."""

    def __init__(self, book: Path, n_jobs: int, log: Path, fork: bool) -> None:
        self.log, self._fork = log, fork
        self._environment = (KEEP_MEMORY if fork else {}) | _environment(book, n_jobs)
        self._process: subprocess.Popen[bytes] | None = None

    def begin(self, folder: Path) -> None:
        """Start on the notebook in `folder`."""
        self._status = folder / "status"
        self.log.write_bytes(b"")
        if not self._process or self._process.poll() is not None:
            self.stop()
            command = [sys.executable, "-P", "-m", "wmrep.publish._run.worker"]
            if self._fork:
                command.append("--fork")
            with open(self.log, "ab") as log:
                self._process = subprocess.Popen(
                    command,
                    env=self._environment,
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    bufsize=0,
                )
        assert self._process.stdin
        with suppress(BrokenPipeError):  # `status` reports a worker that has died
            self._process.stdin.write(json.dumps(str(folder)).encode() + b"\n")

    def status(self) -> int | None:
        """Return the notebook's exit status, or None while it runs."""
        assert self._process
        return int(self._status.read_text()) if self._status.exists() else self._process.poll()

    def stop(self) -> None:
        """End the worker and its notebook."""
        if self._process:
            self._process.communicate()  # closing its input tells it to leave
            self._process = None
