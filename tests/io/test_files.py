import csv

import pandas as pd
import pytest

from tests.conftest import unavailable
from wmrep import InputError, WmrepError
from wmrep.io import _files as files
from wmrep.io._tables.responses import column_list


def test_text_is_no_formula_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "@x", "-a", " +b", "-5", "007", "é,\n<b>"]
    files.write_csv(pd.DataFrame({"=h": names, "value": -1.5}), tmp_path / "out.csv")
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["'=h", "value", "wmrep_format"]
    assert [row[0] for row in rows] == ["'=1+1", "'@x", "'-a", "' +b", *names[4:]]
    assert {row[1] for row in rows} == {"-1.5"}


def test_an_input_is_protected_under_any_name(tmp_path):
    (tmp_path / "results.csv").touch()
    try:
        (tmp_path / "link.csv").symlink_to(tmp_path / "results.csv")
    except OSError:
        unavailable("needs the right to make links, which Windows gives to few accounts")
    files.protect([tmp_path / "link.csv"], tmp_path / "other.csv")
    with pytest.raises(InputError, match="overwrite"):
        files.protect([tmp_path / "link.csv"], tmp_path / "results.csv")


def test_patterns_and_names(tmp_path):
    for name in ("s10.csv", "s2.csv", "~$s2.csv", "x[1].txt"):
        (tmp_path / name).touch()
    assert [p.name for p in files.matching_files(f"{tmp_path}/*.csv")] == ["s2.csv", "s10.csv"]
    assert files.matching_files(f"{tmp_path}/x[1].txt") == [tmp_path / "x[1].txt"]
    with pytest.raises(WmrepError, match="No file matches"):
        files.matching_files("")
    paths = [tmp_path / "a" / "t.csv", tmp_path / "b" / "t.csv"]
    assert files.distinct_names(paths, ["t", "t"]) == ["a/t", "b/t"]


def test_a_list_in_brackets_is_split_but_a_name_in_brackets_is_kept():
    assert files.name_list("[999, -1]") == column_list("[999, -1]") == ["999", "-1"]
    assert files.name_list("[999]") == ["999"]
    for names in (["[deg]"], ["[a] x", "y [b]"]):
        assert files.name_list(", ".join(names)) == column_list(", ".join(names)) == names
