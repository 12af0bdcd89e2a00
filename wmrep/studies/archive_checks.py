"""Steps that the loaders share: finding subjects' files, and checking what they hold."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.circular import angle_bins, wrap
from wmrep.data.archive import Archive, subject_number
from wmrep.data.layout import Layout

VOLTS = {"uV": 1e-6, "mV": 1e-3, "V": 1.0}
EEG_SD = (0.5e-6, 500e-6)  # volts; a typical channel outside this is in another unit
BIN_REACH = 23.0  # degrees from a bin's centre: half its width, and rounding


def files_by_subject(archive: Archive, names: Iterable[str], key: str) -> dict[int, list[str]]:
    """Group those of `names` that match the patterns under `key` by their subject number."""
    found: dict[int, list[str]] = {}
    for name in names:
        if (number := subject_number(name, archive.layout[key])) is not None:
            found.setdefault(number, []).append(name)
    return found


def one_file(archive: Archive, names: Sequence[str], key: str, number: int) -> str:
    """Return the one file among `names` that is subject `number`'s, by the patterns under `key`."""
    own = files_by_subject(archive, names, key).get(number, [])
    if own and archive.are_copies(own):
        return own[0]
    raise archive.layout.problem(
        f"subject {number} has {'several files' if own else 'no file'} for {key}"
        + ("" if own else f". If it is missing, run `wmrep fetch {archive.name}`"),
        expected=archive.layout[key],
        found=own or names,
        key=key,
        example=f"Folder/{archive.layout[key][0] if archive.layout[key] else '{subject}.mat'}",
    )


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


def in_volts(layout: Layout, data: Array, key: str, file: Path) -> Array:
    """Return trials x channels x samples in volts, given the unit under `key`, if they are EEG."""
    spread = float(np.median(data[:: max(1, len(data) // 20)].std(axis=-1, dtype=float)))
    plausible = [unit for unit, size in VOLTS.items() if EEG_SD[0] <= spread * size <= EEG_SD[1]]
    if layout[key] not in plausible:
        raise layout.problem(
            f"the values in {file.name} are not the size of EEG in {layout[key]}",
            expected=f"a typical SD of {EEG_SD[0] * 1e6:g} to {EEG_SD[1] * 1e6:g} microvolts",
            found=f"a typical SD of {spread:.3g} stored units",
            key=key,
            example=plausible[0] if plausible else " or ".join(VOLTS),
        )
    return np.multiply(data, VOLTS[layout[key]], dtype=float, order="C")


def bin_centres(angles: Array, stored_bins: Array) -> Array | None:
    """Return the centres of the stored bins 1 to 8, or None if the angles do not fall into them."""
    if set(stored_bins) != set(range(1, 9)):
        return None
    turns = np.exp(1j * np.radians(angles))
    means = [np.angle(turns[stored_bins == k].sum(), deg=True) for k in range(1, 9)]
    centres = 45.0 * angle_bins(means)
    off = np.abs(wrap(angles - centres[stored_bins.astype(int) - 1]))
    return centres if len(set(centres)) == 8 and off.max() <= BIN_REACH else None
