"""Stage 8: cells as angles, with the non-targets brought onto the target's scale."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._circular import wrap
from wmrep.core._errors import InputError
from wmrep.core.mixture._codings import as_angles
from wmrep.io._tables.cells import bare_items, is_missing, is_number, list_items
from wmrep.io._tables.decode import MAX_ITEMS
from wmrep.io._tables.keep_rows import is_jspsych
from wmrep.io._tables.roles import (
    Roles,
    is_non_target,
    non_target_columns,
    note_unread_non_targets,
    set_size_column,
    standard_name,
    unused_name,
)
from wmrep.io._tables.table import ENOUGH_TO_JUDGE_UNIT, TURN, Table


def codes_for(kind: str, missing: Sequence[str]) -> list[str]:
    """Return the codes for one kind of angle: the plain ones, and those such as `response=0`."""
    codes = []
    for entry in missing:
        name, sign, code = entry.partition("=")
        owner = standard_name(name) if sign else kind
        if owner not in ("response", "error", "target") and not is_non_target(owner):
            raise InputError(
                f"missing cannot be understood at {entry!r}. Write a code such as 999, or "
                "response=0, error=0, target=0 or non_targets=0 for one kind of angle."
            )
        if (owner, kind) == ("error", "response"):
            raise InputError(
                f"missing has {entry!r}, but the responses are read, not a column of errors. Give "
                "the code as it stands among the responses, or name that column as error."
            )
        if owner == kind or (owner, kind) == ("response", "error"):
            codes.append(code.strip() if sign else entry)
    return codes


def _with_cells(table: Table, place: int, cells: list[str]) -> Table:
    return replace(table, columns=[*table.columns[:place], cells, *table.columns[place + 1 :]])


def single_angles(table: Table, place: int, unit: str, missing: list[str]) -> Array:
    """Return a column with one angle for each trial, which may stand in brackets."""
    cells = list(table.columns[place])
    if re.search(r"[])]", "".join(cells)):
        has_bare_numbers = any(map(is_number, cells))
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


def angles_of_kind(table: Table, place: int, kind: str, unit: str, missing: Sequence[str]) -> Array:
    """Return a column of responses, errors or targets, with NaN for that `kind`'s codes."""
    return single_angles(table, place, unit, codes_for(kind, missing))


def has_bare_lists(table: Table, place: int, commas_are_lists: bool) -> bool:
    """Whether a column lists numbers without brackets. `316,225` may also be one number."""
    filled = [cell for cell in table.columns[place] if not is_missing(cell)]
    if not re.search(r"[,;\s]", "".join(filled)):
        return False
    several = [cell for cell in filled if list_items(cell) is None and len(bare_items(cell)) > 1]
    if not all(is_number(item) for cell in several for item in bare_items(cell)):
        return False
    if len(several) < max(2, len(filled) / 5):  # so few are slips of the hand
        return False
    n_unlike_a_decimal = sum(not is_number(cell) for cell in several)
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
            items = bare_items(cell) if bare else [cell]
        if len(items) > MAX_ITEMS:
            raise table.fault(index, place, f"a list may have at most {MAX_ITEMS} non-targets.")
        lists.append(items)
    columns = []
    for k in range(max(1, *map(len, lists))):
        kth = [items[k] if k < len(items) else "" for items in lists]
        columns.append(_with_cells(table, place, kth).angles(place, unit, missing))
    return np.column_stack(columns)


def _commas_are_lists(table: Table, report: int, target: int | None) -> bool:
    """Whether the responses and targets show that a comma is no decimal mark in this table."""
    if is_jspsych(table) or any("." in cell[1:] for cell in table.columns[report]):
        return True
    cells = [*table.columns[report], *([] if target is None else table.columns[target])]
    has_decimal_commas = table.separator == ";" or any("," in cell for cell in cells)
    return len(table) >= ENOUGH_TO_JUDGE_UNIT and not has_decimal_commas


def written_non_targets(
    table: Table,
    places: Sequence[int],
    report: int,
    target: int | None,
    unit: str,
    missing: Sequence[str],
) -> tuple[Array, list[str]]:
    """Return trials x non-targets as they are written, and what had to be assumed."""
    codes = codes_for("nontarget_1", missing)
    commas_are_lists = _commas_are_lists(table, report, target)
    columns, notes = [np.empty((len(table), 0))], []
    for place in places:
        bare = has_bare_lists(table, place, commas_are_lists and len(places) == 1)
        columns.append(listed_angles(table, place, unit, codes, bare=bare))
        if bare:
            notes.append(f"Each cell of the column {table.header[place]} was taken for a list.")
    return np.hstack(columns), notes


def non_target_angles(
    written: Array, responses: Array, targets: Array, coding: str, unit: str
) -> dict[str, Array]:
    """Return each column of `written` (trials x non-targets) on the target's scale, by name."""
    others = as_angles(written, responses, targets, coding)
    if unit == "radians" and coding != "angle":  # sums past a turn would look like degrees
        beyond = np.abs(others) > TURN[unit]
        others = np.where(beyond, wrap(others, TURN[unit]), others)
    return {f"nontarget_{k}": column for k, column in enumerate(others.T, 1)}


def trial_angles(
    table: Table,
    report: int,
    target: int | None,
    written: Array,
    *,
    from_errors: bool,
    coding: str,
    unit: str,
    missing: Sequence[str],
) -> dict[str, Array]:
    """Return response, target and each non-target. `report` and `target` are places in `table`."""
    kind = "error" if from_errors else "response"
    reported = angles_of_kind(table, report, kind, unit, missing)
    targets = np.zeros(len(table))
    if target is not None:
        targets = angles_of_kind(table, target, "target", unit, missing)
    as_read = [reported, written] if target is None else [reported, targets, written]
    table.check_not_radians(np.column_stack(as_read), unit)
    orphans = np.isnan(targets) & ~np.isnan(reported)
    if target is not None and orphans.any():
        problem = (
            "the trial has a response but no target. Fill it in, or if such rows are no trials, "
            "set where to `target!=`, which keeps those with a target."
        )
        raise table.fault(int(orphans.argmax()), target, problem)
    responses = targets + reported if from_errors else reported
    others = non_target_angles(written, responses, targets, coding, unit)
    return {"response": responses, "target": targets, **others}


def _coding(table: Table, roles: Roles, reading: dict[str, Any]) -> str:
    """Return how the non-targets are written, and note what was assumed about them."""
    has_scale = roles.target is not None and not roles.is_memtoolbox
    if not roles.non_targets:
        note_unread_non_targets(table, roles.labels.values(), reading)
    elif roles.coding == "angle" and not has_scale:
        raise InputError(
            f"{table.origin} has no target, so non-targets cannot be angles on its scale. Name the "
            "target's column, or set non_target_coding to relative or error."
        )
    elif roles.coding is None and roles.target is None:
        reading["assumed"].append(
            f"{table.origin} has no target: non-targets count as relative to it."
        )
    return roles.coding or ("angle" if has_scale else "relative")


def trimmed(trials: pd.DataFrame, origin: str) -> pd.DataFrame:
    """Keep as many non-targets on each trial as its set size allows, the first ones."""
    size = set_size_column(trials)
    if size is None:
        raise InputError(
            f"trim_non_targets needs each trial's set size, but {origin} has no column of numbers "
            "named set_size. Give your name for it."
        )
    names = non_target_columns(trials)
    others = trials[names].to_numpy(float)
    sizes = trials[size].to_numpy(float, na_value=np.nan)
    surplus = np.isfinite(others).cumsum(axis=1) >= sizes[:, None]
    return trials.assign(**dict(zip(names, np.where(surplus, np.nan, others).T, strict=True)))


def label_column(table: Table, name: str, place: int) -> Any:
    """Return a column that holds no angles. Whole numbers stay whole beside a blank."""
    values = table.labels(place) if name == "subject" else table.values(place)
    has_gaps = isinstance(values, list) and {type(v) for v in values} == {int, type(None)}
    return pd.array(values, "Int64") if has_gaps else values


def to_angles(
    table: Table, roles: Roles, unit: str, missing: list[str], trim: bool, reading: dict[str, Any]
) -> pd.DataFrame:
    """Return the trials' angles, followed by their labels. With `trim`, see `trimmed`."""
    coding = _coding(table, roles, reading)
    reading |= {"coding": coding, "coding_given": roles.coding is not None}
    report, target = roles.report, roles.target
    written, notes = written_non_targets(table, roles.non_targets, report, target, unit, missing)
    columns: dict[str, Any] = trial_angles(
        table,
        report,
        target,
        written,
        from_errors=roles.from_errors,
        coding=coding,
        unit=unit,
        missing=missing,
    )
    for name, place in roles.labels.items():
        columns[unused_name(name, columns)] = label_column(table, name, place)
    trials = pd.DataFrame(columns)
    if trim:
        trials = trimmed(trials, table.origin)
        size = set_size_column(trials)
        notes.insert(0, f"Only the first non-targets, one fewer than {size}, were shown.")
    reading["assumed"] += notes
    return trials
