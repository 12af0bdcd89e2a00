"""Small files of epochs, laid out as MNE, EEGLAB and FieldTrip lay theirs out."""

import hdf5storage
import mne
import numpy as np
import pandas as pd
from scipy.io import savemat

from wmrep.io._epochs.labels import LabelColumns
from wmrep.io._epochs.loading import Selection, load
from wmrep.io._epochs.recordings import find_recordings

SFREQ, TMIN, N_TIMES = 100.0, -0.2, 50
SITES = ["Fz", "Cz", "Pz", "Oz"]
ANGLE = LabelColumns("angle", "degrees")


def noise(n_epochs, n_channels=4, seed=0):
    return np.random.default_rng(seed).normal(size=(n_epochs, n_channels, N_TIMES)).astype("f4")


def mne_epochs(data, names=SITES, sfreq=SFREQ, **metadata):
    info = mne.create_info(names, sfreq, "eeg")
    frame = pd.DataFrame(metadata) if metadata else None
    return mne.EpochsArray(data, info, tmin=TMIN, metadata=frame, verbose="error")


def save_fif(path, epochs):
    path.parent.mkdir(parents=True, exist_ok=True)
    epochs.save(path, verbose="error")
    return path


def cell(items):
    return np.fromiter(items, object).reshape(1, -1)


def struct_array(rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    array = np.empty((1, len(rows)), [(name, object) for name in names])
    for k, row in enumerate(rows):
        array[0, k] = tuple(row.get(name, np.zeros((0, 0))) for name in names)
    return array


def save_mat(path, variables, version="5"):
    if version == "5":
        savemat(path, variables, appendmat=False)
    else:
        hdf5storage.savemat(str(path), variables, appendmat=False, store_python_metadata=False)
    return path


def eeglab_fields(signals, events, chanlocs=None, **more):
    """`events` lists for each epoch its events' fields, with `ms` for the time in the epoch."""
    listed, epochs = [], []
    names = {name for inside in events for event in inside for name in event} - {"ms"}
    several = any(len(inside) > 1 for inside in events)
    for k, inside in enumerate(events):
        epoch = {"event": len(listed) + 1.0 + np.arange(len(inside))}
        for name in [*sorted(names), "latency"]:
            key = "ms" if name == "latency" else name
            values = [event.get(key, np.zeros((0, 0))) for event in inside]
            epoch[f"event{name}"] = cell(values) if several else values[0]
        epochs.append(epoch)
        for event in inside:
            latency = 1 + k * signals.shape[2] + (event["ms"] / 1000 - TMIN) * SFREQ
            own = {name: value for name, value in event.items() if name != "ms"}
            listed.append(own | {"latency": latency, "epoch": k + 1.0})
    n_epochs, n_channels, n_times = map(float, signals.shape)
    return {
        "data": signals.transpose(1, 2, 0),
        "trials": n_epochs,
        "nbchan": n_channels,
        "pnts": n_times,
        "srate": SFREQ,
        "xmin": TMIN,
        "xmax": TMIN + (n_times - 1) / SFREQ,
        "chanlocs": struct_array(chanlocs or [{"labels": name} for name in SITES]),
        "event": struct_array(listed),
        "epoch": struct_array(epochs),
    } | more


def fieldtrip_fields(data, **more):
    times = TMIN + np.arange(N_TIMES)[None] / SFREQ
    own = {"trial": cell(data), "time": cell([times] * len(data)), "label": cell(SITES).T}
    return {"data": own | {"fsample": SFREQ} | more}


def load_one(path, columns=ANGLE, labels=None, **options):
    (recording,) = find_recordings(str(path), labels)
    return load(recording, Selection(columns, **options))
