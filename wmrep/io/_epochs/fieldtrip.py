"""A FieldTrip structure as MNE's Epochs.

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
from wmrep.io._epochs.stored import Stored
from wmrep.io._epochs.trialinfo import numberings, trial_labels
from wmrep.io._matlab.fieldtrip import METRES, _by_label, read_fieldtrip
from wmrep.io._matlab.reader import strings, struct_list

# MNE counts axial gradiometers among the magnetometers, since they share a unit.
MEG_TYPES = {"megmag": "mag", "meggrad": "mag", "megaxial": "mag", "megplanar": "grad"}
# FieldTrip's coordinate systems, by whether x points to the nose or to the right, as in MNE.
_X_FORWARD = ("als", "ctf", "4d", "bti", "eeglab", "yokogawa", "ricoh")
_X_RIGHT = ("ras", "neuromag", "itab", "acpc", "mni", "spm", "tal", "fsaverage")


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
        by_label = _by_label(struct, "chanpos") or _by_label(struct, "elecpos")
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


def fieldtrip_epochs(path: Path) -> mne.BaseEpochs:
    """Return the epochs of `read_structure`."""
    return read_structure(path).epochs
