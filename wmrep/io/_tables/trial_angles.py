"""The angles of a table of trials, with the non-targets brought onto the target's scale."""

from collections.abc import Sequence

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._circular import wrap
from wmrep.core._errors import InputError
from wmrep.core.mixture._codings import as_angles
from wmrep.io._tables.list_cells import has_bare_lists, listed_angles, single_angles
from wmrep.io._tables.non_trial_rows import is_jspsych
from wmrep.io._tables.table import ENOUGH_TO_JUDGE_UNIT, TURN, Table
from wmrep.io._tables.trial_columns import is_non_target, standard_name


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
    reported = single_angles(table, report, unit, codes_for(kind, missing))
    targets = np.zeros(len(table))
    if target is not None:
        targets = single_angles(table, target, unit, codes_for("target", missing))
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
    others = as_angles(written, responses, targets, coding)
    if unit == "radians" and coding != "angle":  # sums past a turn would look like degrees
        beyond = np.abs(others) > TURN[unit]
        others = np.where(beyond, wrap(others, TURN[unit]), others)
    named = {f"nontarget_{k}": column for k, column in enumerate(others.T, 1)}
    return {"response": responses, "target": targets, **named}
