"""Unpacking a zip file safely."""

import shutil
import stat
import zipfile
import zlib
from pathlib import Path

from wmrep.core._errors import InputError
from wmrep.core._units import readable_size
from wmrep.data._download import require_space
from wmrep.data._remote.names import safe_path

# A zip may unpack to the larger of these two. Recordings shrink by far less than 100 times.
MAX_RATIO = 100
ALWAYS_ALLOWED = 100_000_000
MAX_MEMBERS = 100_000


def unzip(path: Path, folder: Path) -> None:
    """Unpack `path` into the new `folder`, which appears only once it is whole."""
    unfinished = folder.with_name(f"{folder.name}.part")
    shutil.rmtree(unfinished, ignore_errors=True)
    try:
        with zipfile.ZipFile(path) as packed:
            members = [member for member in packed.infolist() if not member.is_dir()]
            # zipfile never reads more of a member than its header states.
            total = sum(member.file_size for member in members)
            limit = max(MAX_RATIO * path.stat().st_size, ALWAYS_ALLOWED)
            if total > limit or len(members) > MAX_MEMBERS:
                raise InputError(
                    f"it unpacks to {readable_size(total)} in {len(members)} files, beyond the "
                    f"limit of {readable_size(limit)} and {MAX_MEMBERS} files"
                )
            targets = [unfinished / safe_path(member.filename) for member in members]
            require_space(unfinished, total)
            for member, target in zip(members, targets, strict=True):
                if stat.S_ISLNK(member.external_attr >> 16) or target.exists():
                    raise InputError(f"its member {member.filename!r} is a link or a repeat")
                target.parent.mkdir(parents=True, exist_ok=True)
                with packed.open(member) as source, open(target, "wb") as output:
                    shutil.copyfileobj(source, output)
        unfinished.rename(folder)
    except (InputError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(
            f"{path} was not unpacked: {error}. If you trust it, unpack it by hand beside itself."
        ) from None
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)
