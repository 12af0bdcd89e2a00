"""The reference keeps up with the topics, and with what the notebooks' open cells call."""

import ast
import inspect
import re
from importlib import import_module
from pkgutil import resolve_name

import pytest

import wmrep
from wmrep._folders import PACKAGE, packaged_book
from wmrep.publish._notebooks import book_notebooks

BOOK = packaged_book() / "book"
FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
TOPICS = sorted(f"wmrep.core.{p.parent.name}" for p in (PACKAGE / "core").glob("*/__init__.py"))


def is_ours(value):
    return callable(value) and getattr(value, "__module__", "").startswith("wmrep")


def offered(topic):
    module = import_module(topic)
    return {
        name: getattr(module, name) for name in module.__all__ if is_ours(getattr(module, name))
    }


def documented():
    text = "".join(path.read_text(encoding="utf-8") for path in BOOK.glob("reference/*.md"))
    found = set()
    for kind, name in re.findall(r"^\.\. auto(\w+):: ([\w.]+)", text, re.MULTILINE):
        found |= set(offered(name).values()) if kind == "module" else {resolve_name(name)}
    return found


def called_in_open_cells(notebook):
    cells = [cell for cell in notebook.content.cells if cell.cell_type == "code"]
    names, called = {}, set()
    for cell in cells:
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("wmrep"):
                exec(ast.unparse(node), names)
            elif FOLDED & set(cell.metadata.get("tags", [])):
                continue
            elif isinstance(node, ast.Name) and is_ours(names.get(node.id)):
                called.add(names[node.id])
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                module = names.get(node.value.id)
                if inspect.ismodule(module) and is_ours(getattr(module, node.attr)):
                    called.add(getattr(module, node.attr))
    return called


def test_all_that_a_reader_sees_called_is_in_the_reference():
    wanted = {getattr(wmrep, name) for name in wmrep.__all__}
    for notebook in book_notebooks(packaged_book()):
        wanted |= called_in_open_cells(notebook)
    assert len(wanted) > 50
    assert not sorted(f"{value.__module__}.{value.__name__}" for value in wanted - documented())


@pytest.mark.parametrize("topic", TOPICS)
def test_a_topic_is_indexed_and_describes_every_argument(topic):
    index = (BOOK / "reference.md").read_text(encoding="utf-8")
    assert set(offered(topic).values()) <= documented()
    for name, value in offered(topic).items():
        if not inspect.isclass(value):
            assert f"~{topic}.{name}\n" in index
            parameters, _, returns = inspect.getdoc(value).partition("Returns\n-------")
            headings = re.findall(r"^(\S.*?) : ", parameters, re.MULTILINE)
            described = {word.strip(" *") for line in headings for word in line.split(",")}
            assert returns and described >= set(inspect.signature(value).parameters), name
