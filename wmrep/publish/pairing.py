"""Keeping each script and its paired .ipynb file alike, without losing an edit to either."""

import os
from contextlib import suppress
from copy import deepcopy
from hashlib import sha256
from pathlib import Path
from typing import Any

import jupytext
import nbformat

from wmrep.compute.files import write_whole
from wmrep.core.errors import InputError
from wmrep.folders import PACKAGE
from wmrep.publish.notebooks import Notebook, book_notebooks, find_notebook, read_notebook

MARK = "wmrep_paired"  # the cells' digest when the two files last agreed
FOLDED = "wmrep_folded"  # set once a paired file's cells have been folded
FOLDING_TAGS = {"hide-input", "hide-cell"}


def cells_digest(notebook: Any) -> str:
    """Digest what an author wrote: the cells' kinds, text, tags and titles."""
    written: list[tuple[Any, ...]] = []
    for cell in notebook.cells:
        parts = (cell.cell_type, cell.source.strip(), cell.metadata.get("tags", []))
        if cell.source.strip() and "title" in cell.metadata:
            written.append((*parts, cell.metadata.title))
        elif cell.source.strip():
            written.append(parts)
    return sha256(repr(written).encode()).hexdigest()


def fold(notebook: Any) -> None:
    """Fold in JupyterLab the cells that the site folds. It does not read their tags."""
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if FOLDING_TAGS.intersection(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if "hide-cell" in tags and cell.cell_type == "code":
            cell.metadata["jupyter"]["outputs_hidden"] = True


def write_script(notebook: Any, script: Path) -> None:
    """Write `notebook` as a percent script whose header holds only the kernel."""
    options = {"notebook_metadata_filter": "kernelspec,-jupytext"}
    bare = nbformat.v4.new_notebook(cells=deepcopy(notebook.cells))
    for cell in bare.cells:
        if FOLDING_TAGS.intersection(cell.metadata.get("tags", [])):
            cell.metadata.pop("jupyter", None)  # in a script the tag says it
    bare.metadata.update(kernelspec=notebook.metadata.kernelspec, jupytext=options)
    write_whole(script, jupytext.writes(bare, fmt="py:percent"))


def _date_back(twin: Path, script: Path) -> None:
    """Let the twin be no newer than its script, or jupytext may refuse to open it in JupyterLab."""
    edited = script.stat().st_mtime_ns
    if twin.stat().st_mtime_ns > edited:
        with suppress(PermissionError):  # another user's file
            os.utime(twin, ns=(edited, edited))


def pair(script: Path) -> None:
    """Carry an edit from whichever of `script` and its .ipynb file has one to the other."""
    installed = PACKAGE in script.resolve().parents
    if script.suffix != ".py" or installed or not os.access(script.parent, os.W_OK):
        return
    twin, newest = script.with_suffix(".ipynb"), read_notebook(script)
    if twin.exists():
        paired = read_notebook(twin)
        agreed = paired.metadata.get(MARK)
        in_script, in_twin = cells_digest(newest), cells_digest(paired)
        if in_twin == in_script == agreed and FOLDED in paired.metadata:
            _date_back(twin, script)
            return
        if in_script in (in_twin, agreed):
            newest = paired
            if in_script != in_twin:
                write_script(paired, script)
        elif in_twin != agreed:
            raise InputError(
                f"{script} and {twin.name} differ, and both may hold edits. Delete {twin.name} to "
                f"keep the script, or keep the notebook with `jupytext --to py:percent {twin}`."
            )
    newest.metadata.pop("jupytext", None)
    fold(newest)
    newest.metadata.update({MARK: cells_digest(newest), FOLDED: True})
    write_whole(twin, nbformat.writes(newest))
    _date_back(twin, script)


def pair_book(book: Path, *, create: bool = True) -> None:
    """Pair every notebook of `book`. Without `create`, a script that has no twin gets none."""
    for notebook in book_notebooks(book):
        if create or notebook.path.with_suffix(".ipynb").exists():
            pair(notebook.path)


def paired_notebook(name_or_path: str, book: Path) -> Notebook:
    """Find a notebook, with any edit to its twin carried over if it belongs to `book`."""
    found = find_notebook(name_or_path, book)
    if book / "notebooks" in found.path.parents:
        pair(found.path)
    return find_notebook(name_or_path, book)
