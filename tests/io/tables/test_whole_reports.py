"""Tables in which every item of a trial is reported."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from wmrep import InputError, read_trials
from wmrep.core._circular import wrap

TABLE = """subject,presented_1,presented_2,presented_3,reported_1,reported_2,reported_3
a,10,100,200,12,NA,205
a,30,130,,33,135,
"""


def test_each_report_becomes_a_row_with_the_other_items_as_non_targets(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    trials = read_trials(tmp_path / "t.csv", unit="degrees")
    expected = [
        [1, 12, 10, 100, 200],
        [2, np.nan, 100, 10, 200],
        [3, 205, 200, 10, 100],
        [1, 33, 30, 130, np.nan],
        [2, 135, 130, 30, np.nan],
    ]
    names = ["report", "response", "target", "nontarget_1", "nontarget_2"]
    np.testing.assert_array_equal(trials[names].to_numpy(float), expected)
    assert any("whole report of up to 3 items" in note for note in trials.attrs["notes"])


@pytest.mark.parametrize(
    "columns",
    [
        {"target": "shown*", "response": "said*"},
        {"presented": "shown*", "reported": "said*"},
        {
            f"{a}_{k}": f"{b}{k}"
            for a, b in (("presented", "shown"), ("reported", "said"))
            for k in (1, 2, 3)
        },
    ],
)
def test_other_names_in_another_order_give_the_same(tmp_path, columns):
    (tmp_path / "t.csv").write_text(TABLE)
    table = pd.read_csv(tmp_path / "t.csv").iloc[:, ::-1]
    table.columns = table.columns.str.replace("presented_", "shown").str.replace(
        "reported_", "said"
    )
    table.to_csv(tmp_path / "other.csv", index=False)
    ours, theirs = (
        read_trials(tmp_path / name, unit="degrees", columns=own)
        for name, own in (("t.csv", None), ("other.csv", columns))
    )
    pd.testing.assert_frame_equal(theirs, ours)


def test_matrices_of_a_mat_file_are_a_whole_report(tmp_path):
    shown = np.random.default_rng(0).uniform(0, 360, (40, 3)).round()
    savemat(tmp_path / "t.mat", {"shown": shown, "said": shown + 2})
    trials = read_trials(
        tmp_path / "t.mat", unit="degrees", columns={"presented": "shown", "reported": "said"}
    )
    np.testing.assert_array_equal(trials["target"], shown.ravel())
    np.testing.assert_array_equal(trials["response"], shown.ravel() + 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("reported_3", "remark", "3 presented and 2 reported"),
        ("135", "(135)", "negative number"),
        ("135", "left", "row 3, column 'reported_2'"),
    ],
)
def test_a_fault_is_named_in_the_users_own_columns(tmp_path, old, new, message):
    (tmp_path / "t.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_trials(tmp_path / "t.csv", unit="degrees")


def test_real_whole_reports_give_the_reference_errors(real_data):
    trials = read_trials(real_data("adam2017-whole-report", "color_free_n3.csv"), unit="radians")
    errors = np.abs(wrap(np.degrees(trials["response"] - trials["target"]).to_numpy(), 360))
    by_report = pd.Series(errors).groupby(trials["report"]).mean()
    assert by_report.tolist() == pytest.approx([20.7, 37.7, 53.8], abs=0.05)
