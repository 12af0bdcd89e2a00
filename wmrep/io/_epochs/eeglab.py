"""An EEGLAB or ERPLAB data set as MNE's Epochs.

MNE reads the signals. It names an epoch by all its events and keeps none of their fields, so the
events are read here.
"""

from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

import mne
import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError
from wmrep.io._epochs import eeglab_events
from wmrep.io._epochs.labels import label_text
from wmrep.io._epochs.stored import Stored
from wmrep.io._matlab.reader import plain_value, read_mat, struct_list

VOLTS_PER_MICROVOLT = 1e-6


def _header(path: Path) -> dict[str, Any]:
    """Return the data set's fields, without the signals. `data` is there if it names a file."""
    header = read_mat(path, lazy=True, skip=("icaact", "dipfit", "stats", "etc"))
    while isinstance(header.get("EEG"), dict):  # older versions save one struct
        header = header["EEG"]
    if not isinstance(header.get("data"), str):
        header.pop("data", None)
    return header


def signal_files(path: Path, named: str) -> list[Path]:
    """Return the .fdt that a header names and the one of its own name, if they exist."""
    wanted = [PureWindowsPath(named).name, f"{path.stem}.fdt", f"{path.stem}.FDT"]
    present = {file.name for file in path.parent.iterdir()}
    names = [name for name in wanted if name in present and name.lower().endswith(".fdt")]
    return [path.with_name(name) for name in dict.fromkeys(names)]


def _from_fdt(file: Path, header: dict[str, Any], events: Array, ids: Any) -> mne.BaseEpochs:
    shape = [int(plain_value(header[name])) for name in ("trials", "pnts", "nbchan")]
    samples = np.fromfile(file, "<f4").reshape(shape)
    names = [label_text(plain_value(c.get("labels"))) for c in struct_list(header.get("chanlocs"))]
    info = mne.create_info(names or shape[2], plain_value(header["srate"]), "eeg")
    volts = VOLTS_PER_MICROVOLT * samples.transpose(0, 2, 1).astype(float)
    return mne.EpochsArray(volts, info, events, plain_value(header["xmin"]), ids)


def _signals(path: Path, header: dict[str, Any], names: list[str]) -> mne.BaseEpochs:
    ids = {name: code for code, name in enumerate(dict.fromkeys(names), 1)}
    zero = max(0, round(-plain_value(header["xmin"]) * plain_value(header["srate"])))
    samples = zero + int(plain_value(header["pnts"])) * np.arange(len(names))
    events = np.column_stack([samples, np.zeros_like(samples), [ids[name] for name in names]])
    named = header.get("data")
    if named is None:
        return mne.read_epochs_eeglab(path, events, ids)
    files = signal_files(path, named)
    if not files and not (path.parent / named).is_file():
        raise InputError(
            f"{path.name} keeps its signals in another file, but there is no {path.stem}.fdt "
            "beside it. Copy the two files together."
        )
    if len(files) > 1:
        doubt(
            f"{path.name} names {files[0].name} as its signals, and that file was read, but "
            f"{files[1].name} exists too. If the files were copied or renamed, load the right "
            "pair in EEGLAB and save it again."
        )
    if files and not named.endswith(".fdt"):  # pop_saveset can leave the words "in set file"
        return _from_fdt(files[0], header, events, ids)
    return mne.read_epochs_eeglab(path, events, ids)


def _marked(header: dict[str, Any], n_epochs: int) -> Array:
    """Flag the epochs that an artifact detection marked without removing them."""
    marked = np.zeros(n_epochs, dtype=bool)
    for reject in struct_list(header.get("reject")):
        for method in ("manual", "thresh", "const", "jp", "kurt", "freq", "global"):
            for name in (f"rej{method}", f"icarej{method}"):
                if np.size(reject.get(name, ())) == n_epochs:
                    marked |= np.ravel(reject[name]) > 0
    return marked


def read_eeglab(path: Path) -> Stored:
    """Read a .set file. The event at time 0 names each epoch, and its fields are the metadata."""
    header = _header(path)
    for name, most in {
        "trials": 1e6,
        "pnts": 1e9,
        "nbchan": 1e5,
        "srate": 1e7,
        "xmin": 1e6,
    }.items():
        value = plain_value(header.get(name))
        if not (isinstance(value, int | float) and abs(value) <= most):
            raise InputError(
                f"{path.name} has no usable EEG.{name}. Check the data set with eeg_checkset, "
                "and save it again."
            )
    if plain_value(header["trials"]) < 2:
        raise InputError(
            f"{path.name} holds continuous data, not epochs. Cut it with pop_epoch or "
            "pop_epochbin, and save it again."
        )
    inside = eeglab_events.events_by_epoch(header)
    locking = eeglab_events.locking_events(path.name, inside, plain_value(header["srate"]))
    columns = eeglab_events.label_columns(header, inside, locking)
    epochs = _signals(path, header, [name or "unknown" for name in columns["event"]])
    epochs.metadata = pd.DataFrame(columns)
    types = [label_text(plain_value(c.get("type"))) for c in struct_list(header.get("chanlocs"))]
    return Stored(
        epochs,
        partial(eeglab_events.numberings, header, locking),
        types=dict(zip(epochs.ch_names, types, strict=False)),
        marked=_marked(header, len(epochs)),
    )
