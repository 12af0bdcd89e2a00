import shutil
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.studies.foster2016 import archive_files as files
from wmrep._folders import data_folder
from wmrep.core._errors import MissingDataError
from wmrep.data._layout import LayoutError
from wmrep.publish._inspection import inspect
from wmrep.studies import foster2016
from wmrep.studies.foster2016.generator import SimulatedSubject

N_TRIALS = 64


def override(text="", n_trials=N_TRIALS):
    data_folder().mkdir(exist_ok=True)
    (data_folder() / "foster2016.toml").write_text(f"expect.trials = {n_trials}\n{text}")


def by_hand(change=lambda eeg, trial: None, number=2, n_trials=N_TRIALS):
    """Put one person of experiment 1 into the data folder, after `change`."""
    person = SimulatedSubject(1, number, n_trials=n_trials)
    eeg, behaviour = files.eeg_variables(person), files.behaviour_variables(person)
    change(eeg["eeg"], behaviour["beh"]["trial"])
    folder = data_folder() / "foster2016" / "Exp1"
    files.save(folder / "EEG" / f"{number}_EEG.mat", eeg)
    files.save(folder / files.behaviour_name(person), behaviour)
    override(n_trials=n_trials)
    return person


def load(number=2):
    return foster2016.subjects(1, "archive", numbers=[number])[0]


@pytest.mark.parametrize(("experiment", "number"), [(1, 2), (2, 3), (3, 17)])
def test_the_loader_returns_what_the_generator_wrote(osf, storage, tmp_path, experiment, number):
    files.serve_archive(osf, tmp_path, N_TRIALS, {(experiment, number)})
    override()
    (loaded,) = foster2016.subjects(experiment, "archive", numbers=[number])
    epochs, truth = (
        loaded.epochs(),
        SimulatedSubject(experiment, number, n_trials=N_TRIALS).epochs(),
    )
    assert epochs.ch_names == truth.ch_names
    assert_allclose(epochs.times, truth.times)
    assert_allclose(epochs.get_data(), truth.get_data())
    assert_allclose(epochs.metadata.astype(float), truth.metadata.astype(float), atol=1e-9)
    assert sorted(storage.served) == [files.behaviour_name(loaded), f"EEG/{number}_EEG.mat"]


def test_stored_angles_keep_their_place_on_the_screen():
    by_hand()
    trial = files.behaviour_variables(SimulatedSubject(1, 2, n_trials=N_TRIALS))["beh"]["trial"]
    lower_right = load().behaviour()[trial["posBin"] == 2]
    assert lower_right["angle"].between(292, 338).all()
    assert (lower_right["bin"] == 7).all()


def test_subjects_are_found_by_name_without_the_rejected(osf, storage, tmp_path):
    files.serve_archive(osf, tmp_path, N_TRIALS, set())
    for experiment, numbers in files.NUMBERS.items():
        found = foster2016.subjects(experiment, "archive", "paper", eeg=False)
        assert [person.number for person in found] == numbers
    assert not any("EEG" in name for name in storage.served)


def test_a_sixteenth_subject_needs_a_decision(osf, tmp_path):
    files.serve_archive(osf, tmp_path, N_TRIALS, set())
    osf.add_file("node2", "EEG/30_EEG.mat", b"x")
    with pytest.raises(LayoutError, match=r"(?s)16 subjects.*\[experiment2\]\n +subjects = \[3,"):
        foster2016.subjects(2, "archive", "paper", eeg=False)


CHANGES = {
    "no field for eeg.data": lambda eeg, trial: eeg.update(volts=eeg.pop("data")),
    "wrong shape": lambda eeg, trial: eeg.update(data=eeg["data"].T),
    "wrong rate": lambda eeg, trial: eeg.update(sampRate=500.0),
    "too short": lambda eeg, trial: eeg.update(preTime=1000.0),
    "not the size of EEG": lambda eeg, trial: eeg.update(data=eeg["data"] * 1e-6),
    "other electrodes": lambda eeg, trial: eeg["chanLabels"].put(0, "Oz"),
    "0 channels for eeg.horizontal_eog": lambda eeg, trial: eeg["chanLabels"].put(21, "EOG2"),
    "flag reversed": lambda eeg, trial: eeg["arf"].update(
        artIndCleaned=~eeg["arf"]["artIndCleaned"]
    ),
    "not a row of 64": lambda eeg, trial: eeg["arf"].update(artIndCleaned=np.zeros(63)),
    "bins do not fit": lambda eeg, trial: trial.update(posBin=trial["posBin"] - 1),
    "do not fit the angles": lambda eeg, trial: trial.update(posBin=trial["posBin"] % 8 + 1),
    "no angles": lambda eeg, trial: trial.update(pos=np.radians(trial["pos"])),
    "wrong trial count": lambda eeg, trial: trial.update(pos=trial["pos"][1:]),
}


@pytest.mark.parametrize("message", CHANGES)
def test_files_unlike_the_paper_are_refused_with_the_override(message):
    by_hand(CHANGES[message])
    with pytest.raises(LayoutError, match=rf"(?s){message}.*Looked for.*Found.*foster2016\.toml"):
        load().epochs()


def test_overrides_mend_a_renamed_field_in_another_unit():
    person = by_hand(lambda eeg, trial: eeg.update(volts=eeg.pop("data") * 1e-6))
    assert "eeg.volts: 64 x 22 x 876" in "\n".join(inspect("foster2016"))
    override('[eeg]\ndata = "eeg.volts"\nunit = "V"')
    assert_allclose(load().epochs().get_data(), person.epochs().get_data(), rtol=1e-6)


def test_two_different_files_for_one_subject_are_not_chosen_between():
    by_hand()
    other = files.behaviour_variables(SimulatedSubject(1, 3, n_trials=N_TRIALS))
    files.save(data_folder() / "foster2016/Exp1/Behavior/2_MixModel_wBias.mat", other)
    with pytest.raises(LayoutError, match="several files"):
        load()
    override('experiment1.behaviour = "Data/{subject}_MixModel_wBias.mat"')
    assert load().behaviour_file.parent.name == "Data"


def test_a_zip_downloaded_by_hand_works_from_any_folder(tmp_path):
    person = by_hand()
    shutil.make_archive(
        tmp_path / "q6sxh-osfstorage-archive", "zip", data_folder() / "foster2016/Exp1"
    )
    shutil.rmtree(data_folder() / "foster2016")
    override(f"folder = '{tmp_path}'")
    assert len(load().epochs()) == len(person.epochs())


def test_the_fingerprint_of_subject_1(capsys):
    flags = np.isin(np.arange(960), [2, 42, 71, 78, 83, *range(100, 243), 948, 952, 957])
    by_hand(lambda eeg, trial: eeg["arf"].update(artIndCleaned=flags), 1, 960)
    assert len(replace(load(1), from_osf=True).epochs()) == 809
    by_hand(number=1)
    with pytest.raises(LayoutError, match="151 flagged trials"):
        replace(load(1), from_osf=True).epochs()
    load(1).epochs()
    assert "may not be the authors' files" in capsys.readouterr().err


def change_detection(change):
    """Return one person of experiment 3, as generated and as loaded after `change`."""
    person = SimulatedSubject(3, 4, n_trials=N_TRIALS)
    behaviour = files.behaviour_variables(person)
    change(behaviour["beh"]["trial"])
    folder = data_folder() / "foster2016" / "Exp3"
    files.save(folder / "EEG" / "4_EEG.mat", files.eeg_variables(person))
    files.save(folder / files.behaviour_name(person), behaviour)
    override()
    return person, foster2016.subjects(3, "archive", numbers=[4])[0]


def test_a_missed_response_is_neither_right_nor_wrong():
    person, loaded = change_detection(lambda trial: trial["acc"].put(0, np.nan))
    correct = loaded.behaviour()["correct"]
    assert correct.isna().tolist() == [True] + [False] * (N_TRIALS - 1)
    assert correct.mean() == pytest.approx(person.behaviour()["correct"][1:].mean())
    assert len(loaded.epochs()) == len(person.epochs())


BAD_RESPONSES = {
    "several differing fields": lambda trial: trial.update(accuracy=0.9),
    "values from 0 to 2, and 1 NaN": lambda trial: trial["acc"].put([0, 1, 2], [np.nan, 0, 2]),
    "only NaN": lambda trial: trial["acc"].fill(np.nan),
    "not a row of 64": lambda trial: trial.update(acc=0.9),
}


@pytest.mark.parametrize("message", BAD_RESPONSES)
def test_a_problem_in_the_responses_leaves_the_eeg_usable(message):
    person, loaded = change_detection(BAD_RESPONSES[message])
    with pytest.raises(LayoutError, match=message):
        loaded.behaviour()
    assert loaded.epochs().metadata["bin"].tolist() == person.epochs().metadata["bin"].tolist()
    assert loaded.kept().tolist() == person.kept().tolist()


def test_the_override_for_one_persons_trial_count_keeps_the_others():
    shorter = by_hand(number=3, n_trials=56)
    by_hand(number=2)
    with pytest.raises(LayoutError, match=r"trials = \[64, 56\]"):
        load(3).behaviour()
    override(n_trials=[64, 56])
    assert [len(load(number).kept()) for number in (2, 3)] == [64, 56]
    assert load(3).kept().tolist() == (~shorter.recording()[1]).tolist()


def test_a_registry_with_one_trial_count_still_works():
    by_hand()
    person = load()
    person.layout.values["expect.trials"] = N_TRIALS
    assert len(person.behaviour()) == N_TRIALS
    person.layout.values["expect.trials"] = 960
    with pytest.raises(LayoutError, match="trials = 64"):
        person.behaviour()


def test_the_flags_are_read_once_the_eeg_is_here_and_start_no_download(osf, storage, tmp_path):
    files.serve_archive(osf, tmp_path, N_TRIALS, {(1, 2)})
    override()
    (person,) = foster2016.subjects(1, "archive", numbers=[2], eeg=False)
    with pytest.raises(MissingDataError, match="wmrep fetch foster2016"):
        person.kept()
    assert not any("EEG" in name for name in storage.served)
    load(2)
    assert person.kept().tolist() == SimulatedSubject(1, 2, n_trials=N_TRIALS).kept().tolist()
