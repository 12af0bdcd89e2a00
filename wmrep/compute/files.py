"""Writing files whole, and noticing when a file that was read has changed."""

import json
import os
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

SMALL_FILE = 2**20  # larger files are told apart by size and time, not by content


def write_whole(path: Path, content: str | bytes) -> None:
    """Write `path` so that a reader, or a crash, never meets half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid4().hex[:8]}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def files_below(folder: Path) -> list[str]:
    """Return the relative paths of the files below `folder`, without hidden ones."""
    names = []
    for parent, folders, files in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        names += [
            Path(parent, name).relative_to(folder).as_posix() for name in files if name[0] != "."
        ]
    return sorted(names)


def stamp(path: Path) -> str:
    """Return a string that changes with a file, or with the names below a folder."""
    if path.is_dir():
        return sha256(os.fsencode("\0".join(files_below(path)))).hexdigest()
    if not path.is_file():
        return "missing"
    status = path.stat()
    if status.st_size <= SMALL_FILE:
        return sha256(path.read_bytes()).hexdigest()
    return f"{status.st_size}@{status.st_mtime_ns}"


def note_input(path: Path) -> Path:
    """Tell the build that the running notebook depends on `path`, or on its absence."""
    if log := os.environ.get("WMREP_INPUT_LOG"):
        with open(log, "a", encoding="utf-8") as file:
            file.write(json.dumps([str(path.absolute()), stamp(path)]) + "\n")
    return path
