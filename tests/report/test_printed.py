import pytest

from tests.publish.tiny_book import write_book
from wmrep.core._errors import InputError
from wmrep.data import _registry as registry
from wmrep.publish._site import printed_tables
from wmrep.report._printed import PrintedCheck, printed_rows


def row(check, readings=None, **numbers):
    return PrintedCheck("id", "About", "Results", check, numbers, readings or {}).row()


@pytest.mark.parametrize(
    ("check", "numbers", "outcome", "reading"),
    [
        ("t_test", {"t": "2.61", "df": 24, "p": "0.015"}, "consistent", ""),
        ("t_test", {"t": "2.61", "df": 24, "p": "< 0.01"}, "unresolved", "one-sided"),
        ("t_test", {"t": "2.61", "df": 24, "p": "0.015", "tails": 1}, "unresolved", "two-sided"),
        ("t_test", {"t": "1.1910", "df": 25, "p": "0.2393"}, "unresolved", "unpaired, with 50"),
        ("t_test", {"t": "1.1910", "df": 25, "p": "0.244"}, "unresolved", "cut off"),
        ("t_test", {"t": "2.61", "df": 24, "p": "< 0.001"}, "inconsistent", ""),
        ("f_test", {"f": "4.03", "df": [1, 23], "p": "< 0.05"}, "unresolved", "one-sided"),
        ("f_test", {"f": "3.00", "df": [2, 23], "p": "< 0.05"}, "inconsistent", ""),
        ("mean_of_counts", {"mean": "24.33", "n": 26}, "inconsistent", ""),
    ],
)
def test_outcomes(check, numbers, outcome, reading):
    found = row(check, **numbers)
    assert found["outcome"] == outcome
    assert reading in found["reading"] and bool(reading) == bool(found["reading"])


def test_a_registered_reading_is_named_only_if_it_fits():
    readings = {"there were 24": {"n": 24}, "there were 25": {"n": 25}}
    found = row("mean_of_counts", readings, mean="24.33", n=26)
    assert (found["outcome"], found["reading"]) == ("unresolved", "there were 24")
    assert found["text"] == "mean 24.33, n = 26"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('check = "t_tset"\nnumbers = {}', "Did you mean 't_test'"),
        ('check = "t_test"\nnumbers = { t = 2.6, df = 9, p = "0.03" }', "in quotes"),
        ('check = "t_test"\nnumbers = { t = "2.6", p = "0.03" }', "'df'"),
        ('check = "t_test"\nnumbers = { t = "2.6", df = 0, p = "0.03" }', "above 0"),
        ('check = "f_test"\nnumbers = { f = "2.6", df = 9, p = "0.03" }', "list of two"),
        ('check = "t_test"', "'numbers'"),
    ],
)
def test_a_bad_entry_is_named_with_its_file(tmp_path, monkeypatch, lines, cause):
    monkeypatch.chdir(write_book(tmp_path))
    (tmp_path / "data_registry/printed").mkdir()
    entry = f'[slip]\nabout = "A"\nplace = "P"\n{lines}\n'
    (tmp_path / "data_registry/printed/study.toml").write_text(entry)
    with pytest.raises(InputError, match=rf"\[slip\] in data_registry/printed/study.toml.*{cause}"):
        printed_rows("study")


def test_no_sentence_on_conclusions_is_written_unless_each_slip_was_judged():
    slip = {"outcome": "unresolved", "about": "The main test"}
    words = [
        printed_tables.in_words([slip | {"affects_conclusion": a}]) for a in (False, True, None)
    ]
    assert "None of the paper's conclusions" in words[0]
    assert "bears on a conclusion is “The main test”" in words[1]
    assert "conclusion" not in words[2]


def test_the_book_checks_every_paper_and_explains_every_slip():
    papers = {study.name: printed_rows(study.name) for study in registry.studies()}
    rows = [row for found in papers.values() for row in found]
    assert all(papers.values()) and len(rows) >= 150
    for found in rows:
        assert found["place"] and any(c.isdigit() for c in found["text"]), found
        if found["outcome"] != "consistent":
            assert found["note"] and found["affects_conclusion"] is not None, found
