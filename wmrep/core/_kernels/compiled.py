"""Compiling hot loops with Numba, also where nothing can be written, or running their twins."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba

from wmrep._sources import edited_since_import

Decorator = Callable[[Callable[..., Any]], Any]


def twin(plain: Callable[..., Any]) -> Decorator:
    """Return a decorator that puts `plain` in a kernel's place if `NUMBA_DISABLE_JIT` is 1."""
    return lambda kernel: plain if numba.config.DISABLE_JIT else kernel  # type: ignore[attr-defined]


def _sources(name: str) -> set[Path]:
    """Return a file of this folder, and all those here that it imports, however indirectly."""
    path = Path(__file__).with_name(f"{name}.py")
    imported = re.findall(rf"^from {__package__}\.(\w+) import", path.read_text("utf-8"), re.M)
    return {path}.union(*map(_sources, imported))


@cache
def _sources_digest(module: str) -> str:
    """Digest the sources of a module's kernels. It is empty if they are not known for sure."""
    folder, _, name = module.rpartition(".")
    if folder != __package__ or edited_since_import(paths := sorted(_sources(name))):
        return ""
    return sha256(b"\0".join(path.read_bytes() for path in paths)).hexdigest()


def compiled(**options: Any) -> Decorator:
    """Return a decorator that compiles, and keeps the machine code on disk if it can."""

    def decorate(function: Callable[..., Any]) -> Any:
        # It fails if no folder is writable, or if this Numba keeps its cache in another way.
        with suppress(RuntimeError, AttributeError, OSError):
            if digest := _sources_digest(function.__module__):
                kernel: Any = numba.njit(cache=True, nogil=True, **options)(function)
                # Numba watches only the kernel's own file, but compiles in what that imports.
                index = kernel._cache._cache_file
                index._source_stamp = (index._source_stamp, digest)
                return kernel
        return numba.njit(nogil=True, **options)(function)

    return decorate
