"""Tables that label epochs: finding them, and matching their rows to the stored epochs."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError, MissingDataError
from wmrep.io._epochs.epoch_files import subject_stem
from wmrep.io._epochs.labels import label_text, metadata_table
from wmrep.io._epochs.recordings import Run
from wmrep.io._epochs.stored import Numbering, Stored, own_labels
from wmrep.io._tables.table import Table

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def _names(run: Run, person: str) -> list[str]:
    """Return the names that a file's table may have, from the file's own to the person's."""
    stem = subject_stem(run.path)
    parts = stem.split("_")
    shorter = ["_".join(parts[:n]) for n in range(len(parts), 0, -1)]
    marks = [part for part in parts if re.match(r"(ses|run)-", part)]
    names = [run.name, *(name for name in shorter if name.startswith(f"{person}_"))]
    names.insert(1, "_".join([person, *marks]) if marks else run.name)
    return list(dict.fromkeys([*names, person]))


def _only_table(path: Path, stems: set[str]) -> Path | None:
    near = (p for p in path.parent.iterdir() if p.suffix.lower() in TABLE_SUFFIXES)
    found = sorted(p for p in near if p.stem in stems)
    if len(found) > 1:
        raise InputError(
            f"Both {found[0].name} and {found[1].name} could label {path.name}. Remove one, or "
            'set labels to a name such as "{subject}.csv".'
        )
    return found[0] if found else None


def table_beside(path: Path) -> Path | None:
    """Return the table that has the name of these epochs, if there is one."""
    stem = subject_stem(path)
    stems = {stem, path.name.removesuffix(".gz").rsplit(".", 1)[0]}
    return _only_table(path, stems | {f"{stem}{joint}labels" for joint in "-_"})


def spare_table(run: Run, person: str) -> Path | None:
    """Return the nearest table beside the epochs that is the person's, or BIDS's for the run."""
    for name in _names(run, person):
        for ending in ("", "_labels", "-labels", "_events", "_beh"):
            for suffix in TABLE_SUFFIXES:
                table = run.path.with_name(f"{Path(name).name}{ending}{suffix}")
                if table.is_file():
                    return table
    return None


def named_table(run: Run, person: str, labels: str) -> Path:
    """Return the table of a pattern, in which `{subject}` is the longest name that has one."""
    for word, label in run.marks.items():
        labels = labels.replace(f"{{{word}}}", label)
    names = [*_names(run, person), person.removeprefix("sub-")]
    tables = [Path(labels.replace("{subject}", name)).expanduser().absolute() for name in names]
    for table in tables:
        if table.is_file():
            return table
    nearest = tables[names.index(person)]
    raise MissingDataError(f"There is no table {nearest} to label {run.path.name}. Check labels.")


def _rows(table: Table, places: Sequence[int] | Array) -> Table:
    columns: list[Sequence[str]] = [[column[k] for k in places] for column in table.columns]
    return replace(table, columns=columns, rows=[table.rows[k] for k in places])


def _keys(table: Table, name: str) -> list[str]:
    """Return a column as text in which 02, 2.0 and 2 are the same."""
    texts = map(label_text, table.values(table.find(name)))
    return [text.lstrip("0") or "0" if text.isdecimal() else text.casefold() for text in texts]


def _by_column(table: Table, name: str, stored: Stored, match: str) -> Table:
    inside, _, in_table = (part.strip() for part in match.partition("="))
    keys = _keys(table, in_table or inside)
    counts, place = Counter(keys), {key: k for k, key in enumerate(keys)}
    wanted = _keys(metadata_table(f"the metadata of {name}", own_labels(stored.epochs)), inside)
    for key in wanted:
        if counts[key] != 1 or not key:
            raise InputError(
                f"An epoch of {name} has {inside} {key!r}, and {counts[key]} rows of "
                f"{table.origin} have that. Set match to a number that is unique to each trial."
            )
    return _rows(table, [place[key] for key in wanted])


def _part_of_run(table: Table, marks: Mapping[str, str]) -> Table | None:
    """Return the rows of one run, if the table has a column for each of the file's marks."""
    if not marks or not all(map(table.has, marks)):
        return None
    is_own = np.ones(len(table), dtype=bool)
    for word, label in marks.items():
        is_own &= np.array(_keys(table, word)) == (label.lstrip("0") or "0").casefold()
    return _rows(table, np.flatnonzero(is_own)) if is_own.any() else None


def _numberings(table: Table, runs: Sequence[Stored]) -> list[Numbering]:
    """Return each run's places in a table that lists these runs one after another."""
    in_order = [Numbering("", len(run.epochs), np.arange(len(run.epochs))) for run in runs]
    n_epochs = sum(numbering.total for numbering in in_order)
    if len(table) == n_epochs:
        if any((np.diff(run.epochs.selection) < 0).any() for run in runs):
            doubt(
                f"The epochs that {table.origin} labels were sorted after they were cut. Its rows "
                "were taken in the epochs' present order. If they are in the order of the "
                "experiment, set `match` to a column that numbers the trials."
            )
        return in_order
    records = [run.numberings() for run in runs]
    # The n-th record of each run is of the same kind.
    kinds = [list(kind) for kind in zip(*records, strict=False)]
    totals = [sum(numbering.total for numbering in kind) for kind in kinds]
    fitting = [kind for kind, total in zip(kinds, totals, strict=True) if total == len(table)]
    if len({tuple(np.concatenate([n.places for n in kind])) for kind in fitting}) == 1:
        return fitting[0]
    others = " or ".join(map(str, sorted(set(totals) - {n_epochs})))
    record = f"The file's record counts {others} before any were dropped. " if others else ""
    raise InputError(
        f"{table.origin} has {len(table)} rows of labels but there are {n_epochs} epochs. {record}"
        "Give one row per stored epoch, in order, and write NA for an unknown label, since empty "
        "rows do not count. Or set match to a column that numbers the trials in both the epochs "
        'and the table, such as "trial" or "trialinfo_1=trial".'
    )


def matched_rows(
    table: Table, runs: Sequence[Run], stored: Sequence[Stored], match: str | None
) -> tuple[list[Table], str]:
    """Return for each run that `table` labels a row per epoch, and a phrase that says how."""
    parts = [_part_of_run(table, run.marks) for run in runs]
    is_whole = len(runs) == 1 and len(table) == len(stored[0].epochs)
    is_split = None not in parts and len({str(run.marks) for run in runs}) == len(runs)
    if is_split and not is_whole:
        groups = [(part, [k]) for k, part in enumerate(parts) if part is not None]
    else:
        groups = [(table, list(range(len(runs))))]
    if match is not None:
        return [
            _by_column(part, runs[k].name, stored[k], match)
            for part, members in groups
            for k in members
        ], f"by {match}"

    tables, source = [], ""
    for part, members in groups:
        labels = [runs[k].marks.values() for k in members]
        if len(members) > 1 and not all(own and "".join(own).isdecimal() for own in labels):
            doubt(
                f"{table.origin} labels several files whose names do not number them. Its rows "
                f"were taken in this order: {', '.join(runs[k].name for k in members)}. If that is "
                "not theirs, give each file its own table, or set `match`."
            )
        start = 0
        for numbering in _numberings(part, [stored[k] for k in members]):
            tables.append(_rows(part, start + numbering.places))
            start += numbering.total
            source = numbering.source or source
    return tables, f"through {source}" if source else "in their order"
