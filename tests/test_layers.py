"""Data go one way through the package, and so do its imports."""

import ast
from importlib import import_module

import pytest

from wmrep._compat import MOVED
from wmrep._folders import PACKAGE

# Each part may import from those before it, and from itself.
LAYERS = [
    *("_sources", "_fronts", "core", "_folders", "_parameters", "compute", "io", "data", "report"),
    *(
        "studies",
        "your_data",
        "calibration",
        "_new_study",
        "notebook",
        "publish",
        "cli",
        "__main__",
    ),
]
# Within the core: the topics that each topic may use, besides the small shared files.
TOPICS = {
    "encoding": [],
    "mixture": [],
    "spectral": [],
    "stats": [],
    "printed": [],
    "phase": ["spectral"],
    "decoding": ["encoding"],
}
SOURCES = sorted(path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py")
NOTEBOOKS = sorted((PACKAGE.parent / "notebooks").glob("*/*.py"))


def imports(path):
    """Yield each of the file's imports from wmrep, as the module's parts and the name."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("wmrep."):
            yield from ((node.module.split(".")[1:], alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            ours = [alias.name for alias in node.names if alias.name.startswith("wmrep.")]
            yield from ((name.split(".")[1:], "") for name in ours)


def test_imports_point_one_way():
    for path in SOURCES:
        own = path.relative_to(PACKAGE).with_suffix("").parts
        for module, name in imports(path):
            assert LAYERS.index(module[0]) <= LAYERS.index(own[0]), (path, module)
            target = [*module, name][1]
            if own[0] == module[0] == "core" and target in TOPICS:
                assert target in (own[1], *TOPICS.get(own[1], [])), (path, module)
            if own[0] == module[0] == "studies" and (PACKAGE / "studies" / target).is_dir():
                assert target == own[1], (path, module)  # no paper knows another


def test_every_topic_is_listed_and_its_tests_mirror_it():
    folders = {path.parent.name for path in (PACKAGE / "core").glob("*/__init__.py")}
    assert folders == set(TOPICS)
    for test in (PACKAGE.parent / "tests/core").rglob("test_*.py"):
        folder = PACKAGE / "core" / test.parent.relative_to(PACKAGE.parent / "tests/core")
        assert (folder / test.name.removeprefix("test_")).is_file(), test


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_notebook_imports_from_a_topic_and_not_from_a_file_inside_it(path):
    for module, name in imports(path):
        if module[0] == "core" and module[1:2] and module[1] in TOPICS:
            assert len(module) == 2 and name in import_module(f"wmrep.core.{module[1]}").__all__


def test_our_own_code_uses_no_old_path():
    for path in (*SOURCES, *NOTEBOOKS):
        for module, name in imports(path):
            if (dotted := ".".join(["wmrep", *module])) in MOVED:
                found = import_module(dotted)
                assert found.__spec__.origin and name in vars(found), (path, dotted, name)
