"""A key that changes whenever a function or a value could give another result.

A value is taken apart as `pickle` would take it apart, so nothing can hide inside it. Code is read
from the objects in memory, not from its file, which may have been edited since it was loaded.
"""

import copyreg
import dis
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from hashlib import sha1
from importlib import import_module
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import (
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any

import numpy as np

from wmrep.compute._files import file_hash, note_input, portable_name, stamp
from wmrep.compute._package_code import code_digest
from wmrep.compute._reads import is_installed

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_BY_COMPUTED_NAME = {"eval", "exec", "globals", "get_ipython"}
_LIBRARIES = ("wmrep", "numpy", "scipy", "pandas", "numba", "mne", "sklearn", "matplotlib")


class CannotFollow(Exception):
    """Something whose changes would go unnoticed. The message names it."""


def fingerprint(value: Any) -> str:
    """Digest `value`, following functions into the variables and package code that they use.

    A `Path` stands for its place and its content, so a subject that holds its paths is keyed on
    its data.
    """
    return Fingerprinter().of(value)


@cache
def _is_own(name: str, file: str | None) -> bool:
    """Say whether a module is the user's, and not part of Python, a library or wmrep."""
    if file is None:  # a notebook, code from `exec`, or a folder without `__init__.py`
        return name.split(".")[0] not in (*_LIBRARIES, *sys.stdlib_module_names)
    return name.split(".")[0] not in _LIBRARIES and not is_installed(Path(file).absolute())


def _home(value: Any) -> str:
    """Return the name of the module that defines `value`. Compiled code may give none."""
    name = getattr(value, "__module__", None)
    return name if isinstance(name, str) else "builtins"


def _is_own_module(name: str) -> bool:
    return _is_own(name, getattr(sys.modules.get(name), "__file__", None))


@cache
def _release(name: str) -> str:
    """Return what stands for a module that is not the user's: our source, or its version."""
    top = name.split(".")[0]
    if top == "wmrep":
        return code_digest([name])
    if top in sys.stdlib_module_names:
        return ""
    if top in _LIBRARIES:
        return str(import_module(top).__version__)
    # A lab's own installed package may be changed without a new version.
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    source = file_hash(Path(file)) if file.endswith(".py") and os.path.isfile(file) else ""
    return f"{getattr(sys.modules.get(top), '__version__', '')} {source}"


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)


@lru_cache(maxsize=4096)
def _instructions(code: CodeType) -> tuple[dis.Instruction, ...]:
    return tuple(dis.get_instructions(code))


def _imported_in(code: CodeType, package: str | None) -> Iterator[str]:
    """Yield the modules, or the names in them, that a function imports while it runs."""
    steps = [step for step in _instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError):
                module = resolve_name("." * level.argval + step.argval, package)
                yield from (module, *(f"{module}.{name}" for name in names.argval or ()))


class Fingerprinter:
    """Digests values, and keeps the `paths`, `texts` and `wrappers` of functions that it meets.

    If it is not `strict`, it reads no files and passes over what it cannot follow. A folder that
    holds any of `code` is a project and not data, so it is not read whole.
    """

    def __init__(self, strict: bool = True, code: Sequence[Path] = ()) -> None:
        self.strict, self.code = strict, code
        self.wrappers: list[Any] = []
        self.paths: set[Path] = set()
        self.texts: set[str] = set()
        self._met: dict[int, tuple[Any, str]] = {}  # holds each value, so that no id is used twice

    def of(self, *values: Any) -> str:
        """Return one digest of all `values`."""
        return sha1(repr([self._one(value) for value in values]).encode()).hexdigest()

    def _one(self, value: Any) -> str:
        if type(value) in _PLAIN:
            if type(value) is str:
                self.texts.add(value)
            return hex(value) if type(value) is int else repr(value)
        if id(value) not in self._met:
            self._met[id(value)] = value, f"cycle to {len(self._met)}"
            try:
                self._met[id(value)] = value, self.of(*self._parts(value))
            except (CannotFollow, RecursionError) as error:
                if self.strict:
                    raise CannotFollow(error) from None
        return self._met[id(value)][1]

    def _parts(self, value: Any) -> tuple[Any, ...]:
        kind = type(value)
        if kind in (list, tuple):
            return kind.__name__, *value
        if kind in (dict, MappingProxyType):
            return "dict", *value.keys(), *value.values()
        if kind in (set, frozenset):
            return "set", *sorted(self._one(item) for item in value)
        if kind in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            content = np.ascontiguousarray(value).reshape(-1).view(np.uint8)
            return "array", value.dtype, value.shape, sha1(content.data).digest()
        if isinstance(value, Path) and self.strict:
            self.paths.add(value.absolute())
            return (
                "path",
                portable_name(value.absolute()),
                value.is_absolute(),
                self._content(value),
            )
        if isinstance(value, ModuleType):
            name = value.__name__
            return "module", name, "" if _is_own_module(name) else _release(name)
        if isinstance(value, CodeType):
            arguments = value.co_argcount, value.co_kwonlyargcount, value.co_flags & 0xFF
            names = value.co_names, value.co_varnames, value.co_freevars
            return value.co_code, value.co_exceptiontable, value.co_consts, names, arguments
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        return self._object(value)

    def _content(self, path: Path) -> str:
        if path.is_dir() and any(place.is_relative_to(path.resolve()) for place in self.code):
            return "project"
        try:
            return stamp(note_input(path))
        except OSError as error:
            raise CannotFollow(f"{error.filename}, which cannot be read") from None

    def _function(self, function: FunctionType) -> tuple[Any, ...]:
        if _is_a_librarys(function):
            return "function", function.__qualname__, _release(_home(function))
        parts: list[Any] = [function.__qualname__, function.__defaults__, function.__kwdefaults__]
        home = function.__globals__.get("__name__", "__main__")
        if _is_own(home, function.__globals__.get("__file__")):
            parts += [function.__code__, vars(function), self._variables(function)]
        else:  # a library made it, perhaps around a function of the user's
            parts.append(_release(home))
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # a variable that is not set yet
                parts.append(cell.cell_contents)
        return "function", *parts

    def _variables(self, function: FunctionType) -> dict[str, Any]:
        """Return the variables that a function names, in its own module or in the user's others."""
        codes = list(_with_inner_code(function.__code__))
        steps = [step for code in codes for step in _instructions(code)]
        names = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        if self.strict and (hidden := _BY_COMPUTED_NAME.intersection(names)):
            raise CannotFollow(f"{min(hidden)}() in {function.__name__}")
        texts = [step.argval for step in steps if isinstance(step.argval, str)]
        names += re.findall(r"@(\w+)", " ".join(texts))  # as pandas' queries name variables
        found = {name: function.__globals__[name] for name in names if name in function.__globals__}
        for code in codes if self.strict else ():
            for name in _imported_in(code, function.__globals__.get("__package__")):
                found[f"import {name}"] = _import_if_own(name)

        attributes = dict.fromkeys(texts)
        modules = [value for value in found.values() if isinstance(value, ModuleType)]
        for module in modules:  # it grows, by the modules that these hold
            if _is_own_module(module.__name__):
                held = {name: vars(module)[name] for name in attributes if name in vars(module)}
                found |= {f"{module.__name__}.{name}": value for name, value in held.items()}
                modules += [
                    v for v in held.values() if isinstance(v, ModuleType) and v not in modules
                ]
        return found

    def _class(self, kind: type) -> tuple[Any, ...]:
        if not _is_own_module(_home(kind)):
            return "class", kind.__qualname__, _release(_home(kind))
        # Python keeps its own notes in the class, and adds to them while the program runs.
        members = {
            name: member
            for name, member in vars(kind).items()
            if not (name.startswith(("__", "_abc_")) and not hasattr(member, "__get__"))
            and not isinstance(member, GetSetDescriptorType | MemberDescriptorType)
        }
        return "class", kind.__qualname__, type(kind), kind.__bases__, members

    def _object(self, value: Any) -> tuple[Any, ...]:
        kind = type(value)
        if value is np.random.mtrand._rand:  # SciPy's distributions hold this unseeded generator
            return (kind,)
        if isinstance(value, MethodType):
            return kind, value.__func__, value.__self__
        if isinstance(value, property):
            return kind, value.fget, value.fset
        if isinstance(value, cached_property):
            return kind, value.func
        # What an object has worked out lazily says nothing new, and depends on what ran before.
        attributes = {
            name: item
            for name, item in getattr(value, "__dict__", {}).items()
            if not isinstance(getattr(kind, name, None), cached_property)
        }
        if _is_own_module(_home(kind)) and kind.__getstate__ is not object.__getstate__:
            return kind, attributes, _as_pickled(value)  # its pickle may leave something out
        if hasattr(kind, "__dataclass_fields__") and attributes:
            return kind, attributes
        if not _is_own_module(_home(kind)) and _wraps(value):
            options = {k: v for k, v in attributes.items() if k[0] != "_" and type(v) in _PLAIN}
            wrapped = self.of(value.__wrapped__)  # first, so that inner wrappers come first
            if _is_own_module(_home(value.__wrapped__)):
                self.wrappers.append(value)
            return kind, wrapped, options
        return kind, _as_pickled(value)


def _is_a_librarys(function: FunctionType) -> bool:
    """Say whether a library, or wmrep, holds `function` under its name."""
    held: Any = None if _is_own_module(_home(function)) else sys.modules.get(_home(function))
    for name in function.__qualname__.split("."):
        held = getattr(held, "__dict__", {}).get(name)
    is_patched_in = _is_own_module(function.__globals__.get("__name__", "builtins"))
    return getattr(held, "__func__", held) is function and not is_patched_in


def _wraps(value: Any) -> bool:
    """Say whether a library has made `value` from a function, as `cache` and Numba do."""
    is_method = isinstance(value, classmethod | staticmethod)
    return is_method or (callable(value) and hasattr(value, "__wrapped__"))


def _as_pickled(value: Any) -> tuple[Any, ...]:
    """Return the parts from which `pickle` would make `value` again."""
    try:
        reduce: Any = copyreg.dispatch_table.get(type(value))
        parts = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:  # each class refuses in its own way
        raise CannotFollow(f"an object of the type {type(value).__name__}") from None
    if isinstance(parts, str):  # pickled by name
        return parts, _home(value), _release(_home(value))
    return tuple(list(part) if isinstance(part, Iterator) else part for part in parts)


def _import_if_own(name: str) -> ModuleType | str:
    """Load a module that a function will import, if it is the user's. Of others, say which."""
    top = name.split(".")[0]
    if top == "wmrep":
        return _release(name)
    with suppress(ImportError, ValueError):  # it is a name within a module, or the call will fail
        spec = None if top in sys.modules else find_spec(top)
        if _is_own(top, spec.origin) if spec else _is_own_module(top):
            return import_module(name)
    return name


_last_search: tuple[object, dict[str, ModuleType]] = (None, {})


def own_modules() -> dict[str, ModuleType]:
    """Return the user's modules that Python has loaded from files.

    The notebook is not among them, and neither is what a tool such as pytest loads in its own way.
    """
    global _last_search
    loaded, (then, found) = sys.modules.copy(), _last_search
    now = loaded, list(map(type, loaded.values()))  # a lazy module changes its type when it loads
    if now == then:  # every call of `for_each` asks, and there are thousands of modules
        return dict(found)
    found = {}
    for name, module in sorted(loaded.items()):
        file = type(module) is ModuleType and getattr(module.__loader__, "path", None)
        if isinstance(file, str) and _is_own(name, file) and not name.endswith("main__"):
            found[name] = module
    _last_search = now, found
    return dict(found)


def as_loaded(module: ModuleType) -> str:
    """Digest all that a module holds now, however a function might get at it."""
    variables = {name: value for name, value in vars(module).items() if not name.startswith("__")}
    return Fingerprinter(strict=False).of(variables)
