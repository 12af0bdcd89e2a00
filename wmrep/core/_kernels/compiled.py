"""Compiling hot loops with Numba, also where nothing can be written."""

import ast
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import njit

from wmrep._sources import edited_since_import

_ROOT = Path(__file__).parents[2]


@cache
def _sources_digest(module: str) -> str:
    """Digest one of our modules and all that it imports from us. Empty if that cannot be done."""
    sources: dict[Path, bytes] = {}
    waiting = [module] if module.startswith("wmrep.") else []
    while waiting:
        base = Path(_ROOT, *waiting.pop().split("."))
        for path in {base.with_suffix(".py"), base / "__init__.py"} - sources.keys():
            if path.is_file():
                sources[path] = path.read_bytes()
                for node in ast.parse(sources[path]).body:
                    if isinstance(node, ast.ImportFrom) and str(node.module).startswith("wmrep."):
                        waiting += [
                            str(node.module),
                            *(f"{node.module}.{n.name}" for n in node.names),
                        ]
    if not sources or edited_since_import(sources):
        return ""
    return sha256(b"\0".join(sorted(sources.values()))).hexdigest()


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return a decorator that compiles, and keeps the machine code on disk if it can."""

    def decorate(function: Callable[..., Any]) -> Any:
        # It fails if no folder is writable, or if this Numba keeps its cache in another way.
        with suppress(RuntimeError, AttributeError):
            if digest := _sources_digest(function.__module__):
                kernel: Any = njit(cache=True, nogil=True, **options)(function)
                # Numba watches only the kernel's own file, but compiles in what that imports.
                index = kernel._cache._cache_file
                index._source_stamp = (index._source_stamp, digest)
                return kernel
        return njit(nogil=True, **options)(function)

    return decorate
