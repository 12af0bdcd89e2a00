"""`wmrep init`: an editable copy of the book."""

import shutil
from pathlib import Path

from wmrep.core.errors import InputError
from wmrep.folders import BOOK_PARTS, packaged_book
from wmrep.publish.notebooks import book_notebooks
from wmrep.publish.pairing import pair
from wmrep.publish.student import remove_solutions


def copy_book(target: Path, *, student: bool = False) -> None:
    """Copy the packaged book into a new or empty folder, and pair its notebooks.

    With `student`, the exercises' solutions are left out.
    """
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target} exists and is not an empty folder. Choose another one.")
    book = packaged_book()
    found = [path for part in BOOK_PARTS for path in (book / part, *(book / part).rglob("*"))]
    for path in found:
        name = path.relative_to(book)
        hidden = any(part.startswith((".", "__")) for part in name.parts)
        if path.is_file() and path.suffix != ".ipynb" and not hidden:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target / name)  # not its permissions: it may be read-only
    for notebook in book_notebooks(target):
        if student:
            remove_solutions(notebook.path)
        pair(notebook.path)
