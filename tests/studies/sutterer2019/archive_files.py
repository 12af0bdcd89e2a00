"""Writing files as the archive is expected to hold them."""

import hdf5storage
import numpy as np
from scipy.io import savemat

from wmrep._folders import data_folder


def cell(texts):
    return np.array(texts, dtype=object)


def behaviour(trials, **changes):
    fields = {
        "setSize": trials["n_items"],
        "probedPos": trials["angle"],
        "probedPosBin": trials["bin"] + 1,
        "unprobedPos": trials["other_angle"].fillna(123),  # stored, though never shown
        "angleOffset": trials["error"],
        "rt": trials["rt"] / 1000,
        **changes,
    }
    return {name: np.asarray(v, float) for name, v in fields.items() if v is not None}


def write(name, variables, version=5):
    path = data_folder() / "sutterer2019" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    if version == 5:
        savemat(path, variables)
    else:
        hdf5storage.savemat(str(path), variables, store_python_metadata=False)


def override(text=""):
    data_folder().mkdir(parents=True, exist_ok=True)
    (data_folder() / "sutterer2019.toml").write_text(f"[expect]\nfewest_trials = 10\n{text}")
