"""The one file that a failed run leaves: names, shapes and versions, but no data and no token."""

import os
import platform
import re
import shutil
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from wmrep import __version__
from wmrep._folders import cache_folder, data_folder
from wmrep.compute._files import write_whole
from wmrep.compute._package_code import package_digest, versions
from wmrep.core._errors import WmrepError
from wmrep.core._units import readable_size
from wmrep.data._archive import Archive
from wmrep.data._layout import default_layout, one_line, read_overrides
from wmrep.io._matlab.reader import Opaque, read_mat, walk
from wmrep.publish._replicate import room

FORMAT = 1
TOKENS = ("WMREP_OSF_TOKEN", "WMREP_DATAVERSE_TOKEN")
MAX_ERROR_CHARACTERS, MAX_KINDS, MAX_FIELDS = 12_000, 60, 60
MAX_CHARACTERS = 50_000
# A loader's error lists a file's fields, and shows the value of a text or a single number.
_FIELD_VALUE = re.compile(r"^( {4}\w[\w.]*: )(?!\d+ x \d).*$", re.MULTILINE)
_FIRST_CELL = re.compile(r"( cells), the first .*")
_QUERY = re.compile(r"(https?://[^\s?]+|url: /[^\s?]*)\?\S+")  # a signed address is a key too


def shareable(text: str) -> str:
    """Return `text` without tokens, signed addresses, the user's folders or fields' values."""
    text = _FIRST_CELL.sub(r"\1", _FIELD_VALUE.sub(r"\1(a value)", text))
    for name in TOKENS:
        if token := os.environ.get(name, "").strip():
            text = text.replace(token, f"<{name}>")
    folders = {data_folder(): "<data folder>", cache_folder(): "<cache folder>", Path.home(): "~"}
    for folder in sorted(folders, key=lambda folder: -len(str(folder))):
        if folder != folder.parent:
            text = text.replace(str(folder), folders[folder])
    return _QUERY.sub(r"\1", text)


def _shape(value: Any) -> str:
    if isinstance(value, Opaque):
        return value.kind
    if not hasattr(value, "shape"):
        return "text"
    kind = "cells or structs" if value.dtype == object else value.dtype
    return f"{' x '.join(map(str, value.shape))} {kind}"


def _fields(path: Path) -> list[str]:
    try:
        variables = read_mat(path, lazy=True, skip=("cfg",))
    except WmrepError as error:
        return [str(error)]
    fields = [f"{name} ({_shape(v)})" for name, v in walk(variables) if not isinstance(v, dict)]
    return fields[:MAX_FIELDS]


def _files(study: str, error: str, with_fields: bool) -> Iterator[str]:
    """List the files by kind, which is a name less its numbers, and open one of each."""
    archive = Archive(study, online=False)
    kinds: dict[tuple[Path, str], list[str]] = {}
    for name in archive.names:
        kinds.setdefault((Path(name).parent, re.sub(r"\d+", "#", Path(name).name)), []).append(name)
    data_first = sorted(kinds.items(), key=lambda kind: not kind[0][1].lower().endswith(".mat"))
    for (folder, kind), names in data_first[:MAX_KINDS]:
        here = [path for path in map(archive.local, names) if path]
        here.sort(key=lambda path: not re.search(rf"\b{re.escape(path.name)}", error))
        size = readable_size(sum(archive.size(name) or 0 for name in names))
        yield f"{(folder / kind).as_posix()}: {len(names)} listed, {len(here)} here, {size}"
        if "#" in kind:
            numbers = ["-".join(re.findall(r"\d+", Path(name).name)) for name in names]
            yield f"  # is {' '.join(sorted(numbers, key=lambda n: (len(n), n))[:MAX_FIELDS])}"
        if with_fields and here and here[0].suffix.lower() == ".mat":
            yield f"  {here[0].name} holds"
            yield from (f"    {field}" for field in _fields(here[0]))
    if len(kinds) > MAX_KINDS:
        yield f"... and {len(kinds) - MAX_KINDS} more kinds of file"


def _computer(folder: Path) -> Iterator[str]:
    libraries = versions() | {name: version(name) for name in ("h5py", "joblib", "requests")}
    yield f"wmrep {__version__}, code {package_digest()[:12]}"
    yield ", ".join(f"{name} {number}" for name, number in libraries.items())
    yield (
        f"{platform.platform()}, {os.cpu_count()} cores, {readable_size(room.total_memory())} of "
        f"memory, {readable_size(shutil.disk_usage(folder).free)} free on disk"
    )
    yield f"Tokens set: {', '.join(name for name in TOKENS if os.environ.get(name)) or 'none'}"


def _without_middle(error: str) -> str:
    """Shorten a long error. Its start names the cause, and its end the remedy."""
    if len(error) <= MAX_ERROR_CHARACTERS:
        return error
    half = MAX_ERROR_CHARACTERS // 2
    start, end = error[:half].rpartition("\n")[0], error[-half:].partition("\n")[2]
    return f"{start or error[:half]}\n...\n{end}"


def write_report(path: Path, study: str, step: str, error: str, with_fields: bool = True) -> None:
    """Write what went wrong in which `step`, on what computer, and with what files."""
    lines = [
        f"Report of `wmrep replicate {study}` (format {FORMAT})",
        f"The step that did not finish: {step}",
        "",
        _without_middle(error),
        "",
        "# The computer",
        *_computer(path.parent),
        "",
        "# The archive",
    ]
    try:
        lines.append(f"Override: {one_line(read_overrides(default_layout(study))) or 'none'}")
        lines += _files(study, error, with_fields)
    except (WmrepError, OSError) as problem:
        lines.append(str(problem))
    write_whole(path, shareable("\n".join(lines))[:MAX_CHARACTERS] + "\n")
