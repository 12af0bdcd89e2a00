"""The labels of epochs: from a table with one row per epoch, or from their metadata."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.io._tables.cells import MISSING
from wmrep.io._tables.table import TURN, Table, read_table

BINS_REMEDY = "If the column holds codes of bins, set unit to bins and n_bins to their number."
_CODE = re.compile(r"^-?[0-9]+(\.[0-9]+)?$|[0-9]+")


@dataclass(frozen=True)
class LabelColumns:
    """Which columns hold each epoch's angle and condition, and how to read them.

    `unit` is degrees, radians, or bins for codes that number `n_bins` bins over `period` degrees.
    `others` are further columns that must be there.
    """

    angle: str | None = None
    unit: str = ""
    condition: str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None
    sheet: str | None = None
    n_bins: int = 8
    period: float = 360.0
    others: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """The columns that a table must have."""
        return [name for name in (self.angle, self.condition, *self.others) if name is not None]


@dataclass(frozen=True)
class Labels:
    """Per epoch: the angle in degrees (NaN if missing) and the condition ("" if missing).

    With no angle column every angle is 0; with no condition column every condition is "all".
    """

    degrees: Array
    condition: Array
    origin: str
    notes: tuple[str, ...]


def label_text(value: Any) -> str:
    """Return a label as text: 2.0 is "2", and a missing one is ""."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)


def _texts(table: Table, name: str, missing: Sequence[str]) -> list[str]:
    absent = ("NA", "NaN", "n/a", "N/A", *missing)  # "none" is a likely condition
    texts = map(label_text, table.values(table.find(name)))
    return ["" if text in absent else text for text in texts]


def _degrees(table: Table, name: str, wanted: LabelColumns) -> Array:
    place = table.find(name)
    try:
        angles = table.angles(place, wanted.unit, wanted.missing)
        table.check_not_radians(angles, wanted.unit)
    except InputError as error:
        cells = {cell for cell in table.columns[place] if cell.casefold() not in MISSING}
        if len(cells) <= 36 and all(re.fullmatch(r"[^.]*[0-9][^.]*", cell) for cell in cells):
            raise InputError(f"{error} {BINS_REMEDY}") from None
        raise
    return angles * (360 / TURN[wanted.unit])


def _codes(table: Table, name: str, missing: Sequence[str]) -> Array:
    """Return the first number in each cell: 3 for `3`, `S  3` and ERPLAB's `B3(21)`."""
    codes = np.full(len(table), np.nan)
    for index, text in enumerate(_texts(table, name, missing)):
        if found := _CODE.search(text):
            codes[index] = float(found.group())
        elif text.casefold() not in MISSING:
            problem = "has no number, so it is no code of a bin. Number it, or set missing to it."
            raise table.fault(index, table.find(name), f"{text[:40]!r} {problem}")
    return codes


def _bin_centres(origin: str, codes: Array, wanted: LabelColumns) -> Array:
    """Put the lowest code at 0 degrees, and the others in order around the circle."""
    distinct = np.unique(codes[~np.isnan(codes)])
    steps = np.diff(distinct)
    if len(distinct) != wanted.n_bins or not np.allclose(steps, steps[:1]):
        seen = ", ".join(f"{code:g}" for code in distinct[:40])
        raise InputError(
            f"{origin}: {wanted.n_bins} bins need as many evenly spaced codes, but {wanted.angle} "
            f"has {len(distinct)}: {seen}. Set n_bins to their number, and missing to any code "
            "that is no bin. If codes tell conditions apart too, give the angles in a table."
        )
    centres = np.searchsorted(distinct, codes) * wanted.period / wanted.n_bins
    return np.where(np.isnan(codes), np.nan, centres)


def table_labels(tables: Sequence[Table], wanted: LabelColumns) -> Labels:
    """Return the labels in tables that have a row per epoch, one table after another."""
    origin = ", ".join(dict.fromkeys(table.origin for table in tables))
    n_epochs = sum(map(len, tables))
    if wanted.angle is None:
        degrees = np.zeros(n_epochs)
    elif wanted.unit == "bins":
        codes = np.concatenate([_codes(table, wanted.angle, wanted.missing) for table in tables])
        degrees = _bin_centres(origin, codes, wanted)
    else:
        degrees = np.concatenate([_degrees(table, wanted.angle, wanted) for table in tables])
    condition = ["all"] * n_epochs
    if wanted.condition is not None:
        condition = [text for t in tables for text in _texts(t, wanted.condition, wanted.missing)]
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    return Labels(degrees, np.array(condition), origin, tuple(notes))


def read_labels(path: Path, wanted: LabelColumns, n_epochs: int) -> Labels:
    """Read a table whose k-th row describes the k-th of `n_epochs` epochs."""
    table = read_table(path, wanted.names, encoding=wanted.encoding, sheet=wanted.sheet)
    if len(table) != n_epochs:
        raise InputError(
            f"{table.origin} has {len(table)} rows of labels but there are {n_epochs} epochs. "
            "Give one row per stored epoch, in order: delete the rows of rejected epochs, and "
            "write NA for an unknown label, since empty rows do not count."
        )
    return table_labels([table], wanted)


def metadata_table(origin: str, metadata: Mapping[str, Sequence[Any]]) -> Table:
    """Return columns in memory as a table, whose rows count epochs from 1."""
    columns: list[Sequence[str]] = [[label_text(v).strip() for v in c] for c in metadata.values()]
    return Table(origin, list(metadata), columns, list(range(1, len(columns[0]) + 1)))


def metadata_labels(
    origin: str, metadata: Mapping[str, Sequence[Any]], wanted: LabelColumns
) -> Labels:
    """Read labels from columns in memory, by the rules for a table."""
    return table_labels([metadata_table(origin, metadata)], wanted)
