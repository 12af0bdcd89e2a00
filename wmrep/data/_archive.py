"""An authors' archive: its listed files and those put there by hand, fetched when needed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path, PurePosixPath

from filelock import FileLock

from wmrep._folders import data_folder
from wmrep.compute._files import (
    LISTING,
    file_hash,
    files_below,
    local_stamp,
    note_input,
    stamp,
    vouch,
)
from wmrep.compute._progress import announce
from wmrep.core._errors import InputError, MissingDataError
from wmrep.core._units import readable_size
from wmrep.data import _stand_in as stand_in
from wmrep.data._download import bookkeeping, download, is_intact
from wmrep.data._layout import read_layout
from wmrep.data._lock import Lock, read_lock
from wmrep.data._registry import RemoteFile, read_registry
from wmrep.data._remote import http
from wmrep.data._remote.dataverse import list_dataverse
from wmrep.data._remote.osf import list_osf
from wmrep.data._remote.unzip import unzip


def matches(name: str, patterns: Iterable[str]) -> bool:
    """Say whether a path ends as one of the shell `patterns` does, whatever the letter case."""
    return any(fnmatchcase(f"/{name}".lower(), f"*/{pattern}".lower()) for pattern in patterns)


def subject_number(name: str, patterns: Iterable[str]) -> int | None:
    """Return the number that stands for {subject} in the first pattern that `name` ends with."""
    for pattern in patterns:
        wild = re.escape(pattern).replace(r"\*", "[^/]*?").replace(r"\?", "[^/]")
        expression = wild.replace(r"\{subject\}", r"(?<!\d)(\d+)(?!\d)")
        found = re.search(f"(?:^|/){expression}$", name, re.IGNORECASE)
        if found and found.groups():
            return int(found[1])
    return None


class Archive:
    """A study's archive. A loader chooses among `names` and then calls `get` once.

    With `online=False` nothing is listed or downloaded. `folder`, or the key of that name in
    the override file, points at a folder that was downloaded by hand.
    """

    def __init__(self, name: str, folder: Path | None = None, *, online: bool = True) -> None:
        self.name = name
        self.layout = read_layout(name)
        self.entry = read_registry(f"archives/{name}")
        if folder is None and self.layout["folder"]:
            folder = data_folder() / Path(self.layout["folder"]).expanduser()
        self._by_hand = folder is not None
        self.folder = folder or data_folder() / name
        self.online = online
        self.lock_path = data_folder() / f"{name}.lock.json"
        self._unpacked: dict[str, Path] = {}

    @property
    def by_hand(self) -> str:
        """How to get the archive without wmrep."""
        return f"Download it by hand from {' and '.join(self.entry['pages'])} into {self.folder}"

    def lock(self) -> Lock | None:
        """Return the stored listing, if there is one and it concerns this folder."""
        if self._by_hand or not note_input(self.lock_path).exists():
            return None
        return read_lock(self.lock_path)

    def _guard(self) -> FileLock:
        path = bookkeeping(self.name, "", "busy")
        path.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(path)

    def listing(self) -> tuple[RemoteFile, ...]:
        """Return the listed files. The service is asked only if there is no lock file yet."""
        if self._by_hand:
            raise InputError(
                f"{self.layout.override_file} points {self.name} at {self.folder}, which wmrep "
                "does not write to. Remove its `folder` line to download."
            )
        if lock := self.lock():
            return lock.files
        with self._guard():
            lock = self.lock()  # another process may just have made it
            if not lock:
                announce(f"{self.name}: listing the archive ...")
                lock = self._ask_service()
                lock.write(self.lock_path)
        return lock.files

    def _ask_service(self) -> Lock:
        try:
            if "osf" in self.entry:
                lock = Lock(http.osf_api(), tuple(list_osf(self.entry["osf"])))
            else:
                lock = Lock(http.dataverse_url(), tuple(list_dataverse(self.entry["dataverse"])))
            if lock.files:
                return lock
            fault = "it shows no files"
        except (http.Refused, InputError) as error:
            fault = str(error)
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            fault = f"the answer is not in the documented form ({error!r})"
        raise MissingDataError(f"Could not list the archive {self.name}: {fault}.\n{self.by_hand}")

    @cached_property
    def _local(self) -> list[str]:
        return files_below(self.folder)

    @cached_property
    def _listed(self) -> dict[str, RemoteFile]:
        if lock := self.lock():
            return {file.path: file for file in lock.files}
        for folder in {self.folder, *((self.folder / name).parent for name in self._local)}:
            note_input(folder / LISTING)
        if self._local:
            return {}
        if self._by_hand or not self.online:
            fetch = "" if self._by_hand else f" Run `wmrep fetch {self.name}`, or:"
            raise MissingDataError(f"{self.folder} holds no files.{fetch}\n{self.by_hand}")
        self.listing()
        return self._listed

    @cached_property
    def _elsewhere(self) -> dict[str, str]:
        """Listed files that the user has put into other subfolders: listed path -> local one."""
        listed = self._listed
        strays: dict[str, list[str]] = {}
        for name in self._local:
            if name not in listed:
                strays.setdefault(PurePosixPath(name).name, []).append(name)
        elsewhere = {}
        for path, file in listed.items():
            for stray in strays.get(PurePosixPath(path).name, []):
                if file.hash and is_intact(self.name, file, self.folder / stray):
                    elsewhere[path] = stray
        return elsewhere

    @property
    def names(self) -> list[str]:
        """Every file's path within the archive, fetched or not."""
        strays = set(self._local) - set(self._elsewhere.values())
        return sorted({*self._listed, *strays, *self._unpacked})

    @property
    def is_stand_in(self) -> bool:
        """Whether its files were simulated for a rehearsal."""
        return stand_in.has_note(self.names)

    def local(self, name: str) -> Path | None:
        """Return the path of a file that is on this computer, unchecked, or else None."""
        return self._path(name) if self._path(name).is_file() else None

    def size(self, name: str) -> int | None:
        """Return a file's size in bytes, if it is known."""
        return self._path(name).stat().st_size if self.local(name) else self._listed[name].size

    def state(self) -> tuple[str, str]:
        """Return the archive's size and how much of it is here, in words."""
        if not self.lock() and not self._local:
            return "not listed", "not fetched"
        here = sum(bool(self.local(name)) for name in self.names)
        total = readable_size(sum(self.size(name) or 0 for name in self.names))
        if here == len(self.names):
            return total, "fetched"
        return total, f"{here} of {len(self.names)}"

    def are_copies(self, names: Sequence[str]) -> bool:
        """Say whether all of `names` are known to have the same content."""
        hashes = {self._listed[name].hash if name in self._listed else None for name in names}
        if None in hashes and all(map(self.local, names)):
            hashes = {file_hash(self._path(name)) for name in names}
        return len(names) == 1 or (len(hashes) == 1 and None not in hashes)

    def _path(self, name: str) -> Path:
        return self._unpacked.get(name) or self.folder / self._elsewhere.get(name, name)

    def get(self, names: Sequence[str]) -> list[Path]:
        """Return the local paths of `names`, after one download of those that are missing."""
        if not self.online:
            absent = [name for name in names if not self.local(name)]
            if absent:
                raise MissingDataError(
                    f"{absent[0]} is not fetched. Run `wmrep fetch {self.name}`."
                )
        own = dict.fromkeys(n for n in names if n in self._listed and n not in self._elsewhere)
        files = [self._listed[name] for name in own]
        download(self.name, files, self.folder)
        unhashed = {file.path for file in files if file.hash is None}
        if self.online and unhashed:
            self._record_hashes(unhashed)
        for name in own:
            if checked_hash := self._listed[name].hash:
                vouch(self._path(name), checked_hash)
        return [note_input(self._path(name)) for name in names]

    def _record_hashes(self, paths: set[str]) -> None:
        """Pin files whose provider lists no hash to what came the first time."""

        def pinned(file: RemoteFile) -> RemoteFile:
            path = self.folder / file.path
            return replace(file, hash=f"sha256:{file_hash(path)}", size=path.stat().st_size)

        with self._guard():
            lock = read_lock(self.lock_path)
            files = tuple(pinned(file) if file.path in paths else file for file in lock.files)
            replace(lock, files=files).write(self.lock_path)
        del self._listed

    def unpack(self, patterns: Sequence[str] = ("*.zip",)) -> None:
        """Fetch and unpack matching zip files. Members join `names` as "x.zip/member"."""
        zips = [name for name in self.names if matches(name, patterns)]
        for name, path in zip(zips, self.get(zips), strict=True):
            folder = bookkeeping(self.name, stamp(path), "unpacked")  # the same on any computer
            earlier = bookkeeping(self.name, f"{path} {local_stamp(path)}", "unpacked")
            if not folder.exists() and earlier.exists():  # where the first releases put it
                folder = earlier
            if not folder.exists():
                with self._guard():
                    if not folder.exists():
                        unzip(path, folder)
            self._unpacked |= {f"{name}/{inner}": folder / inner for inner in files_below(folder)}
