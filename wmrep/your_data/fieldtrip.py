"""A FieldTrip structure as MNE's Epochs.

MNE's own reader needs the variable to be called `data`, and without `elec` or `grad` it takes
no channel for a brain channel.
"""

from pathlib import Path
from typing import Any

import mne
import pandas as pd

from wmrep.core.errors import InputError
from wmrep.data.fieldtrip import read_fieldtrip
from wmrep.data.matlab import strings

# MNE counts axial gradiometers among the magnetometers, since they share a unit.
MEG_TYPES = {"megmag": "mag", "meggrad": "mag", "megaxial": "mag", "megplanar": "grad"}


def _channel_types(labels: list[str], fields: dict[str, Any]) -> list[str]:
    structs = {name: value for name, value in fields.items() if isinstance(value, dict)}
    grad = structs.get("grad", {})
    elec = structs.get("elec", {})
    sensors = strings(grad.get("label", []))
    kinds = strings(grad.get("chantype", [])) or ["megmag"] * len(sensors)
    known = {name.casefold(): "eeg" for name in strings(elec.get("label", []))}
    for name, kind in zip(sensors, kinds, strict=True):
        known[name.casefold()] = MEG_TYPES.get(kind, "misc")
    if known:
        return [known.get(label.casefold(), "misc") for label in labels]
    return ["mag" if label.startswith("MEG") else "eeg" for label in labels]


def fieldtrip_epochs(path: Path) -> mne.BaseEpochs:
    """Read the file's one structure. `trialinfo` becomes the metadata `trialinfo_1`, ..."""
    found = read_fieldtrip(path)
    if len(found) != 1:
        raise InputError(
            f"{path.name} holds {len(found)} FieldTrip structures with trial, time and label "
            f"({', '.join(s.name for s in found) or 'none'}). Save exactly one in each file."
        )
    (structure,) = found
    trialinfo = structure.trialinfo
    metadata = None
    if trialinfo is not None and trialinfo.ndim == 2 and trialinfo.dtype.kind in "biuf":
        if len(trialinfo) != structure.n_trials:
            raise InputError(
                f"{path.name} has {len(trialinfo)} rows of trialinfo but {structure.n_trials} "
                "trials. Drop rejected trials from both, as ft_selectdata does."
            )
        metadata = pd.DataFrame(trialinfo).rename(columns=lambda k: f"trialinfo_{k + 1}")
    kinds = _channel_types(structure.labels, structure.fields)
    info = mne.create_info(structure.labels, structure.sfreq, kinds)
    return mne.EpochsArray(structure.read(), info, tmin=structure.times()[0], metadata=metadata)
