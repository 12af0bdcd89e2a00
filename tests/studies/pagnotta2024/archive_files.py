"""Files that stand in for the archive, whose layout is unknown."""

from functools import cache

import hdf5storage
import numpy as np
from scipy.io import savemat

from wmrep._folders import data_folder
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._sensors import mirror_partners
from wmrep.studies.pagnotta2024.generator import SimulatedSubject

PRESENT = [k for k in range(208) if k != 91]  # the facility lists one channel as no gradiometer


def cells(items):
    return np.fromiter(items, object, len(items))[None]


@cache
def recording(number=1, n_trials=60, sfreq=50.0):
    """Return a simulated person, their trials, and the MEG of those that were kept."""
    person = SimulatedSubject(number, sfreq=sfreq, n_trials=n_trials)
    return person, person.behaviour(), person.epochs().get_data()[:, PRESENT]


def structure(person, data, trialinfo=None, *, exchange=None):
    """Return a FieldTrip structure with a trigger channel, and `grad` in cm and Yokogawa's axes."""
    places = np.array([channel["loc"] for channel in person.info()["chs"]])[PRESENT]
    if exchange is not None:
        data = np.where(exchange[:, None, None], data[:, mirror_partners(places[:, :3])], data)
    labels = [f"AG{k + 1:03d}" for k in PRESENT]
    to_als = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    fields = {
        "label": cells(["TRIG", *labels]).T,
        "trial": cells([np.vstack([0 * trial[:1], trial]) for trial in data]),
        "time": cells([person.times[None]] * len(data)),
        "fsample": person.sfreq,
        "grad": {
            "label": cells(labels[::-1]).T,
            "chanpos": 100 * places[::-1, :3] @ to_als,
            "chanori": places[::-1, 9:] @ to_als,
            "unit": "cm",
        },
    }
    return fields if trialinfo is None else {**fields, "trialinfo": np.asarray(trialinfo, float)}


def numbered(trials):
    """Return a `trialinfo` for the kept trials: a trigger code, then the number from 1."""
    kept = trials[trials["has_meg"]]
    return np.c_[10 + (kept["hemifield"] == "left"), kept.index + 1]


def behaviour_struct(trials):
    """Return the trials in radians, among the kinds of columns that could mislead a search."""
    shown, said = (np.radians(trials[c].to_numpy()) for c in (design.PRESENTED, design.REPORTED))
    rng = np.random.default_rng(0)
    return {
        "onScreen": rng.permuted(shown, axis=1),
        "dialStart": rng.integers(1, 361, shown.shape).astype(float),
        "cued": shown,
        "answer": said,
        "answerDeg": np.degrees(said),
        "err": said - shown,
        "rt": rng.lognormal(0, 0.3, shown.shape),
        "good": trials["has_meg"].to_numpy(float)[None],
    }


def path_of(name):
    path = data_folder() / "pagnotta2024" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def write(name, variables, *, hdf5=False):
    if hdf5:
        options = hdf5storage.Options(store_python_metadata=False, compress=False)
        hdf5storage.writes(variables, filename=str(path_of(name)), options=options)
    else:
        savemat(path_of(name), variables)


def write_subject(number=1, *, hdf5=False, without=(), **size):
    """Write one person's files, `without` these rows of the structure's channels."""
    person, trials, data = recording(number, **size)
    clean = structure(person, data, numbered(trials))
    rows = [row for row in range(len(clean["label"])) if row not in without]
    clean["label"] = clean["label"][rows]
    clean["trial"] = cells([trial[rows] for trial in clean["trial"][0]])
    write(f"meg/sub{number}.mat", {"clean": clean}, hdf5=hdf5)
    write(f"behaviour/sub{number}.mat", {"b": behaviour_struct(trials)})


def override(text):
    (data_folder() / "pagnotta2024.toml").write_text(text)
