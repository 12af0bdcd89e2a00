"""Files of epochs: FIF, EEGLAB and FieldTrip, each read into MNE's Epochs."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import mne
from pymatreader import read_mat

from wmrep.core._errors import InputError, WmrepError
from wmrep.io._epochs.eeglab import read_eeglab, signal_files
from wmrep.io._epochs.fieldtrip import read_structure
from wmrep.io._epochs.stored import Stored, mne_numberings
from wmrep.io._files import matching_files

MAX_BYTES = 16 * 10**9  # of one subject, who is held in memory whole
_SUFFIX = re.compile(r"\.(fif(\.gz)?|set|mat)$", re.IGNORECASE)
_BIDS_SPLIT = re.compile(r"_split-0*1(?=_)")


def _kind(path: Path) -> str:
    found = _SUFFIX.search(path.name)
    if found is None:
        return ""
    return found.group(1).lower().removesuffix(".gz")


def subject_stem(path: Path) -> str:
    """Return `sub-01` for `sub-01-epo.fif`, `sub-01.set` or `sub-01_split-01_epo.fif`."""
    return re.sub(r"[-_]epo$", "", _BIDS_SPLIT.sub("", _SUFFIX.sub("", path.name)))


def _later_parts(path: Path) -> list[Path]:
    """Return the files that continue a FIF file, by MNE's two ways to name them."""
    stem, ending = re.split(r"(?=\.fif(?:\.gz)?$)", path.name, flags=re.IGNORECASE)
    parts: list[Path] = []
    while True:
        bids = _BIDS_SPLIT.sub(f"_split-{len(parts) + 2:02}", stem)
        part = path.with_name((bids if bids != stem else f"{stem}-{len(parts) + 1}") + ending)
        if not part.is_file():
            return parts
        parts.append(part)


def _eeglab_signals(path: Path) -> list[Path]:
    """Return the .fdt of this name, and the one that a renamed or copied header still names."""
    if not any(path.parent.glob("*.[fF][dD][tT]")):
        return []
    try:
        header = read_mat(path, variable_names=["EEG", "data"])
    except Exception as error:
        raise _unreadable(path, error) from None
    named = header.get("EEG", header).get("data")
    signals = [path.with_suffix(".fdt")]
    if isinstance(named, str):
        signals += [path.parent / named, *signal_files(path, named)]
    return signals


def companions(path: Path) -> tuple[Path, ...]:
    """Return the other files that hold signals of `path`. Refuse a subject too large to load."""
    check_size(path, [])
    kind = _kind(path)
    if kind == "fif":
        found = _later_parts(path)
    elif kind == "set":
        found = _eeglab_signals(path)
    else:
        found = []
    others = [other for other in dict.fromkeys(found) if other.is_file()]
    check_size(path, others)
    return tuple(others)


def check_size(path: Path, others: Sequence[Path]) -> None:
    """Refuse a subject whose files are too large to load together."""
    if sum(file.stat().st_size for file in (path, *others)) > MAX_BYTES:
        raise InputError(
            f"{path.name} is too large: the limit is {MAX_BYTES // 10**9} GB a subject. Resample "
            "or crop the epochs, and save them again."
        )


def epoch_files(pattern: str) -> list[Path]:
    """Return one file per subject: those of a known format that do not continue another."""
    paths = [path for path in matching_files(pattern) if _kind(path)]
    if not paths:
        raise InputError(f"{pattern!r} matches no epochs. They must be .fif, .set or .mat files.")
    # Only names that mark the first part: sub.fif and sub-1.fif may well be two people.
    firsts = [path for path in paths if _kind(path) == "fif" and re.search(r"epo\.fif", path.name)]
    later = {part for path in firsts for part in _later_parts(path)}
    return [path for path in paths if path not in later]


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path.name} could not be read as epochs ({type(error).__name__}: {error}). Check that "
        "it is whole and holds epochs, not continuous or averaged data, or save it again."
    )


def read_stored(path: Path) -> Stored:
    """Read all epochs of a file, without MNE's remarks on file names and sensor positions."""
    try:
        with mne.use_log_level("error"):
            if _kind(path) == "fif":
                epochs = mne.read_epochs(path)
                return Stored(epochs, partial(mne_numberings, epochs))
            if _kind(path) == "set":
                return read_eeglab(path)
            return read_structure(path)
    except (WmrepError, MemoryError):
        raise
    except Exception as error:  # a damaged file can end in almost any error inside MNE
        raise _unreadable(path, error) from None


def read_epochs(path: Path) -> mne.BaseEpochs:
    """Return the epochs of `read_stored`."""
    return read_stored(path).epochs
