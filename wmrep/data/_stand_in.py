"""The marks by which simulated files in an archive's layout are told from the authors' own.

A stand-in carries two, so that it is still known when only its MAT files are copied.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from wmrep.core._errors import InputError

NOTE = "wmrep-stand-in.txt"  # a file anywhere in the archive
VARIABLE = "wmrep_stand_in"  # in each MAT file


def has_note(names: Iterable[str]) -> bool:
    """Say whether the paths of an archive's files show it to be a stand-in."""
    return any(PurePosixPath(name).name == NOTE for name in names)


def refuse_marked(variables: Mapping[str, Any], file: Path) -> None:
    """Refuse a stand-in's file that has turned up among what seem to be the authors' files."""
    if VARIABLE in variables:
        raise InputError(
            f"{file} is a simulated file from a rehearsal, and not the authors'. Remove it, or "
            f"put a file named {NOTE} beside it, so that the results are labelled as a rehearsal."
        )
