"""Readers of the small open data sets."""

from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from wmrep.core._checks import Array, one_of
from wmrep.core._circular import wrap
from wmrep.data._registry import dataset
from wmrep.io._matlab.reader import read_mat

FMRI_SUBJECTS = tuple(range(1, 12))
REST_SUBJECTS = (0, 5, 8, 16, 26)
REST_SECONDS = 180  # the recordings' last two seconds are flat


def _with_non_targets(trials: pd.DataFrame, angles: Array) -> pd.DataFrame:
    return trials.assign(**{f"nontarget_{k}": column for k, column in enumerate(angles.T, 1)})


def bays2009() -> pd.DataFrame:
    """Return colour reports in radians, a row per trial.

    Columns: subject, set_size, duration_ms, response, target, nontarget_1 to nontarget_5.
    """
    stored = read_mat(dataset("bays2009").paths()[0])
    names = {"subject": "subject", "set_size": "n_items", "duration_ms": "delay"}
    columns = {column: stored[name].ravel().astype(int) for column, name in names.items()}
    columns |= {name: stored[name].ravel() for name in ("response", "target")}
    return _with_non_targets(pd.DataFrame(columns), stored["nontarget"])


def zhang_luck2008() -> pd.DataFrame:
    """Return colour reports in radians, with the columns of `bays2009` but for the duration.

    The files hold differences only, so every angle is relative to a target of 0.
    """
    tables = []
    for subject, path in enumerate(dataset("zhang-luck2008").paths(), 1):
        stored = read_mat(path)["data"]
        error = stored["error_vec"].ravel()
        set_size = stored["N"].ravel().astype(int)
        others = np.full((len(error), set_size.max() - 1), np.nan)
        for trial, response_minus_other in enumerate(map(np.ravel, stored["dist_error_vec"].flat)):
            others[trial, : response_minus_other.size] = error[trial] - response_minus_other
        columns = {"subject": subject, "set_size": set_size, "response": error, "target": 0.0}
        tables.append(_with_non_targets(pd.DataFrame(columns), wrap(others, 2 * np.pi)))
    return pd.concat(tables, ignore_index=True)


@dataclass(frozen=True)
class VoxelPatterns:
    """One person's fMRI patterns (trials x voxels) and remembered angles (trials, degrees)."""

    patterns: Array
    angle: Array
    other_angle: Array | None


def li2025(subject: int, n_items: int = 1) -> VoxelPatterns:
    """Return area V3AB of one of 11 people who remembered one or two locations."""
    one_of("subject", subject, FMRI_SUBJECTS)
    one_of("n_items", n_items, (1, 2))
    paths = dataset("li2025-spatial-wm-fmri").paths(f"trialData_{n_items}item/S{int(subject)}_*")
    sessions = [read_mat(path) for path in paths]

    def joined(name: str) -> Array:
        return np.concatenate([session[name] for session in sessions]).astype(float)

    if n_items == 1:
        return VoxelPatterns(joined("dt_mapz"), joined("c_map")[:, 0], None)
    angles = joined("c_all")
    return VoxelPatterns(joined("dt_allz"), angles[:, 0], angles[:, 1])


def resting_eeg(subject: int) -> mne.io.BaseRaw:
    """Return three minutes of resting EEG: 19 scalp sites at 500 Hz, in volts."""
    one_of("subject", subject, REST_SUBJECTS)
    path: Path = dataset("eegmat-rest-alpha").paths(f"Subject{int(subject):02d}_*")[0]
    raw = mne.io.read_raw_edf(path, exclude=["EEG A2-A1", "ECG ECG"], preload=True, verbose="error")
    raw.rename_channels(lambda name: name.removeprefix("EEG "))
    return raw.crop(0, REST_SECONDS, include_tmax=False)


def barbosa2020() -> pd.DataFrame:
    """Return reports of one position by 20 people, a row per trial.

    Columns: subject, error (degrees, from -180 to 180) and stimulated (whether the trial had a
    magnetic pulse).
    """
    trials = pd.concat(map(pd.read_csv, dataset("barbosa2020-spatial-estimation").paths()))
    # Targets run from 0 to 2 pi and reports from -pi to pi, so their difference needs wrapping.
    error = wrap(np.rad2deg(trials["report_angle"] - trials["target_angle"]).to_numpy())
    columns = {
        "subject": trials["subject"].to_numpy(int),
        "error": error,
        "stimulated": trials["tms_intensity"].to_numpy() > 0,
    }
    return pd.DataFrame(columns)
