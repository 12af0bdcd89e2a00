"""A laboratory's files as people: what is read, what is refused, and what the cache sees."""

import os

import mne
import numpy as np
import pandas as pd
import pytest

from tests.studies import lab_files as lab
from wmrep import InputError, WmrepError
from wmrep.compute._files import SMALL_FILE
from wmrep.compute._parallel import for_each
from wmrep.io import Needs, read_people

EEG = Needs(window=(0, 1), band=(8, 12))
REPORTS = Needs(optional=("response", "nontarget_1", "set_size", "rt"))
ANGLES = np.arange(48) * 7.5


def write(folder, name="sub-1", seed=0, labels=None, sites=lab.SITES, tmax=1.2, **options):
    n_times = round((tmax + 0.3) * options.get("sfreq", lab.SFREQ)) + 1
    volts = np.random.default_rng(seed).normal(0, 1e-5, (48, len(sites), n_times))
    lab.save_epochs(
        folder / f"{name}_epo.fif", volts, sites, labels or {"target": ANGLES}, **options
    )
    return str(folder / "*_epo.fif"), volts


def write_table(folder, **columns):
    targets = np.random.default_rng(0).uniform(0, 360, 60).round()
    noise = np.random.default_rng(1).normal(0, 9, 60).round(1)
    table = pd.DataFrame(
        {"subject": "s1", "target": targets, "response": targets + noise} | columns
    )
    table.to_csv(folder / "t.csv", index=False)
    return str(folder / "t.csv"), table


def test_epochs_keep_their_signals_and_gain_positions_and_an_eye_channel(tmp_path):
    sites = [*(f"EEG {site}-REF" for site in lab.SITES), "LO1", "LO2"]
    path, volts = write(tmp_path, sites=sites)
    (person,) = read_people(path, None, EEG)
    epochs = person.epochs()
    assert epochs.ch_names == [*lab.SITES, "HEOG"]
    np.testing.assert_allclose(epochs.get_data("eeg"), volts[:, :-2], rtol=1e-6)
    np.testing.assert_allclose(
        epochs.get_data("eog")[:, 0], volts[:, -1] - volts[:, -2], atol=1e-11
    )
    left, right = (epochs.info["chs"][lab.SITES.index(site)]["loc"] for site in ("P7", "P8"))
    assert left[0] < 0 < right[0]
    np.testing.assert_array_equal(person.epochs([5, 2]).metadata["target"], ANGLES[[5, 2]])
    np.testing.assert_allclose(epochs.times, person.times)


def test_people_with_other_rates_and_epochs_share_one_time_axis(tmp_path):
    for name, sfreq, tmin, tmax in (("sub-1", 160, -0.3, 1.2), ("sub-2", 512, -0.5, 1.1)):
        times = np.arange(round(tmin * sfreq), round(tmax * sfreq) + 1) / sfreq
        volts = 1e-5 * np.sin(2 * np.pi * 2 * times) * np.ones((48, len(lab.SITES), 1))
        volts *= np.random.default_rng(sfreq).uniform(0.999, 1.001, (48, len(lab.SITES), 1))
        path = tmp_path / f"{name}_epo.fif"
        lab.save_epochs(path, volts, lab.SITES, {"target": ANGLES}, tmin=times[0], sfreq=sfreq)
    people = read_people(str(tmp_path / "*.fif"), None, EEG)
    assert any("sampling rates differ" in text for text in people.account.warnings)
    for epochs in (person.epochs() for person in people):
        assert (epochs.tmin, epochs.info["sfreq"], len(epochs.times)) == (-0.3, 160, 224)
        wave = 1e-5 * np.sin(2 * np.pi * 2 * epochs.times)
        # Half a sample of a 2 Hz wave is 4% of its height.
        np.testing.assert_allclose(epochs.get_data()[0, 0, :-8], wave[:-8], atol=4.5e-7)


@pytest.mark.parametrize(
    ("written", "reading"),
    [
        (np.radians(ANGLES), 'unit = "radians"'),
        (ANGLES - 360, ""),
        ((90 - ANGLES) % 360, 'zero = "top", clockwise = true'),
        (ANGLES / 2, "period = 180"),
    ],
)
def test_angles_come_out_on_the_papers_circle(tmp_path, written, reading):
    path, _ = write(tmp_path, labels={"target": written})
    (person,) = read_people(path, reading, EEG)
    np.testing.assert_allclose(person.trials["target"], ANGLES, atol=1e-6)


def test_codes_of_bins_a_table_of_labels_and_where(tmp_path):
    path, volts = write(tmp_path, labels={"other": ANGLES})
    codes = np.arange(48) % 8 + 11
    table = pd.DataFrame({"code": codes.astype(str), "phase": ["practice"] * 8 + ["main"] * 40})
    table.loc[0, "code"] = "warm-up"
    table.to_csv(tmp_path / "sub-1.csv", index=False)
    (person,) = read_people(path, 'angle = "code", unit = "bins", where = "phase=main"', EEG)
    np.testing.assert_array_equal(person.trials["target"], 45 * (codes[8:] - 11))
    np.testing.assert_allclose(person.epochs().get_data(), volts[8:], rtol=1e-6)


def test_levels_give_the_papers_conditions_and_other_trials_are_dropped(tmp_path):
    path, volts = write(tmp_path, labels={"kind": ["good", "mixed", "odd"] * 16})
    needs = Needs((("presented_1", "correct"),), condition="correct", levels=(), window=(0, 1))
    with pytest.raises(InputError, match=r"columns\.presented_1"):
        read_people(path, None, needs)
    needs = Needs(("kind",), condition="kind", levels=("HP", "swap"), window=(0, 1))
    with pytest.raises(InputError, match=r"levels = \['good', 'mixed'\]"):
        read_people(path, None, needs)
    (person,) = read_people(path, 'levels = "mixed, good"', needs)
    assert person.trials["kind"].tolist() == ["swap", "HP"] * 16
    np.testing.assert_allclose(person.epochs().get_data()[2], volts[3], rtol=1e-6)
    (person,) = read_people(path, 'levels = ["", "mixed"]', needs)  # a blank passes over a level
    assert person.trials["kind"].tolist() == ["swap"] * 16


def test_a_table_and_the_labels_of_epochs_give_the_same_trials(tmp_path):
    others = np.where(np.arange(60) % 2, np.nan, np.arange(60) * 5.0)
    path, table = write_table(tmp_path, lure=others, n=2 - np.arange(60) % 2, RT=0.5)
    table[:48].to_csv(path, index=False)
    epochs, _ = write(tmp_path, labels=table[:48].to_dict("list"))
    reading = 'unit = "degrees", non_targets = "lure", set_size = "n"'
    (from_table,), (from_epochs,) = (read_people(p, reading, REPORTS) for p in (path, epochs))
    pd.testing.assert_frame_equal(from_table.trials, from_epochs.trials, check_like=True)
    errors = (table["response"] - table["target"])[:48]
    np.testing.assert_allclose(from_table.trials["error"], errors, atol=1e-9)
    assert {"nontarget_1", "set_size", "rt"} < {*from_table.trials}


def test_real_whole_reports_come_back_as_a_row_for_each_trial(real_data, tmp_path):
    path = real_data("adam2017-whole-report", "color_free_n3.csv")
    table = pd.read_csv(path)
    angles = [name for name in table if name[-1].isdigit()]
    people = read_people(str(path), 'unit = "radians"', Needs(("presented_1",)))
    read = pd.concat([person.trials for person in people])[angles]
    np.testing.assert_allclose(read, np.degrees(table[angles]) % 360)
    epochs, _ = write(tmp_path, labels=table[:48].to_dict("list"))
    (person,) = read_people(epochs, 'unit = "radians"', Needs(("presented_1",), window=(0, 1)))
    np.testing.assert_allclose(person.trials[angles], read[:48], atol=1e-5)


@pytest.mark.parametrize(
    ("options", "reading", "line"),
    [
        ({"labels": {"where": ANGLES}}, "", 'columns.target = "YOUR COLUMN"'),
        ({"labels": {"target": np.radians(ANGLES)}}, "", 'unit = "radians"'),
        ({}, 'unit = "radians"', 'unit = "degrees"'),
        ({"labels": {"target": np.append(ANGLES[1:], 999)}}, "", 'missing = "999"'),
        ({"tmax": 0.9}, "", "delay = [0.25, 0.9]"),
    ],
)
def test_an_error_names_the_file_and_the_line_that_mends_it(tmp_path, options, reading, line):
    path, _ = write(tmp_path, "sub-2", **options)
    with pytest.raises(InputError) as error:
        read_people(path, reading, EEG)
    assert "sub-2_epo.fif" in str(error.value) and f"\n    {line}" in str(error.value)


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        ("", r't\.csv(?s:.*)unit = "radians"'),
        ('unit = "degrees", target = "angle"', r"t\.csv(?s:.*)columns\.target ="),
        ('unit = "deg"', "unit must be degrees or radians or bins, not 'deg'"),
        ("unit = degrees", "Put texts in quotes"),
        ('units = "degrees"', "Did you mean 'unit'"),
        ('columns.targt = "a"', "Did you mean 'target'"),
        ('columns.unit = "degrees"', "move its line above"),
        ("period = 0", "period must be above 0"),
        ("format = 2", "not in format 1"),
        ("experiment = 2", "the paper's last is 1"),
        ("experiments.2.unit = 'degrees'", "needs its own `path`"),
        ("nowhere.toml", "There is no file"),
        ("delay = " + "[" * 3000, "not valid TOML"),
    ],
)
def test_a_faulty_reading_is_refused(tmp_path, reading, message):
    path, _ = write_table(tmp_path)
    with pytest.raises(WmrepError, match=message):
        read_people(path, reading, REPORTS)


def test_a_page_on_signals_refuses_a_table(tmp_path):
    with pytest.raises(InputError, match="needs epochs"):
        read_people(write_table(tmp_path)[0], 'unit = "degrees"', EEG)


def test_the_warnings_of_the_reports_are_given(tmp_path):
    path, _ = write(tmp_path, labels={"target": ANGLES / 2})
    assert "within half a turn" in read_people(path, None, EEG).account.warnings[0]
    assert not read_people(path, "period = 180", EEG).account.warnings
    path, _ = write_table(tmp_path, phase=["practice"] * 10 + ["main"] * 50)
    assert "practice" in read_people(path, 'unit = "degrees"', REPORTS).account.warnings[0]


def test_a_page_that_knows_no_set_size_warns_of_several(tmp_path):
    sizes = np.resize([1, 6], 60)
    table, _ = write_table(tmp_path, n_items=sizes)
    epochs, _ = write(tmp_path, labels={"target": ANGLES, "n_items": sizes[:48]})
    for path, needs in ((table, Needs(optional=("response",))), (epochs, EEG)):
        (warning,) = read_people(path, 'unit = "degrees"', needs).account.warnings
        assert 'where = "n_items=1"' in warning
    assert not read_people(table, 'unit = "degrees"', REPORTS).account.warnings
    assert not read_people(epochs, 'where = "n_items=1"', EEG).account.warnings


def test_epochs_without_responses_leave_their_person_out_of_a_page_on_behaviour(tmp_path):
    noise = np.random.default_rng(0).normal(0, 9, 48)
    write(tmp_path, labels={"target": ANGLES, "response": ANGLES + noise})
    path, _ = write(tmp_path, "sub-2", 1, labels={"target": ANGLES, "response": np.nan})
    people = read_people(path, None, REPORTS)
    assert [person.name for person in people] == ["sub-1"] and "sub-2" in people.account.warnings[
        -1
    ]


def mean_voltage(person):
    return person.epochs().get_data().mean()


def test_a_changed_file_is_never_answered_from_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("wmrep.compute._files._CLOCK_STEP", -1)  # so that hashes are remembered
    file = tmp_path / "sub-1_epo.fif"
    for seed in (0, 1):  # the same name, size and time of modification
        path, volts = write(tmp_path, seed=seed, tmax=2.5)
        os.utime(file, (1e9, 1e9))
        assert file.stat().st_size > SMALL_FILE
        people = read_people(path, None, EEG)
        assert for_each(mean_voltage, people) == pytest.approx([volts.mean()], rel=1e-4)
    write(tmp_path, seed=2, tmax=2.5)
    with pytest.raises(InputError, match="have changed since they were checked"):
        people[0].epochs()


def test_joined_runs_keep_the_positions_of_their_sensors(tmp_path):
    info = mne.create_info([f"MEG {k}" for k in range(9)], 100.0, "mag")
    for k, channel in enumerate(info["chs"]):
        channel["loc"][:] = [k / 100, 0.05, 0.1, 1, 0, 0, 0, 1, 0, 0, 0, 1]
    for run in (1, 2):
        tesla = np.random.default_rng(run).normal(0, 1e-13, (8, 9, 150))
        epochs = mne.EpochsArray(tesla, info, tmin=-0.3, verbose="error")
        epochs.save(tmp_path / f"sub-1_run-{run}_epo.fif", verbose="error")
    needs = Needs((), window=(0, 1), channel_types=("mag",))
    (person,) = read_people(str(tmp_path / "*.fif"), None, needs)
    assert len(person.epochs()) == 16
    assert person.epochs().info["chs"][4]["loc"][:3] == pytest.approx([0.04, 0.05, 0.1])
