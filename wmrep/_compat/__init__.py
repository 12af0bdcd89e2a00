"""Keeps every released import path and name working, from the table in `moved.toml`.

People have copies of older notebooks, and pickles that name older modules. Python asks
`MovedModules` before it looks for a file. Our own code uses the new paths.
"""

import sys
import tomllib
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLE = tomllib.loads(Path(__file__).with_name("moved.toml").read_text(encoding="utf-8"))
# A released module, and the modules that now hold what it has lost. Some still exist themselves.
MOVED = {
    f"wmrep.{old}".rstrip("."): [f"wmrep.{new}" for new in homes] for old, homes in _TABLE.items()
}


@cache
def new_places(module: str) -> dict[str, tuple[str, str]]:
    """Return the module and the name that each released name of `module` has today."""
    places = {}
    for home, names in _TABLE.get(module.partition(".")[2], {}).items():
        for entry in names.split():
            old, _, new = entry.partition("=")
            places[old] = f"wmrep.{home}", new or old
    return places


def _is_released(module: str) -> bool:
    return module in MOVED or _is_package(module)


def _is_package(module: str) -> bool:
    return any(old.startswith(f"{module}.") for old in MOVED)


class _Offered(list[str]):
    """A module's `__all__`. It lists what we offer, but `import *` gets the released names too."""

    released: Sequence[str] = ()

    def __getitem__(self, index: Any) -> Any:  # `import *` counts up until the index fails
        counts_on = isinstance(index, int) and index >= len(self)
        return self.released[index - len(self)] if counts_on else super().__getitem__(index)


def _forward(module: ModuleType) -> None:
    """Let `module` find the released names, and the released modules below it, that it lacks."""
    places, own_lookup = new_places(module.__name__), vars(module).get("__getattr__")

    def released_name(name: str) -> Any:
        if name in places:
            home, new_name = places[name]
            return getattr(import_module(home), new_name)
        if _is_released(f"{module.__name__}.{name}"):
            return import_module(f"{module.__name__}.{name}")
        if name[0] == "_" and name[1:2].isupper():  # a pickle may hold a private class
            for found in map(import_module, MOVED.get(module.__name__, [])):
                if name in vars(found):
                    return vars(found)[name]
        if own_lookup:
            return own_lookup(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    public = [name for name in vars(module) if not name.startswith("_")]
    offered = _Offered(vars(module).get("__all__", public))
    offered.released = [name for name in places if name not in offered]
    vars(module).update(__getattr__=released_name, __all__=offered)


class _StillThere(SourceFileLoader):
    """Loads a module that has kept its path, but not all of its contents."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Gone(Loader):
    """Stands in for a module or a package whose files no longer exist."""

    def exec_module(self, module: ModuleType) -> None:
        homes = MOVED.get(module.__name__, [])
        module.__doc__ = f"This module's contents have moved to {', '.join(homes) or 'others'}."
        for home in homes:  # a program may have relied on what the module imported
            for name, value in vars(import_module(home)).items():
                is_imported = name[0] != "_" and getattr(value, "__module__", None) != home
                if is_imported and not _is_released(f"{module.__name__}.{name}"):
                    vars(module)[name] = value
        for name, (home, new_name) in new_places(module.__name__).items():
            vars(module)[name] = getattr(import_module(home), new_name)
        _forward(module)


class MovedModules(MetaPathFinder):
    """Finds the modules in `MOVED` and the packages above them, and leaves all others to Python."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Return how to load the module `name`, if it is one of ours that has moved."""
        if not name.startswith("wmrep.") or not _is_released(name):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # an old clone may have left an empty folder
            return ModuleSpec(name, _Gone(), is_package=_is_package(name))
        spec.loader = _StillThere(name, spec.origin)
        return spec


def keep_old_paths() -> None:
    """Put `MovedModules` in front of Python's own finders, once."""
    if not any(isinstance(finder, MovedModules) for finder in sys.meta_path):
        sys.meta_path.insert(0, MovedModules())
        _forward(sys.modules["wmrep"])
