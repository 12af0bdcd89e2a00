"""Steps that the loaders share: finding subjects' files, and checking what they hold."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array
from wmrep.core._circular import angle_bins, wrap
from wmrep.core._errors import MissingDataError, WmrepError
from wmrep.data._archive import Archive, matches, subject_number
from wmrep.data._layout import Layout

VOLTS = {"uV": 1e-6, "mV": 1e-3, "V": 1.0}
EEG_SD = (0.5e-6, 500e-6)  # volts; a typical channel outside this is in another unit
BIN_REACH = 23.0  # degrees from a bin's centre: half its width, and rounding


class Trouble(str):
    """A line of a loader's `report` that tells of an `error`, after which the report goes on."""

    def __init__(self, error: WmrepError) -> None:
        self.error = error


class SlightTrouble(Trouble):
    """Trouble that costs a few claims, and no page."""


def usable_files(archive: Archive, search: Callable[[list[str]], object]) -> list[str]:
    """Return the archive's names but those under `files.skip`.

    If `search` finds nothing among them, zip files are unpacked first: OSF hands out folders so.
    """

    def not_skipped() -> list[str]:
        return [name for name in archive.names if not matches(name, archive.layout["files.skip"])]

    if not search(not_skipped()):
        archive.unpack()
    return not_skipped()


def files_by_subject(archive: Archive, names: Iterable[str], key: str) -> dict[int, list[str]]:
    """Group those of `names` that match the patterns under `key` by their subject number."""
    found: dict[int, list[str]] = {}
    for name in names:
        number = subject_number(name, archive.layout[key])
        if number is not None:
            found.setdefault(number, []).append(name)
    return found


def one_file(archive: Archive, names: Sequence[str], key: str, number: int) -> str:
    """Return the one file among `names` that is subject `number`'s, by the patterns under `key`."""
    own = files_by_subject(archive, names, key).get(number, [])
    if own and archive.are_copies(own):
        return own[0]
    if own:
        what = f"subject {number} has several files for {key}"
    else:
        what = (
            f"subject {number} has no file for {key}. "
            f"If it is missing, run `wmrep fetch {archive.name}`"
        )
    patterns = archive.layout[key]
    example = patterns[0] if patterns else "{subject}.mat"
    raise archive.layout.problem(
        what, expected=patterns, found=own or names, key=key, example=f"Folder/{example}"
    )


def fetch_files(archive: Archive, names: Sequence[str]) -> dict[str, Path]:
    """Return the local path of each of `names`, after one download of those that are missing."""
    return dict(zip(names, archive.get(names), strict=True))


def check_subject_count(
    layout: Layout, found: list[int], n_in_paper: int, *, where: str, key: str
) -> None:
    """Refuse another number of subjects than the paper's. Under `key` a user can name them."""
    if len(found) != n_in_paper:
        raise layout.problem(
            f"{where} has other subjects than the paper",
            expected=f"{n_in_paper} subjects",
            found=f"{len(found)} subjects: {found}",
            key=key,
            example=found,
        )


def require_eeg(file: Path | None) -> Path:
    """Return a subject's EEG file, or say how to get it if it was not fetched."""
    if file is None:
        raise MissingDataError("Only the behaviour was fetched; ask for subjects with eeg=True.")
    return file


def pick_channel(layout: Layout, labels: Sequence[str], key: str, file: Path) -> int:
    """Return the index of the one channel that has a label listed under `key`, in any case."""
    wanted = {label.lower() for label in layout[key]}
    found = [index for index, label in enumerate(labels) if label.lower() in wanted]
    if len(found) != 1:
        raise layout.problem(
            f"{file.name} has {len(found)} channels for {key}",
            expected=layout[key],
            found=" ".join(labels),
            key=key,
            example=labels[-1] if labels else "label",
        )
    return found[0]


def unit_size(
    layout: Layout,
    key: str,
    spread: float,
    *,
    units: Mapping[str, float],
    limits: tuple[float, float],
    what: str,
    expected: str,
) -> float:
    """Return the size of the unit under `key`, if it puts a channel's typical SD within `limits`.

    `spread` is that SD as stored. The sizes in `units`, and `limits`, are in volts or tesla.
    `what` and `expected` are the words of the error.
    """
    smallest, largest = limits
    plausible = [unit for unit, size in units.items() if smallest <= spread * size <= largest]
    if layout[key] not in plausible:
        raise layout.problem(
            what,
            expected=expected,
            found=f"a typical SD of {spread:.3g} stored units",
            key=key,
            example=plausible[0] if plausible else " or ".join(units),
        )
    return units[layout[key]]


def in_volts(layout: Layout, data: Array, key: str, file: Path) -> Array:
    """Return trials x channels x samples in volts, given the unit under `key`, if they are EEG."""
    step = max(1, len(data) // 20)  # some twenty trials are enough to tell the unit
    spread = float(np.median(data[::step].std(axis=-1, dtype=float)))
    size = unit_size(
        layout,
        key,
        spread,
        units=VOLTS,
        limits=EEG_SD,
        what=f"the values in {file.name} are not the size of EEG in {layout[key]}",
        expected=f"a typical SD of {EEG_SD[0] * 1e6:g} to {EEG_SD[1] * 1e6:g} microvolts",
    )
    return np.multiply(data, size, dtype=float, order="C")


def clean_volts(
    layout: Layout, data: ArrayLike, clean: Array, channels: Sequence[int], file: Path
) -> Array:
    """Return the `clean` trials (a mask) and `channels` of trials x channels x samples in volts."""
    kept = np.asarray(data)[np.ix_(np.flatnonzero(clean), np.array(channels))]
    return in_volts(layout, kept, "eeg.unit", file)


def bin_centres(angles: Array, stored_bins: Array) -> Array | None:
    """Return the centres of the stored bins 1 to 8, or None if the angles do not fall into them."""
    if set(stored_bins) != set(range(1, 9)):
        return None
    turns = np.exp(1j * np.radians(angles))
    means = [np.angle(turns[stored_bins == k].sum(), deg=True) for k in range(1, 9)]
    centres = 45.0 * angle_bins(means)
    off = np.abs(wrap(angles - centres[stored_bins.astype(int) - 1]))
    return centres if len(set(centres)) == 8 and off.max() <= BIN_REACH else None
