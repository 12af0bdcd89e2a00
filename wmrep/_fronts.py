"""Fronts that import what they offer on first use, so that nobody waits for what they do not need.

Such a front writes its imports under `if TYPE_CHECKING:`, where editors and mypy see them.
"""

import ast
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


@cache
def imported_names(file: Path) -> dict[str, tuple[str, str]]:
    """Return, for each name that a file imports from wmrep, the module and its name there."""
    return {
        alias.asname or alias.name: (str(node.module), alias.name)
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("wmrep")
        for alias in node.names
    }


def offer_lazily(front: str) -> None:
    """Let the module `front` import each name in its `__all__` when it is first asked for."""
    variables = vars(sys.modules[front])

    def look_up(name: str) -> Any:
        if name not in variables["__all__"]:
            raise AttributeError(f"module {front!r} has no attribute {name!r}")
        home, name_there = imported_names(Path(variables["__file__"]))[name]
        if home == front:
            return import_module(f"{front}.{name}")
        return getattr(import_module(home), name_there)

    variables.update(
        __getattr__=look_up, __dir__=lambda: sorted({*variables, *variables["__all__"]})
    )
