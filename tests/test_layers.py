"""Data go one way through the package, and so do its imports."""

import ast
from importlib import import_module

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
        "_compat",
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
OF_THE_WHOLE_BOOK = ("fuzz", "lessons", "released", "site")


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
            if module == ["_compat"] and own[-1] == "_package_code":
                continue  # the cache follows an old path to its new home
            assert LAYERS.index(module[0]) <= LAYERS.index(own[0]), (path, module)
            target = [*module, name, name][1]
            if own[0] == module[0] == "core" and target in TOPICS:
                assert target in (own[1], *TOPICS.get(own[1], [])), (path, module)
            if (
                own[0] == module[0] == "studies"
                and target[-4:].isdecimal()
                and own[1] != "__init__"
            ):
                assert target == own[1], (path, module)  # no paper knows another


def test_every_topic_is_listed():
    assert {path.parent.name for path in PACKAGE.glob("core/[!_]*/__init__.py")} == set(TOPICS)


def test_the_tests_mirror_the_package():
    tests = PACKAGE.parent / "tests"
    ours = {str(p.parent.relative_to(PACKAGE)).replace("_", "") for p in PACKAGE.rglob("*.py")}
    for folder in {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}:
        assert str(folder).replace("_", "") in ours or folder.name in OF_THE_WHOLE_BOOK, folder


def test_our_own_code_uses_no_old_path_and_no_private_name_of_another_module():
    for path in SOURCES:
        for module, name in imports(path):
            found = import_module(".".join(["wmrep", *module]))
            assert found.__spec__.origin, (path, module)
            if not list(PACKAGE.joinpath(*module).glob(f"{name}*")):  # it names no module
                assert name in vars(found) or name in list(found.__all__), (path, name)
                assert not name.startswith("_") or "_compat" in path.parts, (path, name)
