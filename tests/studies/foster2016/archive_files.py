"""Files laid out as the authors' are said to be, written with SciPy and hdf5storage."""

import hdf5storage
import numpy as np
from scipy.io import savemat

from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.generator import SimulatedSubject

NODES = {1: "q6sxh", 2: "node2", 3: "node3"}
NUMBERS = {
    1: [1, 2, 3, 5, 7, 8, 9, 10, 12, 13, 14, 15, 16, 18, 20],
    2: list(range(3, 18)),
    3: list(range(4, 19)),
}
ORDER = [*range(19, -1, -1), 21, 20]  # not the loader's order; the vertical EOG comes first


def behaviour_variables(person):
    trials = person.behaviour()
    angle = trials["angle"].to_numpy()
    if person.experiment == 3:
        stored = {"sampArc": (angle + 90) % 360, "acc": trials["correct"].to_numpy(float)}
    else:
        pos = -angle % 360
        stored = {
            "pos": pos,
            "posBin": np.round(pos / 45) % 8 + 1,
            "err": -trials["error"].to_numpy(),
        }
    return {"beh": {"trial": stored}}


def eeg_variables(person):
    microvolts, blinked = person.recording()
    labels = np.array([*design.SCALP, "HEM", "VEM"], dtype=object)[ORDER]
    start, stop = 1000 * person.times[[0, -1]]
    eeg = {"data": microvolts[:, ORDER], "sampRate": 250.0, "preTime": start, "postTime": stop}
    return {"eeg": eeg | {"chanLabels": labels, "arf": {"artIndCleaned": blinked}}}


def behaviour_name(person):
    kind = "ChangeDetect_Behavior_Fixed" if person.experiment == 3 else "MixModel_wBias"
    return f"Data/{person.number}_{kind}.mat"


def save(path, variables, hdf5=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    if hdf5:
        options = hdf5storage.Options(store_python_metadata=False, oned_as="row", compress=False)
        hdf5storage.writes(variables, filename=str(path), truncate_existing=True, options=options)
    else:
        savemat(path, variables)
    return path


def serve_archive(osf, folder, n_trials, with_eeg, simulate=SimulatedSubject):
    """Put all behaviour on `osf`, and real EEG for the (experiment, number) pairs `with_eeg`."""
    for experiment, node in NODES.items():
        osf.add_node(node, f"Experiment {experiment}", "bwzfj")
        osf.add_file(node, "EEG/19_EEG_REJECT.mat", b"never read")
        osf.add_file(node, "EEG/REJECT/21_EEG.mat", b"never read")
        for number in NUMBERS[experiment]:
            person, own = simulate(experiment, number, n_trials=n_trials), folder / node
            name = behaviour_name(person)
            osf.add_file(node, name, save(own / name, behaviour_variables(person)))
            name, content = f"EEG/{number}_EEG.mat", b"never read"
            if (experiment, number) in with_eeg:
                content = save(own / name, eeg_variables(person), (experiment, number) != (3, 17))
            osf.add_file(node, name, content)
