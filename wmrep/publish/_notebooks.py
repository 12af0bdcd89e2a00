"""Finding and reading a book's notebooks."""

import json
import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import jupytext

from wmrep._folders import book_folder
from wmrep._parameters import Parameter, declared_parameters
from wmrep.core._errors import InputError
from wmrep.data._registry import paper_settings

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# A line that would break a script's cells apart is kept there as this comment and a JSON string.
VERBATIM = "# verbatim: "
# A paired .ipynb file shows MyST as plain Markdown. This key keeps each piece's MyST.
AS_TYPED = "wmrep_myst_1"
GLOSSARY = "_glossary.ipynb"  # in notebooks/, for terms and citations to link to
_GLOSSARY_LINK = re.compile(rf"\[([^\[\]]+)\]\(\.\./{GLOSSARY}#cell-id=(term|cite)-([\w-]+)\)")


@lru_cache(maxsize=256)  # a command reads a script to pair it, to run it and to show it
def _parsed(script: str) -> Any:
    return jupytext.reads(script, fmt="py:percent")


def script_notebook(text: str) -> Any:
    """Return the notebook in a percent script, with its verbatim lines as they were typed."""
    notebook = deepcopy(_parsed(text))
    for cell in notebook.cells:
        cell.source = re.sub(f'(?m)^{VERBATIM}(".*")$', lambda m: json.loads(m[1]), cell.source)
    return notebook


def cell_id(role: str, name: str) -> str:
    """Return the id of the glossary's cell for a "term" or a "cite". A sign becomes its code."""
    words = " ".join([role, *name.lower().split()])
    return re.sub("[^a-z0-9 ]", lambda sign: f"_{ord(sign[0])}_", words).replace(" ", "-")[:64]


def _role_of(link: re.Match[str]) -> str:
    words, role, name = link.groups()
    name = re.sub(r"_(\d+)_", lambda code: chr(int(code[1])), name.replace("-", " "))
    if role == "term":
        return f"{{term}}`{words} <{name}>`"
    is_as_made = re.fullmatch(r"\D+(, \d{4}| \(\d{4}\))", words)  # or else its words were edited
    return f"{{cite:t}}`{name}`" if is_as_made else f"{words} {{cite:p}}`{name}`"


def as_typed(text: str, pieces: Mapping[str, str]) -> str:
    """Put back the MyST that `pieces` has for parts of `text`, and for any glossary link."""
    if pieces:
        longest_first = "|".join(map(re.escape, sorted(pieces, key=len, reverse=True)))
        text = re.sub(longest_first, lambda shown: pieces[shown[0]], text)
    return _GLOSSARY_LINK.sub(_role_of, text)


def read_notebook(path: Path) -> Any:
    """Read a percent script or an .ipynb file, with its MyST, and a kernel if it names none."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        notebook = script_notebook(text) if path.suffix == ".py" else jupytext.reads(text, "ipynb")
    except Exception as error:  # the JSON, YAML and notebook parsers each raise their own kind
        raise InputError(f"Cannot read {path} as a notebook: {error}") from None
    notebook.metadata.setdefault("kernelspec", KERNEL)
    if AS_TYPED in notebook.metadata:
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = as_typed(cell.source, notebook.metadata[AS_TYPED])
    return notebook


@dataclass(frozen=True)
class Notebook:
    """A notebook file; `name` is its path below notebooks/, without the ending."""

    name: str
    path: Path

    @property
    def part(self) -> str:
        """The folder that it belongs to."""
        return self.name.split("/")[0]

    @property
    def stem(self) -> str:
        """Its name without the folder, with which the names of its results begin."""
        return self.name.split("/")[-1]

    @cached_property
    def content(self) -> Any:
        """Its cells and metadata."""
        return read_notebook(self.path)

    @property
    def title(self) -> str:
        """Its first heading, or else its name."""
        prose = "\n".join(c.source for c in self.content.cells if c.cell_type == "markdown")
        heading = re.search(r"^# (.*)", prose, re.MULTILINE)
        return heading[1].strip() if heading else self.name

    @property
    def page_name(self) -> str:
        """The name that it gives to `start`, under which a copy of it still finds its claims."""
        code = "\n".join(c.source for c in self.content.cells if c.cell_type == "code")
        call = re.search(r"""\bstart\(\s*["']([^"']+)["']""", code)
        return call[1] if call else self.name

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """What its parameters cell declares."""
        code = [cell for cell in self.content.cells if cell.cell_type == "code"]
        for index, cell in enumerate(code):
            if "parameters" in cell.metadata.get("tags", []):
                try:
                    return declared_parameters(cell.source, [c.source for c in code[:index]])
                except SyntaxError as error:
                    raise InputError(
                        f"The parameters cell of {self.name} is not valid Python: {error}."
                    ) from None
        return {}


def book_notebooks(book: Path) -> list[Notebook]:
    """Return every notebook of `book`: its scripts, and .ipynb files that have none."""
    folder = book / "notebooks"
    paths = {p.with_suffix(""): p for e in ("ipynb", "py") for p in folder.glob(f"*/[!._]*.{e}")}
    return [
        Notebook(stem.relative_to(folder).as_posix(), path)
        for stem, path in sorted(paths.items())
        if not stem.parent.name.startswith((".", "_"))
    ]


def paper_parameters(study: str) -> dict[str, dict[str, Any]]:
    """Return every parameter at the paper's scale, for each of its notebooks that takes files."""
    found = {}
    for notebook in book_notebooks(book_folder()):
        if notebook.part != study or "reading" not in notebook.parameters:
            continue
        values = {name: parameter.default for name, parameter in notebook.parameters.items()}
        values |= paper_settings(notebook.page_name).values("user")
        found[notebook.name] = values | ({"scale": "paper"} if "scale" in values else {})
    return found


def _suggestion(name: str, notebooks: list[Notebook]) -> str:
    """Name the notebooks that `name` may stand for. The folder may have been left out."""
    near = [notebook.name for notebook in notebooks if name in (notebook.stem, notebook.part)]
    near = near or get_close_matches(name, [notebook.name for notebook in notebooks], n=1)
    if not near:
        stems = get_close_matches(name, [notebook.stem for notebook in notebooks], n=1)
        near = [notebook.name for notebook in notebooks if notebook.stem in stems]
    if near:
        return f"Did you mean {' or '.join(map(repr, near))}?"
    return "`wmrep list` shows the names. You can also give the path of a .py or .ipynb file."


def find_notebook(name_or_path: str, book: Path) -> Notebook:
    """Return the notebook with this name in `book`, or at this path."""
    known = {notebook.name: notebook for notebook in book_notebooks(book)}
    path = Path(name_or_path).expanduser()
    if path.suffix in (".py", ".ipynb") and path.is_file():
        same = [n for n in known.values() if n.path.resolve() == path.resolve()]
        return same[0] if same else Notebook(path.stem, path.resolve())
    name = path.as_posix().removeprefix("notebooks/").removesuffix(".py").removesuffix(".ipynb")
    if name not in known:
        suggestion = _suggestion(name, list(known.values()))
        raise InputError(f"Unknown notebook {name_or_path!r}. {suggestion}")
    return known[name]
