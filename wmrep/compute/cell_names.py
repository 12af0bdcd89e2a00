"""Which global names a notebook's cell reads and which it assigns, from its compiled code."""

import ast
import dis
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import CodeType, FunctionType
from typing import Any


@dataclass
class CellNames:
    """The names that a cell takes from earlier cells (`reads`), and those it `assigns`."""

    reads: set[str] = field(default_factory=set)
    assigns: set[str] = field(default_factory=set)


def _globals_in(code: CodeType) -> Iterator[str]:
    """Yield the global names that a function's code reads, with those of its inner functions."""
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _globals_in(step.argval)


def cell_names(source: str, namespace: Mapping[str, Any]) -> CellNames:
    """Find a cell's names. What the notebook's own functions read counts for a cell that calls."""
    names = CellNames()
    try:
        code = compile(source, "<cell>", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except (SyntaxError, ValueError):
        return names  # the cell will not run
    in_functions: list[str] = []
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval not in names.assigns:
            names.reads.add(step.argval)
        elif step.opname in ("STORE_GLOBAL", "STORE_NAME"):
            names.assigns.add(step.argval)
        elif isinstance(step.argval, CodeType) and step.argval.co_name.startswith("<"):
            # A comprehension runs at once, whereas a named function runs when it is called.
            names.reads |= set(_globals_in(step.argval)) - names.assigns
        elif isinstance(step.argval, CodeType):
            in_functions += _globals_in(step.argval)
    names.reads |= set(in_functions) - names.assigns

    waiting = list(names.reads)
    while waiting:
        value = namespace.get(waiting.pop())
        if isinstance(value, FunctionType) and value.__globals__ is namespace:
            further = set(_globals_in(value.__code__)) - names.assigns - names.reads
            names.reads |= further
            waiting += further
    return names
