"""Results on disk. Entries are written whole and checked on reading, so builds can share them."""

import pickle
import shutil
from hashlib import sha256
from pathlib import Path
from typing import Any

from wmrep._folders import cache_folder
from wmrep.compute._files import write_whole
from wmrep.core._errors import WmrepError

FORMAT = 1
MISSING: Any = object()


def _entries() -> Path:
    return cache_folder() / f"wmrep-results-{FORMAT}"


def load(key: str) -> Any:
    """Return the result stored under `key`, or `MISSING` if there is none or it is damaged."""
    try:
        content = (_entries() / key).read_bytes()
        checksum, body = content[:32], content[32:]
        return pickle.loads(body) if sha256(body).digest() == checksum else MISSING
    except (OSError, pickle.UnpicklingError, AttributeError, ImportError):
        return MISSING


def save(key: str, result: Any) -> None:
    """Store `result` under `key`."""
    body = pickle.dumps(result, protocol=5)
    try:
        write_whole(_entries() / key, sha256(body).digest() + body)
    except OSError as error:
        raise WmrepError(
            f"Cannot store a result in {cache_folder()}: {error.strerror}. Free some space "
            "(`wmrep cache --clear`), or set WMREP_CACHE to a folder that you can write to."
        ) from None


def size() -> tuple[int, int]:
    """Return the number of entries and their size in bytes."""
    sizes = [path.stat().st_size for path in _entries().glob("[!.]*")]
    return len(sizes), sum(sizes)


def clear() -> None:
    """Delete all entries, and nothing else in the cache folder."""
    if _entries().exists():
        shutil.rmtree(_entries())
