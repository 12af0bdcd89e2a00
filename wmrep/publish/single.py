"""`wmrep run`: one notebook, to an .ipynb file and a page that stands alone."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from nbconvert import HTMLExporter

from wmrep.compute.files import write_whole
from wmrep.core.errors import InputError
from wmrep.data.registry import require_archive
from wmrep.folders import book_folder, packaged_book
from wmrep.parameters import checked_values
from wmrep.publish.execute import Job, execute
from wmrep.publish.notebooks import find_notebook
from wmrep.publish.pairing import pair


def _html(executed: Any, title: str) -> str:
    # With no addresses for its scripts, the page asks nothing of the network.
    exporter = HTMLExporter(require_js_url="", mathjax_url="", jquery_url="", mermaid_js_url="")
    page, _ = exporter.from_notebook_node(executed, {"metadata": {"name": title}})
    style = (packaged_book() / "book" / "_static" / "wmrep.css").read_text(encoding="utf-8")
    return str(page).replace("</head>", f"<style>{style}</style></head>", 1)


def run(name_or_path: str, given: Mapping[str, str], out: Path, n_jobs: int) -> list[Path]:
    """Execute a notebook in the current folder, and return the files that it left in `out`."""
    book, out = book_folder(), out.resolve()
    found = find_notebook(name_or_path, book)
    if book / "notebooks" in found.path.parents:
        pair(found.path)
    notebook = find_notebook(name_or_path, book)
    if given.get("source") == "archive":
        require_archive(notebook.part)
    parameters = checked_values(notebook.parameters, given)
    stem = Path(notebook.name).name
    target = out / f"{stem}.ipynb"
    if target == notebook.path.resolve().with_suffix(".ipynb"):
        raise InputError(f"The result would overwrite {target}. Choose another --out.")
    out.mkdir(parents=True, exist_ok=True)
    before = {path: path.stat().st_mtime_ns for path in out.iterdir() if path.is_file()}

    def keep(job: Job, executed: Any, inputs: dict[str, str]) -> None:
        write_whole(target, nbformat.writes(executed))
        write_whole(target.with_suffix(".html"), _html(executed, stem))

    execute([Job(notebook, parameters, Path.cwd(), out)], book, n_jobs, keep)
    files = sorted(path for path in out.iterdir() if path.is_file())
    return [path for path in files if before.get(path) != path.stat().st_mtime_ns]
