"""What the commands say before any notebook runs."""

import itertools
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import wmrep
from wmrep._folders import packaged_book
from wmrep._parameters import checked_values
from wmrep.cli import main
from wmrep.core._errors import InputError
from wmrep.publish._notebooks import book_notebooks, find_notebook
from wmrep.publish._run import single
from wmrep.publish._run.arguments import read_parameter_file


@pytest.fixture
def say(monkeypatch, capsys, tmp_path):
    """Return a function that runs a command in this process, and gives all that it said."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["wmrep", *map(str, words)])
        with pytest.raises(SystemExit) as end:
            main()
        printed = capsys.readouterr()
        return printed.out + printed.err + str(end.value.code or "")

    return run


def test_list_has_a_line_with_a_title_for_each_notebook_and_the_state_of_the_data(say):
    lines = [" ".join(line.split()) for line in say("list").splitlines()]
    assert len(lines) < 100
    for notebook in book_notebooks(packaged_book()):
        assert notebook.title != notebook.name
        assert f"{notebook.name} {notebook.title}" in lines
    assert "bays2009 321.2 kB not fetched" in " ".join(lines)
    assert "pagnotta2024 not listed" in " ".join(lines)


@pytest.mark.parametrize("words", ["list study/analysis", "run study/analysis --help"])
def test_a_notebooks_parameters_are_shown(say, book, monkeypatch, words):
    monkeypatch.chdir(book)
    text = " ".join(say(*words.split()).split())
    assert "flag = true Takes true or false." in text
    assert "subjects = None Takes a list such as [a, b], each a whole number, or None." in text


def test_list_takes_a_part(say, book, monkeypatch):
    monkeypatch.chdir(book)
    assert [line.split()[0] for line in say("list", "study").splitlines()[1:]] == [
        "study/analysis",
        "study/second",
    ]


def test_version_and_whole_summaries(say):
    assert say("--version") == f"wmrep {wmrep.__version__}\n"
    summaries = say("--help").partition("Commands:")[2]
    assert "sweep" in summaries and "..." not in summaries


@pytest.mark.parametrize(
    "words, ending",
    [
        ("run analysis", "Did you mean 'study/analysis'?"),
        ("run study/anaylsis", "Did you mean 'study/analysis'?"),
        ("run study", "Did you mean 'study/analysis' or 'study/second'?"),
        ("run zzz", "the path of a .py or .ipynb file."),
        ("run study/analysis -p subjects 4 7", '-p subjects "[4, 7]"'),
        ("run study/analysis -p subjects [4, 7]", '-p subjects "[4, 7]"'),
        ("sweep study/analysis --vary seed 0 1 2", '--vary seed "[0, 1, 2]"'),
        ("run study/analysis --seed 1 -p seed 2", "seed is given twice. Give it once."),
        ("build study -p seed 1", "wmrep run NOTEBOOK -p NAME VALUE"),
    ],
)
def test_a_mistake_is_answered_with_what_to_type(say, book, monkeypatch, words, ending):
    monkeypatch.chdir(book)
    assert say(*words.split()).endswith(ending)
    assert not list(book.glob("_[rsb]*"))


def test_options_override_the_file_and_reach_the_notebook(say, tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(single, "run", lambda *args, **options: calls.append((args, options)) or [])
    (tmp_path / "p.yaml").write_text("seed: 1\nband: [4, 7]\n")
    words = "run x -f p.yaml --seed 2 --scale paper --source archive -p a -1 --figures svg"
    say(*words.split())
    ((_, given, *_), options) = calls[0]
    assert given == dict(band=["4", "7"], seed="2", scale="paper", source="archive", a="-1")
    assert options == {"figures": ["svg"]}


def test_on_windows_a_pattern_arrives_whole_and_a_tilde_is_the_home(say, tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(single, "run", lambda *args, **_: calls.append(args) or [])
    for module in ("typer.core", "wmrep.cli"):
        monkeypatch.setattr(f"{module}.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    for name in ("sub-1.fif", "sub-2.fif", "lure_notes"):
        (tmp_path / name).touch()
    say(
        *[
            "run",
            "x",
            "-p",
            "path",
            "sub-*.fif",
            "-p",
            "non_targets",
            "lure_*",
            "--out",
            "~/results",
        ]
    )
    ((_, given, out, _),) = calls
    assert given == {"path": "sub-*.fif", "non_targets": "lure_*"}
    assert out == out.home() / "results"


def test_a_file_of_parameters_means_what_p_would(book, tmp_path):
    declared = find_notebook("study/analysis", book).parameters
    (tmp_path / "p.yaml").write_text("flag: no\nsubjects: [1, 2]\nn_permutations: null\n")
    values = checked_values(declared, read_parameter_file(tmp_path / "p.yaml"))
    assert values == {"flag": False, "subjects": [1, 2], "n_permutations": None}
    later = {"format": 2, "notebook": "x", "parameters": {}}
    for text, reason in (("[1]", "each name"), ("{", "Cannot read"), (json.dumps(later), "later")):
        (tmp_path / "p.json").write_text(text)
        with pytest.raises(InputError, match=reason):
            read_parameter_file(tmp_path / "p.json")


def test_blanks_and_lists_in_a_file_of_parameters(tmp_path):
    declared = find_notebook("your_data/behaviour", packaged_book()).parameters

    def read(text, name="p.yaml"):
        (tmp_path / name).write_text(text)
        return list(checked_values(declared, read_parameter_file(tmp_path / name)).values())

    assert read("condition:\nperiod:\nwhere: ~\nsheet: '~'") == [None, None, None, "~"]
    assert read('condition: ""') == read("condition: []") == [""]
    lists = "missing: [999, -1]\nnon_targets: [a, b]\ncondition:\n- cue\n- load"
    assert read(lists) == ["999, -1", "a, b", "cue, load"]
    assert read('{"missing": [999, -1]}', "p.json") == ["999, -1"]
    with pytest.raises(InputError, match="seed must be"):
        read("seed:")
    for name, depth in itertools.product(("p.yaml", "p.json"), (100, 3000)):
        with pytest.raises(InputError, match="is nested"):
            read('{"seed": ' + "[" * depth + "]" * depth + "}", name)


def test_init_ends_with_the_first_lesson_and_the_command_that_opens_it(say, book, monkeypatch):
    monkeypatch.chdir(book)
    for name in ("lesson1_b", "lesson0_a"):
        (book / f"notebooks/study/{name}.py").write_text("# %%\nx = 1\n")
    said = say("init", "my class", "--student")
    assert said.endswith('  cd "my class"\n  wmrep lab study/lesson0_a\n')
    assert "`wmrep lab study/lesson0_a`" in (book / "my class/README.md").read_text()


def test_a_command_loads_no_checker_of_web_addresses_and_hides_none():
    program = (
        "import sys, wmrep.publish._run.worker, jsonschema\n"
        "assert 'rfc3987_syntax' not in sys.modules\n"
        "assert not jsonschema.Draft4Validator({'type': 'array'}).is_valid(1)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
