from functools import partial

import numpy as np
import pandas as pd
import pytest

from tests.studies.sutterer2019 import archive_files
from tests.studies.sutterer2019.archive_files import cell, override, write
from wmrep import InputError
from wmrep.core._errors import MissingDataError
from wmrep.data._layout import LayoutError
from wmrep.publish._inspection import inspect
from wmrep.publish._replicate.check import fetch_and_load_everyone, first_check
from wmrep.studies.sutterer2019 import design, subjects
from wmrep.studies.sutterer2019.generator import SimulatedSubject

TRIALS = SimulatedSubject(1, repeats=1).behaviour()[:40].assign(error=lambda t: t["error"] * 3)
TRIALS["angle"], TRIALS["bin"] = np.arange(40) % 8 * 45.0, np.arange(40) % 8
LABELS = [*(name.upper() for name in design.SCALP[::-1]), "HEOG", "VEOG", "StimTrak"]
TIMES = np.arange(-300, 1251, 2.0)
DATA = np.random.default_rng(0).normal(0, 10, (40, len(LABELS), len(TIMES))).astype(np.float32)
FLAGS = np.arange(40) % 10 == 3
behaviour = partial(archive_files.behaviour, TRIALS)


def recording(**changes):
    return {
        "trial": {"baselined": DATA, "times": TIMES},
        "srate": 500.0,
        "chanLabels": cell(LABELS),
        "droppedElectrodes": cell(["FT9", "FT10", "t7"]),
        "arf": {"artifactIndCleaned": FLAGS},
        **changes,
    }


def first_person(eeg=None, table=None):
    override()
    write("EEG/1_EEG_SEG_CS.mat", {"erp": eeg or recording()})
    write("Behavior/1_Behavior.mat", {"beh": {"trial": table or behaviour()}})
    return subjects("archive", numbers=[1])[0]


def check(person):
    pd.testing.assert_frame_equal(person.behaviour(), TRIALS)
    epochs = person.epochs()
    assert epochs.ch_names == [name for name in design.SCALP if name != "T7"]
    np.testing.assert_allclose(epochs.times, TIMES / 1000, atol=1e-12)
    rows = [LABELS.index(name.upper()) for name in epochs.ch_names]
    np.testing.assert_allclose(epochs.get_data() * 1e6, DATA[~FLAGS][:, rows], rtol=1e-6)
    pd.testing.assert_frame_equal(epochs.metadata, TRIALS[~FLAGS].reset_index(drop=True))


def test_files_as_the_preprocessing_writes_them():
    write("EEG/1_EEG_CS.mat", {"eeg": {"data": np.zeros((3, 9))}})
    write("EEG/1_EYE_SEG_CS.mat", {"eyeData": {"rt": 0}})
    check(first_person())


def test_one_resaved_file_with_other_names_and_no_time_axis():
    override()
    settings = {"seg": {"preTime": 300.0, "postTime": 1250.0, "arfPreTime": 100.0}}
    eeg = recording(trial={"baselined": DATA}, settings=settings)
    write("S01_EEG.mat", {"eeg": eeg, "stim": behaviour(rt=TRIALS["rt"])}, version=7.3)
    check(subjects("archive", numbers=[1])[0])


def test_an_unknown_set_size_field_is_asked_for_and_then_used():
    table = behaviour(setSize=None, colour=np.arange(40) % 2 + 1, cond=TRIALS["n_items"])
    with pytest.raises(
        LayoutError, match=r"(?s)trial.colour: 1 or 2.*trial.cond: 1 or 2.*set_size"
    ):
        first_person(table=table).behaviour()
    override('[behaviour]\nset_size = "beh.trial.cond"\nerror_sign = -1')
    trials = subjects("archive", numbers=[1], eeg=False)[0].behaviour()
    assert trials["n_items"].tolist() == TRIALS["n_items"].tolist()
    np.testing.assert_allclose(trials["error"], -TRIALS["error"])


@pytest.mark.parametrize(
    ("eeg", "table", "message"),
    [
        ({"arf": {"artifactIndCleaned": ~FLAGS}}, {}, "flag reversed"),
        ({"arf": {"artifactIndCleaned": FLAGS[1:]}}, {}, "not a row of 40"),
        ({"arf": {"artIndCleaned": FLAGS}}, {}, "erp.arf.artIndCleaned"),
        ({"srate": 250.0}, {}, "wrong rate"),
        ({"trial": {"baselined": DATA, "times": TIMES + 100}}, {}, "wrong times"),
        ({"trial": {"baselined": DATA.swapaxes(0, 1), "times": TIMES}}, {}, "wrong shape"),
        ({"trial": {"baselined": DATA * 1e-6, "times": TIMES}}, {}, 'unit = "V"'),
        ({"droppedElectrodes": cell(["O1", "O2", "Oz"])}, {}, "too few electrodes"),
        ({}, {"probedPos": np.radians(TRIALS["angle"])}, "no angles"),
        ({}, {"probedPosBin": np.arange(40) // 5 + 1}, "do not fit the angles"),
        ({}, {"angleOffset": np.radians(TRIALS["error"])}, "no response errors"),
        ({}, {"setSize": TRIALS["n_items"] - 1}, "no set sizes"),
        ({}, {"ss": 3 - TRIALS["n_items"]}, "several differing fields"),
    ],
)
def test_files_that_contradict_the_paper_are_refused(eeg, table, message):
    with pytest.raises(LayoutError, match=message):
        first_person(recording(**eeg), behaviour(**table)).epochs()


def write_people(numbers, excluded):
    override()
    for n in numbers:
        flags = ~FLAGS if n in excluded else FLAGS
        write(f"{n}_EEG_SEG_CS.mat", {"erp": {"arf": {"artifactIndCleaned": flags}}})
        write(f"{n}_MixModel.mat", behaviour())


def test_people_with_too_few_clean_trials_are_left_out():
    write_people(range(1, 31), excluded={2, 11})
    assert [p.number for p in subjects("archive")] == [1, 3, 4, 5, 6, 7, 8, 9]
    everyone = subjects("archive", "paper", eeg=False)
    assert [p.number for p in everyone] == [n for n in range(1, 31) if n not in (2, 11)]
    with pytest.raises(MissingDataError, match="Only the behaviour"):
        everyone[0].epochs()


def test_another_sample_than_the_papers_is_refused_at_its_scale():
    write_people(range(1, 5), excluded={2})
    with pytest.raises(LayoutError, match=r"subjects = \[1, 3, 4\]"):
        subjects("archive", "paper")


def test_inspect_says_what_the_loader_reads():
    first_person()
    one, two = TRIALS[~FLAGS].groupby("n_items").size()
    assert f"{one} one-item and {two} two-item" in "\n".join(inspect("sutterer2019"))


def test_the_first_check_loads_one_person_and_stops_at_a_wrong_field(tmp_path, capsys):
    first_person()
    first_check("sutterer2019", "quick", tmp_path)
    said = capsys.readouterr().err
    assert "two-item clean trials" in said
    assert "28 subjects, not 1, so the claims on them get no verdict" in said
    with pytest.raises(InputError, match=r"(?s)28 subjects.*1 subjects"):
        first_check("sutterer2019", "paper", tmp_path)
    first_person(recording(arf={"unknown": FLAGS}))
    with pytest.raises(InputError, match="input `override`"):
        first_check("sutterer2019", "quick", tmp_path)


def test_the_check_passes_over_an_excluded_person_and_then_loads_everyone(tmp_path, capsys):
    first_person(recording(arf={"artifactIndCleaned": ~FLAGS}))
    for number, changes in ((2, {}), (3, {"srate": 250.0})):
        write(f"EEG/{number}_EEG_SEG_CS.mat", {"erp": recording(**changes)})
        write(f"Behavior/{number}_Behavior.mat", {"beh": {"trial": behaviour()}})
    first_check("sutterer2019", "quick", tmp_path)
    said = capsys.readouterr().err
    assert "reads 6 files" in said and "subject 2:" in said and "subject 1:" not in said
    with pytest.raises(InputError, match=r"3_EEG_SEG_CS.mat: wrong rate"):
        fetch_and_load_everyone("sutterer2019", "quick")


def test_the_clean_trials_and_their_horizontal_eog():
    person, kept = first_person(), TRIALS[~FLAGS].reset_index(drop=True)
    heog, times, trials = person.horizontal_eog()
    np.testing.assert_allclose(heog, DATA[~FLAGS, LABELS.index("HEOG")], rtol=1e-6)
    np.testing.assert_allclose(times, TIMES / 1000)
    pd.testing.assert_frame_equal(trials, kept)
    pd.testing.assert_frame_equal(person.clean_trials(), kept)


def test_a_missing_or_flat_horizontal_eog_is_refused_but_leaves_the_eeg_readable():
    labels = [label.replace("HEOG", "EOG1") for label in LABELS]
    person = first_person(recording(chanLabels=cell(labels)))
    with pytest.raises(LayoutError, match=r"(?s)no horizontal EOG.*EOG1.*horizontal_eog"):
        person.horizontal_eog()
    check(person)
    flat = np.where(np.array(LABELS)[:, None] == "HEOG", 0, DATA)
    with pytest.raises(LayoutError, match="not the size of EEG"):
        first_person(recording(trial={"baselined": flat, "times": TIMES})).horizontal_eog()
