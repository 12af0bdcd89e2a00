"""A key that changes whenever a function or a value could give another result."""

import dataclasses
import dis
import sys
import sysconfig
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import joblib

from wmrep import PUBLIC_NAMES
from wmrep.compute.code import code_digest
from wmrep.compute.files import note_input, stamp

_LIBRARY_FOLDERS = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def fingerprint(value: Any) -> str:
    """Digest `value`, following functions into the globals and package code that they use.

    A `Path` stands for its file's present state, so a subject that holds its paths is keyed
    on its data.
    """
    return str(joblib.hash(_describe(value, ()), hash_name="sha1"))


def _is_users(module_name: str) -> bool:
    file = getattr(sys.modules.get(module_name), "__file__", None)
    if module_name.split(".")[0] in ("wmrep", *sys.stdlib_module_names):
        return False
    return file is None or not (file.startswith(_LIBRARY_FOLDERS) or "site-packages" in file)


def _module_state(name: str) -> Any:
    top = name.split(".")[0]
    if top == "wmrep":
        return code_digest([name, *(PUBLIC_NAMES.values() if name == top else ())])
    file = getattr(sys.modules.get(name), "__file__", None)
    if file and _is_users(name):
        return stamp(note_input(Path(file)))
    return str(getattr(sys.modules.get(top), "__version__", ""))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _function_parts(function: FunctionType) -> list[Any]:
    parts: list[Any] = [cell.cell_contents for cell in function.__closure__ or ()]
    if _is_users(function.__module__ or "__main__"):
        parts += [function.__code__, function.__defaults__, function.__kwdefaults__]
        for step in _instructions(function.__code__):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                parts.append(function.__globals__[step.argval])
            elif step.opname == "IMPORT_NAME" and step.argval.split(".")[0] == "wmrep":
                parts.append(_module_state(step.argval))
    return parts


def _describe(value: Any, above: tuple[int, ...]) -> Any:
    if value is None or type(value) in (bool, int, float, str, bytes):
        return repr(value)
    if id(value) in above:
        return "cycle"

    def each(*parts: Any) -> str:
        return repr([_describe(part, (*above, id(value))) for part in parts])

    if isinstance(value, Path):
        return each(value.name, stamp(note_input(value)))
    if isinstance(value, ModuleType):
        return each(value.__name__, _module_state(value.__name__))
    if isinstance(value, CodeType):
        return each(value.co_code, value.co_consts, value.co_names, value.co_varnames)
    if isinstance(value, FunctionType):
        module = value.__module__ or "__main__"
        return each(value.__qualname__, _module_state(module), *_function_parts(value))
    if isinstance(value, type):
        own = vars(value) if _is_users(value.__module__) else {}
        members = [v for k, v in own.items() if isinstance(v, FunctionType) or k[0] != "_"]
        return each(value.__qualname__, _module_state(value.__module__), *members)
    if isinstance(value, property):
        return each(value.fget)
    if isinstance(value, MethodType):
        return each(value.__func__, value.__self__)
    if isinstance(value, partial):
        return each(value.func, value.args, value.keywords)
    if callable(value) and hasattr(value, "__wrapped__"):
        return each(value.__wrapped__)
    if isinstance(value, list | tuple):
        return each(type(value).__name__, *value)
    if isinstance(value, dict):
        return each("dict", *value.items())
    if isinstance(value, set | frozenset):
        return repr(sorted(each(item) for item in value))
    if dataclasses.is_dataclass(value):
        return each(type(value), *(getattr(value, f.name) for f in dataclasses.fields(value)))
    if hasattr(value, "__dict__") and _is_users(type(value).__module__):
        return each(type(value), vars(value))
    return joblib.hash(value)
