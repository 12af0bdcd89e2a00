"""The angles of a table of trials, with the non-targets brought onto the target's scale."""

from collections.abc import Sequence

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.circular import wrap
from wmrep.core.errors import InputError
from wmrep.core.mixture.codings import as_angles
from wmrep.data.list_cells import has_bare_lists, listed_angles, single_angles
from wmrep.data.screens import is_jspsych
from wmrep.data.tables import TURN, Table
from wmrep.data.trial_columns import is_non_target, standard_name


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
        if owner == kind or {owner, kind} == {"response", "error"}:
            codes.append(code.strip() if sign else entry)
    return codes


def written_non_targets(
    table: Table, places: Sequence[int], report: int, unit: str, missing: Sequence[str]
) -> tuple[Array, list[str]]:
    """Return trials x non-targets as they are written, and what had to be assumed."""
    codes = codes_for("nontarget_1", missing)
    # Beside decimal points, or in jsPsych's files, a comma is no decimal mark.
    commas_are_lists = is_jspsych(table) or any("." in cell[1:] for cell in table.columns[report])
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
    reported = single_angles(table, report, unit, codes_for("response", missing))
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
