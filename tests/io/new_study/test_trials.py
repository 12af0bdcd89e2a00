"""The labels of epochs are read as a table of trials is."""

from wmrep.io._new_study.reading import Reading
from wmrep.io._new_study.trials import labelled_trials
from wmrep.io._tables.table import read_table


def test_a_decimal_comma_splits_no_non_target_when_the_targets_are_whole(tmp_path):
    rows = [f"{9 * k}\t{9 * k},5\t12,5" for k in range(40)]
    (tmp_path / "labels.tsv").write_text("\n".join(["target\tresponse\tnontarget_1", *rows]))
    table = read_table(tmp_path / "labels.tsv", ["target"])
    trials = labelled_trials(table, Reading("", unit="degrees"), ["target", "nontarget_1"])
    assert set(trials["nontarget_1"]) == {12.5} and "nontarget_2" not in trials


def test_a_semicolon_in_a_label_is_no_separator_when_any_header_will_do(tmp_path):
    (tmp_path / "labels.csv").write_text("cue,note\nleft,fine\nright,blink; kept\n")
    assert list(read_table(tmp_path / "labels.csv", []).header) == ["cue", "note"]
