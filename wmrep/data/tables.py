"""A user's table: finding its header, and reading its columns as labels, numbers or angles."""

import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wmrep.core.checks import Array, one_of
from wmrep.core.errors import InputError, unknown_name
from wmrep.data.cells import Grid, Row, grids

HEADER_ROWS = 100  # how far down the header may stand
NOT_AVAILABLE = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan"])
MISSING = NOT_AVAILABLE | {"none", "null", ".", "[]"}  # in other columns these may be labels
TURN = {"degrees": 360.0, "radians": 2 * math.pi}
LARGEST_ANGLE = {"degrees": 720.0, "radians": 3 * math.pi}
ENOUGH_TO_JUDGE_UNIT = 30

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_CODE = re.compile(r"[+-]?0[0-9]|[0-9]{16}")  # 007, or more digits than a float keeps
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)


def column_key(name: object) -> str:
    """Return what identifies a column: `Non-target 1` and `nontarget_1` are the same."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def tidy_name(name: str) -> str:
    """Return a header in lower case, with underscores for spaces."""
    return "_".join(name.lower().split())


def _clean(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).replace("\u200b", "").strip()


def _clean_row(cells: list[str]) -> list[str]:
    if "".join(cells).isascii():  # the usual case, and much faster
        return [cell.strip() for cell in cells]
    return [_clean(cell) for cell in cells]


def _numeral(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")


def _plain_numbers(cells: list[str]) -> Array | None:
    """Convert a faultless column with decimal points at once; None for any other."""
    if not re.fullmatch(r"[0-9.eE+-]*", "".join(cells)):
        return None
    try:
        values = np.array([float(cell) if cell else math.nan for cell in cells])
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


@dataclass(frozen=True)
class Table:
    """Cells as text, by column. `rows` numbers them as the user's editor or spreadsheet does."""

    origin: str
    header: list[str]
    columns: list[Sequence[str]]
    rows: list[int]
    separator: str = ""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, name: str) -> bool:
        """Say whether a column has this name."""
        return column_key(name) in map(column_key, self.header)

    def find(self, name: str) -> int:
        """Return the place of the one column with this name."""
        places = [k for k, own in enumerate(self.header) if column_key(own) == column_key(name)]
        if not places:
            raise unknown_name(f"column of {self.origin}", name, self.header)
        if len(places) > 1:
            raise InputError(
                f"{self.origin} has {len(places)} columns named {name!r} in its header. "
                "Rename all but one."
            )
        return places[0]

    def fault(self, index: int, place: int, problem: str) -> InputError:
        """Build the error for one cell."""
        where = f"{self.origin}, row {self.rows[index]}, column {self.header[place]!r}"
        return InputError(f"{where}: {problem}")

    def numbers(self, place: int, missing: Collection[str] = ()) -> Array:
        """Return a column as floats, with NaN for the usual words for nothing and `missing`.

        A comma is a decimal mark, so this is not for numbers with thousands separators.
        """
        absent = MISSING | {code.casefold() for code in missing}
        codes = {float(code.replace(",", ".")) for code in missing if _NUMBER.fullmatch(code)}
        values = _plain_numbers(["" if c.casefold() in absent else c for c in self.columns[place]])
        if values is None:
            values = self._numbers_one_by_one(place, absent)
        values[np.isin(values, list(codes))] = np.nan
        return values

    def _numbers_one_by_one(self, place: int, absent: Collection[str]) -> Array:
        values = np.full(len(self), np.nan)
        marks: set[str] = set()
        for index, cell in enumerate(self.columns[place]):
            if cell.casefold() in absent:
                continue
            text = _numeral(cell)
            value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.inf
            if math.isinf(value):
                problem = "is not a number. Correct it, or leave it blank if it is missing."
                raise self.fault(index, place, f"{cell[:40]!r} {problem}")
            marks.update(mark for mark in ",." if mark in text)
            if "," in marks and "." in marks:
                problem = "has another decimal mark than the rows above. Use one throughout."
                raise self.fault(index, place, f"{cell!r} {problem}")
            values[index] = value
        return values

    def angles(self, place: int, unit: str, missing: Collection[str] = ()) -> Array:
        """Return a column of angles as they are written. Refuse what cannot be one in `unit`."""
        one_of("unit", unit, tuple(TURN))
        values = self.numbers(place, missing)
        beyond = np.abs(values) > LARGEST_ANGLE[unit]
        if beyond.any():
            index = int(beyond.argmax())
            other = ""
            if unit == "radians":
                other = "If the file is in degrees, set unit to degrees. "
            raise self.fault(
                index,
                place,
                f"{self.columns[place][index]} is too large for an angle in {unit}. {other}"
                "If it is a code for a missing value, leave the cell blank or set missing to it.",
            )
        return values

    def check_not_radians(self, angles: Array, unit: str) -> None:
        """Refuse many supposed degrees (trials [x columns]) that all lie within 2 pi."""
        known = np.isfinite(angles)
        enough = known.reshape(len(angles), -1).any(axis=1).sum() >= ENOUGH_TO_JUDGE_UNIT
        if unit == "degrees" and enough and np.abs(angles[known]).max() <= TURN["radians"] + 0.01:
            raise InputError(
                f"{self.origin}: the unit is degrees but no angle exceeds "
                f"{np.abs(angles[known]).max():.3g}. If they are radians, set unit to radians. If "
                "they number bins or are such small errors, convert them to radians first."
            )

    def labels(self, place: int) -> list[Any]:
        """Return a column of ids: integers if all are plain ones, else text; None for a blank."""
        cells = self.columns[place]
        kind = int if all(_WHOLE.fullmatch(cell) for cell in set(cells) - {""}) else str
        return [kind(cell) if cell else None for cell in cells]

    def values(self, place: int) -> Any:
        """Return a column as numbers where that loses nothing, else as `labels`."""
        distinct = set(self.columns[place])
        present = {cell for cell in distinct if cell.casefold() not in NOT_AVAILABLE}
        if not all(_NUMBER.fullmatch(_numeral(cell)) for cell in present):
            return self.labels(place)
        commas = [cell for cell in present if "," in cell]
        doubtful = commas and self.separator != ";" and all(map(_THOUSANDS.fullmatch, commas))
        if doubtful or any(map(_CODE.match, present)) or (not present and distinct != {""}):
            return self.labels(place)
        try:
            numbers = self.numbers(place)
        except InputError:
            return self.labels(place)
        if len(np.unique(numbers[~np.isnan(numbers)])) < len(present) and self._are_codes(present):
            return self.labels(place)
        whole = (numbers == numbers.round()).all() and np.abs(numbers).max() < 1e15
        return numbers.astype(int) if whole else numbers

    @staticmethod
    def _are_codes(cells: set[str]) -> bool:
        """Tell block 1.1 from block 1.10, but not 12 from 12.0."""
        spellings = {re.sub(r"[.,]0*$", "", _numeral(cell)) for cell in cells}
        return len({float(text.replace(",", ".")) for text in spellings}) < len(spellings)


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _top_rows(grid: Grid) -> tuple[list[Row], InputError | None]:
    """Return the first rows, up to any fault: a wrong separator makes quotes look unpaired."""
    top = []
    try:
        for number, cells in islice(grid.rows(), HEADER_ROWS):
            top.append((number, _clean_row(cells)))
    except InputError as error:
        if grid.sheet:
            raise
        return top, error
    return top, None


class _Rank(NamedTuple):
    """How well a row suits as the header. Ranks are compared field by field."""

    match: int  # highest for the first of the wanted sets of names, and 0 for none of them
    has_no_number: bool
    has_several_cells: bool


def _header_rank(cells: list[str], keys: list[set[str]]) -> _Rank:
    """Rank a row as the header. A title, or a trial of the kind "error", may hold a name too."""
    own = set(map(column_key, cells))
    match = max((len(keys) - k for k, names in enumerate(keys) if names <= own), default=0)
    return _Rank(match, not any(map(_NUMBER.fullmatch, cells)), _filled(cells) > 1)


def _find_header(path: Path, ways: list[Grid], wanted: Sequence[Sequence[str]]) -> tuple[Grid, Row]:
    """Return the first row that holds all the names of one of the `wanted` sets."""
    keys = [set(map(column_key, names)) for names in wanted]
    rows: list[tuple[Grid, Row]] = []
    faults = []
    for grid in ways:
        top, error = _top_rows(grid)
        rows += [(grid, row) for row in top]
        if error:
            faults.append(error)
    ranks = [_header_rank(cells, keys) for _, (_, cells) in rows]
    best = max(ranks, default=None)
    if best is not None and best.match:
        headers = [row for row, rank in zip(rows, ranks, strict=True) if rank == best]
        sheets = list(dict.fromkeys(grid.sheet for grid, _ in headers))
        if len(sheets) > 1:
            raise InputError(
                f"{path.name} has such a table on several sheets: {', '.join(sheets)}. Set sheet."
            )
        return headers[0]
    if faults and len(faults) == len(ways):
        raise faults[0]
    widest_number = 0
    widest: list[str] = []
    for _, (number, cells) in rows:
        if _filled(cells) > _filled(widest):
            widest_number, widest = number, cells
    if not widest:
        raise InputError(f"{path.name} is empty. Export the table again.")
    needed = ", or ".join(" and ".join(map(repr, names)) for names in wanted)
    seen = ", ".join(repr(cell[:30]) for cell in widest[:40] if cell)
    raise InputError(
        f"{path.name} has no header with {needed}. Row {widest_number} holds {seen}. Rename the "
        "columns, or give their names. Cells must be separated by commas, semicolons or tabs."
    )


def _check_widths(origin: str, header: list[str], body: list[Row]) -> None:
    """Refuse ragged text: a lost or extra separator would move values into other columns."""
    named = max(k for k, name in enumerate(header) if name) + 1
    widths = {len(cells) for _, cells in body}
    overflows = any(any(cells[len(header) :]) for _, cells in body)
    if len(widths) == 1 and min(widths) >= named and not overflows:
        return
    number, cells = next((number, cells) for number, cells in body if len(cells) != len(header))
    raise InputError(
        f"{origin}, row {number}, column {min(len(cells), len(header)) + 1}: the row has "
        f"{len(cells)} cells but the header has {len(header)}. Give every row every column, "
        "quote cells that hold the separator, and remove any notes below the table."
    )


def _check_no_summary(table: Table) -> None:
    for index in range(max(len(table) - 3, 1), len(table)):
        place, cell = next((k, c[index]) for k, c in enumerate(table.columns) if c[index])
        if _SUMMARY.fullmatch(cell) and table.columns[place].count(cell) == 1:
            raise table.fault(index, place, f"{cell!r} looks like a summary. Delete that row.")


def read_table(
    path: str | Path,
    *wanted: Sequence[str],
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read the table whose header holds all the names of one of the `wanted` lists.

    Rows above the header, empty rows and repeats of the header are passed over.
    """
    path = Path(path).expanduser()
    grid, (first, header) = _find_header(path, grids(path, encoding=encoding, sheet=sheet), wanted)
    origin = f"{path.name}, sheet {grid.sheet!r}" if grid.sheet else path.name
    rows = ((number, _clean_row(cells)) for number, cells in grid.rows() if number > first)
    body = [(number, cells) for number, cells in rows if any(cells) and cells != header]
    if not body:
        raise InputError(f"{origin} has a header in row {first} but no rows below it.")
    if not grid.sheet:
        _check_widths(origin, header, body)

    names = []
    columns: list[Sequence[str]] = []
    for place in range(max(len(header), *(len(cells) for _, cells in body))):
        name = header[place] if place < len(header) else ""
        column = [cells[place] if place < len(cells) else "" for _, cells in body]
        if name or any(column):
            names.append(name or f"column_{place + 1}")
            columns.append(column)
    notes = (grid.note,) if grid.note else ()
    table = Table(origin, names, columns, [number for number, _ in body], grid.separator, notes)
    _check_no_summary(table)
    return table
