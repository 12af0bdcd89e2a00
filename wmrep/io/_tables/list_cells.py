"""Cells that hold a list, such as `[316, 225]`, as Python, JavaScript and R print them."""

import re
from dataclasses import replace

import numpy as np

from wmrep.core._checks import Array
from wmrep.io._tables.headers import MISSING, NUMBER, numeral
from wmrep.io._tables.table import Table

MAX_ITEMS = 64
_NUMPY_SCALAR = re.compile(r"np\.(?:float|int|str_)[0-9]*\(([^()]*)\)")
_LIST = re.compile(r"\[(.*)\]|array\(\[(.*)\](?:, dtype=\w+)?\)|c?\((.*)\)", re.DOTALL)


def _items(text: str) -> list[str]:
    return [item.strip("'\"") for item in re.split(r"[,;\s]+", text.strip()) if item]


def list_items(cell: str) -> list[str] | None:
    """Return the items of a list in brackets, or None if the cell is no such list."""
    if cell[-1:] not in ("]", ")"):
        return None
    plain = _NUMPY_SCALAR.sub(r"\1", cell)
    if found := _LIST.fullmatch(plain):
        return _items(next(group for group in found.groups() if group is not None))
    return _items(plain) if plain != cell else None


def is_angle(cell: str) -> bool:
    """Whether a cell holds a number, or a list that begins with one."""
    items = list_items(cell) or [cell]
    return bool(NUMBER.fullmatch(numeral(items[0])))


def _with_cells(table: Table, place: int, cells: list[str]) -> Table:
    return replace(table, columns=[*table.columns[:place], cells, *table.columns[place + 1 :]])


def single_angles(table: Table, place: int, unit: str, missing: list[str]) -> Array:
    """Return a column with one angle for each trial, which may stand in brackets."""
    cells = list(table.columns[place])
    if re.search(r"[])]", "".join(cells)):
        has_bare_numbers = any(NUMBER.fullmatch(numeral(cell)) for cell in cells)
        for index, cell in enumerate(cells):
            if has_bare_numbers and re.fullmatch(r"\([0-9.,]*[0-9]\)", cell):
                problem = "may be a spreadsheet's negative number. Write it with or without a sign."
                raise table.fault(index, place, f"{cell[:40]!r} {problem}")
            items = list_items(cell)
            if items is not None and len(items) > 1:
                problem = (
                    "holds several values where one angle is needed. Keep the one that counts."
                )
                raise table.fault(index, place, f"{cell[:40]!r} {problem}")
            if items is not None:
                cells[index] = "".join(items)
    return _with_cells(table, place, cells).angles(place, unit, missing)


def has_bare_lists(table: Table, place: int, commas_are_lists: bool) -> bool:
    """Whether a column lists numbers without brackets. `316,225` may also be one number."""
    filled = [cell for cell in table.columns[place] if cell.casefold() not in MISSING]
    if not re.search(r"[,;\s]", "".join(filled)):
        return False
    several = [cell for cell in filled if list_items(cell) is None and len(_items(cell)) > 1]
    if not all(NUMBER.fullmatch(numeral(item)) for cell in several for item in _items(cell)):
        return False
    if len(several) < max(2, len(filled) / 5):  # so few are slips of the hand
        return False
    n_unlike_a_decimal = sum(not NUMBER.fullmatch(numeral(cell)) for cell in several)
    return commas_are_lists or n_unlike_a_decimal >= len(several) / 5


def listed_angles(table: Table, place: int, unit: str, missing: list[str], *, bare: bool) -> Array:
    """Return trials x items from a column of angles or lists of them. NaN pads."""
    cells = table.columns[place]
    if not bare and not re.search(r"[])]", "".join(cells)):
        return table.angles(place, unit, missing)[:, None]
    lists = []
    for index, cell in enumerate(cells):
        items = list_items(cell)
        if items is None:
            items = _items(cell) if bare else [cell]
        if len(items) > MAX_ITEMS:
            raise table.fault(index, place, f"a list may have at most {MAX_ITEMS} non-targets.")
        lists.append(items)
    columns = []
    for k in range(max(1, *map(len, lists))):
        kth = [items[k] if k < len(items) else "" for items in lists]
        columns.append(_with_cells(table, place, kth).angles(place, unit, missing))
    return np.column_stack(columns)
