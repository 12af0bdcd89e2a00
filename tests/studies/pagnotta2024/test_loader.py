import tracemalloc

import h5py
import mne
import numpy as np
import pandas as pd
import pytest

from tests.studies.pages import run_on_archive
from tests.studies.pagnotta2024 import archive_files as files
from wmrep.core._circular import wrap
from wmrep.core._errors import InputError, MissingDataError
from wmrep.data._layout import LayoutError, read_layout
from wmrep.io._matlab.fieldtrip import read_fieldtrip
from wmrep.publish._inspection import inspect
from wmrep.publish._replicate.check import fetch_and_load_everyone, first_check
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import _head as head
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._sensors import common_sensors, departures
from wmrep.studies.pagnotta2024.analysis import read_meg
from wmrep.studies.pagnotta2024.loader import _meg as loader_meg

ANGLES = design.PRESENTED + design.REPORTED


def loaded():
    return pagnotta2024.subjects("archive")[0]


def write_meg(trialinfo="numbered", **changes):
    person, trials, data = files.recording()
    info = files.numbered(trials) if isinstance(trialinfo, str) else trialinfo
    files.write("meg/sub1.mat", {"clean": files.structure(person, data, info) | changes})


def assert_is_the_recording(subject):
    _, trials, data = files.recording()
    found = subject.behaviour()
    np.testing.assert_allclose(wrap(found[ANGLES] - trials[ANGLES]), 0, atol=1e-6)
    pd.testing.assert_frame_equal(found[["hemifield", "has_meg"]], trials[["hemifield", "has_meg"]])
    wanted = trials.index[trials["has_meg"]][[7, 2, -1]]
    epochs = subject.epochs(wanted)
    np.testing.assert_allclose(epochs.get_data(), data[[7, 2, -1]], rtol=1e-9)
    np.testing.assert_array_equal(epochs.metadata[ANGLES], found.loc[wanted, ANGLES])
    assert epochs.tmin == -1


def test_the_first_check_loads_one_person_and_the_next_step_every_trial(tmp_path, capsys):
    files.write_subject()
    person, trials, data = files.recording()
    damaged = data.copy()
    damaged[-1, 5, -1] = np.nan
    files.write("meg/sub2.mat", {"clean": files.structure(person, damaged, files.numbered(trials))})
    files.write("behaviour/sub2.mat", {"b": files.behaviour_struct(trials)})
    with pytest.raises(InputError, match="26 subjects"):
        first_check("pagnotta2024", "paper", tmp_path)
    first_check("pagnotta2024", "quick", tmp_path)
    said = capsys.readouterr().err
    assert "reads 4 files" in said and f"subject 1: {len(data)} trials of 207 sensors" in said
    assert "26 subjects, not 2, so the claims on them get no verdict" in said
    with pytest.raises(InputError, match=f"subject 2: trial {len(data)} "):
        fetch_and_load_everyone("pagnotta2024", "quick")


def test_everything_is_found_by_content_and_a_v73_file_is_read_in_pieces():
    files.write_subject(hdf5=True)
    subject, (person, _, data) = loaded(), files.recording()
    tracemalloc.start()
    assert_is_the_recording(subject)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < data.nbytes / 2
    ours, theirs = subject.info(), mne.pick_info(person.info(), files.PRESENT)
    assert ours.ch_names == theirs.ch_names
    np.testing.assert_allclose(
        head.sensor_positions(ours), head.sensor_positions(theirs), atol=1e-9
    )
    fields = (head.forward_model(info, np.array([[-30, -68, 36]])) for info in (ours, theirs))
    assert np.corrcoef(*(field["sol"]["data"].ravel() for field in fields))[0, 1] > 0.99


@pytest.mark.parametrize("form", ["wide", "no header", "row per report", "all subjects", "structs"])
def test_forms_of_behaviour(form):
    write_meg()
    table = files.recording()[1][ANGLES]
    shown, said = table[design.PRESENTED].to_numpy(), table[design.REPORTED].to_numpy()
    if form == "structs":
        fields = [("t", object), ("r", object)]
        files.write("sub1_task.mat", {"run": np.array(list(zip(shown, said, strict=True)), fields)})
    elif form == "all subjects":
        other = files.recording()[1][ANGLES][::-1]
        both = pd.concat([other.assign(Subject="sub11"), table.assign(Subject="sub01")])
        both.to_csv(files.path_of("everyone.csv"), index=False)
        files.path_of("notes.csv").write_text("")
    else:
        long = pd.DataFrame({"X": said.ravel(), "T": shown.ravel()})
        written = long if form == "row per report" else table
        written.to_csv(files.path_of("sub1/trials.csv"), index=False, header=form != "no header")
    assert_is_the_recording(loaded())


def test_trial_numbers_from_zero_need_saying_so():
    files.write_subject()
    write_meg(files.numbered(files.recording()[1]) - 1.0)
    with pytest.raises(LayoutError, match=r"meg\.first_trial"):
        loaded().behaviour()
    read_layout("pagnotta2024").override_file.write_text("meg.first_trial = 0")
    assert_is_the_recording(loaded())


def test_behaviour_inside_trialinfo():
    _, trials, data = files.recording()
    kept = trials[trials["has_meg"]]
    write_meg(kept[ANGLES].to_numpy())
    np.testing.assert_allclose(loaded().behaviour()[ANGLES], kept[ANGLES])
    np.testing.assert_allclose(loaded().epochs([3]).get_data()[0], data[3])


def store_table(name, location):
    with h5py.File(files.path_of(name), "r+") as file:
        del file[location]
        file[location] = np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4")  # MATLAB's reference to it
        file[location].attrs["MATLAB_class"] = np.bytes_("table")


def test_a_table_as_trialinfo_is_named_and_can_be_done_without():
    files.write_subject(hdf5=True)
    store_table("meg/sub1.mat", "clean/trialinfo")
    with pytest.raises(LayoutError, match=r"MATLAB table(?s:.*)table2array(?s:.*)kept ="):
        loaded().behaviour()
    files.override('behaviour.kept = "b.good"')
    assert_is_the_recording(loaded())
    write_meg()
    files.path_of("behaviour/sub1.mat").unlink()
    files.write("behaviour/sub1.mat", {"b": 0.0}, hdf5=True)
    store_table("behaviour/sub1.mat", "b")
    with pytest.raises(LayoutError, match=r"has no behaviour(?s:.*)b: table \(only MATLAB"):
        loaded().behaviour()


def test_other_forms_of_trialinfo_are_read_or_named():
    files.write_subject()
    trials = files.recording()[1]
    numbers = 1.0 + np.flatnonzero(trials["has_meg"])
    write_meg(numbers[None])
    assert_is_the_recording(loaded())
    person, _, data = files.recording()
    structure = files.structure(person, data, None) | {"trialinfo": {"trial": numbers}}
    files.write("meg/sub1.mat", {"clean": structure})
    with pytest.raises(LayoutError, match="MATLAB struct, not a matrix"):
        loaded().behaviour()
    write_meg(numbers[1:, None])
    with pytest.raises(InputError, match=f"but there are {len(numbers)} trials"):
        loaded().behaviour()


def test_structures_that_share_out_the_trials_are_joined_and_repeats_refused():
    person, trials, data = files.recording()
    info = files.numbered(trials)
    parts = {f"part{k}": files.structure(person, data[k::2], info[k::2]) for k in (0, 1)}
    files.write("sub1_task.mat", {"b": files.behaviour_struct(trials)})
    files.write("sub1_meg.mat", parts)
    assert_is_the_recording(loaded())
    files.write("sub1_raw.mat", {"raw": files.structure(person, 2 * data, info)})
    with pytest.raises(LayoutError, match=r"meg\.variable"):
        loaded().behaviour()
    files.override('meg.variable = ["part0", "part1"]')
    assert_is_the_recording(loaded())


def test_trials_counted_anew_are_never_matched_by_position():
    files.write_subject()
    write_meg(np.arange(1, len(files.recording()[2]) + 1)[:, None])
    with pytest.raises(LayoutError, match=r"cannot be matched to 60 trials(?s:.*)behaviour\.kept"):
        loaded().behaviour()
    files.override('behaviour.kept = "b.good"')
    assert_is_the_recording(loaded())


def test_two_possible_trial_numbers_need_a_choice():
    files.write_subject()
    number = files.numbered(files.recording()[1])[:, 1]
    write_meg(np.c_[61 - number, number])
    with pytest.raises(LayoutError, match="trial_column"):
        loaded().behaviour()
    files.override("meg.trial_column = 2")
    assert_is_the_recording(loaded())


def test_angles_from_the_top_and_rival_reports_need_overrides():
    write_meg()
    stored = (90 - files.recording()[1][ANGLES]) % 360
    stored.assign(hover=stored["reported_1"] + 3).to_csv(files.path_of("sub1.csv"))
    with pytest.raises(LayoutError, match="zero = 90"):
        loaded().behaviour()
    turn = "[behaviour]\nzero = 90\nclockwise = true\n"
    files.override(turn)
    with pytest.raises(LayoutError, match="hover: 60 values"):
        loaded().behaviour()
    files.override(f"{turn}presented = {design.PRESENTED}\nreported = {design.REPORTED}")
    assert_is_the_recording(loaded())


def test_a_second_session_is_not_taken_for_the_first():
    files.write_subject()
    files.recording()[1][ANGLES][::-1].to_csv(files.path_of("screening/sub1.csv"))
    with pytest.raises(LayoutError, match="several sets of behaviour"):
        loaded().behaviour()
    files.override('files.skip = "screening/*"')
    assert_is_the_recording(loaded())


def test_sensors_are_exchanged_once_whether_or_not_the_authors_did_it():
    person, trials, data = files.recording()
    files.write_subject()
    assert not loaded().exchanged
    plain = read_meg(loaded()).data
    left = (trials.query("has_meg")["hemifield"] == "left").to_numpy()
    write_meg(trial=files.structure(person, data, exchange=left)["trial"])
    assert loaded().exchanged
    np.testing.assert_array_equal(read_meg(loaded()).data, plain)
    files.override('meg.exchanged = "no"')
    assert not loaded().exchanged


def test_a_sensor_with_gaps_is_named_and_can_be_dropped():
    files.write_subject()
    person, _, whole = files.recording()
    data = whole.copy()
    data[4, 11, 20] = np.nan
    write_meg(trial=files.structure(person, data)["trial"])
    with pytest.raises(LayoutError, match=r'trial 5 of clean(?s:.*)drop_sensors = \["AG012"\]'):
        loaded().epochs()
    files.override('meg.drop_sensors = ["AG012"]')
    assert "MEG 012" not in loaded().info().ch_names
    np.testing.assert_array_equal(loaded().epochs().get_data(), np.delete(whole, 11, axis=1))
    files.override('meg.drop_sensors = ["TRIG"]')
    with pytest.raises(LayoutError, match="other than a sensor's name"):
        loaded().info()


def test_a_trial_without_numbers_is_named():
    files.write_subject()
    person, _, whole = files.recording()
    data = whole.copy()
    data[0] = np.nan
    write_meg(trial=files.structure(person, data)["trial"])
    with pytest.raises(InputError, match=r"trial 1 of clean .* every sensor"):
        loaded().epochs()


def test_people_who_lack_different_sensors_are_read_on_the_common_ones():
    files.write_subject(1, without=[5])
    files.write_subject(2, without=[30])
    people = pagnotta2024.subjects("archive")
    info, left_out = common_sensors(people)
    assert left_out == ["MEG 005", "MEG 030"]
    for person in people:
        meg = read_meg(person, info)
        _, _, whole = files.recording(person.number)
        right = (meg.trials["hemifield"] == "right").to_numpy()
        assert meg.info.ch_names == info.ch_names
        np.testing.assert_array_equal(meg.data[right], np.delete(whole, [4, 29], axis=1)[right])
    with pytest.raises(InputError, match="Subject 2 lacks the sensors MEG 030"):
        read_meg(people[1], people[0].info())


def test_reference_magnetometers_are_no_sensors():
    labels = ["MEG 209", "MEG 208", "TRIG", "AG001"]
    assert list(loader_meg.sensor_rows(labels).items()) == [("MEG 001", 3), ("MEG 208", 1)]


def test_femtotesla_and_a_missing_grad_are_named_and_overridden():
    files.write_subject()
    assert not departures(loaded().info())
    person, _, data = files.recording()
    write_meg(trial=files.structure(person, 1e15 * data)["trial"], grad=0)
    with pytest.raises(LayoutError, match='unit = "fT"'):
        loaded().epochs()
    with pytest.raises(LayoutError, match="approximate_helmet = true"):
        loaded().info()
    files.override('[meg]\nunit = "fT"\napproximate_helmet = true')
    assert_is_the_recording(loaded())
    assert departures(loaded().info()) == [head.APPROXIMATE]


def test_what_is_missing_is_named_with_what_was_seen():
    files.write("sub1.mat", {"erp": np.ones((3, 4))})
    with pytest.raises(LayoutError, match=r"has no MEG(?s:.*)erp: 3 x 4"):
        loaded().behaviour()
    write_meg()
    with pytest.raises(LayoutError, match=r"has no behaviour(?s:.*)trialinfo:2"):
        loaded().behaviour()
    with pytest.raises(LayoutError, match=r"subjects = \[1\]"):
        pagnotta2024.subjects("archive", "paper")
    files.write_subject()
    with pytest.raises(InputError, match="has_meg"):
        loaded().epochs([60])


def test_an_absent_archive_says_where_to_get_it():
    with pytest.raises(MissingDataError, match=r"osf\.io/s5mcy"):
        list(inspect("pagnotta2024"))


def test_inspect_names_the_columns_that_were_taken():
    files.write_subject()
    text = "\n".join(inspect("pagnotta2024"))
    assert "b.cued:1, b.cued:2, b.cued:3, b.answer:1" in text and "not yet exchanged" in text


@pytest.mark.parametrize("name", ["KIT_raw_v7.mat", "KIT_raw_v73.mat"])
def test_real_grad_is_turned_to_mnes_axes(real_data, name):
    (structure,) = read_fieldtrip(real_data("fieldtrip-structs") / name)
    info = loader_meg.sensor_info(structure, read_layout("pagnotta2024"), name)
    # Another helmet of the same model, which MNE reads from the maker's own format.
    other = mne.io.read_raw_kit(real_data("kit-nyu-157") / "test.sqd", verbose="error").pick("meg")
    ours, theirs = head.sensor_positions(info), head.sensor_positions(other.info)[:157]

    def mismatch(positions):
        return np.linalg.norm(positions[:, None] - theirs, axis=-1).min(axis=1).max()

    quarter_turns = [ours @ np.linalg.matrix_power(loader_meg.TO_RAS["ALS"], k) for k in range(4)]
    assert len(ours) == sum(label.startswith("AG") for label in structure.labels)
    assert np.argmin([mismatch(turned) for turned in quarter_turns]) == 0
    np.testing.assert_allclose(np.ptp(ours, axis=0), np.ptp(theirs, axis=0), rtol=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fig1_2_behaviour", "fig4_8_sliding"])
def test_pages_run_on_archive_files(tmp_path, name):
    for number in (1, 2, 3):
        files.write_subject(number, n_trials=100)
    figures, claims = run_on_archive(f"pagnotta2024/{name}", tmp_path)
    assert "archive" in {figure["source"] for figure in figures}
    assert {claim["verdict"] for claim in claims} <= {"illustrated"}
