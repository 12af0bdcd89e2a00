"""A user's epochs: their files, their labels, and the channels and trials that can be used."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import mne
import numpy as np

from wmrep.core.checks import Array
from wmrep.core.errors import InputError, MissingDataError, unknown_name
from wmrep.data.labels import LabelColumns, Labels, metadata_labels, read_labels
from wmrep.data.tables import column_key
from wmrep.your_data.epoch_files import companions, epoch_files, read_epochs, subject_stem
from wmrep.your_data.files import distinct_names

BRAIN_TYPES = ("eeg", "mag", "grad", "csd", "ecog", "seeg", "dbs")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
# EEGLAB and FieldTrip files often type every channel as EEG, so the name has to tell.
NOT_BRAIN = re.compile(
    r"eog|ecg|ekg|emg|exg|gsr|eye|gaze|pupil|photo|diode|trig|status|marker|misc"
    r"|^(sti|resp|eda|aux|erg|acc|bip|[hv]e(o|$))",
    re.IGNORECASE,
)


class Recording(Protocol):
    """One subject's epochs, from a file or from an example's generator."""

    @property
    def name(self) -> str:
        """The subject."""

    @property
    def table(self) -> Path | None:
        """The table of labels, or None for the epochs' metadata."""

    def epochs(self) -> mne.BaseEpochs:
        """Return all stored epochs."""


@dataclass(frozen=True)
class RecordingFile:
    """A `Recording` on disk. It lists every file read, so that the cache sees each change."""

    name: str
    path: Path
    companions: tuple[Path, ...]
    table: Path | None

    def epochs(self) -> mne.BaseEpochs:
        """Return all stored epochs."""
        return read_epochs(self.path)


def _table_beside(path: Path) -> Path | None:
    stem = subject_stem(path)
    stems = {stem, path.name.removesuffix(".gz").rsplit(".", 1)[0]}
    stems |= {f"{stem}{joint}labels" for joint in "-_"}
    near = (p for p in path.parent.iterdir() if p.suffix.lower() in TABLE_SUFFIXES)
    found = sorted(p for p in near if p.stem in stems)
    if len(found) > 1:
        raise InputError(
            f"Both {found[0].name} and {found[1].name} could label {path.name}. Remove one, or "
            'set labels to a name such as "{subject}.csv".'
        )
    return found[0] if found else None


def _table(path: Path, name: str, labels: str | None) -> Path | None:
    if labels is None:
        return _table_beside(path)
    if labels == "metadata":
        return None
    table = Path(labels.replace("{subject}", name)).expanduser().absolute()
    if not table.is_file():
        raise MissingDataError(f"There is no table {table} to label {path.name}. Check labels.")
    return table


def find_recordings(pattern: str, labels: str | None = None) -> list[RecordingFile]:
    """Return a recording for each file that matches `pattern`.

    `labels` is a path in which `{subject}` stands for the subject, or "metadata". By default
    a table beside the file is used if there is one, else the metadata.
    """
    paths = epoch_files(pattern)
    names = distinct_names(paths, [subject_stem(path) for path in paths])
    if len(paths) > 1 and labels not in (None, "metadata") and "{subject}" not in str(labels):
        raise InputError(
            f"One table cannot label {len(paths)} files. Put {{subject}} in labels where each "
            f"subject's name goes, such as {names[0]}."
        )
    matches = [re.search(r"sub-[A-Za-z0-9]+(?=[_/])", name) for name in names]
    people = [match.group() for match in matches if match]
    again = [person for person in people if people.count(person) > 1]
    if again:
        raise InputError(
            f"{again[0]} has several files, which would count as several people. Join them with "
            "mne.concatenate_epochs, or narrow the pattern."
        )
    return [
        RecordingFile(name, path, companions(path), _table(path, name, labels))
        for name, path in zip(names, paths, strict=True)
    ]


def input_files(recordings: Sequence[Recording]) -> list[Path]:
    """Return the files that results must not replace."""
    own = [r.path for r in recordings if isinstance(r, RecordingFile)]
    return own + [r.table for r in recordings if r.table]


@dataclass(frozen=True)
class Selection:
    """What to take from each recording. No `levels` or `channels` means all of them."""

    columns: LabelColumns
    levels: Sequence[str] = ()
    channel_type: str | None = None
    channels: Sequence[str] = ()
    exclude: Sequence[str] = ()


@dataclass(frozen=True)
class Contents:
    """What a recording holds after selection, but for the signals. `dropped` counts by reason."""

    name: str
    sfreq: float
    times: Array
    degrees: Array
    condition: Array
    channel_type: str
    channels: list[str]
    left_out: list[str]
    dropped: dict[str, int]
    labels_from: str
    notes: tuple[str, ...]


def _labels(recording: Recording, epochs: mne.BaseEpochs, wanted: LabelColumns) -> Labels:
    if recording.table is not None:
        return read_labels(recording.table, wanted, len(epochs))
    columns = {}
    if epochs.metadata is not None:
        known = epochs.metadata.astype(object).where(epochs.metadata.notna(), None)
        columns = {str(name): column.tolist() for name, column in known.items()}
    if "event" not in map(column_key, columns):
        names = {code: name for name, code in epochs.event_id.items()}
        columns["event"] = [names[code] for code in epochs.events[:, 2]]
    for name in wanted.names:
        if column_key(name) not in map(column_key, columns):
            unknown = unknown_name(f"metadata column of {recording.name}", name, columns)
            raise InputError(f"{unknown} Or put a table {recording.name}.csv beside the epochs.")
    return metadata_labels(f"metadata of {recording.name}", columns, wanted)


def _brain_channels(name: str, info: mne.Info, selection: Selection) -> tuple[str, list[int]]:
    names = [own.casefold() for own in info.ch_names]
    kinds = info.get_channel_types()
    chosen = {channel.casefold() for channel in selection.channels}
    for channel in selection.channels:
        if channel.casefold() not in names:
            raise unknown_name(f"channel of {name}", channel, info.ch_names)
    barred = {channel.casefold() for channel in (*info["bads"], *selection.exclude)}
    usable = []
    for k, own in enumerate(names):
        wanted = own in chosen if chosen else not NOT_BRAIN.search(own)
        if wanted and kinds[k] in BRAIN_TYPES and own not in barred:
            usable.append(k)
    present = list(dict.fromkeys(kinds[k] for k in usable))
    if not present:
        raise InputError(f"{name} has no good brain channel left. Check types, bads and exclude.")
    kind = selection.channel_type or present[0]
    if kind not in present or (len(present) > 1 and selection.channel_type is None):
        raise InputError(
            f"{name} has good channels of type {', '.join(present)}. Different types have "
            "different units, so set channel_type to one of these."
        )
    return kind, [k for k in usable if kinds[k] == kind]


def load(recording: Recording, selection: Selection) -> tuple[Array, Contents]:
    """Return the usable trials x channels x times, and what they are.

    Left out are channels that are bad, not of the brain, flat or all NaN, and trials with no
    label, another condition, or a remaining channel that is flat or holds NaN.
    """
    epochs = recording.epochs()
    labels = _labels(recording, epochs, selection.columns)
    kind, picks = _brain_channels(recording.name, epochs.info, selection)
    data = epochs.get_data(picks)
    spread = np.ptp(data, axis=-1)
    intact = np.isfinite(spread) & (spread > 0)
    alive = intact.any(axis=0)
    unlabelled = np.isnan(labels.degrees) | (labels.condition == "")
    other = ~unlabelled & ~np.isin(labels.condition, selection.levels or labels.condition)
    broken = ~unlabelled & ~other & ~intact[:, alive].all(axis=1)
    keep = ~(unlabelled | other | broken)
    if not keep.any() or not alive.any():
        seen = ", ".join(map(repr, np.unique(labels.condition)[:10].tolist()))
        raise InputError(
            f"{recording.name} has no usable epoch: {unlabelled.sum()} have no label, "
            f"{other.sum()} another condition (it has {seen}), and the rest are flat or hold "
            "NaN. Check the labels and the signals."
        )
    channels = [epochs.ch_names[k] for k, good in zip(picks, alive, strict=True) if good]
    dropped = {"No label": unlabelled, "Other condition": other, "NaN or flat": broken}
    contents = Contents(
        name=recording.name,
        sfreq=float(epochs.info["sfreq"]),
        times=np.array(epochs.times),
        degrees=labels.degrees[keep],
        condition=labels.condition[keep],
        channel_type=kind,
        channels=channels,
        left_out=[channel for channel in epochs.ch_names if channel not in channels],
        dropped={reason: int(mask.sum()) for reason, mask in dropped.items()},
        labels_from=labels.origin if recording.table else "metadata",
        notes=labels.notes,
    )
    if not (keep.all() and alive.all()):  # selecting makes a copy
        data = data[np.ix_(keep, alive)]
    return data, contents
