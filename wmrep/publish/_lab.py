"""`wmrep lab` and `wmrep pair`: the book's notebooks, ready for Jupyter."""

import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from wmrep._folders import PACKAGE, book_folder
from wmrep.core._errors import InputError, WmrepError
from wmrep.publish._notebooks import book_notebooks, find_notebook
from wmrep.publish._pairing import pair_book, pair_each


def editable_book() -> Path:
    """Return the current book, unless it is the one inside the installed package."""
    book = book_folder()
    if book.is_relative_to(PACKAGE):
        raise InputError(
            "There is no book in this folder, and the installed one is not for editing. Make a "
            "copy with `wmrep init mybook`, go there with `cd mybook`, and try again."
        )
    return book


def prepare(book: Path) -> bool:
    """Pair the book's notebooks, and say whether all could be paired."""
    return pair_book(book)


def _after_save(os_path: str, contents_manager: Any, **_: Any) -> None:
    """Carry what JupyterLab has saved to the other file of its pair."""
    saved = Path(os_path)
    if saved.suffix in (".py", ".ipynb"):
        scripts = [notebook.path for notebook in book_notebooks(Path(contents_manager.root_dir))]
        pair_each(script for script in scripts if script == saved.with_suffix(".py"))


def lab_arguments(book: Path, notebook: str | None) -> list[str]:
    """Return the arguments that make JupyterLab show `book`, with `notebook` open."""
    page = "notebooks"
    if notebook:
        path = find_notebook(notebook, book).path
        if not path.is_relative_to(book / "notebooks"):
            raise InputError(f"{notebook} is not in the book at {book}. Open it with jupyter lab.")
        page = path.relative_to(book).with_suffix(".ipynb").as_posix()
    hook = f"--ContentsManager.post_save_hook={__name__}._after_save"
    return [f"--ServerApp.root_dir={book}", f"--LabApp.default_url=/lab/tree/{page}", hook]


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
