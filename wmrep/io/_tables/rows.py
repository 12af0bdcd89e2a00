"""The rows below a table's header, checked so that no value can slip into another column."""

import re
from itertools import pairwise
from pathlib import Path

from wmrep.core._errors import InputError
from wmrep.io._tables.dialects import requoted
from wmrep.io._tables.headers import clean_row
from wmrep.io._tables.raw_text import Grid, Row, text_grid

_COUNTER = re.compile(r"trial|index|row|count|num|nr|time|onset|^(id|n|no|#)$", re.IGNORECASE)
Body = tuple[list[str], list[Row], tuple[str, ...]]  # header, rows and notes


def _has_row_names(grid: Grid, header: list[str], body: list[Row]) -> bool:
    """Whether each row begins with a name for which the header has no cell, as R writes them."""
    if any(len(cells) != len(header) + 1 for _, cells in body):
        return False
    if not any(cells[-1] for _, cells in body):  # only a separator at the end of each line
        return False
    names = [cells[0] for _, cells in body]
    lines = grid.text.split("\n", body[0][0])
    first_line = lines[body[0][0] - 1]
    # R quotes the names and no number; programs that quote everything write no row names.
    if first_line.startswith('"') and first_line.count('"') < 2 * len(body[0][1]):
        return len(set(names)) == len(names) or names.count("1") > 1  # several tables, appended
    if not all(re.fullmatch("[0-9]{1,9}", name) for name in names):
        return False
    # Unquoted, they could be a column of trial numbers, with a stray separator further on.
    if _COUNTER.search(header[0]) and any(cells[0] != cells[1] for _, cells in body[:3]):
        return False
    return len(names) >= 5 and len(set(names)) == len(names) and _mostly_rising(names)


def _mostly_rising(names: list[str]) -> bool:
    numbers = list(map(int, names))
    return sum(a < b for a, b in pairwise(numbers)) >= 0.9 * (len(names) - 1)


def _check_widths(origin: str, header: list[str], body: list[Row]) -> None:
    """Refuse ragged text: a lost or extra separator would move values into other columns."""
    width = len(header) or len(body[0][1])
    named = max((k + 1 for k, name in enumerate(header) if name), default=width)
    widths = {len(cells) for _, cells in body}
    overflows = any(any(cells[width:]) for _, cells in body)
    if len(widths) == 1 and min(widths) >= named and not overflows:
        return
    number, cells = next((number, cells) for number, cells in body if len(cells) != width)
    raise InputError(
        f"{origin}, row {number}, column {min(len(cells), width) + 1}: the row has {len(cells)} "
        f"cells but the {'header' if header else 'first row'} has {width}. Give every row every "
        "column, quote cells that hold the separator, and remove any notes below the table."
    )


def _body(origin: str, grid: Grid, start: Row) -> Body:
    first, header = start
    rows = ((number, clean_row(cells)) for number, cells in grid.rows() if number > first)
    body = [(number, cells) for number, cells in rows if any(cells) and cells != header]
    if not body:
        raise InputError(f"{origin} has a header in row {first} but no rows below it.")
    notes = [grid.note] if grid.note else []
    if grid.separator:
        if header and _has_row_names(grid, header, body):
            header = ["", *header]
            notes.append(f"The first column of {origin} has no name, and was taken for row names.")
        _check_widths(origin, header, body)
    return header, body, tuple(notes)


def table_body(path: Path, origin: str, grid: Grid, start: Row) -> Body:
    """Return the header, the rows below `start`, and what had to be assumed."""
    try:
        return _body(origin, grid, start)
    except InputError as error:
        text = requoted(grid.text, grid.separator) if grid.separator else None
        if text is None:
            raise
        try:
            return _body(origin, text_grid(path, text, grid.separator, grid.note), start)
        except InputError:
            raise error from None
