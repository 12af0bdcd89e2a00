"""The students' version of a notebook: the exercises without their solutions."""

from pathlib import Path

from wmrep.publish.notebooks import read_notebook
from wmrep.publish.pairing import write_script

SOLUTION_TAG = "solution"


def remove_solutions(script: Path) -> None:
    """Rewrite a percent script without its cells tagged `solution`, if it has any."""
    notebook = read_notebook(script)
    kept = [cell for cell in notebook.cells if SOLUTION_TAG not in cell.metadata.get("tags", [])]
    if len(kept) < len(notebook.cells):
        notebook.cells = kept
        write_script(notebook, script)
