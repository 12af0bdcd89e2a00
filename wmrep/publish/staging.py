"""The files that jupyter-book renders: prose, executed notebooks and the parts drawn from them."""

import base64
import json
import re
import shlex
from collections.abc import Mapping
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from nbformat.v4 import new_notebook

from wmrep import __version__
from wmrep.core.errors import InputError
from wmrep.publish.notebooks import Notebook
from wmrep.report import markup, scoreboard

MARKER = re.compile(r"^<!-- wmrep: (\w+) ?(.*?) -->$", re.MULTILINE)


def rerun_command(name: str, parameters: Mapping[str, Any]) -> str:
    """Return the command that repeats a run."""
    words = ["wmrep", "run", name]
    for key, value in parameters.items():
        words += ["-p", key, value if isinstance(value, str) else json.dumps(value)]
    return shlex.join(words)


def _footer(notebook: Notebook, run: Mapping[str, Any]) -> str:
    rows = [
        [p.name, json.dumps(run["parameters"].get(p.name, p.default)), p.help]
        for p in notebook.parameters.values()
    ]
    used = ", ".join(f"{k} {v}" for k, v in {"wmrep": __version__, **run["versions"]}.items())
    file = f"{Path(notebook.name).name}.ipynb"
    parts = [
        "## Run it yourself",
        f"Download {{nb-download}}`{file}`, or run:",
        f"```text\n{rerun_command(notebook.name, run['parameters'])}\n```",
        markup.table(["Parameter", "Value", "Meaning"], rows) if rows else "",
        f"This page took {run['seconds']:.0f} s, with {used}.",
    ]
    return "\n\n".join(filter(None, parts))


def _prose_cell(text: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "id": "added-by-wmrep", "metadata": {}, "source": text}


def _page(notebook: Notebook, executed: Mapping[str, Any]) -> bytes:
    cell = _prose_cell(_footer(notebook, executed["metadata"]["wmrep"]))
    return json.dumps({**executed, "cells": [*executed["cells"], cell]}).encode()


def _placeholder(notebook: Notebook) -> bytes:
    """Stand in for a notebook that this build left out, so that links to it hold."""
    prose = "\n".join(c.source for c in notebook.content.cells if c.cell_type == "markdown")
    title = re.search(r"^# .*", prose, re.MULTILINE)
    text = f"This page is not in this build. Add it with `wmrep build {notebook.part}`."
    cell = _prose_cell(f"{title[0] if title else '# ' + notebook.name}\n\n{text}")
    return json.dumps(new_notebook() | {"cells": [cell]}).encode()


def _pruned(entry: Any, pages: set[str], listed: set[str]) -> Any:
    """Drop the patterns that match no page from a table of contents; note what it lists."""
    if isinstance(entry, list):
        return [kept for item in entry if (kept := _pruned(item, pages, listed))]
    if not isinstance(entry, dict):
        return entry
    listed.update(entry[key] for key in ("root", "file") if key in entry)
    if "glob" in entry:
        matches = {page for page in pages - listed if fnmatch(page, entry["glob"])}
        listed.update(matches)
        return entry if matches else None
    kept = {key: _pruned(value, pages, listed) for key, value in entry.items()}
    return None if kept.get("chapters") == [] else {k: v for k, v in kept.items() if v != []}


def _contents(book: Path, pages: set[str]) -> bytes:
    """Return the table of contents, with notebooks that it does not mention at the end."""
    listed: set[str] = set()
    try:
        contents = _pruned(yaml.safe_load((book / "_toc.yml").read_bytes()), pages, listed)
    except yaml.YAMLError as error:
        raise InputError(f"{book / '_toc.yml'} is not valid YAML: {error}") from None
    if more := [{"file": p} for p in sorted(pages - listed) if p.startswith("notebooks/")]:
        if "parts" in contents:
            contents["parts"].append({"caption": "More notebooks", "chapters": more})
        else:
            contents.setdefault("chapters", []).extend(more)
    return yaml.safe_dump(contents, sort_keys=False).encode()


def _picture(executed: Mapping[str, Any], label: str) -> tuple[bytes, str] | None:
    for cell in executed.get("cells", []):
        for output in cell.get("outputs", []):
            figures = output.get("metadata", {}).get("wmrep", {}).get("figures", [])
            if figures and figures[0]["figure"] == label and "image/png" in output["data"]:
                alt = output["metadata"]["image/png"]["alt"]
                return base64.b64decode(output["data"]["image/png"]), alt
    return None


def stage(
    book: Path,
    notebooks: list[Notebook],
    executed: Mapping[str, Mapping[str, Any]],
    ledger: Mapping[str, Any],
) -> dict[str, bytes]:
    """Return the source tree for jupyter-book, as contents by path.

    In Markdown pages, a line `<!-- wmrep: summary [STUDY] -->`, `<!-- wmrep: scoreboard -->` or
    `<!-- wmrep: figure NOTEBOOK LABEL [or ...] -->` is replaced by what this build found.
    """
    files = {"_config.yml": (book / "_config.yml").read_bytes()}
    for folder, left_out in (("book", ()), ("notebooks", (".py", ".pyc", ".ipynb"))):
        for path in sorted((book / folder).rglob("*")):
            name = path.relative_to(book).as_posix()
            if path.is_file() and path.suffix not in left_out and "/." not in name:
                files[name] = path.read_bytes()

    def fill(match: re.Match[str], root: str) -> str:
        kind, argument = match.groups()
        if kind == "summary":
            return scoreboard.summary(ledger, root, argument)
        if kind == "scoreboard":
            return scoreboard.scoreboard(ledger, root)
        if kind != "figure":
            raise InputError(f"Unknown marker {match[0]}; use summary, scoreboard or figure.")
        for notebook, _, label in (choice.partition(" ") for choice in argument.split(" or ")):
            if picture := _picture(executed.get(notebook, {}), label):
                file = f"book/figures/{notebook.replace('/', '-')}-{label}.png"
                files[file], alt = picture[0], json.dumps(picture[1], ensure_ascii=False)
                image = f"```{{image}} /{file}\n:alt: {alt}\n```"
                return f"{image}\n\n[How this figure is made](/notebooks/{notebook}.ipynb)"
        return ""

    for name in [name for name in files if name.endswith(".md")]:
        text = files[name].decode("utf-8-sig").replace("\r\n", "\n")
        files[name] = MARKER.sub(partial(fill, root="../" * name.count("/")), text).encode()
    for notebook in notebooks:
        if notebook.name in executed:
            files[f"notebooks/{notebook.name}.ipynb"] = _page(notebook, executed[notebook.name])
        else:
            files[f"notebooks/{notebook.name}.ipynb"] = _placeholder(notebook)
    pages = {name.rpartition(".")[0] for name in files if name.endswith((".md", ".ipynb"))}
    files["_toc.yml"] = _contents(book, pages)
    return files
