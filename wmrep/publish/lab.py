"""`wmrep lab` and `wmrep pair`: the book's notebooks, ready for Jupyter."""

import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from wmrep.compute.files import write_whole
from wmrep.core.errors import InputError, WmrepError
from wmrep.folders import PACKAGE, book_folder
from wmrep.publish.notebooks import find_notebook
from wmrep.publish.pairing import pair_book

# Copies made by wmrep 0.1 have the first of these, with which JupyterLab opens no notebook.
OLD_FORMATS = '[formats]\n"notebooks/" = "ipynb,py:percent"'
FORMATS = 'formats = "notebooks///ipynb,notebooks///py:percent"'


def editable_book() -> Path:
    """Return the current book, unless it is the one inside the installed package."""
    book = book_folder()
    if book.is_relative_to(PACKAGE):
        raise InputError(
            "There is no book in this folder, and the installed one is not for editing. Make a "
            "copy with `wmrep init mybook`, go there with `cd mybook`, and try again."
        )
    return book


def prepare(book: Path) -> None:
    """Pair the book's notebooks, and correct an older copy's settings for jupytext."""
    settings = book / "jupytext.toml"
    if settings.is_file() and OLD_FORMATS in (text := settings.read_text(encoding="utf-8")):
        text = text.replace(OLD_FORMATS, FORMATS)
        if "cell_metadata_filter" not in text:
            text = f'cell_metadata_filter = "-jupyter"\n{text}'
        write_whole(settings, text)
    pair_book(book)


def lab_arguments(book: Path, notebook: str | None) -> list[str]:
    """Return the arguments that make JupyterLab show `book`, with `notebook` open."""
    page = "notebooks"
    if notebook:
        path = find_notebook(notebook, book).path
        if not path.is_relative_to(book / "notebooks"):
            raise InputError(f"{notebook} is not in the book at {book}. Open it with jupyter lab.")
        page = path.relative_to(book).with_suffix(".ipynb").as_posix()
    return [f"--ServerApp.root_dir={book}", f"--LabApp.default_url=/lab/tree/{page}"]


def open_lab(notebook: str | None, options: Sequence[str] = ()) -> None:
    """Pair the book's notebooks and run JupyterLab until it is stopped. It gets `options` too."""
    book = editable_book()
    arguments = lab_arguments(book, notebook)
    if find_spec("jupyterlab") is None:
        raise WmrepError(
            "JupyterLab is not installed. Run `make lab` in a clone, or install it with: "
            f"{sys.executable} -m pip install jupyterlab"
        )
    prepare(book)
    # A terminal inside JupyterLab should find the same `wmrep` and `python`.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance([*arguments, *options])
    pair_book(book)  # notes that the saved pairs agree, so that the next edit is no conflict
