"""Making sure that listed files are in the data folder, whole and unchanged."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from filelock import FileLock

from wmrep._folders import data_folder
from wmrep.compute._files import file_state, write_whole
from wmrep.compute._progress import announce, progress
from wmrep.core._errors import MissingDataError, WmrepError
from wmrep.core._units import readable_size
from wmrep.data._registry import RemoteFile, read_registry, registered
from wmrep.data._remote.http import Refused
from wmrep.data._remote.transfer import ARRIVED, Resumable, fetch_file, file_store

# After any other answer the service would refuse the remaining files too, so we stop asking.
ONE_FILES_FAULTS = (ARRIVED, 404, 410)
MAX_REFUSALS_SHOWN = 10


def bookkeeping(name: str, path: str, ending: str) -> Path:
    """Return a place for what we note about a file, away from the data themselves."""
    return data_folder() / ".wmrep" / name / f"{sha256(path.encode()).hexdigest()[:24]}.{ending}"


def _seal(file: RemoteFile, path: Path) -> str:
    return f"{file.hash} {file_state(path)}"


def is_intact(name: str, file: RemoteFile, path: Path) -> bool:
    """Say whether `path` holds `file`. A file that has not been touched is hashed only once."""
    checked = bookkeeping(name, file.path, "checked")
    if checked.is_file() and checked.read_bytes() == _seal(file, path).encode():
        return True
    if not file.matches(path):
        return False
    with suppress(OSError):  # a shared, read-only data folder is simply hashed again
        write_whole(checked, _seal(file, path))
    return True


def require_space(folder: Path, needed: int) -> None:
    """Make `folder`, and refuse to go on if its disk lacks `needed` bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise WmrepError(
            f"Not enough disk space: {readable_size(needed)} are needed and {folder} has "
            f"{readable_size(free)} free. Free some, choose fewer subjects, or set WMREP_DATA."
        )


def _by_hand(name: str, file: RemoteFile) -> str:
    """Say where a browser gets `file`. Only a Dataverse page can ask for a guestbook or a login."""
    entry = read_registry(f"archives/{name}") if name in registered("archives") else {}
    if "dataverse" not in entry:
        return file.url
    page = " or ".join(entry["pages"])
    return f"{page}, in its original format" if file.url.endswith("format=original") else page


def download(name: str, files: Sequence[RemoteFile], folder: Path) -> None:
    """Fetch those of `files` that `folder` lacks. A file that is there is never replaced."""
    missing = [file for file in files if not (folder / file.path).exists()]
    for file in files:
        if file not in missing and not is_intact(name, file, folder / file.path):
            raise WmrepError(
                f"{folder / file.path} differs from the listed file (hash {file.hash}, "
                f"{file.size} bytes), and was left as it is. Move or delete it to fetch it again."
            )
    if not missing:
        return
    total = sum(file.size or 0 for file in missing)
    unknown = sum(file.size is None for file in missing)
    message = f"{name}: fetching {len(missing)} files, {readable_size(total)}"
    if unknown:
        message += f" and {unknown} of unknown size"
    announce(message)
    partials = [bookkeeping(name, file.path, "part") for file in missing]
    require_space(folder, total - sum(path.stat().st_size for path in partials if path.exists()))
    partials[0].parent.mkdir(parents=True, exist_ok=True)
    store, refusals = file_store(folder, files), []
    done = 0

    def report(arrived: int) -> None:
        bar.update(done + arrived - bar.n)

    with progress(total=total or None, desc=name, unit="B", unit_scale=True) as bar:
        for file, unfinished in zip(missing, partials, strict=True):
            target = folder / file.path
            try:
                with FileLock(unfinished.with_suffix(".busy")):
                    if not target.exists():  # another process may just have fetched it
                        fetch_file(store, name, Resumable(file, unfinished, report))
                        write_whole(unfinished.with_suffix(".checked"), _seal(file, target))
            except Refused as error:
                refusals.append(
                    f"Could not fetch {file.path} of {name}: {error}.\n"
                    f"  Get it by hand from {_by_hand(name, file)}\n  and save it as {target}"
                )
                if error.status not in ONE_FILES_FAULTS and not file.restricted:
                    break
            done += file.size or 0
            report(0)
    if refusals:
        left = sum(not (folder / file.path).exists() for file in missing)
        summary = f"{left} files are still missing from {folder}."
        raise MissingDataError("\n".join([*refusals[:MAX_REFUSALS_SHOWN], summary]))
