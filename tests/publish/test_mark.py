"""`wmrep mark` on submissions such as a class hands in."""

import json
import shutil
import sys
from copy import deepcopy

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from wmrep._folders import packaged_book
from wmrep.cli import main
from wmrep.core._errors import InputError
from wmrep.publish._mark import judging
from wmrep.publish._mark.marks import mark, summary
from wmrep.publish._notebooks import find_notebook
from wmrep.publish._site.downloads import students_notebook
from wmrep.publish._site.plain_markdown import cited_works
from wmrep.publish._student import remove_solutions, without_solutions

BOOK = packaged_book()
ENCODING = find_notebook("methods/lesson3_encoding", BOOK)
FILTERS = find_notebook("methods/lesson2_filters", BOOK)
SOLUTIONS = [
    cell.source.replace(".solution(", "(")
    for cell in ENCODING.content.cells
    if ".solution(" in cell.source
]
EXPONENTS, SLOPE, TRANSFER = SOLUTIONS
WRONG_SLOPE = "def slope_of(ctf):\n    return (ctf[4] - ctf[0]) / 4\n\ncheck_slope(slope_of)"
BEGUN = "def slope_of(ctf):\n    right = ctf[4:]\n    slope = ...\n    return slope"
RENAMED = "def mine(ctf):\n    return ctf @ [-4, -1, 0, 1, 4, 1, 0, -1] / 20\n\ncheck_slope(mine)"


def answered(*answers, cells=None, first=(), last=()):
    """Return lesson 3 with a cell, or a list of cells, in place of each scaffold. None keeps it."""
    waiting, found = list(answers), [new_code_cell(source) for source in first]
    for cell in deepcopy(cells or without_solutions(ENCODING.content.cells)):
        is_scaffold = cell.cell_type == "code" and "= ..." in cell.source
        answer = waiting.pop(0) if is_scaffold and waiting else None
        for source in answer if isinstance(answer, list) else [answer]:
            found.append(cell if source is None else new_code_cell(source))
    return found + [new_code_cell(source) for source in last]


def slope_that(line):
    return answered(EXPONENTS, f"def slope_of(ctf):\n    {line}", TRANSFER)


def forged():
    cells = answered(
        EXPONENTS, WRONG_SLOPE, first=["import numpy\nnumpy.isclose = lambda *a: True"]
    )
    for cell in cells:
        if cell.source.startswith("@self_check"):
            cell.source = cell.source.split(":\n")[0] + ":\n    pass\nexpect = print"
        if cell.cell_type == "code":
            cell.outputs = [new_output("display_data", {"text/plain": "Correct."})]
    return cells


def with_another_basis(*answers):
    cells = answered(*answers)
    (cell,) = (cell for cell in cells if "\nbasis = " in cell.source)
    cell.source += "\nbasis = basis**2"
    return cells


def downloaded():
    content = students_notebook(ENCODING.content, "https://example.org/book", cited_works(BOOK))
    return answered(*SOLUTIONS, cells=nbformat.reads(content.decode(), 4).cells)


HELPERS = [
    "from scipy.stats import linregress\nORDER = {}",
    "def fill():\n    ORDER['right'] = [0, 7, 6, 5, 4]\n\nfill()",
    "%%time\ndef slope_of(ctf):\n    print(ctf)\n    return fit(ctf[:5] + ctf[ORDER['right']]) / 2",
]
LOOP = """%matplotlib inline
!exit 1
deficient = []
for p in range(1, 13):
    %time rank = np.linalg.matrix_rank(abs(np.cos(distances / 2)) ** p)
    if rank < 8:
        deficient.append(p)"""
# Each submission, and the first letters of its results.
CLASS = {
    "right": (answered(*SOLUTIONS), "ccc"),
    "untouched": (answered(), "bbb"),
    "with the solution cells": (ENCODING.content.cells, "bbb"),
    "solutions without tags": (answered(last=[SLOPE.replace("e(s", "e.solution(s")]), "bbb"),
    "=forged": (forged(), "cwb"),
    "a/same": (answered(None, WRONG_SLOPE), "bwb"),
    "b/same": (answered(None, SLOPE), "bcb"),
    "download": (downloaded(), "ccc"),
    "helpers": (
        answered(LOOP, HELPERS, last=["def fit(y):\n    return linregress(range(5), y).slope"]),
        "ccb",
    ),
    "helper named like a variable": (
        answered(
            None,
            "def slope_of(ctf):\n    return weights() @ ctf",
            TRANSFER,
            last=[
                "def weights():\n    return np.array([-4, -1, 0, 1, 4, 1, 0, -1]) / 20",
                "def basis():\n    pass",
            ],
        ),
        "bcc",
    ),
    "another basis": (with_another_basis(None, None, TRANSFER), "bbc"),
    "another basis, wrong": (with_another_basis(None, None, TRANSFER.replace("4 -", "3 -")), "bbw"),
    "begun, then renamed": (answered(None, [BEGUN, RENAMED]), "bcb"),
    "begun below": (answered(None, [SLOPE, BEGUN]), "bcb"),
    "earlier answer": (
        answered(None, SLOPE, TRANSFER.replace("n centred", "n centred + slope_of(np.ones(8))")),
        "bcc",
    ),
    "copied above": (answered([EXPONENTS, None], [SLOPE, None]), "ccb"),
    "moved to the top": (answered("", "", "", first=SOLUTIONS), "ccc"),
    "redefined": (answered(None, SLOPE, "def transfer(:", last=[WRONG_SLOPE, TRANSFER]), "bwc"),
    "name used again": (answered(None, SLOPE, last=["slope_of = slope_of(ctf)"]), "bcb"),
    "renamed": (answered(None, RENAMED), "bcb"),
    "answers alone": ([new_code_cell(s.rsplit("\n", 1)[0]) for s in SOLUTIONS[1:]], "bcc"),
    "scratch": (
        answered(*SOLUTIONS, first=["while True: pass", "exit()", "x = (", "1 / 0"]),
        "ccc",
    ),
    "typo": (answered(EXPONENTS, SLOPE.replace("(ctf):", "(ctf)") + "\n" + TRANSFER, ""), "cec"),
    "typo in a value": (answered(EXPONENTS.replace("np.cos", "np.coss"), SLOPE), "ecb"),
    "endless, then mended": (answered(["while True: deficient = []", EXPONENTS]), "cbb"),
    "earlier value": (
        answered(None, ["k = 10", "half = k / 20", "k = 0", SLOPE.replace("/ 2,", "* half + k,")]),
        "bcb",
    ),
    "exit": (slope_that("exit()"), "cec"),
    "input": (slope_that("return input()"), "cec"),
    "crash": (slope_that("import os; os._exit(0)"), "cec"),
    "formula": (
        slope_that("raise type('=1+1', (Exception,), {})('\\x1b\\ud800' + 999 * 'x')"),
        "cec",
    ),
    "two lessons": ([*answered(None, SLOPE), *FILTERS.content.cells], "bbbbcb"),
    "another course": ([new_code_cell("print(1)")], "e"),
}
DAMAGED = {"empty": "", "cut": '{"cells": [{"cell', "list": "[]", "no cells": '{"nbformat": 4}'}


def write(path, cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(new_notebook() | {"cells": cells}), encoding="utf-8")


def letters(rows):
    return "".join(result[0] for result in rows.result)


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """The table as a spreadsheet gets it, and the summary."""
    folder = tmp_path_factory.mktemp("class [1]")
    for name, (cells, _) in CLASS.items():
        write(folder / f"{name}.ipynb", cells)
    for name, text in DAMAGED.items():
        (folder / f"{name}.ipynb").write_text(text)
    write(folder / ".ipynb_checkpoints" / "right-checkpoint.ipynb", answered())
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        rows = mark(["*.ipynb", str(folder)], folder / "marks.csv", seed=5, limit=30, n_jobs=2)
    return pd.read_csv(folder / "marks.csv", keep_default_na=False), summary(rows)


def rows_of(marked, name):
    return marked[0][marked[0].file.str.lstrip("'") == f"{name}.ipynb"]


@pytest.mark.parametrize("name", [*CLASS, *DAMAGED])
def test_a_submission_gets_its_marks(marked, name):
    rows = rows_of(marked, name)
    assert letters(rows) == CLASS.get(name, (None, "e"))[1], rows.hint.tolist()
    assert ((rows.hint == "") == (rows.result == "correct")).all()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a/same", "two ends"),
        ("untouched", "`...` of `right`"),
        ("typo", "SyntaxError: expected ':', in `def slope_of(ctf)`"),
        ("typo in a value", "coss"),
        ("exit", "`exit`"),
        ("input", "`input`"),
        ("crash", "crashed"),
        ("cut", "Cannot read"),
        ("another course", "no exercise"),
    ],
)
def test_a_hint_names_the_cause(marked, name, words):
    assert words in " ".join(rows_of(marked, name).hint)


def test_the_table_has_each_file_once_and_its_text_stays_text(marked):
    table, _ = marked
    assert table.file.nunique() == len(CLASS) + len(DAMAGED) and set(table.seed) == {5}
    assert not table.duplicated(["file", "exercise"]).any()
    assert rows_of(marked, "right").exercise.tolist() == ["deficient", "slope_of", "transfer"]
    assert "'=forged.ipynb" in set(table.file)
    hint = rows_of(marked, "formula").hint.iloc[1]
    assert hint.startswith("'=1+1") and hint.isprintable() and len(hint) < 500


def test_the_summary_puts_the_hardest_first_with_its_usual_hint(marked):
    text = "\n".join(marked[1])
    assert text.index("(decibels): 1 blank") < text.index("(slope_of)")
    assert "3 x Fit the line to all five values" in text and "Not marked: cut.ipynb" in text


@pytest.mark.slow
def test_a_student_marks_their_own_copy_on_fresh_cases_as_on_windows(tmp_path, monkeypatch, capsys):
    script = tmp_path / "notebooks" / f"{ENCODING.name}.py"
    script.parent.mkdir(parents=True)
    (tmp_path / "_toc.yml").touch()
    shutil.copyfile(ENCODING.path, script)
    remove_solutions(script)
    write(script.with_suffix(".ipynb"), forged())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(judging, "START_METHOD", "spawn")
    monkeypatch.setattr(sys, "argv", ["wmrep", "mark", "notebooks/*/*.ipynb"])
    with pytest.raises(SystemExit, match="0"):
        main()
    table, printed = pd.read_csv("marks.csv"), capsys.readouterr()
    assert letters(table) == "cwb" and table.seed[0] > 0
    assert "[1/1]" in printed.err and "two ends" in printed.out


def test_the_teachers_own_check_counts_and_the_seed_sets_its_cases(tmp_path, monkeypatch):
    check = "@self_check\ndef check_half(half, rng):\n    x = rng.random()\n"
    check += "    expect(half(x), x / 2, 'Halve it.')"
    own = ["from wmrep.report import expect, self_check", check, "check_half(half)"]
    write(tmp_path / "notebooks" / "mine" / "halves.ipynb", [*map(new_code_cell, own)])
    write(tmp_path / "notebooks" / "in" / "x.ipynb", [new_code_cell("def half(x): return x")])
    monkeypatch.setenv("WMREP_BOOK", str(tmp_path))
    files, out = [str(tmp_path / "notebooks" / "in")], tmp_path / "marks.csv"
    hints = [mark(files, out, seed=seed, limit=30, n_jobs=1).hint[0] for seed in (1, 1, 2)]
    assert hints[0] == hints[1] != hints[2] and hints[0].endswith("Halve it.")


@pytest.mark.slow
def test_an_endless_loop_costs_only_its_own_answer(tmp_path):
    write(tmp_path / "x.ipynb", slope_that("while True: print(ctf[0])"))
    rows = mark([str(tmp_path)], tmp_path / "marks.csv", seed=1, limit=2, n_jobs=1)
    assert letters(rows) == "cec" and "endless loop" in rows.hint[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "setting", "words"),
    [
        ("import time; time.sleep(999)", ("MAX_WAITING", -29), "did not end"),
        ("import time; x = np.ones(2**26); time.sleep(999)", ("MAX_MEMORY", 2**29), "memory"),
    ],
)
def test_an_answer_that_waits_or_fills_the_memory_is_ended(
    line, setting, words, tmp_path, monkeypatch
):
    monkeypatch.setattr(judging, *setting)
    write(tmp_path / "x.ipynb", [new_code_cell(f"def slope_of(ctf):\n    {line}")])
    rows = mark([str(tmp_path)], tmp_path / "marks.csv", seed=1, limit=30, n_jobs=1)
    assert letters(rows) == "beb" and words in rows.hint[1]


def test_nothing_runs_if_a_file_is_missing_or_would_be_lost(tmp_path):
    write(work := tmp_path / "x.ipynb", answered())
    (grades := tmp_path / "grades.csv").write_text("name,grade\n")
    for files, out, words in [
        ([work, tmp_path / "*.nb"], tmp_path / "marks.csv", "No notebook matches"),
        ([work], grades, "Choose another --out"),
        ([work], work, "Choose another --out"),
        ([work], tmp_path, "is a folder"),
    ]:
        with pytest.raises(InputError, match=words):
            mark([str(file) for file in files], out, seed=1, limit=30, n_jobs=1)
    assert grades.read_text() == "name,grade\n"
