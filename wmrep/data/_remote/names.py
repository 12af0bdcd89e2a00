"""Names from a server or a zip, made safe as paths below one folder."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePosixPath

from wmrep.core._errors import InputError
from wmrep.data._registry import RemoteFile

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def safe_part(name: str) -> str:
    """Return one file or folder name that every system takes literally."""
    clean = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).rstrip(". ") or "_"
    return f"_{clean}" if _WINDOWS_DEVICE.match(clean) else clean


def safe_path(name: str) -> str:
    """Return `name` as a relative path; refuse one that points out of its folder."""
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if not parts or ".." in parts or re.match(r"[/\\]|[A-Za-z]:[/\\]", name):
        raise InputError(f"the name {name!r} points outside the data folder and is unsafe")
    return "/".join(map(safe_part, parts))


def with_distinct_paths(files: Iterable[tuple[str, RemoteFile]]) -> list[RemoteFile]:
    """Move files whose paths collide, even by case only, into folders named by their ids."""
    by_path: dict[str, list[tuple[str, RemoteFile]]] = {}
    for file_id, file in files:
        by_path.setdefault(file.path.casefold(), []).append((file_id, file))
    distinct = []
    for namesakes in by_path.values():
        for file_id, file in namesakes:
            path = PurePosixPath(file.path)
            apart = path.parent / safe_part(file_id) / path.name
            distinct.append(replace(file, path=str(apart)) if len(namesakes) > 1 else file)
    return sorted(distinct, key=lambda file: file.path)
