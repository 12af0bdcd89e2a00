"""A FieldTrip structure as MNE's Epochs. `wmrep.io._matlab.fieldtrip` finds it in the MAT file.

MNE's own reader needs the variable to be called `data`, and without `elec` or `grad` it takes
no channel for a brain channel.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from wmrep.core._errors import InputError
from wmrep.io._epochs.stored import Numbering, Stored
from wmrep.io._matlab.fieldtrip import METRES, FieldTrip, field_by_label, read_fieldtrip
from wmrep.io._matlab.reader import (
    LazyArray,
    Opaque,
    lookup,
    plain_value,
    read_mat,
    strings,
    struct_list,
)

# MNE counts axial gradiometers among the magnetometers, since they share a unit.
MEG_TYPES = {"megmag": "mag", "meggrad": "mag", "megaxial": "mag", "megplanar": "grad"}
# FieldTrip's coordinate systems, by whether x points to the nose or to the right, as in MNE.
_X_FORWARD = ("als", "ctf", "4d", "bti", "eeglab", "yokogawa", "ricoh")
_X_RIGHT = ("ras", "neuromag", "itab", "acpc", "mni", "spm", "tal", "fsaverage")
TABLE_REMEDY = (
    "Its trialinfo is a MATLAB table, or holds strings or categories, which only MATLAB reads. "
    "Write it out with writetable, or save the file again after "
    "data.trialinfo = table2struct(data.trialinfo), with any text as char."
)


def _channel_types(labels: list[str], fields: dict[str, Any]) -> list[str]:
    structs = {name: value for name, value in fields.items() if isinstance(value, dict)}
    grad = structs.get("grad", {})
    elec = structs.get("elec", {})
    known = {name.casefold(): "eeg" for name in strings(elec.get("label", []))}
    # ICA can leave `unknown` as a sensor's type, while `chantypeold` or the header still has it.
    kinds: dict[str, str] = {}
    for struct, age in ((structs.get("hdr", {}), ""), (grad, "old"), (grad, "")):
        names, types = (strings(struct.get(key + age, [])) for key in ("label", "chantype"))
        for name, kind in zip(names, types, strict=False):
            if kind != "unknown" and not (kind == "meg" and name in kinds):
                kinds[name] = kind
    sensors = strings(grad.get("label", []))
    # Beside typed sensors, those without a type are derived ones, perhaps in another unit.
    untyped = "misc" if any(kinds.get(name) in MEG_TYPES for name in sensors) else "mag"
    for name in sensors:
        kind = kinds.get(name, "meg")
        known[name.casefold()] = untyped if kind == "meg" else MEG_TYPES.get(kind, "misc")
    if known:
        return [known.get(label.casefold(), "misc") for label in labels]
    return ["mag" if label.startswith("MEG") else "eeg" for label in labels]


def _declared_types(fields: dict[str, Any]) -> dict[str, str]:
    types: dict[str, str] = {}
    for name in ("hdr", "elec"):
        for struct in struct_list(fields.get(name)):
            labels, kinds = strings(struct.get("label", [])), strings(struct.get("chantype", []))
            types |= dict(zip(labels, kinds, strict=False))
    return types


def _place_sensors(info: mne.Info, fields: dict[str, Any]) -> None:
    """Give the channels their places in `grad` and `elec`, if its unit and axes are known."""
    for name in ("grad", "elec"):
        struct = fields.get(name)
        if not isinstance(struct, dict):
            continue
        by_label = field_by_label(struct, "chanpos") or field_by_label(struct, "elecpos")
        labels, places = map(str.casefold, by_label), np.array(list(by_label.values()))
        axes = str(struct.get("coordsys", struct.get("type") if name == "grad" else "")).lower()
        metres = METRES.get(str(struct.get("unit")))
        if not (metres and by_label and axes.startswith(_X_FORWARD + _X_RIGHT)):
            continue
        if axes.startswith(_X_FORWARD):
            places = places[:, [1, 0, 2]] * [-1, 1, 1]
        by_label = dict(zip(labels, metres * places, strict=True))
        for channel in info["chs"]:
            channel["loc"][:3] = by_label.get(channel["ch_name"].casefold(), channel["loc"][:3])


def _matrix_columns(name: str, value: Any, n_trials: int) -> dict[str, list[Any]] | None:
    """Return `name_1`, `name_2`, ... of a matrix or cell array with a row for each trial."""
    matrix = np.asarray(value)
    if matrix.ndim == 1 or matrix.shape == (1, n_trials):
        matrix = matrix.reshape(-1, 1)
    if matrix.ndim != 2 or len(matrix) != n_trials:
        return None
    is_row = [isinstance(item, np.ndarray) and item.size > 1 for item in matrix.flat]
    if matrix.shape[1] == 1 and all(is_row) and len({item.size for item in matrix.flat}) == 1:
        matrix = np.array([item.ravel() for item in matrix.flat])  # a cell of rows
    return {f"{name}_{k}": list(column) for k, column in enumerate(matrix.T, 1)}


def _columns(trialinfo: Any, n_trials: int) -> dict[str, list[Any]] | None:
    columns: dict[str, list[Any]] = {}
    structs = struct_list(trialinfo)
    if len(structs) == n_trials:  # a struct for each trial
        for name in dict.fromkeys(name for struct in structs for name in struct):
            columns[name] = [struct.get(name) for struct in structs]
        return columns
    if not isinstance(trialinfo, dict):
        return _matrix_columns("trialinfo", trialinfo, n_trials)
    for name, value in trialinfo.items():  # one struct, whose fields are columns
        if isinstance(value, Opaque):
            columns[name] = [value] * n_trials
        elif found := _matrix_columns(name, value, n_trials):
            columns |= found if len(found) > 1 else {name: found[f"{name}_1"]}
    return columns or None


def trial_labels(file_name: str, structure: FieldTrip) -> tuple[dict[str, list[Any]], str]:
    """Return the columns of `trialinfo`, and the remedy if some or all could not be read."""
    trialinfo = structure.fields.get("trialinfo")
    if trialinfo is None:
        return {}, ""
    if isinstance(trialinfo, Opaque):
        return {}, TABLE_REMEDY
    columns = _columns(trialinfo, structure.n_trials)
    if columns is None:
        rows = f"{np.shape(trialinfo)[0]} rows" if np.ndim(trialinfo) else "no row for each trial"
        problem = (
            f"{file_name} has {rows} of trialinfo but {structure.n_trials} trials. Drop rejected "
            "trials from both, as ft_selectdata does."
        )
        if isinstance(trialinfo, np.ndarray | LazyArray) and trialinfo.dtype.kind in "biuf":
            raise InputError(problem)
        return {}, problem
    readable = {
        name: [plain_value(value) for value in values]
        for name, values in columns.items()
        if not any(isinstance(value, Opaque) for value in values)
    }
    return readable, "" if len(readable) == len(columns) else TABLE_REMEDY


def numberings(path: Path, structure: FieldTrip) -> list[Numbering]:
    """Return the trials' places in each `trl` of the history, found by their first samples."""
    sampleinfo = structure.fields.get("sampleinfo", ())
    if np.shape(sampleinfo) != (structure.n_trials, 2):
        return []
    starts = np.asarray(sampleinfo)[:, 0].tolist()
    found = {}
    steps = struct_list(lookup(read_mat(path, lazy=True), f"{structure.name}.cfg"))
    while len(steps) == 1:  # appended data have several histories, whose samples overlap
        for name in ("trl", "trlold"):
            trl = steps[0].get(name)
            if isinstance(trl, np.ndarray | LazyArray) and trl.dtype != object and trl.shape[1]:
                place = {start: k for k, start in enumerate(np.asarray(trl)[:, 0].tolist())}
                if len(place) == trl.shape[0] and place.keys() >= set(starts):
                    found[len(place)] = np.array([place[start] for start in starts])
        steps = struct_list(steps[0].get("previous"))
    return [Numbering("FieldTrip's cfg.trl", n, found[n]) for n in sorted(found, reverse=True)]


def read_structure(path: Path) -> Stored:
    """Read the file's one structure. `trialinfo` becomes the metadata.

    Its fields keep their names, and its columns are `trialinfo_1`, `trialinfo_2` and so on.
    """
    found = read_fieldtrip(path)
    if len(found) != 1:
        raise InputError(
            f"{path.name} holds {len(found)} FieldTrip structures with trial, time and label "
            f"({', '.join(s.name for s in found) or 'none'}). Save exactly one in each file."
        )
    (structure,) = found
    times = structure.times()
    if abs((times[-1] - times[0]) * structure.sfreq + 1 - len(times)) > max(1, len(times) / 100):
        raise InputError(
            f"{path.name} has {len(times)} samples from {times[0]:g} to {times[-1]:g} s, which "
            f"does not fit its fsample of {structure.sfreq:g} Hz. Correct time or fsample."
        )
    columns, remedy = trial_labels(path.name, structure)
    metadata = pd.DataFrame(columns) if columns else None
    kinds = _channel_types(structure.labels, structure.fields)
    info = mne.create_info(structure.labels, structure.sfreq, kinds)
    _place_sensors(info, structure.fields)
    epochs = mne.EpochsArray(structure.read(), info, tmin=times[0], metadata=metadata)
    # The record needs no signals, which would stay in memory with it.
    header = replace(structure, fields={"sampleinfo": structure.fields.get("sampleinfo")})
    record = partial(numberings, path, header)
    return Stored(epochs, record, types=_declared_types(structure.fields), remedy=remedy)
