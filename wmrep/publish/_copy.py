"""`wmrep init`: an editable copy of the book."""

import shutil
from pathlib import Path

from wmrep._folders import BOOK_PARTS, book_folder
from wmrep.core._errors import InputError
from wmrep.publish._notebooks import book_notebooks
from wmrep.publish._pairing import pair_book
from wmrep.publish._student import remove_solutions

README = """# {title}

This folder is your own copy of the wmrep book, so you may change anything in it.{solutions}
You need Python 3.11 to 3.14, and wmrep with its extra `lab`.
[First steps](book/manual/first-steps.md) shows how to install them, and leads you through a first
analysis. Type these commands in this folder.

| Command | What it does |
|---|---|
| `wmrep fetch open` | Downloads the small real data sets that some pages use |
| `{command}` | Opens {opens} in JupyterLab |
| `wmrep list` | Lists the notebooks |
| `wmrep run NOTEBOOK` | Runs one notebook and writes its results to `_run` |
| `wmrep build` | Runs every notebook and makes the web site, which takes several minutes |

Each notebook is in `notebooks/` twice, as an `.ipynb` file and as a `.py` script. When you save one
in JupyterLab, the other follows. The [manual](book/manual/commands.md) describes every command.
"""
SOLUTIONS = """
The exercises come without their solutions. Write your answer and run its cell, and a self-check
replies. The [course page](book/course.md) lists the lessons.
"""


def first_lesson(book: Path) -> str:
    """Return the name of the book's first lesson, or nothing if it has no lessons."""
    lessons = [notebook for notebook in book_notebooks(book) if notebook.stem.startswith("lesson")]
    return lessons[0].name if lessons else ""


def _readme(book: Path, student: bool) -> str:
    lesson = first_lesson(book) if student else ""
    return README.format(
        title="Your copy of the course" if student else "Your copy of the book",
        solutions=SOLUTIONS if student else "\n",
        command=f"wmrep lab {lesson}".strip(),
        opens="the first lesson" if lesson else "the notebooks",
    )


def _is_copied(name: Path, book: Path) -> bool:
    """Leave out hidden files, and .ipynb files that can be made again from their scripts."""
    is_hidden = any(part.startswith((".", "__")) for part in name.parts)
    is_paired = name.suffix == ".ipynb" and (book / name).with_suffix(".py").exists()
    return (book / name).is_file() and not is_hidden and not is_paired


def copy_book(target: Path, *, student: bool = False) -> None:
    """Copy the current book into a new or empty folder, with a README and paired notebooks.

    With `student`, the exercises' solutions are left out.
    """
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target} exists and is not an empty folder. Choose another one.")
    book = book_folder()
    if any(target.resolve().is_relative_to(book / part) for part in BOOK_PARTS):
        raise InputError(f"{target} would be part of the book that it copies. Choose another one.")
    if not (book / "notebooks").is_dir():
        raise InputError(f"{book} has no folder of notebooks. Correct or unset WMREP_BOOK.")
    pair_book(book, create=False)  # the newest edit may be in an .ipynb file
    found = [path for part in BOOK_PARTS for path in (book / part, *(book / part).rglob("*"))]
    for name in (path.relative_to(book) for path in found):
        if _is_copied(name, book):
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(book / name, target / name)  # not its permissions: it may be read-only
    if student:
        for notebook in book_notebooks(target):
            remove_solutions(notebook.path)
    pair_book(target)
    (target / "README.md").write_text(_readme(target, student), encoding="utf-8")
