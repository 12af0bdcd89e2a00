"""Files of another laboratory, made without the package's generators: other sites, rate, times."""

import json

import mne
import numpy as np
import pandas as pd

from wmrep.publish._run import single
from wmrep.report._ledger import page_entries

SFREQ = 160.0
SITES = ["Fp1", "Fp2", "F7", "F8", "FC1", "FC2", "CP5", "CP6", "P7", "P8", "PO7", "PO8", "Oz", "Cz"]


def resting_epochs(folder, tmin=-0.3, tmax=1.2):
    """Yield each of five people's real resting EEG, as separate stretches and their channels."""
    for path in sorted(folder.glob("*.edf")):
        raw = mne.io.read_raw_edf(path, verbose="error").crop(0, 180, include_tmax=False)
        raw = (
            raw.pick(raw.ch_names[:19]).load_data(verbose="error").resample(SFREQ, verbose="error")
        )
        n_times = round((tmax - tmin) * SFREQ) + 1
        signal = raw.get_data()
        n_trials = signal.shape[1] // n_times
        stretches = signal[:, : n_trials * n_times].reshape(len(signal), n_trials, n_times)
        yield stretches.swapaxes(0, 1).copy(), raw.ch_names


def noise_epochs(rng, n_people, n_trials, tmin=-0.3, tmax=1.2):
    """Yield white noise of 10 µV in the form of `resting_epochs`."""
    for _ in range(n_people):
        yield rng.normal(0, 1e-5, (n_trials, len(SITES), round((tmax - tmin) * SFREQ) + 1)), SITES


def spread_angles(rng, n_trials, period=360.0):
    """Return continuous angles that cover the circle evenly, in random order."""
    return rng.permutation((np.arange(n_trials) + rng.random(n_trials)) * period / n_trials)


def tuned_alpha(rng, shape, angles, tmin=-0.3, period=360.0, preferred=None):
    """Return 10 Hz of random phase from time 0 on, largest at the sites that prefer each angle."""
    n_trials, n_sites, n_times = shape
    times = tmin + np.arange(n_times) / SFREQ
    if preferred is None:
        preferred = rng.permutation(n_sites) / n_sites
    gain = np.exp(2 * (np.cos(2 * np.pi * (angles[:, None] / period - preferred)) - 1))
    phase = rng.uniform(0, 2 * np.pi, (n_trials, n_sites, 1))
    return gain[..., None] * np.cos(2 * np.pi * 10 * times + phase) * (times >= 0)


def save_epochs(path, volts, names, labels, tmin=-0.3, sfreq=SFREQ, types="eeg"):
    info = mne.create_info(list(names), sfreq, types)
    epochs = mne.EpochsArray(volts, info, tmin=tmin, metadata=pd.DataFrame(labels), verbose="error")
    epochs.save(path, overwrite=True, verbose="error")


def run_on_files(name, folder, path, reading=None, **parameters):
    """Run a page on a user's files. Return its effects by id, its ledger entries and its text."""
    given = {"source": "user", "path": str(path), "reading": reading, **parameters}
    single.run(name, given, folder, 1)
    stem = name.split("/")[1]
    executed = json.loads((folder / f"{stem}.ipynb").read_bytes())
    outputs = [output for cell in executed["cells"] for output in cell.get("outputs", [])]
    assert not [output["text"] for output in outputs if output["output_type"] == "stream"]
    entries = page_entries(name, executed)
    labelled = [*entries["figures"], *entries["claims"], *entries["effects"]]
    assert {row["source"] for row in labelled} <= {"user"}
    assert {claim["verdict"] for claim in entries["claims"]} <= {"illustrated", "not run"}
    text = "\n".join("".join(output.get("data", {}).get("text/plain", "")) for output in outputs)
    assert "SIMULATED" not in text and "In this simulation" not in text
    if entries["effects"]:
        written = pd.read_csv(folder / f"{stem}_effects.csv")
        assert list(written["id"]) == [row["id"] for row in entries["effects"]]
    return {row["id"]: row for row in entries["effects"]}, entries, text
