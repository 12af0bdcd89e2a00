"""Simulated files in the layout of Foster's archive, and a local OSF that serves them.

The layout is what public code shows of the real archive. Where that is silent (the components and
subject numbers of experiments 2 and 3, and the name of the accuracy field), it is our guess.
"""

import hdf5storage
import joblib
from scipy.io import savemat

from tests.data.services import Osf, Storage
from tests.studies.foster2016 import archive_files
from wmrep.compute._files import files_below
from wmrep.data import _stand_in as stand_in
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.generator import SimulatedSubject

WORDS = "Simulated by wmrep for a rehearsal. These are not the authors' data."
MARK = {stand_in.VARIABLE: WORDS}
CLASSIC_FILE = (3, 17)  # the one EEG file that is not of version 7.3
REPLACED = (4, 6, 11, 17, 19)  # the people of experiment 1 whom the paper replaced
# MATLAB compresses its files, and undoing that is most of the time that reading them takes.
AS_MATLAB_SAVES = {
    "store_python_metadata": False,
    "oned_as": "row",
    "compress": True,
    "gzip_compression_level": 1,
    "shuffle_filter": False,
    "compressed_fletcher32_filter": False,
}


def write_person(folder, experiment, number, n_trials, with_eeg):
    """Write one person's two files, unless an earlier call has done so."""
    eeg_file = folder / archive_files.NODES[experiment] / "EEG" / f"{number}_EEG.mat"
    if eeg_file.exists():
        return
    person = SimulatedSubject(experiment, number, n_trials=n_trials)
    behaviour_file = eeg_file.parents[1] / archive_files.behaviour_name(person)
    archive_files.save(behaviour_file, archive_files.behaviour_variables(person) | MARK)

    variables = dict(MARK)
    if with_eeg:
        variables |= archive_files.eeg_variables(person)
        variables["eeg"]["data"] = variables["eeg"]["data"].astype(float)
    eeg_file.parent.mkdir(exist_ok=True)
    partial = eeg_file.with_name(f".{eeg_file.name}")
    if (experiment, number) == CLASSIC_FILE:
        savemat(partial, variables, do_compression=True)
    else:
        options = hdf5storage.Options(**AS_MATLAB_SAVES)
        hdf5storage.writes(
            variables, filename=str(partial), truncate_existing=True, options=options
        )
    partial.rename(eeg_file)


def write_archive(folder, n_trials=design.N_TRIALS, n_with_eeg=design.N_SUBJECTS, n_jobs=-1):
    """Write all 45 people. Only the first `n_with_eeg` of each experiment get a recording."""
    joblib.Parallel(n_jobs)(
        joblib.delayed(write_person)(folder, experiment, number, n_trials, place < n_with_eeg)
        for experiment, numbers in archive_files.NUMBERS.items()
        for place, number in enumerate(numbers)
    )


def _add_strays(osf, node, folder):
    """Add files that the loader must neither fetch nor take for a person's."""
    recording = next((folder / node / "EEG").glob("[!.]*.mat"))
    for number in REPLACED:
        osf.add_file(node, f"EEG/{number}_EEG_REJECT.mat", recording)
    osf.add_file(node, "EEG/.DS_Store", b"never read")
    osf.add_file(node, "Data/5_SpatialTF.mat", b"never read")
    osf.add_file(node, "Behavior/5_raw.mat", b"never read")
    osf.add_file(node, "AnalysisScripts/SpatialEM.m", b"% never read")


def serve(folder):
    """Start a local OSF with a component for each experiment. Close it and its storage after."""
    osf = Osf(Storage())
    osf.page_limit = 100  # the most that OSF gives
    osf.add_node("bwzfj")
    osf.add_file("bwzfj", stand_in.NOTE, WORDS.encode())
    for experiment, node in archive_files.NODES.items():
        osf.add_node(node, f"Experiment {experiment}", "bwzfj")
        for name in files_below(folder / node):
            osf.add_file(node, name, folder / node / name)
        _add_strays(osf, node, folder)
    osf.add_file("bwzfj", "notes.txt", b"never read", provider="dropbox")
    osf.dead["dropbox"] = 403  # an add-on whose credentials are gone
    return osf
