"""Starting notebooks from one process that has imported the large libraries already.

Importing them takes longer than many a notebook's own work. Every notebook still gets a real
kernel, in a process of its own.
"""

import gc
import os
import sys
from importlib import import_module
from pathlib import Path

PRELOADED = (
    *("ipykernel.kernelapp", "ipykernel.debugger", "joblib", "matplotlib.pyplot", "mne.epochs"),
    *("pandas", "scipy.signal", "scipy.stats", "sklearn.base"),
    *("wmrep.notebook", "wmrep.report.plots", "wmrep.studies._new_people"),
)
# Jupyter starts this in the kernel's place. It passes on the connection file, and lives as long
# as the kernel holds the second pipe open.
RELAY = "import sys; print(sys.argv[3], file=open(sys.argv[1], 'w')); open(sys.argv[2]).read()"


def preload() -> None:
    """Import what nearly every notebook needs. None of it may start a thread."""
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"  # as a kernel sets it
    gc.disable()  # imports leave little garbage, and searching for it takes long
    for name in PRELOADED:
        import_module(name)
    import_module("numba").njit(lambda: 0)()
    gc.freeze()
    gc.enable()


def fork_kernel(folder: Path, options: list[str]) -> list[str]:
    """Fork a kernel that waits to be called, and return the command that calls it."""
    if sys.platform == "win32":
        raise OSError("Windows cannot fork")
    call, alive, parent = folder / "call", folder / "alive", os.getpid()
    for pipe in (call, alive):
        os.mkfifo(pipe)
    if os.fork():
        return [sys.executable, "-I", "-S", "-c", RELAY, str(call), str(alive), "{connection_file}"]

    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    from wmrep.compute._workers import leave_with

    os.setsid()  # Ctrl-C is for the build, which then closes the worker's input
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    leave_with(parent)
    np.random.seed()  # noqa: NPY002 (else every fork would repeat the same unseeded draws)
    # A notebook can import the modules beside it. IPython leaves that out under the worker's -P.
    installed = (k for k, path in enumerate(sys.path) if path.endswith("-packages"))
    sys.path.insert(next(installed, 0), "")
    connection = call.read_text().rstrip("\n")
    os.open(alive, os.O_WRONLY)
    IPKernelApp.launch_instance(["-f", connection, *options])
    sys.exit()
