"""Executes notebooks with papermill, as a process of its own: `python -m ... [--fork]`.

Each line of its input names a folder with `in.ipynb` and `job.json`. The folder gets `out.ipynb`,
and `error.txt` if a cell fails. The worker ends after one folder; with `--fork` it writes the exit
status to the file `status` there, and waits for the next.
"""

import json
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from wmrep.publish._run import lean_start  # noqa: F401

# isort: split
import nbformat
import papermill
import psutil
import zmq
from jupyter_client import AsyncKernelClient, AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from wmrep.compute._files import write_whole
from wmrep.publish._run import forking

SHOWN_LINES = 6
START_SECONDS = 300
KERNEL_OPTIONS = ["--HistoryManager.enabled=False", "--ext=wmrep.compute._reads"]


class _PromptClient(AsyncKernelClient):
    """Begins as soon as the kernel answers. Jupyter's own then waits for a silence of 0.2 s."""

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        deadline = time.monotonic() + (timeout or START_SECONDS)
        while time.monotonic() < deadline and await self.is_alive():
            self.kernel_info()
            with suppress(Empty):  # outputs would be lost until their channel is connected too
                await self.shell_channel.get_msg(timeout=1)
                await self.iopub_channel.get_msg(timeout=0.05)
                return
        raise RuntimeError("The kernel died or did not answer while it was starting.")


class _PromptManager(AsyncKernelManager):
    def client(self, **options: Any) -> Any:
        self.client_factory = _PromptClient
        client = super().client(**options)
        client.context.setsockopt(zmq.RECONNECT_IVL, 10)  # in ms; the kernel is not listening yet
        return client


def _own_kernel(folder: Path, fork: bool) -> None:
    """Define a kernel on this very Python, whichever kernels the user has installed."""
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    argv = forking.fork_kernel(folder, KERNEL_OPTIONS) if fork else [*launch, *KERNEL_OPTIONS]
    spec = folder / "kernels" / "wmrep"
    spec.mkdir(parents=True)
    content = {"argv": argv, "display_name": "Python 3", "language": "python"}
    (spec / "kernel.json").write_text(json.dumps(content))
    os.environ["JUPYTER_PATH"] = str(folder)


def _leave_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    for process in psutil.Process().children(recursive=True):  # the kernel, and all it started
        with suppress(psutil.Error):
            process.terminate()
    os._exit(1)


def _describe_failure(executed: Path, cause: str) -> str:
    added = {"injected-parameters", "papermill-error-cell-tag"}
    cells = nbformat.read(executed, 4).cells
    own = [cell for cell in cells if not added & set(cell.metadata.get("tags", []))]
    for number, cell in enumerate(own, 1):
        if cell.metadata.get("papermill", {}).get("status") in ("failed", "running"):
            lines = cell.source.splitlines()
            excerpt = lines[:SHOWN_LINES]
            if len(lines) > SHOWN_LINES:
                excerpt.append("...")
            return "\n".join([f"cell {number}:", *(f"    {line}" for line in excerpt), cause])
    return f"a cell:\n{cause}"


def _run(folder: Path, fork: bool) -> int:
    """Run the notebook in `folder` and return the exit status."""
    job = json.loads((folder / "job.json").read_text())
    os.chdir(job["cwd"])
    for name in [name for name in os.environ if name.startswith("WMREP_")]:
        del os.environ[name]  # the worker may be older than the job
    os.environ.update(job["environment"])
    _own_kernel(folder, fork)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    try:
        papermill.execute_notebook(
            folder / "in.ipynb",
            folder / "out.ipynb",
            job["parameters"],
            kernel_name="wmrep",
            progress_bar=False,
            request_save_on_cell_execute=False,
            start_timeout=START_SECONDS,
            kernel_manager_class=_PromptManager,
        )
    except papermill.PapermillExecutionError as error:
        report = _describe_failure(folder / "out.ipynb", f"{error.ename}: {error.evalue}")
        if error.ename == "MemoryError":
            report += "\nLower the counts among the parameters, such as n_permutations, or --jobs."
    except DeadKernelError:
        report = "a cell: The kernel died, perhaps for lack of memory. Try again with fewer --jobs."
    else:
        return 0
    (folder / "error.txt").write_text(report, encoding="utf-8")
    return 1


def main(fork: bool) -> int:
    """Serve the folders that standard input names."""
    if fork:
        forking.preload()
        nbformat.v4.new_code_cell()  # compiles its schema's checker once for all notebooks
    while line := sys.stdin.readline():
        folder = Path(json.loads(line))
        if sys.platform == "win32" or not fork:
            return _run(folder, fork=False)
        child = os.fork()
        if not child:
            status = _run(folder, fork=True)
            for kernel in psutil.Process().children():  # it has ended, or was given up
                kernel.kill()
                kernel.wait()
            os._exit(status)  # taking the libraries apart would only take time
        write_whole(folder / "status", str(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])))
    return 0


if __name__ == "__main__":
    sys.exit(main("--fork" in sys.argv))
