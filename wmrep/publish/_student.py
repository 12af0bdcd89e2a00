"""The students' version of a notebook: the exercises without their solutions."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat

from wmrep.compute._files import write_whole
from wmrep.publish._notebooks import read_notebook
from wmrep.publish._pairing import fold, write_script

SOLUTION_TAG = "solution"


def without_solutions(cells: Iterable[Any]) -> list[Any]:
    """Return the cells that are not tagged `solution`."""
    return [cell for cell in cells if SOLUTION_TAG not in cell["metadata"].get("tags", [])]


def remove_solutions(script: Path) -> None:
    """Rewrite a percent script or an .ipynb file without its solutions, if it has any."""
    notebook = read_notebook(script)
    kept = without_solutions(notebook.cells)
    if len(kept) == len(notebook.cells):
        return
    notebook.cells = kept
    if script.suffix == ".py":
        write_script(notebook, script)
        return
    for cell in notebook.cells:
        if cell.cell_type == "code":  # the teacher's outputs may show the answers
            cell.update(outputs=[], execution_count=None)
    fold(notebook)
    write_whole(script, nbformat.writes(notebook))
