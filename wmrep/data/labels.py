"""The labels of epochs: from a table with one row per epoch, or from their metadata."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.errors import InputError
from wmrep.data.tables import TURN, Table, read_table


@dataclass(frozen=True)
class LabelColumns:
    """Which columns hold each epoch's angle and condition, and how to read them."""

    angle: str | None = None
    unit: str = ""
    condition: str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None
    sheet: str | None = None

    @property
    def names(self) -> list[str]:
        """The columns that a table must have."""
        return [name for name in (self.angle, self.condition) if name is not None]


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


def _labels(table: Table, wanted: LabelColumns) -> Labels:
    degrees = np.zeros(len(table))
    condition = ["all"] * len(table)
    if wanted.angle is not None:
        angles = table.angles(table.find(wanted.angle), wanted.unit, wanted.missing)
        table.check_not_radians(angles, wanted.unit)
        degrees = angles * (360 / TURN[wanted.unit])
    if wanted.condition is not None:
        texts = map(label_text, table.values(table.find(wanted.condition)))
        absent = ("NA", "NaN", "n/a", "N/A", *wanted.missing)  # "none" is a likely condition
        condition = ["" if text in absent else text for text in texts]
    return Labels(degrees, np.array(condition), table.origin, table.notes)


def read_labels(path: Path, wanted: LabelColumns, n_epochs: int) -> Labels:
    """Read a table whose k-th row describes the k-th of `n_epochs` epochs."""
    table = read_table(path, wanted.names, encoding=wanted.encoding, sheet=wanted.sheet)
    if len(table) != n_epochs:
        raise InputError(
            f"{table.origin} has {len(table)} rows of labels but there are {n_epochs} epochs. "
            "Give one row per stored epoch, in order: delete the rows of rejected epochs, and "
            "write NA for an unknown label, since empty rows do not count."
        )
    return _labels(table, wanted)


def metadata_labels(
    origin: str, metadata: Mapping[str, Sequence[Any]], wanted: LabelColumns
) -> Labels:
    """Read labels from columns in memory, by the rules for a table. Rows count epochs from 1."""
    columns: list[Sequence[str]] = [[label_text(v).strip() for v in c] for c in metadata.values()]
    rows = list(range(1, len(columns[0]) + 1))
    return _labels(Table(origin, list(metadata), columns, rows), wanted)
