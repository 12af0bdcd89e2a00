"""Whether the package's files are still those that this process has loaded."""

import time
from collections.abc import Iterable
from pathlib import Path

_IMPORTED_AT = time.time()


def edited_since_import(paths: Iterable[Path]) -> bool:
    """Say whether any of `paths` was saved after wmrep was imported, as by a `git pull`."""
    return any(_IMPORTED_AT < path.stat().st_mtime <= time.time() for path in paths)
