"""The lock file: an archive's listing, made once and kept in the data folder."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from wmrep.compute._files import write_whole
from wmrep.core._errors import InputError
from wmrep.data._registry import RemoteFile
from wmrep.data._remote.names import safe_path

FORMAT = 1


@dataclass(frozen=True)
class Lock:
    """The files that `service` listed."""

    service: str
    files: tuple[RemoteFile, ...]

    def write(self, path: Path) -> None:
        """Store the listing at `path`."""
        write_whole(path, json.dumps({"format": FORMAT, **asdict(self)}, indent=1))


def _remote_file(entry: dict[str, Any]) -> RemoteFile:
    file = RemoteFile(**entry)
    size = None if file.size == -1 else file.size  # older locks kept Dataverse's -1 for "unknown"
    return replace(file, path=safe_path(file.path), size=size)


def read_lock(path: Path) -> Lock:
    """Read a lock file."""
    try:
        content = json.loads(path.read_bytes())
        if content["format"] != FORMAT:
            raise InputError(f"it has format {content['format']}, and this wmrep reads {FORMAT}")
        return Lock(content["service"], tuple(map(_remote_file, content["files"])))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"The lock file {path} cannot be used: {error}. Delete it to list the archive again; "
            "the files that you have are kept."
        ) from None
