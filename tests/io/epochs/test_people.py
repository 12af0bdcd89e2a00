from pathlib import Path

import numpy as np
import pytest

from tests.io.epochs.toolbox_files import ANGLE, SITES, load_one, mne_epochs, noise, save_fif
from wmrep import DataWarning, InputError
from wmrep.compute._fingerprint import fingerprint
from wmrep.core._data_warnings import gathered_doubts
from wmrep.io._epochs.loading import Selection
from wmrep.io._epochs.people import find_people
from wmrep.io._epochs.recordings import find_recordings, random_key
from wmrep.io._epochs.survey import survey

pytestmark = pytest.mark.filterwarnings("error::wmrep.DataWarning")


def people(names, subject=None):
    paths = [Path(f"/study/{name}-epo.fif") for name in names.split()]
    return {person.name: len(person.runs) for person in find_people(paths, subject)}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("S01_run1 S01_run2 S02_run1", {"S01": 2, "S02": 1}),
        ("S01Run1 s01run2", {"S01": 2}),
        ("anna_block_1_clean anna_block_2_clean", {"anna_clean": 2}),
        ("day1/p1 day2/p1 day1/p2", {"p1": 2, "p2": 1}),
        ("101/session1 101/session2 102/session1", {"101": 2, "102": 1}),
        ("S01_part1 S01_part2", {"S01": 2}),
        ("run1 run2", {"study": 2}),
        ("sub-01_task-wm_proc-clean sub-02_task-wm_proc-clean", {"sub-01": 1, "sub-02": 1}),
        ("sub-01/ses-a/sub-01_ses-a_run-1 sub-01/ses-b/sub-01_ses-b_run-1", {"sub-01": 2}),
        ("sub-01/eeg/clean sub-02/eeg/clean", {"sub-01": 1, "sub-02": 1}),
    ],
)
def test_runs_are_joined(names, expected):
    assert people(names) == expected


@pytest.mark.parametrize(
    "names",
    [
        "S01_run1 S02_run1",
        "exp1_s01 exp1_s02",
        "exp1_anna exp1_ben",
        "1_P3 2_P3",
        "part1 part2 part3",
        "ctl_01 ctl_02 pat_01 pat_02",
        "20240101_anna 20240101_ben 20240102_cleo",
        "a/clean b/clean",
    ],
)
def test_different_people_keep_their_names(names):
    assert people(names) == dict.fromkeys(names.split(), 1)


@pytest.mark.parametrize(
    "names",
    [
        "S01_1 S01_2",
        "S01a S01b S02a",
        "01_left 01_right 02_left",
        "anna_pre anna_post ben_pre ben_post",
        "S01_s1 S01_s2 S02_s1 S02_s2",
        "young/s01 old/s01",
        "session1 session2",
    ],
)
def test_names_that_may_be_one_persons_are_not_joined_but_doubted(names):
    with pytest.warns(DataWarning, match="`subject`"):
        assert people(names) == dict.fromkeys(names.split(), 1)
    assert people(names, "file") == dict.fromkeys(names.split(), 1)


def test_subject_settles_it():
    assert people("S01_a_x S01_b_x S02_a_x", "{subject}_*") == {"S01": 2, "S02": 1}
    assert people("S01a S01b S02a", "{subject}?") == {"S01": 2, "S02": 1}
    assert people("anna/x anna/y ben/x", "{subject}/*") == {"anna": 2, "ben": 1}
    with pytest.raises(InputError, match="does not fit subject"):
        people("S01", "{subject}_*")
    with pytest.raises(InputError, match="sub-01 has several files"):
        people("sub-01_task-wm sub-01_task-wm_proc-clean")


def test_joined_runs_keep_labels_and_channels_in_step(tmp_path):
    first, second = noise(2, 5), noise(3, 5, seed=1)
    names = [*SITES, "O1"]
    second[:, 4] = 0
    save_fif(tmp_path / "S1_run2-epo.fif", mne_epochs(first, names, angle=[10, 20]))
    later = mne_epochs(second, names, angle=[30, 40, 50]).reorder_channels(names[::-1])
    later.info["bads"] = ["Cz"]
    path = save_fif(tmp_path / "S1_run10-epo.fif", later)
    data, contents = load_one(tmp_path / "*.fif")
    np.testing.assert_array_equal(data, np.concatenate([first, second])[:, [0, 2, 3]])
    assert (contents.degrees.tolist(), contents.left_out) == ([10, 20, 30, 40, 50], ["Cz", "O1"])
    before = fingerprint(find_recordings(f"{tmp_path}/*.fif"))
    path.unlink()
    save_fif(path, mne_epochs(noise(1), sfreq=200, angle=[30]))
    assert fingerprint(find_recordings(f"{tmp_path}/*.fif")) != before
    with pytest.raises(InputError, match="cannot be joined"):
        load_one(tmp_path / "*.fif")


def test_the_limit_on_size_counts_all_runs(tmp_path, monkeypatch):
    for run in (1, 2):
        (tmp_path / f"S1_run{run}-epo.fif").write_bytes(bytes(60))
    monkeypatch.setattr("wmrep.io._epochs.recordings.MAX_BYTES", 100)
    with pytest.raises(InputError, match="too large"):
        find_recordings(f"{tmp_path}/*.fif")


def test_a_shorter_name_does_not_change_the_random_numbers(tmp_path):
    (tmp_path / "sub-01_task-wm_epo.fif").touch()
    (recording,) = find_recordings(f"{tmp_path}/*.fif")
    assert (recording.name, random_key(recording)) == ("sub-01", "sub-01_task-wm")


def test_copies_and_pooled_people_are_doubted(tmp_path):
    for name in ("S1", "S1_run1", "copy"):
        save_fif(tmp_path / f"{name}-epo.fif", mne_epochs(noise(2), angle=[10, 20]))
    with gathered_doubts() as doubts:
        survey(find_recordings(f"{tmp_path}/*.fif"), Selection(ANGLE))
    assert "2 epochs of S1 are copies" in doubts[0]
    assert "copy holds the same epochs as S1" in doubts[1]
    pooled = mne_epochs(noise(2), angle=[10, 20], participant=["a", "b"])
    with pytest.warns(DataWarning, match="names 2 people"):
        load_one(save_fif(tmp_path / "all-epo.fif", pooled))
