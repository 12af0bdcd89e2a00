import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from wmrep import InputError, WmrepError, read_trials
from wmrep.io._tables import decode

CLEAN = (
    "subject,condition,response,target,nontarget_1\n"
    "007,léger,10.5,12.25,100.5\n"
    "007,lourd,-170.125,175,\n"
    "012,léger,,33.5,20\n"
)
EXPECTED = pd.DataFrame(
    {
        "response": [10.5, -170.125, np.nan],
        "target": [12.25, 175, 33.5],
        "nontarget_1": [100.5, np.nan, 20],
        "subject": ["007", "007", "012"],
        "condition": ["léger", "lourd", "léger"],
    }
)
HEADER, BODY = CLEAN.split("\n", 1)


@pytest.fixture
def read(tmp_path):
    def read_content(content, unit="degrees", **options):
        path = tmp_path / "trials.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_trials(path, unit=unit, **options)

    return read_content


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "title": "Error\nExported,2024\n\n" + CLEAN,
    "quoted title": '"Study 1","pilot"\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n  \n"),
    "header spelling": " Subject , CONDITION,Response ,target,Non-target 1\n" + BODY,
    "NA": CLEAN.replace("léger,,", "léger,NA,").replace("175,", "175,nan"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "minus sign": CLEAN.replace("-", "−"),
    "joined files": CLEAN.replace("012", f"\ufeff{HEADER}\n012"),
    "separator after data": HEADER + "\n" + BODY.replace("\n", ",\n"),
}


@pytest.mark.parametrize("name", SAME)
def test_files_as_people_save_them(read, name):
    pd.testing.assert_frame_equal(read(SAME[name]), EXPECTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("-170.125", "about 3"), "row 3, column 'response': 'about 3'"),
        ("Title\n\n" + CLEAN.replace("33.5", "inf"), "row 6, column 'target'"),
        (CLEAN.replace("10.5", "10,5"), "row 2, column 6: the row has 6 cells"),
        (CLEAN.replace("175,", "175"), "row 3, column 5: the row has 4 cells"),
        (CLEAN.replace("175,", ","), "row 3, column 'target': the trial has a response but no"),
        (CLEAN.replace("007,lourd", ",lourd"), "row 3, column 'subject'"),
        (CLEAN.replace("175", "999"), "row 3, column 'target': 999 is too large"),
        (CLEAN.replace("175", '"17,5"'), "row 3, column 'target': '17,5' has another decimal"),
        (CLEAN.replace("lourd", '"lourd'), "row 3: the quotation marks"),
        (CLEAN + "Total,,1,2,3\n", "row 5, column 'subject': 'Total'"),
        (CLEAN.replace("léger", "лёгкий").encode("cp1251"), "row 2, column 2"),
        (CLEAN.replace("condition", "Response"), "two columns for response"),
        (CLEAN.replace("target,", "probe,"), "Row 1 holds 'subject'"),
        ("response,target\n1,2\nresponse,target,rt\n3,4,5\n", "row 3, column 3"),
        ("response,error\n10,20\n", "no target"),
        ("error\n" + "1.5\n" * 30, "set unit to radians"),
        (HEADER, "no rows"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0....", "binary"),
        (b"PK\x03\x04....", "damaged"),
    ],
)
def test_ambiguity_names_its_place(read, content, message):
    with pytest.raises(InputError, match=f"^trials.csv.*{re.escape(message)}"):
        read(content)


def test_degrees_are_not_radians(read):
    with pytest.raises(InputError, match=r"row 2.*set unit to degrees"):
        read(CLEAN, unit="radians")


def test_code_pages_are_named_or_noted(read):
    russian = CLEAN.replace("léger", "лёгкий").encode("cp1251")
    assert read(russian, encoding="cp1251")["condition"][0] == "лёгкий"
    assert "cp1252" in read(CLEAN.encode("cp1252")).attrs["notes"][0]
    assert read(CLEAN).attrs["notes"] == []


def test_mapped_columns_displace_the_files_own(read):
    text = "ID,Response,Dial,Probe,Other\n1,left,999,20,30\n1,right,15,20,\n"
    names = {"subject": "id", "response": "dial", "target": "PROBE", "nontarget_1": "other"}
    trials = read(text, columns=names, missing=[999])
    np.testing.assert_array_equal(trials.iloc[:, :4], [[np.nan, 20, 30, 1], [15, 20, np.nan, 1]])
    assert trials["response_original"].tolist() == ["left", "right"]


def test_errors_stand_in(read):
    assert read("error\n-12,5\n30\n").to_numpy().tolist() == [[-12.5, 0], [30, 0]]
    assert read("error,target\n-12,100\n").to_numpy().tolist() == [[88, 100]]
    chosen = read("response,target,dev\n1,100,-12\n", columns={"error": "dev"})
    assert chosen[["response", "response_original"]].to_numpy().tolist() == [[88, 1]]


def test_a_trial_is_not_taken_for_the_header(read):
    assert read(",error,outcome\n0,10,correct\n1,90,error\n2,20,correct\n")["response"].sum() == 120


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1", "2.0"], [1, 2]),
        (["12", "12.0"], [12, 12]),
        (["1.1", "1.10"], ["1.1", "1.10"]),
        (["07", "7"], ["07", "7"]),
        (["none", "1"], ["none", "1"]),
        (["NA", "AB"], ["NA", "AB"]),
        (['"1,234"', "5"], ["1,234", "5"]),
        (["=1+1", "<b>x</b>"], ["=1+1", "<b>x</b>"]),
    ],
)
def test_other_columns_lose_nothing(read, texts, values):
    assert read("error,Set Size\n" + "".join(f"9,{t}\n" for t in texts)).set_size.tolist() == values


def test_workbook_with_notes_title_and_formatted_ids(tmp_path):
    rows = [
        [7, "léger", 10.5, 12.25, 100.5],
        [7, "lourd", "-170.125", 175],
        [12, "léger", None, 33.5, 20],
    ]
    path = tmp_path / "trials.xlsx"
    book = workbook(path, notes=[["Read me"]], data=[["Study"], [], HEADER.split(","), *rows])
    for (cell,) in book["data"]["A4:A6"]:
        cell.number_format = "000"
    book.save(path)
    before = path.read_bytes()
    pd.testing.assert_frame_equal(read_trials(path, unit="degrees"), EXPECTED)
    assert path.read_bytes() == before


def test_several_sheets_need_a_choice(tmp_path):
    path = tmp_path / "trials.xlsx"
    workbook(path, a=[["error"], [10]], b=[["error"], [20]])
    with pytest.raises(InputError, match="several sheets: a, b"):
        read_trials(path, unit="degrees")
    assert read_trials(path, unit="degrees", sheet="b")["response"].tolist() == [20]


def test_formulas_give_their_stored_result_and_never_a_blank(tmp_path):
    path, calculated = tmp_path / "new.xlsx", tmp_path / "calculated.xlsx"
    workbook(path, a=[["error"], [30], ["=10+10"]])
    with pytest.raises(InputError, match=r"row 3, column 'error': '=10\+10'"):
        read_trials(path, unit="degrees")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(calculated, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>20</v>", old.read(name)))
    assert read_trials(calculated, unit="degrees")["response"].tolist() == [30, 20]


def test_size_limits(read, tmp_path, monkeypatch):
    huge = tmp_path / "huge.csv"
    with open(huge, "wb") as file:
        file.truncate(decode.MAX_BYTES + 1)
    with pytest.raises(InputError, match="too large"):
        read_trials(huge, unit="degrees")
    with pytest.raises(InputError, match="too large"):
        read("error\n" + "9\n" * decode.MAX_ROWS)
    workbook(huge, a=[["error"]] + [[9]] * 1000)
    monkeypatch.setattr(decode, "MAX_BYTES", 2 * huge.stat().st_size)
    with pytest.raises(InputError, match="too large"):
        read_trials(huge, unit="degrees")


def test_real_file_agrees_with_pandas(real_data):
    path = real_data("bays2009", "bays2009.csv")
    expected = pd.read_csv(path)
    pd.testing.assert_frame_equal(read_trials(path, unit="radians")[expected.columns], expected)


def random_file(rng):
    """Return a table, its rows as cells in a random dress, and the separator."""
    n = rng.integers(3, 9)
    angles = rng.uniform(-180, 180, (n, 3)).round(rng.integers(4))
    angles[:, ::2][rng.random((n, 2)) < 0.2] = np.nan
    truth = pd.DataFrame(angles, columns=["response", "target", "nontarget_1"])
    truth["subject"] = [
        "007",
        *rng.choice(["007", "é a", "a,b", "c;d", 'e"f', "=1+1", "NA"], n - 1),
    ]
    separator, mark = rng.choice([",", ";", "\t"]), rng.choice([".", ","])

    def dressed(value):
        if not isinstance(value, str):
            value = (
                rng.choice(["", "NA", "NaN"]) if np.isnan(value) else str(value).replace(".", mark)
            )
        needs_quotes = separator in value or '"' in value or rng.random() < 0.2
        return (
            '"' + value.replace('"', '""') + '"' if needs_quotes else value + " " * rng.integers(2)
        )

    order = list(rng.permutation(truth.columns))
    header = [rng.choice([name, name.upper(), name.title()]) for name in order]
    rows = [header, *truth[order].itertuples(index=False)]
    return truth, [[dressed(value) for value in row] for row in rows], separator


def saved(rng, rows, separator):
    lines = ["My study"] * rng.integers(2) + [separator.join(row) for row in rows]
    lines.insert(rng.integers(len(lines) + 1), "")
    text = "".join(line + rng.choice(["\n", "\r\n", "\r"]) for line in lines)
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def test_property_right_data_or_our_error(read):
    """Any dress gives the right table. So does a slip of the hand, unless it is refused."""
    rng, refused = np.random.default_rng(0), 0
    for _ in range(200):
        truth, rows, separator = random_file(rng)
        pd.testing.assert_frame_equal(read(saved(rng, rows, separator)), truth)
        row = rows[rng.integers(1, len(rows))]
        angles = [k for k, name in enumerate(rows[0]) if "subject" not in name.lower()]
        place = rng.choice(angles)
        cell = row[place]
        slips = [
            [],
            [cell, cell],
            [cell, ""],
            ['"' + cell],
            ["x" + cell],
            [cell + " 1e"],
            [" " + cell],
        ]
        row[place : place + 1] = slips[rng.integers(len(slips))]
        try:
            found = read(saved(rng, rows, separator))
        except InputError as error:
            assert re.match(r"trials.csv, row \d+", str(error))
            refused += 1
        else:
            pd.testing.assert_frame_equal(found, truth)
    assert 100 < refused < 200


def test_property_damaged_bytes_raise_only_our_error(read, tmp_path):
    """A workbook has checksums, so it must also be right; damaged text may be another table."""
    rng, path, refused = np.random.default_rng(1), tmp_path / "whole.xlsx", 0
    workbook(path, a=[line.split(",") for line in CLEAN.splitlines()])
    for trial in range(400):
        is_book = trial % 5 == 0
        raw = bytearray(path.read_bytes() if is_book else saved(rng, *random_file(rng)[1:]))
        place = rng.integers(len(raw))
        raw[place : place + rng.choice([0, 1, 1, len(raw)])] = rng.bytes(rng.integers(3))
        try:
            found = read(bytes(raw))
        except WmrepError:
            refused += 1
            continue
        assert not np.isinf(found["response"]).any()
        if is_book:
            pd.testing.assert_frame_equal(found, EXPECTED)
    assert 100 < refused < 400
