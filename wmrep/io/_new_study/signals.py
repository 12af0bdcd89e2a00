"""One person's epochs as a paper's pages take them: in volts, with positions and eye channels."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import mne
import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._data_warnings import gathered_doubts
from wmrep.core._errors import InputError, unknown_name
from wmrep.io._epochs.channels import si_factor, site_name
from wmrep.io._epochs.labels import LabelColumns
from wmrep.io._epochs.loading import Contents, Loaded, Selection, load_all
from wmrep.io._epochs.montage import electrode_positions
from wmrep.io._epochs.recordings import RecordingFile
from wmrep.io._new_study.needs import Needs
from wmrep.io._new_study.reading import Reading, advising, lacks_column
from wmrep.io._new_study.trials import (
    column_names,
    column_place,
    doubt_other_items,
    in_our_terms,
    labelled_trials,
    period,
    required_columns,
    rules,
)
from wmrep.io._tables.angles import codes_for
from wmrep.io._tables.whole_reports import header_names

# One channel, or two whose difference gives it: right less left, and above less below.
_EYE_CHANNELS = {
    "HEOG": [("heog|eogh|hem|heo",), ("heogr|rheog|lo2|roc", "heogl|lheog|lo1|loc")],
    "VEOG": [("veog|eogv|vem|veo",), ("veog[ut]|[ut]veog|so1", "veog[lbd]|[lbd]veog|io1")],
}


@dataclass(frozen=True)
class Opened:
    """What a person's files hold, but for the signals. `assumed` is what had to be taken."""

    contents: Contents
    selection: Selection
    trials: pd.DataFrame
    info: mne.Info
    assumed: tuple[str, ...]


def _selection(reading: Reading, needs: Needs, required: tuple[str, ...]) -> Selection:
    others = []
    for name in required:
        if name == "presented_1":
            others += header_names(reading.columns)
        elif name not in ("target", "set_size", "nontarget_1"):  # these have several usual names
            others.append(str(reading.theirs(name)))
    where = rules(reading)
    columns = LabelColumns(
        angle=str(reading.theirs("target")) if "target" in required else None,
        unit=reading.unit or "degrees",
        missing=tuple(codes_for("target", reading.missing)),
        encoding=reading.encoding,
        sheet=reading.sheet,
        n_bins=reading.n_bins,
        period=period(reading, needs),
        others=(*others, *(rule.column for rule in where)),
    )
    return Selection(
        columns,
        channel_type=reading.channel_type,
        channels=reading.channels,
        exclude=[*reading.exclude, *reading.heog, *reading.veog],
        match=reading.match,
        drop_marked=reading.drop_marked,
        where=where,
        any_channel="misc" in needs.channel_types,
    )


def _first_that_loads(
    recording: RecordingFile, reading: Reading, needs: Needs
) -> tuple[Loaded, Selection]:
    """Try each choice among the required columns. A column that the reading names comes first."""
    choices = [
        [entry] if isinstance(entry, str) else [n for n in entry if n in reading.columns] or entry
        for entry in needs.required
    ]
    errors = []
    for selection in (_selection(reading, needs, names) for names in product(*choices)):
        try:
            return load_all(recording, selection), selection
        except InputError as error:
            if not lacks_column(error):
                raise
            errors.append(error)
    raise errors[0]


def _eye_signal(
    epochs: mne.BaseEpochs, ours: str, given: tuple[str, ...]
) -> tuple[str, Array] | None:
    """Return where an eye channel comes from, and its trials x times, if the epochs have it."""
    plain = {re.sub(r"[\W_]", "", site_name(name)).casefold(): name for name in epochs.ch_names}
    spelt = {name.casefold(): name for name in epochs.ch_names}
    if len(given) > 2:
        raise InputError(f"{ours.lower()} takes one channel, or two to subtract, not {given}.")
    for name in given:
        if name.casefold() not in spelt:
            raise unknown_name(f"channel for {ours.lower()}", name, epochs.ch_names)
    names = [spelt[name.casefold()] for name in given]
    for patterns in _EYE_CHANNELS[ours]:
        found = [plain[key] for pattern in patterns for key in plain if re.fullmatch(pattern, key)]
        if not names and len(found) == len(patterns) and not {*found} & {*epochs.info["bads"]}:
            names = found
    if not names:
        return None
    signals = epochs.get_data([epochs.ch_names.index(name) for name in names])
    return " less ".join(names), signals[:, 0] - signals[:, 1:].sum(axis=1)


def _place_electrodes(info: mne.Info, montage: str | None) -> None:
    """Give EEG channels the positions of `montage`, or of the 10-10 system if it has them all."""
    if montage:
        if montage not in (known := mne.channels.get_builtin_montages()):
            raise unknown_name("montage", montage, known)
        sites = mne.channels.make_standard_montage(montage)
        info.set_montage(sites, match_case=False, on_missing="ignore", verbose="error")
        return
    with suppress(InputError):  # then they keep what the file has
        places = electrode_positions(info.ch_names)
        positions = dict(zip(info.ch_names, places, strict=True))
        info.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))


def _signals(loaded: Loaded, reading: Reading) -> tuple[mne.EpochsArray, list[str]]:
    """Return the kept trials of the brain's channels and then the eyes', and what was assumed."""
    data, contents, stored = loaded.data, loaded.contents, loaded.epochs
    info = mne.pick_info(stored.info, [stored.ch_names.index(name) for name in contents.channels])
    with info._unlock():
        info["projs"] = []  # the signals are taken as they were stored
    if contents.channel_type == "eeg":
        sites = {name: site_name(name) for name in info.ch_names}  # "EEG F3-REF" becomes F3
        if all(sites.values()) and len({site.casefold() for site in sites.values()}) == len(sites):
            mne.rename_channels(info, sites)
        _place_electrodes(info, reading.montage)
    scale, rescaled = si_factor(data, contents.channel_type)
    assumed = [rescaled] if rescaled else []
    tmin = contents.times[0]
    epochs = mne.EpochsArray(scale * data, info, tmin=tmin, proj=False, verbose="error")
    for ours, given in (("HEOG", reading.heog), ("VEOG", reading.veog)):
        found = None if ours in info.ch_names else _eye_signal(stored, ours, given)
        if found and np.isfinite(signal := found[1][loaded.kept, None]).all() and np.ptp(signal):
            eye_info = mne.create_info([ours], contents.sfreq, "eog")
            volts = signal * (1e-6 if np.median(np.ptp(signal, axis=-1)) > 0.05 else 1)
            eye = mne.EpochsArray(volts, eye_info, tmin=tmin, verbose="error")
            epochs.add_channels([eye], force_update_info=True)
            assumed.append(f"The {ours} is the channel {found[0]}.")
    return epochs, assumed


def open_person(
    recording: RecordingFile, reading: Reading, needs: Needs
) -> tuple[mne.BaseEpochs, Opened]:
    """Return one person's usable epochs, with their trials as metadata, and their description."""
    names = column_names(needs)
    with gathered_doubts() as notes, advising(recording.path, reading, names):
        loaded, selection = _first_that_loads(recording, reading, needs)
        contents = loaded.contents
        parts = [labelled_trials(table, reading, names) for table in loaded.tables]
        for table in loaded.tables:
            if (place := column_place(table, "set_size", reading)) is not None:
                doubt_other_items(table.columns[place], table.header[place], needs)
        written = pd.concat(parts, ignore_index=True)[loaded.kept]
        if reading.unit == "bins" and selection.columns.angle:
            written = written.assign(target=contents.degrees)
        unit = "radians" if reading.unit == "radians" else "degrees"
        trials = in_our_terms(written, reading, needs, unit)
        if "response" in trials and trials["response"].isna().all() and needs.window:
            trials = trials.drop(columns=["response", "error"])
        required = required_columns(trials, reading, needs, contents.labels_from)
        if needs.window and contents.channel_type not in needs.channel_types:
            raise InputError(
                f"The channels are of type {contents.channel_type}, but this page takes "
                f"{' or '.join(needs.channel_types)}. If the file has those, set channel_type."
            )
        epochs, assumed = _signals(loaded, reading)
        # A blank non-target only says that the trial had one item.
        labelled = trials[[n for n in required if n != "nontarget_1"]].notna().all(axis=1)
        if not labelled.any():
            raise InputError(f"No epoch has a value for all of {', '.join(required)}. Check them.")
    if not labelled.all():
        epochs, trials = epochs[labelled.to_numpy()], trials[labelled].reset_index(drop=True)
    with mne.use_log_level("error"):
        epochs.metadata = trials
    contents = replace(
        contents,
        degrees=contents.degrees[labelled],
        condition=contents.condition[labelled],
        dropped=contents.dropped | {"No label": contents.dropped["No label"] + (~labelled).sum()},
        notes=tuple(notes),
    )
    return epochs, Opened(contents, selection, trials, epochs.info, tuple(assumed))
