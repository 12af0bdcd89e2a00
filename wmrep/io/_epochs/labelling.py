"""Each epoch's angle and condition, from a person's tables or from the epochs themselves."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError, unknown_name
from wmrep.io._epochs.labels import LabelColumns, Labels, label_text, metadata_table, table_labels
from wmrep.io._epochs.levels import spelt_levels
from wmrep.io._epochs.logs import matched_rows
from wmrep.io._epochs.recordings import Run
from wmrep.io._epochs.stored import Stored, own_labels
from wmrep.io._tables.cells import column_key, plain_key
from wmrep.io._tables.keep_rows import Rule
from wmrep.io._tables.roles import AMBIGUOUS_IDS, is_subject_name
from wmrep.io._tables.table import Table, read_table


def has_columns(stored: Stored, wanted: LabelColumns) -> bool:
    """Say whether the epochs themselves hold the labels."""
    return set(map(column_key, wanted.names)) <= set(map(column_key, own_labels(stored.epochs)))


def _own_table(name: str, stored: Stored, wanted: LabelColumns, levels: Sequence[str]) -> Table:
    columns: dict[str, list[Any]] = own_labels(stored.epochs)
    for column in wanted.names:
        if column_key(column) not in map(column_key, columns):
            unknown = unknown_name(f"metadata column of {name}", column, columns)
            remedy = f"{stored.remedy} Or put a table {name}.csv beside the epochs."
            raise InputError(f"{unknown} {remedy.strip()}")
    # `levels` may name an EEGLAB epoch by all its events, as MNE does: "left/response".
    if levels and "all_events" in columns and column_key(wanted.condition) == "event":
        short, joined = (set(map(label_text, columns[key])) for key in ("event", "all_events"))
        asked = set(spelt_levels(levels, short | joined))
        if asked & (joined - short):
            columns["event"] = columns["all_events"]
    return metadata_table(f"metadata of {name}", columns)


def _doubt_several_people(table: Table) -> None:
    for name, cells in zip(table.header, table.columns, strict=True):
        people = set(cells) - {""}
        if is_subject_name(name) and plain_key(name) not in AMBIGUOUS_IDS and len(people) > 1:
            doubt(
                f"The column {name!r} of {table.origin} names {len(people)} people, but these "
                "epochs were analysed as one person's. Save a file for each person, and give "
                "their pattern as `path`."
            )


def _label_tables(
    runs: Sequence[Run],
    stored: Sequence[Stored],
    paths: Sequence[Path | None],
    wanted: LabelColumns,
    levels: Sequence[str],
    match: str | None,
) -> tuple[list[Table], str, list[str]]:
    """Do what `epoch_labels` does, but return each run's table, with a row for each epoch."""
    tables: dict[int, Table] = {}
    origins, ways = [], []
    for path in dict.fromkeys(paths):
        members = [k for k, own in enumerate(paths) if own == path]
        if path is None:
            tables |= {k: _own_table(runs[k].name, stored[k], wanted, levels) for k in members}
            origins.append("metadata")
            continue
        table = read_table(path, wanted.names, encoding=wanted.encoding, sheet=wanted.sheet)
        parts, way = matched_rows(
            table, [runs[k] for k in members], [stored[k] for k in members], match
        )
        tables |= dict(zip(members, parts, strict=True))
        origins.append(table.origin)
        ways.append(way)
    for table in tables.values():
        _doubt_several_people(table)
    return [tables[k] for k in range(len(runs))], ", ".join(origins), list(dict.fromkeys(ways))


def _blanked(table: Table, rules: Sequence[Rule]) -> tuple[Table, Array]:
    """Empty the rows that break a rule, so that nothing in them is read. Say which rows pass."""
    passes = np.ones(len(table), dtype=bool)
    for rule in rules:
        cells = table.columns[table.find(rule.column)]
        passes &= rule.holds(cells)
        if rule.cannot_exclude(cells):
            doubt(
                f"No epoch of {table.origin} was left out, although `where` asks for `{rule}`. "
                "Write the value as it stands in that column."
            )
    columns: list[Sequence[str]] = [np.where(passes, cells, "").tolist() for cells in table.columns]
    return replace(table, columns=columns) if rules else table, passes


def epoch_labels(
    runs: Sequence[Run],
    stored: Sequence[Stored],
    paths: Sequence[Path | None],
    wanted: LabelColumns,
    levels: Sequence[str],
    match: str | None,
) -> tuple[Labels, str, list[str]]:
    """Return the labels of all runs, where they come from, and how rows were matched to epochs.

    `paths` gives each run's table, or None for its metadata. Runs may share a table.
    """
    tables, origins, ways = _label_tables(runs, stored, paths, wanted, levels, match)
    return table_labels(tables, wanted), origins, ways
