"""Released names of `wmrep.data` that nothing here uses."""

import shutil
from pathlib import Path

from wmrep.data._registry import RemoteFile
from wmrep.data._remote.transfer import Report, Resumable, fetch_file, file_store


def transfer(name: str, file: RemoteFile, target: Path, unfinished: Path, report: Report) -> None:
    """Put `file` of the data set `name` at `target`, which must not exist, or raise `Refused`."""
    store = file_store(target.with_name(f".{unfinished.name}"), [file])
    unfinished.parent.mkdir(parents=True, exist_ok=True)
    try:
        fetch_file(store, name, Resumable(file, unfinished, report))
        (store.abspath / file.path).replace(target)
    finally:
        shutil.rmtree(store.abspath, ignore_errors=True)
