"""Noticing which files the running code reads, through Python's audit events (PEP 578)."""

import ast
import os
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from wmrep._folders import PACKAGE, cache_folder, data_folder
from wmrep.compute._files import LISTING, input_stamp, log_input, stamp_named

_EVENTS = frozenset(
    [
        "open",
        "os.listdir",
        "os.scandir",
        "os.mkdir",
        "os.rename",
        "pathlib.Path.glob",
        "pathlib.Path.rglob",
    ]
)
# These list every folder on `sys.path` when they look for a module.
_IMPORT_SYSTEM = ("importlib", "_frozen_importlib", "pkgutil", "pkg_resources")
_PREFIXES = ("/", "/usr", "/usr/local", sys.prefix, sys.base_prefix)
_SYSTEM = (
    *("/dev", "/proc", "/sys", "/System", "/Library"),
    *(os.path.join(prefix, name) for prefix in _PREFIXES for name in ("etc", "lib")),
    *(os.path.join(prefix, "share") for prefix in _PREFIXES[1:]),  # a lab's data may be in /share
)
_SETTINGS = (".cache", ".config", ".ipython", ".jupyter", ".local", ".matplotlib", ".mne")


@cache
def library_folders() -> tuple[Path, ...]:
    """Return the folders of Python and of the installed libraries."""
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(Path(folder).absolute() for folder in folders)


def is_installed(path: Path) -> bool:
    """Say whether a file belongs to Python, to an installed library or to wmrep."""
    return _is_below(path, PACKAGE, *library_folders()) or any(
        part in ("site-packages", "dist-packages") for part in path.parts
    )


def _is_below(path: Path, *folders: Path | str) -> bool:
    # As text, since this runs for every file that is opened and `Path.is_relative_to` is slow.
    return f"{path}{os.sep}".startswith(tuple(f"{folder}{os.sep}" for folder in folders))


def _holds_no_data(path: Path) -> bool:
    """Say whether a file is one that libraries read for themselves, such as a font or a cache."""
    if is_installed(path) or _is_below(path, cache_folder(), data_folder() / ".wmrep"):
        return True
    if _is_below(path, data_folder(), "/dev/shm"):
        return False
    variables = ("MPLCONFIGDIR", "NUMBA_CACHE_DIR", "WMREP_INPUT_LOG", "WINDIR")
    chosen = [os.environ[name] for name in variables if os.environ.get(name)]
    settings = [os.path.expanduser(f"~/{name}") for name in _SETTINGS]
    return "__pycache__" in path.parts or _is_below(path, *_SYSTEM, *settings, *chosen)


@dataclass(eq=False)
class _Listener:
    """Is told once of each file that is read, unless the running code made that file itself."""

    tell: Callable[[str], object]
    done: set[str] = field(default_factory=set)
    made: set[Path] = field(default_factory=set)

    def read(self, name: str) -> None:
        if name not in self.done and self.made.isdisjoint([Path(name), *Path(name).parents]):
            self.done.add(name)
            self.tell(name)


_listeners: list[_Listener] = []
_thread = threading.local()


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    target = arguments[1] if event == "os.rename" else arguments[0]
    if isinstance(target, int):  # a file that is open already
        return
    path = Path(os.path.abspath(os.fsdecode(target or ".")))
    if path.suffix == ".pyc":
        path = Path(source_from_cache(str(path)))
    if _holds_no_data(path):
        return
    flags = arguments[2] if event == "open" else 0
    is_new = (event == "os.mkdir" or flags & os.O_CREAT) and not path.exists()
    for listener in list(_listeners):
        if is_new or event == "os.rename" or flags & os.O_TRUNC:
            listener.made.add(path)
        elif event == "open" and not flags & os.O_WRONLY and not path.is_dir():
            listener.read(str(path))
        # What is listed in the data folder changes with every download, and loaders name theirs.
        elif event not in ("open", "os.mkdir") and not _is_below(path, data_folder()):
            listener.read(str(path / LISTING))


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or not _listeners or getattr(_thread, "is_deaf", False):
        return
    caller = sys._getframe(1).f_globals.get("__name__") or ""
    if event == "open" or not caller.startswith(_IMPORT_SYSTEM):
        with unheard(), suppress(OSError, ValueError, TypeError):  # the call itself reports these
            _note(event, arguments)


@cache
def _listen() -> None:
    sys.addaudithook(_hear)


@contextmanager
def unheard() -> Iterator[None]:
    """Keep our own reading, as for a hash, out of the record."""
    was_deaf, _thread.is_deaf = getattr(_thread, "is_deaf", False), True
    try:
        yield
    finally:
        _thread.is_deaf = was_deaf


@contextmanager
def recorded() -> Iterator[dict[str, str]]:
    """Gather the files that are opened or listed meanwhile, each with its stamp at that moment."""
    stamps: dict[str, str] = {}
    listener = _Listener(lambda name: stamps.setdefault(name, input_stamp(name)))
    _listen()
    _listeners.append(listener)
    try:
        yield stamps
    finally:
        _listeners.remove(listener)


def load_ipython_extension(shell: Any) -> None:
    """Tell the build of every file that this kernel reads or names, from its first cell on."""

    def tell(name: str) -> None:
        log_input(name)
        if name.endswith(".py"):  # a user's module may import any part of the package
            log_input(str(PACKAGE))

    def after_cell(result: Any) -> None:
        with unheard(), suppress(SyntaxError):
            nodes = ast.walk(ast.parse(shell.transform_cell(result.info.raw_cell)))
            values = [node.value for node in nodes if isinstance(node, ast.Constant)]
            for name in stamp_named(value for value in values if isinstance(value, str)):
                listener.read(os.path.abspath(name))

    listener = _Listener(tell)
    _listen()
    _listeners.append(listener)
    shell.events.register("post_run_cell", after_cell)
