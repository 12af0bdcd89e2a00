"""The files of `data_registry/calibration/`, each with the command that made it."""

import json
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wmrep import __version__
from wmrep._folders import PACKAGE, packaged_book, registry_folder
from wmrep.compute._files import note_input, write_whole
from wmrep.core._errors import InputError

FORMAT = 1


def version() -> str:
    """Return wmrep's version, and in a clone its commit."""
    try:
        git = subprocess.run(
            ["git", "rev-parse", "--short", "HEAD"], cwd=PACKAGE, capture_output=True, text=True
        )
    except OSError:
        return __version__
    in_clone = git.returncode == 0 and (PACKAGE.parent / ".git").exists()
    return f"{__version__}+{git.stdout.strip()}" if in_clone else __version__


def rounded(value: float) -> float | None:
    """Return `value` to six significant digits, which keeps the files small, or None for NaN."""
    return float(f"{value:.6g}") if value == value else None


def write(name: str, content: Mapping[str, Any], folder: Path | None = None) -> Path:
    """Store a run as `<name>.json`, one key to a line, by default in the current book."""
    lines = [
        f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'), ensure_ascii=False)}"
        for key, value in {"format": FORMAT, **content}.items()
    ]
    path = (folder or registry_folder() / "calibration") / f"{name}.json"
    write_whole(path, "{\n" + ",\n".join(lines) + "\n}\n")
    return path


def read(name: str, folder: Path | None = None) -> dict[str, Any] | None:
    """Return a run from `folder`, by default the current book's or the packaged one, or None."""
    books = [registry_folder() / "calibration", packaged_book() / "data_registry/calibration"]
    for place in [folder] if folder else books:
        path = note_input(place / f"{name}.json")
        if not path.is_file():
            continue
        try:
            content = json.loads(path.read_text(encoding="utf-8-sig"))
        except ValueError as error:
            raise InputError(f"Cannot read {path}: {error}. Restore or remove the file.") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise InputError(f"{path} is not in format {FORMAT}. Update wmrep to read it.")
        return content
    return None
