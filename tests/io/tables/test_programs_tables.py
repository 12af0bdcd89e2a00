"""The same four trials, as each program writes them."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from wmrep import InputError, read_trials

pytestmark = pytest.mark.filterwarnings("error::wmrep.DataWarning")
NAN = np.nan
# response, target and two non-targets
ANGLES = np.array(
    [[10.5, 12, 101, 201], [NAN, 22, 102, 202], [30, 33, 103, 203], [41, 44, 104, NAN]]
)
NOTES = ['say "hi", then', "a b", "x", '5"']
LISTS = ["[101, 201]", "[102, 202]", "[103, 203]", "[104]"]


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "t.dat"
        if isinstance(content, dict):
            savemat(path, content, appendmat=False)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_trials(path, unit="degrees", **options)

    return read_content


def check(trials, expected=ANGLES):
    np.testing.assert_array_equal(
        trials.filter(regex=r"^(response|target|nontarget_\d)$"), expected
    )


def text(value, nothing):
    return nothing if np.isnan(value) else f"{value:g}"


def r_table(separator=" ", row_names=True, quote=r"\"", first=""):
    """What write.table gives; write.csv has `first` and doubles a quote."""
    names = ["response", "target", "non.target.1", "non.target.2", "note"]
    lines = [first + separator.join(f'"{name}"' for name in names)]
    for k, (row, note) in enumerate(zip(ANGLES, NOTES, strict=True)):
        cells = [*(text(value, "NA") for value in row), '"' + note.replace('"', quote) + '"']
        lines.append(separator.join([f'"{9 - k}"', *cells] if row_names else cells))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "content",
    [
        r_table(),
        r_table("\t"),
        r_table(","),
        r_table(row_names=False),
        r_table(",", quote='""', first='"",'),
    ],
)
def test_r(read, content):
    trials = read(content)
    check(trials)
    assert trials["note"].tolist() == NOTES


def test_unquoted_row_names_are_not_confused_with_a_stray_space(read):
    rows = "".join(f"{k} {10 * k} {10 * k + 1}\n" for k in range(1, 7))
    assert read("response target\n" + rows)["target"].tolist() == [11, 21, 31, 41, 51, 61]
    assert read('"error"\n"1" -10\n"2" 20.5\n')["response"].tolist() == [-10, 20.5]
    dated = "".join(f"{k} {10 * k} {10 * k + 1} 2024-01-01 12:00\n" for k in range(1, 7))
    with pytest.raises(InputError, match="the row has 5 cells but the header has 4"):
        read("trial response target date\n" + dated)


@pytest.mark.parametrize("form", ["%16.7e", "%g,", "%g\t", "%g;", "%g "])
@pytest.mark.parametrize("top", ["", "Saved on Monday\n\n"])
@pytest.mark.parametrize("kind", [int, str])
def test_columns_by_number(read, form, top, kind):
    # The first row holds the cells 2 and 3, which are no names.
    rows = [[2, *row[[1, 0, 2, 3]], 3] for row in ANGLES]
    lines = ["".join(form % value for value in row).rstrip(",;\t") for row in rows]
    columns = {"target": kind(2), "response": kind(3), "non_targets": [kind(4), kind(5)]}
    trials = read(top + "\n".join(lines), columns=columns, groups=[kind(6)], where="1=2")
    check(trials)
    assert trials["column_6"].tolist() == [3] * 4


def test_numbers_beside_a_header(read):
    assert read("a,b\n10,20\n30,40\n", columns={"error": 2})["response"].tolist() == [20, 40]
    unnamed = pd.DataFrame([[10, 20, 30], [40, 50, 60]]).to_csv(index=False)
    assert read(unnamed, columns={"error": 1})["response"].tolist() == [10, 40]
    assert read(unnamed, columns={"error": "1"})["response"].tolist() == [20, 50]  # by its name
    assert read("10,5 20,5\n30,5 40,5\n", columns={"error": 1})["response"].tolist() == [10.5, 30.5]


@pytest.mark.parametrize(
    ("content", "number", "message"),
    [
        ("10 20\n", 0, "count from 1"),
        ("10 20\n", 3, "no row with numbers in column 3"),
        ("10,5\n20,5\n", 1, "decimal marks or separators"),
        ("10 20 30\n40 50\n", 1, "row 2.*the first row has 3"),
    ],
)
def test_doubtful_numbers_are_refused(read, content, number, message):
    with pytest.raises(InputError, match=message):
        read(content, columns={"error": number})


def test_psychopy(read):
    """Each cell ends in a comma, and one with a comma is quoted, but its quotes are not escaped."""
    rows = [["response", "target", "others", "note", "trials.thisN", "participant"]]
    rows.append(["", "", "", "welcome", "", "007"])
    for k, row in enumerate(ANGLES):
        rows.append([f"[{text(row[0], '')}]", f"{row[1]}", LISTS[k], NOTES[k], f"{k}", "007"])
    lines = ["".join(f'"{c}",' if "," in c else f"{c}," for c in row) for row in rows]
    trials = read("\n".join(lines).encode("utf-8-sig"), columns={"non_targets": "others"})
    check(trials)
    assert trials["note"].tolist() == NOTES
    assert set(trials["subject"]) == set(trials["participant"]) == {"007"}


@pytest.mark.parametrize(
    "cell",
    [
        "[101. 201.]",
        "(101, 201)",
        "['101', '201']",
        "c(101, 201)",
        "array([101., 201.])",
        "[np.float64(101.0), np.int64(201)]",
        "101,201",
        "101;201",
    ],
)
def test_lists_of_non_targets(read, cell):
    check(read("response,target,nontargets\n" + f'10.5,12,"{cell}"\n' * 2), ANGLES[[0, 0]])


def test_two_clicks_are_no_response(read):
    with pytest.raises(InputError, match=r"row 2, column 'error'.*several values"):
        read('error\n"[10, 20]"\n')


def jspsych_records():
    records = [{"trial_type": "html-button-response", "response": 0}]
    for row, others in zip(ANGLES, LISTS, strict=True):
        shown = {"target": row[1], "nontargets": json.loads(others)}
        records.append({"trial_type": "canvas-keyboard-response", "response": None, **shown})
        response = None if np.isnan(row[0]) else row[0]
        records.append({"trial_type": "wheel", "response": response, **shown})
    records.append({"trial_type": "survey-text", "response": {"Q0": "x" * 200_000}})
    return [{**record, "trial_index": k} for k, record in enumerate(records)]


def test_jspsych(read):
    def quoted(value):
        return (
            '"' + (value if isinstance(value, str) else json.dumps(value)).replace('"', '""') + '"'
        )

    records = jspsych_records()
    names = list(records[1])
    rows = [names, *([record.get(name, "") for name in names] for record in records)]
    as_csv = "".join(",".join(map(quoted, row)) + "\r\n" for row in rows)
    for content in (as_csv, json.dumps(records, indent=1), "\n".join(map(json.dumps, records))):
        trials = read(content)
        check(trials)
        assert trials.attrs["notes"][0].startswith("6 rows were left out")
    with pytest.raises(InputError, match="begins as JSON"):
        read(json.dumps(records)[:-5])


def test_opensesame(read):
    rows = [["note", "nontarget_1", "nontarget_2", "response", "subject_nr", "target", "wheel"]]
    for row, note in zip(ANGLES, NOTES, strict=True):
        response, target, *others = (text(value, "None") for value in row)
        rows.append([note, *others, "space", "3", target, response])
    lines = [",".join('"' + cell.replace('"', r"\"") + '"' for cell in row) for row in rows]
    trials = read("\n".join(lines), columns={"response": "wheel"})
    check(trials)
    assert (trials["note"].tolist(), set(trials["subject"])) == (NOTES, {3})


def test_eprime_export(read):
    lines = ["C:\\data\\wheel-3-1.edat3", "ExperimentName\tSubject\tText\tDial.RESP\tTarget[Trial]"]
    lines += [f'wheel\t3\t"Go" now\t{text(row[0], "")}\t{row[1]:g}' for row in ANGLES]
    columns = {"response": "Dial.RESP", "target": "Target[Trial]"}
    trials = read("\r\n".join(lines).encode("utf-16"), columns=columns)
    check(trials, ANGLES[:, :2])
    assert set(trials["text"]) == {'"Go" now'}


def test_eprime_log(read):
    def frame(level, **fields):
        lines = [f"Level: {level}", "*** LogFrame Start ***"]
        lines += [*(f"{name}: {value}" for name, value in fields.items()), "*** LogFrame End ***"]
        return ["\t" * (level - 1) + line for line in lines]

    lines = ["*** Header Start ***", "LevelName: Session", "Subject: 007", "*** Header End ***"]
    lines += frame(2, Procedure="Welcome")
    for block in (0, 2):
        for row in ANGLES[block : block + 2]:
            lines += frame(3, Procedure="Trial", Target=row[1], Response=text(row[0], ""))
        lines += frame(2, Procedure="Block", Delay=block)
    trials = read("\r\n".join(lines + frame(1, Experiment="wheel")).encode("utf-16"))
    check(trials, ANGLES[:, :2])
    assert (trials["delay"].tolist(), set(trials["subject"])) == ([0, 0, 2, 2], {"007"})


def test_memtoolbox(read):
    errors, offsets = ANGLES[:, 0] - ANGLES[:, 1], ANGLES[:, 2:] - ANGLES[:, 1:2]
    data = {"errors": errors, "distractors": offsets.T, "n": [3, 3, 3, 2]}
    trials = read({"data": data})
    check(trials, ANGLES - ANGLES[:, 1:2])
    assert trials["set_size"].tolist() == [3, 3, 3, 2]


def test_mat_fields_matrices_and_struct_arrays(read):
    by_number = {"response": 1, "target": 2, "non_targets": [3, 4]}
    check(read({"log": ANGLES, "version": 2}, columns=by_number))
    nested = {"p": {"stim": {"angles": ANGLES[:, 1:]}, "subjectID": "s1"}, "resp": ANGLES[:, 0]}
    columns = {"response": "resp", "target": "p.stim.angles(:,1)"}
    trials = read(nested, columns=columns | {"non_targets": ["angles_2", "angles(:, 3)"]})
    check(trials)
    assert set(trials["subject"]) == {"s1"}
    structs = np.empty(4, dtype=[(name, object) for name in ("response", "target", "nontargets")])
    for k, row in enumerate(ANGLES):
        structs[k] = (row[:1][np.isfinite(row[:1])], row[1], row[2:][np.isfinite(row[2:])])
    check(read({"trials": structs}))
    with pytest.raises(InputError, match=r"no field 'response'.*log: 4 x 4"):
        read({"log": ANGLES})
    with pytest.raises(InputError, match="is 4 columns"):
        read({"log": ANGLES}, columns={"error": "log"})


def test_a_struct_for_each_person(read):
    people = np.empty(2, dtype=[("errors", object)])
    people[0], people[1] = (np.arange(10.0, 22),), (np.arange(30.0, 45),)
    with pytest.warns(UserWarning, match="set `subject` to `element`"):
        read({"data": people})
    trials = read({"data": people}, columns={"subject": "element"})
    assert trials.groupby("subject")["response"].min().to_dict() == {1: 10, 2: 30}


def test_real_mat_files_equal_their_tables(real_data):
    table = read_trials(real_data("bays2009", "bays2009.csv"), unit="radians")
    mat = read_trials(real_data("bays2009", "bays_data.mat"), unit="radians")
    shared = table.columns.drop("duration_ms")
    np.testing.assert_allclose(mat[shared], table[shared], atol=1e-6)


ROWS = """error,cue,block,Is Practice
10,left,1,TRUE
20,"a, b",2.0,FALSE
30,right,3,FALSE
40,NA,,FALSE
"""


@pytest.mark.parametrize(
    ("where", "errors"),
    [
        ("is_practice=false", [20, 30, 40]),
        ("block>=2 and Is Practice == 'FALSE'", [20, 30]),
        ("block=2", [20]),
        ('cue="a, b"|right, block<9', [20, 30]),
        ("cue!=, is_practice!=true", [20, 30]),
        ({"block": [2, 3], "is_practice": False}, [20, 30]),
    ],
)
def test_where(read, where, errors):
    trials = read(ROWS, where=where)
    assert trials["response"].tolist() == errors
    assert sum(trials.attrs["reading"]["dropped"].values()) == 4 - len(errors)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("print(1)", "cannot be understood"),
        ("block=1 or block=2", "cannot be understood"),
        ("block>1+1", "one number"),
        ("cue=str('left')", "no row left.*holds 'left', 'a, b'"),
        ("blok=1", "Did you mean 'block'"),
    ],
)
def test_where_is_never_run(read, where, message):
    with pytest.raises(InputError, match=message):
        read(ROWS, where=where)
