"""An output folder holds whole runs, or says that it does not, and keeps the user's own files."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from wmrep.compute._files import file_hash, write_whole
from wmrep.core._errors import InputError, WmrepError

_RECORD = ".written-1.jsonl"  # a line for each file: its name, and its hash once it is finished
_UNFINISHED = (
    "The run of {name} into this folder is under way, or it failed or was stopped.\n"
    "Its files may mix two runs. Run it again, and this note goes away.\n"
)
# How a release's tables, ledgers and pages show who wrote them.
_SIGNED = {
    ".csv": rb"\A[^\n]*,wmrep_format\b",
    ".html": rb"\.wmrep-",
    ".json": rb'\A\{\s*"format": \d+,[\s\S]*("versions": \{\s*"wmrep"|"claims": \[)',
}
_SLACK = 3  # seconds around a release's run in which it may have written a file


def _entries(record: Path) -> list[tuple[str, str | None]]:
    entries = []
    for line in record.read_bytes().splitlines() if record.exists() else []:
        with suppress(ValueError):  # a full disk may have cut the line short
            name, digest = json.loads(line)
            entries.append((name, digest))
    return entries


def _seconds_run(notebook: Path) -> float | None:
    """Return how long an executed notebook took, or None if wmrep did not execute it."""
    try:
        return float(json.loads(notebook.read_bytes())["metadata"]["wmrep"]["seconds"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _is_signed(path: Path) -> bool:
    if path.suffix == ".ipynb":
        return _seconds_run(path) is not None
    return path.suffix in _SIGNED and bool(re.search(_SIGNED[path.suffix], path.read_bytes()))


class Outputs:
    """The files that the run `name` writes into `folder`. It also owns the subfolder `below`.

    From `begin` to `end`, or inside a `with` block, the folder has a note NAME_UNFINISHED.txt.
    """

    def __init__(self, folder: Path, name: str, below: str = "") -> None:
        self.folder, self.name, self._below = folder, name, below
        self._record = folder / ".wmrep" / f"{name}{_RECORD}"
        self.mark = folder / f"{name}_UNFINISHED.txt"
        self._lock = FileLock(folder / ".wmrep" / f"{name}.lock")

    def _note(self, name: str, digest: str | None) -> None:
        self._record.parent.mkdir(parents=True, exist_ok=True)
        with open(self._record, "a", encoding="utf-8") as record:
            record.write(f"\n{json.dumps([name, digest])}")

    def adopt(self, paths: Iterable[Path]) -> None:
        """Take `paths` for ours if this run has no record yet, since the releases kept none."""
        if not self._record.exists():
            for path in list(paths):
                self._note(path.name, file_hash(path))

    def _of_a_release(self) -> Iterable[Path]:
        """Yield the files that were written while the folder's executed notebook ran."""
        notebook = self.folder / f"{self.name}.ipynb"
        if (seconds := _seconds_run(notebook)) is not None:
            for path, (_, changed) in self._states().items():
                age = notebook.stat().st_mtime - changed / 1e9
                if -_SLACK < age < seconds + _SLACK and path.suffix not in (".html", ".ipynb"):
                    yield path

    def _refuse_foreign(self, paths: Iterable[Path]) -> None:
        entries = [e for file in self._record.parent.glob(f"*{_RECORD}") for e in _entries(file)]
        for path in filter(Path.exists, paths):
            known = {digest for name, digest in entries if self.folder / name == path}
            if path.is_dir() or None in known or file_hash(path) in known:
                continue
            # A run's parameters may be edited and given to the next run, which writes them again.
            if not (_is_signed(path) and (not known or path.name.endswith("_parameters.json"))):
                fault = "has been changed since wmrep wrote it" if known else "is not wmrep's"
                raise InputError(
                    f"{path} {fault}, and a result would overwrite it. Move it, or choose "
                    "another --out."
                )

    def check(self, pattern: str) -> None:
        """Refuse the folder if a file of the user's has a name that fits the regular expression."""
        self.adopt(self._of_a_release())
        self._refuse_foreign(p for p in self.folder.glob("*") if re.fullmatch(pattern, p.name))

    def claim(self, *names: str) -> None:
        """Note that these files are about to be written. Refuse if one of them is the user's."""
        self._refuse_foreign(self.folder / name for name in names)
        for name in names:
            self._note(name, None)

    def left_over(self) -> list[Path]:
        """Return the unchanged files of earlier runs that this run has not claimed."""
        files = {self.folder / name: digest for name, digest in _entries(self._record)}
        return [path for path, then in files.items() if path.is_file() and file_hash(path) == then]

    def _states(self, hidden: bool = False) -> dict[Path, tuple[int, int]]:
        below: Sequence[Path] = list((self.folder / self._below).rglob("*")) if self._below else []
        states = {}
        for path in [*self.folder.glob("*"), *below]:
            with suppress(OSError):  # another run may be renaming it
                if path.is_file() and path.name.startswith(".") == hidden:
                    states[path] = (path.stat().st_size, path.stat().st_mtime_ns)
        return states

    def _seal(self) -> None:
        """Record the hashes of the claimed files, so that a later change is known as the user's."""
        lines = [
            json.dumps([name, digest or file_hash(self.folder / name)])
            for name, digest in dict(_entries(self._record)).items()
            if (self.folder / name).is_file()
        ]
        write_whole(self._record, "\n".join(lines))

    def begin(self) -> Self:
        """Take the folder for this run, clear what a killed run left, and mark it as unfinished."""
        self._record.parent.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise WmrepError(
                f"Another run of {self.name} is writing to {self.folder}. Wait, or change --out."
            ) from None
        others = set(self._record.parent.glob(f"*{_RECORD}")) - {self._record}
        busy = {name for record in others for name, digest in _entries(record) if not digest}
        for path in [
            *self._states(hidden=True),
            *self._record.parent.glob(f".{self._record.name}*"),
        ]:
            partial = re.fullmatch(r"\.(.+)\.[0-9a-f]{8}\.partial", path.name)
            if partial and partial[1] not in busy:
                path.unlink(missing_ok=True)
        self._seal()
        self._was_whole = not self.mark.exists()
        self.mark.write_text(_UNFINISHED.format(name=self.name), encoding="utf-8")
        self._before = self._states()
        return self

    def end(self, finished: bool) -> None:
        """Withdraw the mark if the run has finished, or has left a whole folder as it was."""
        if finished or (self._was_whole and self._states() == self._before):
            self.mark.unlink(missing_ok=True)
        with suppress(OSError):  # on a full disk, the next run does it
            self._seal()
        self._lock.release()

    def __enter__(self) -> Self:
        return self.begin()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.end(finished=kind is None)
