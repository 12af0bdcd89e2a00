"""Released readers of epochs and labels that the package no longer calls."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import mne

from wmrep.core._errors import InputError
from wmrep.io._epochs.fieldtrip import read_structure
from wmrep.io._epochs.labels import LabelColumns, Labels, label_tables, metadata_table, table_labels
from wmrep.io._epochs.people import Run
from wmrep.io._epochs.recordings import read_stored
from wmrep.io._epochs.stored import Stored
from wmrep.io._tables.table import read_table


def read_epochs(path: Path) -> mne.BaseEpochs:
    """Return the epochs of `read_stored`."""
    return read_stored(path).epochs


def fieldtrip_epochs(path: Path) -> mne.BaseEpochs:
    """Return the epochs of `read_structure`."""
    return read_structure(path).epochs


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


def metadata_labels(
    origin: str, metadata: Mapping[str, Sequence[Any]], wanted: LabelColumns
) -> Labels:
    """Read labels from columns in memory, by the rules for a table."""
    return table_labels([metadata_table(origin, metadata)], wanted)


def epoch_labels(
    runs: Sequence[Run],
    stored: Sequence[Stored],
    paths: Sequence[Path | None],
    wanted: LabelColumns,
    levels: Sequence[str],
    match: str | None,
) -> tuple[Labels, str, list[str]]:
    """Return the labels of all runs, where they come from, and how rows were matched."""
    tables, origins, ways = label_tables(runs, stored, paths, wanted, levels, match)
    return table_labels(tables, wanted), origins, ways
