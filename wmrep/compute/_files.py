"""Writing files whole, and noticing when a file that was read has changed."""

import errno
import json
import os
import re
import shutil
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import file_digest, sha256
from pathlib import Path
from uuid import uuid4

from wmrep._folders import PACKAGE, cache_folder, data_folder, registry_folder

SMALL_FILE = 2**20  # the hash of a larger file is remembered, so that it is read only once
_CLOCK_STEP = 0.05  # seconds; file systems that give whole seconds take up to 40 times as long
WORKING_FOLDER = "<cwd>"  # an input of whatever may have opened a file by a relative name
LISTING = "<names>"  # below a folder, it stands for the names in that folder and not their content
_ELSEWHERE = "or choose another --out, WMREP_DATA, WMREP_CACHE or TMPDIR."
NO_ACCESS = f"Check the path and its rights, {_ELSEWHERE}"
NO_SPACE = f"A disk is full. Free some space (`wmrep cache --clear`), {_ELSEWHERE}"


def lacks_space(log: str, folder: Path | None = None) -> bool:
    """Say whether `log` tells of a full disk, a quota or a limit on file size.

    On a full disk not even a log can be written, so the disk of `folder` is asked too.
    """
    if folder and shutil.disk_usage(folder).free < SMALL_FILE:
        return True
    return any(os.strerror(code) in log for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG))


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
        folders[:] = [
            name
            for name in folders
            if not name.startswith((".", "__MACOSX"))
            and not Path(parent).resolve().is_relative_to(Path(parent, name).resolve())  # a loop
        ]
        names += [
            Path(parent, name).relative_to(folder).as_posix() for name in files if name[0] != "."
        ]
    return sorted(names)


def file_hash(path: Path, kind: str = "sha256") -> str:
    """Return the hash of a file's content, in hexadecimal."""
    with open(path, "rb") as file:
        return file_digest(file, kind).hexdigest()


def file_state(path: Path) -> str:
    """Return what the file system changes whenever a file is written or replaced."""
    status = path.stat()
    # A program can restore the time of modification, but not that of the last change of status.
    return f"{status.st_ino}-{status.st_size}-{status.st_mtime_ns}-{status.st_ctime_ns}"


def local_stamp(path: Path) -> str:
    """Return a small file's hash, or a large one's size and time."""
    status = path.stat()
    if status.st_size <= SMALL_FILE:
        return file_hash(path)
    return f"{status.st_size}@{status.st_mtime_ns}"


def _hash_notes(path: Path) -> tuple[Path, Path]:
    """Return where a file's hash is remembered: with the fetched data, and with the results."""
    name = sha256(os.fsencode(path.resolve())).hexdigest()[:24]
    return data_folder() / ".wmrep" / "contents" / name, cache_folder() / "file-hashes" / name


def _remembered_hash(path: Path) -> str:
    for note in _hash_notes(path):
        with suppress(OSError, ValueError):
            then, _, content = note.read_text(encoding="utf-8").partition(" ")
            if then == file_state(path):
                return content
    return ""


def vouch(path: Path, content: str) -> None:
    """Let a hash that was just checked be a large file's stamp, so that it is not read again."""
    if path.stat().st_size > SMALL_FILE and _remembered_hash(path) != content:
        with suppress(OSError):  # in a read-only data folder, the file is hashed instead
            write_whole(_hash_notes(path)[0], f"{file_state(path)} {content}")


def _large_file_hash(path: Path) -> str:
    state, changed = file_state(path), path.stat().st_ctime
    # A second change within one step of the file system's clock would leave the same state.
    is_settled = time.time() - changed > _CLOCK_STEP * (1 if changed % 1 else 40)
    content = f"sha256:{file_hash(path)}"
    if is_settled:
        with suppress(OSError):
            write_whole(_hash_notes(path)[1], f"{state} {content}")
    return content


def stamp(path: Path) -> str:
    """Return a string that changes with a file's content, or with any file below a folder."""
    if path.is_dir():
        names = [name for name in files_below(path) if "__pycache__/" not in name]
        return sha256(repr([(name, stamp(path / name)) for name in names]).encode()).hexdigest()
    if not path.is_file():
        return "missing"
    if path.stat().st_size <= SMALL_FILE:
        return file_hash(path)
    return _remembered_hash(path) or _large_file_hash(path)


def _places() -> dict[str, Path]:
    return {"<registry>": registry_folder(), "<package>": PACKAGE, "<data>": data_folder()}


def stamp_named(texts: Iterable[str]) -> dict[str, str]:
    """Stamp the files that `texts` may name, present or not. Compiled code opens them unheard."""
    names = [text for text in texts if re.fullmatch(r"[^\0\n<*]{1,300}\.[A-Za-z]\w{0,7}", text)]
    names = [os.path.expanduser(name) for name in names]
    return {name: input_stamp(name) for name in names if not os.path.isdir(name)}


def portable_name(path: Path | str) -> str:
    """Name an input so that it follows the data folder and the book to another computer."""
    for name, folder in _places().items():
        if Path(path).is_relative_to(folder):
            return f"{name}/{Path(path).relative_to(folder).as_posix()}"
    return str(path)


def input_stamp(name: str) -> str:
    """Return the stamp of a file or folder, by its whole or its portable name, or of a listing."""
    if name == WORKING_FOLDER:
        return os.getcwd()
    place, _, rest = name.partition("/")
    path = _places()[place] / rest if place.startswith("<") else Path(name)
    try:
        if path.name != LISTING:
            return stamp(path)
        names = [name for name in os.listdir(path.parent) if not name.startswith((".", "__"))]
    except OSError:
        return "missing"
    return sha256(repr(sorted(names)).encode()).hexdigest()


def are_unchanged(inputs: Mapping[str, str]) -> bool:
    """Say whether all `inputs` still have the stamps that are given."""
    return all(input_stamp(name) == then for name, then in inputs.items())


def log_input(name: str, then: str = "") -> None:
    if name != WORKING_FOLDER and (log := os.environ.get("WMREP_INPUT_LOG")):
        name = name if name.startswith("<") else os.path.abspath(name)
        with open(log, "a", encoding="utf-8") as file:
            file.write(json.dumps([name, then or input_stamp(name)]) + "\n")


def note_input(path: Path) -> Path:
    """Tell the build that the running notebook depends on `path`, or on its absence."""
    log_input(str(path.absolute()))
    return path
