"""`wmrep list`: the notebooks, their parameters and the data sets, as lines of text."""

import json
from pathlib import Path

from wmrep._folders import data_folder
from wmrep.core._units import readable_size
from wmrep.data import _registry as registry
from wmrep.data._archive import Archive
from wmrep.publish._notebooks import Notebook, book_notebooks, find_notebook
from wmrep.publish._run.results import Results


def _notebook_lines(notebooks: list[Notebook]) -> list[str]:
    width = max((len(notebook.name) for notebook in notebooks), default=0)
    lines = [f"  {notebook.name:<{width}}  {notebook.title}" for notebook in notebooks]
    return ["Notebooks (`wmrep list NAME` shows the parameters of one)", *lines]


def _data_lines() -> list[str]:
    lines = [f"Data sets, in {data_folder()}"]
    for entry in map(registry.dataset, registry.registered("datasets")):
        state = "fetched" if entry.is_fetched() else "changed" if entry.damage else "not fetched"
        lines.append(f"  {entry.name:<30}{readable_size(entry.size):>11}  {state:<13}{entry.title}")
    for name in registry.registered("archives"):
        size, state = Archive(name, online=False).state()
        lines.append(f"  {name:<30}{size:>11}  {state:<13}The authors' archive")
    return lines


def parameter_lines(notebook: Notebook, book: Path) -> list[str]:
    """Describe a notebook: its title, and each parameter's default, meaning and type."""
    lines = [f"{notebook.name}: {notebook.title}"]
    if record := Results(book / "_build" / "executed").record(notebook.name):
        lines.append(f"It took {record['seconds']:.0f} s in the last build.")
    if not notebook.parameters:
        return [*lines, "It has no parameters."]
    for parameter in notebook.parameters.values():
        default = "None" if parameter.default is None else json.dumps(parameter.default)
        lines += ["", f"  {parameter.name} = {default}"]
        if parameter.help:
            lines.append(f"      {parameter.help}")
        if parameter.kind.name != "Any":
            lines.append(f"      Takes {parameter.kind}.")
    return lines


def listing(name: str | None, book: Path) -> list[str]:
    """List everything, or the notebooks of the part `name`, or a notebook's parameters."""
    notebooks = book_notebooks(book)
    if name is None:
        return [*_notebook_lines(notebooks), "", *_data_lines()]
    part = Path(name).as_posix().removeprefix("notebooks/")
    if in_part := [notebook for notebook in notebooks if notebook.part == part]:
        return _notebook_lines(in_part)
    return parameter_lines(find_notebook(name, book), book)
