"""Notebooks as Jupyter gets them, and a teacher's own copy."""

import nbformat
import pytest

from tests.publish.tiny_book import edit
from wmrep._folders import PACKAGE
from wmrep.core._errors import InputError
from wmrep.publish._copy import copy_book
from wmrep.publish._lab import editable_book, lab_arguments
from wmrep.publish._pairing import FOLDED, pair

LESSON = """# %% the check tags=["hide-input"]
check = 1

# %%
answer = ...

# %% tags=["solution", "hide-cell"]
answer = 42
"""


@pytest.fixture
def lesson(book):
    path = book / "notebooks/study/lesson1.py"
    path.write_text(LESSON)
    pair(path)
    return path


def folded(twin):
    return [bool(cell.metadata.get("jupyter")) for cell in nbformat.read(twin, 4).cells]


def test_folds_reach_jupyter_and_stay_out_of_the_script(lesson):
    twin = lesson.with_suffix(".ipynb")
    assert folded(twin) == [True, False, True]
    edit(twin, "check = 1", "check = 2")
    pair(lesson)
    assert lesson.read_text().endswith(LESSON.replace("check = 1", "check = 2"))


def test_an_older_twin_is_folded_once_and_keeps_its_outputs(lesson):
    twin = lesson.with_suffix(".ipynb")
    older = nbformat.read(twin, 4)
    del older.metadata[FOLDED], older.cells[0].metadata["jupyter"]
    older.cells[1].outputs = [nbformat.v4.new_output("stream", text="mine")]
    nbformat.write(older, twin)
    pair(lesson)
    assert folded(twin) == [True, False, True] and "mine" in twin.read_text()


def test_students_get_the_teachers_book_with_no_solution(lesson, book, tmp_path, monkeypatch):
    edit(lesson.with_suffix(".ipynb"), "check = 1", "check = 'newest'")
    unpaired = nbformat.read(lesson.with_suffix(".ipynb"), 4)
    unpaired.cells[1].outputs = [nbformat.v4.new_output("stream", text="answer = 42")]
    nbformat.write(unpaired, lesson.with_name("extra.ipynb"))
    monkeypatch.chdir(book / "notebooks")
    copy_book(tmp_path / "class", student=True)
    for name in ("lesson1.py", "lesson1.ipynb", "extra.ipynb"):
        text = (tmp_path / "class/notebooks/study" / name).read_text()
        assert "newest" in text and "answer = 42" not in text
    assert "answer = 42" in lesson.read_text()
    with pytest.raises(InputError, match="part of the book"):
        copy_book(book / "notebooks/class")


def test_lab_opens_the_twin_and_never_the_installed_book(book, monkeypatch):
    assert lab_arguments(book, "study/second")[1].endswith("/tree/notebooks/study/second.ipynb")
    monkeypatch.setenv("WMREP_BOOK", str(PACKAGE / "_book"))
    with pytest.raises(InputError, match="wmrep init"):
        editable_book()
