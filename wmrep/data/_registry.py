"""The files of `data_registry/`: data sets and studies."""

import math
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from wmrep._folders import data_folder, packaged_book, registry_folder
from wmrep.compute._files import file_hash, note_input
from wmrep.core._errors import InputError, MissingDataError, unknown_name

FORMAT = 1


def read_registry(name: str) -> dict[str, Any]:
    """Read `data_registry/<name>.toml`."""
    return _read(registry_folder() / f"{name}.toml")


def read_packaged(name: str) -> dict[str, Any]:
    """Read that file of the packaged registry, whichever book is in use, or return nothing."""
    path = packaged_book() / "data_registry" / f"{name}.toml"
    return _read(path) if path.is_file() else {}


def read_own_or_packaged(name: str) -> dict[str, Any]:
    """Read a file that the registry of an older copy of the book may lack."""
    is_there = note_input(registry_folder() / f"{name}.toml").is_file()
    return read_registry(name) if is_there else read_packaged(name)


def _read(path: Path) -> dict[str, Any]:
    note_input(path)
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}. Correct or restore the file.") from None
    if content.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{path} is not in format {FORMAT}. Update wmrep to read it.")
    return content


def registered(group: str) -> list[str]:
    """Return the names in one folder of the registry, such as "datasets"."""
    return sorted(path.stem for path in (registry_folder() / group).glob("*.toml"))


@dataclass(frozen=True)
class Study:
    """A paper. `notice` is shown wherever its results are; a retracted one gets no verdict.

    `order` is its place in the book. Papers without one follow the others, by year. `revision`
    says which text of it we read, in words that can follow "We checked machine-extracted text of".
    """

    name: str
    label: str
    title: str
    doi: str
    year: int
    has_archive: bool = True
    retracted: bool = False
    notice: str = ""
    order: float = math.inf
    revision: str = ""


def study(name: str) -> Study | None:
    """Return the paper behind a part of the book, if it is about one."""
    if name not in registered("studies"):
        return None
    return Study(name, **read_registry(f"studies/{name}"))


def packaged_study(name: str) -> Study | None:
    """Return a paper as the packaged registry describes it, whichever book is in use."""
    entry = read_packaged(f"studies/{name}")
    return Study(name, **entry) if entry else None


def studies() -> list[Study]:
    """Return all papers, in the book's order."""
    papers = [Study(name, **read_registry(f"studies/{name}")) for name in registered("studies")]
    return sorted(papers, key=lambda paper: (paper.order, paper.year))


@dataclass(frozen=True)
class _Settings:
    """One notebook's table in `settings/STUDY.toml`. The rules of evidence explain its keys."""

    paper: dict[str, Any] = field(default_factory=dict)
    unset: Sequence[str] = ()
    unset_on_files: Sequence[str] = ()
    free: Sequence[str] = ()
    resamples: Sequence[str] = ()
    added: Sequence[str] = ()
    same: dict[str, Any] = field(default_factory=dict)

    def values(self, source: str) -> dict[str, Any]:
        """Return what each parameter that is not free must be in a run on `source`."""
        unset = [*self.unset, *(self.unset_on_files if source == "user" else ())]
        return self.paper | dict.fromkeys(unset)


def paper_settings(notebook: str, claims: Iterable[str] = ()) -> _Settings:
    """Return a notebook's published settings. A renamed copy is known by its claims' ids."""
    study, _, stem = notebook.partition("/")
    name = f"settings/{study}"
    tables = read_packaged(name) | read_own_or_packaged(name)
    if stem not in tables and (ids := set(claims)):
        stem = next((s for s in tables if ids & read_packaged(f"claims/{study}/{s}").keys()), stem)
    try:
        return _Settings(**tables.get(stem, {}))
    except TypeError as error:
        raise InputError(f"[{stem}] of {name}.toml has wrong fields: {error}.") from None


@dataclass(frozen=True)
class RemoteFile:
    """A file to fetch. `path` is relative to its data set's folder; `hash` is as pooch's."""

    path: str
    url: str
    hash: str | None
    size: int | None
    restricted: bool = False

    def matches(self, path: Path) -> bool:
        """Say whether `path` has this file's size and hash, as far as they are known."""
        if not path.is_file():
            return False
        if self.size is not None and self.size != path.stat().st_size:
            return False
        if self.hash is None:
            return True
        kind, _, value = self.hash.partition(":")
        return file_hash(path, kind) == value


@dataclass(frozen=True)
class Dataset:
    """A small data set, pinned file by file."""

    name: str
    title: str
    credit: str
    licence: str
    files: tuple[RemoteFile, ...]

    @property
    def folder(self) -> Path:
        """Where its files are kept."""
        return data_folder() / self.name

    @property
    def size(self) -> int:
        """Its size in bytes."""
        return sum(file.size or 0 for file in self.files)

    @property
    def instruction(self) -> str:
        """How to get it."""
        return f"Run `wmrep fetch {self.name}` (or `wmrep fetch open` for all the small sets)."

    @property
    def damage(self) -> str:
        """Words on a file that is there but differs, which no fetch replaces; or else nothing."""
        for file in self.files:
            if (path := self.folder / file.path).exists() and not file.matches(path):
                return f"{path} has been changed. Move or delete it first. "
        return ""

    def is_fetched(self) -> bool:
        """Say whether every file is there, whole and unchanged."""
        paths = [note_input(self.folder / file.path) for file in self.files]
        return all(map(RemoteFile.matches, self.files, paths))

    def paths(self, pattern: str = "*") -> list[Path]:
        """Return the fetched files whose path ends as `pattern` does, in order of name."""
        sizes = {note_input(self.folder / file.path): file.size for file in self.files}
        if not all(path.is_file() and path.stat().st_size == size for path, size in sizes.items()):
            raise MissingDataError(f"The data set {self.name} is not fetched. {self.instruction}")
        chosen = {self.folder / f.path: f for f in self.files if Path(f.path).match(pattern)}
        for path, file in chosen.items():
            if not file.matches(path):
                raise InputError(f"{path} has been changed. Move or delete it. {self.instruction}")
        return sorted(chosen)


def dataset(name: str) -> Dataset:
    """Return a registered small data set."""
    if name not in registered("datasets"):
        raise unknown_name("data set", name, registered("datasets"))
    entry = read_registry(f"datasets/{name}")
    files = tuple(
        RemoteFile(path, entry["base_url"] + quote(path), f"sha256:{sha256}", size)
        for path, (size, sha256) in entry["files"].items()
    )
    return Dataset(name, entry["title"], entry["credit"], entry["licence"], files)


def lacks_archive(part: str) -> Study | None:
    """Return the paper behind a part of the book, if it has no public data."""
    paper = study(part)
    return paper if paper and not paper.has_archive else None


def require_archive(part: str) -> None:
    """Refuse the archive of a paper that has none."""
    if paper := lacks_archive(part):
        raise InputError(
            f"There is no archive for {paper.label}: no public data are known. "
            "Its chapter runs on simulated data only, so leave out the archive source."
        )
