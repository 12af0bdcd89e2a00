"""A digest of the package code that a notebook or a function can reach by its imports.

A module that imports others by name, with `import_module`, lists them at its top level, as in
`LOADED_BY_NAME = ("wmrep.studies.*.loader",)`. They then count as its imports.
"""

import ast
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from wmrep._compat import MOVED, new_places
from wmrep._folders import PACKAGE
from wmrep._fronts import imported_names
from wmrep.core._errors import InputError

LIBRARIES = ("numpy", "scipy", "pandas", "numba", "mne", "scikit-learn", "matplotlib")


@cache
def versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that shape results."""
    return {"Python": sys.version.split()[0], **{name: version(name) for name in LIBRARIES}}


def matching_modules(pattern: str) -> list[str]:
    """Return the wmrep modules whose dotted name fits `pattern`, where `*` is any one part."""
    below_package = "/".join(pattern.split(".")[1:])
    files = [path.with_suffix("") for path in PACKAGE.glob(f"{below_package}.py")]
    packages = [path.parent for path in PACKAGE.glob(f"{below_package}/__init__.py")]
    paths = [path.relative_to(PACKAGE) for path in files + packages if path.name != "__init__"]
    return sorted(".".join(["wmrep", *path.parts]) for path in paths)


def _declared_patterns(tree: ast.Module) -> list[str]:
    """Return the patterns in a module's `LOADED_BY_NAME`, without running the module."""
    for node in tree.body:
        if isinstance(node, ast.Assign):
            target = node.targets[0]
        elif isinstance(node, ast.AnnAssign):
            target = node.target
        else:
            continue
        if ast.unparse(target) != "LOADED_BY_NAME" or node.value is None:
            continue
        try:
            patterns = ast.literal_eval(node.value)
        except ValueError:
            patterns = None
        if not isinstance(patterns, tuple | list):
            raise InputError(
                f"Cannot read `{ast.unparse(node)}`, so stale results could go unnoticed. Write "
                'the names out in a tuple, such as ("wmrep.studies.*.loader",).'
            )
        return [pattern for pattern in patterns if pattern.startswith("wmrep.")]
    return []


def _import_statements(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the imports at any depth. Expressions, which are most of a tree, hold none."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            yield child
        elif not isinstance(child, ast.expr):
            yield from _import_statements(child)


@cache
def _parsed(source: str) -> tuple[list[str], list[ast.AST]]:
    tree = ast.parse(source)
    return _declared_patterns(tree), list(_import_statements(tree))


def imported_modules(source: str) -> Iterator[str]:
    """Yield what `source` imports from wmrep. Names that are no modules do no harm."""
    patterns, statements = _parsed(source)
    for pattern in patterns:
        yield from matching_modules(pattern)
    for node in statements:
        if isinstance(node, ast.Import):
            for alias in node.names:
                if alias.name.split(".")[0] == "wmrep":
                    yield from (alias.name, "wmrep")
        elif isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "wmrep":
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@cache
def _module(name: str) -> tuple[str, tuple[str, ...]]:
    """Return the digest of a module, or of a name in one, and what it brings in."""
    base = Path(PACKAGE, *name.split(".")[1:])
    for path in (base / "__init__.py", base.with_suffix(".py")):
        if path.is_file():
            source = path.read_text(encoding="utf-8")
            brought_in = (*MOVED.get(name, []), *imported_modules(source))
            return sha256(source.encode()).hexdigest(), brought_in
    if name in MOVED:
        return "", tuple(MOVED[name])
    # A name from a front brings in its own home alone, so that editing a plot repeats no analysis.
    module, _, last = name.rpartition(".")
    front = base.with_name("__init__.py")
    homes = (imported_names(front) if front.is_file() else {}) | new_places(module)
    home = ".".join(homes.get(last, [module]))
    return "", (module if home == name else home,)


def code_digest(modules: Iterable[str]) -> str:
    """Digest the given wmrep modules, all that they import from wmrep, and `versions`."""
    digests: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name not in digests:
            digests[name], imports = _module(name)
            waiting.extend(imports)
    found = sorted(item for item in digests.items() if item[1])
    # A patch of Python changes no result, and a hosted runner gets new ones unasked.
    used = versions() | {"Python": versions()["Python"].rpartition(".")[0]}
    used["twins"] = os.environ.get("NUMBA_DISABLE_JIT") or "0"  # they differ in the last digits
    return sha256(repr((found, used)).encode()).hexdigest()


@cache
def package_digest() -> str:
    """Digest all of the package, as it was when this process first asked."""
    paths = (path.relative_to(PACKAGE.parent).with_suffix("") for path in PACKAGE.rglob("*.py"))
    return code_digest(".".join(path.parts) for path in paths if "_book" not in path.parts)
