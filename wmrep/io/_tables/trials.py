"""Reading a table of continuous-report trials, stage by stage."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wmrep.core._checks import one_of
from wmrep.core._errors import InputError, unknown_name
from wmrep.core.mixture._codings import CODINGS
from wmrep.io._tables.angles import label_column, to_angles
from wmrep.io._tables.cells import column_key
from wmrep.io._tables.doubts import file_doubts, report_reading
from wmrep.io._tables.keep_rows import Where, kept_rows, parse_where
from wmrep.io._tables.mat_tables import is_mat_file, read_mat_table
from wmrep.io._tables.roles import (
    Column,
    Columns,
    Roles,
    assign_roles,
    matlab_names,
    place_of,
    standard_name,
    subject_column,
)
from wmrep.io._tables.table import TURN, Table, read_table
from wmrep.io._tables.whole_reports import header_names, is_named, is_whole_report, row_per_report


def new_reading(n_rows: int, *, subject_given: bool) -> dict[str, Any]:
    """Return the account of how a file was read, which the stages fill in.

    It travels with the trials, as `attrs["reading"]`.
    """
    return {
        "rows": n_rows,  # before any was unfolded or left out
        "whole_report": False,
        "columns": {"non-targets": []},  # the file's names, by role
        "from_errors": False,
        "coding": "angle",  # of the non-targets
        "coding_given": False,
        "subject": "",  # the file's name for that column
        "subject_given": subject_given,
        "groups": {},  # our names for the columns to group by
        "filtered": [],  # our names for the columns in `where`
        "dropped": {},  # how many rows, by reason
        "assumed": [],
        "warnings": [],
    }


def _rectangle(
    path: Path, mapped: dict[str, Any], encoding: str | None, sheet: str | None
) -> tuple[Table, dict[str, Any]]:
    """Return the file's table, and `mapped` with the names that the format itself settles."""
    for name in ("response", "target", "error"):
        if not isinstance(mapped.get(name, name), str | int):
            raise InputError(f"{name} must be one column's name or number, not {mapped[name]!r}.")
    if is_mat_file(path):
        report = mapped.get("response", mapped.get("error", mapped.get("reported")))
        table = read_mat_table(path, report)
        return table, matlab_names(table, mapped) | mapped
    pair = [mapped.get(name, name) for name in ("response", "target")]
    if is_named(mapped):
        wanted = [header_names(mapped)]
    elif "response" in mapped:
        wanted = [pair]
    elif "error" in mapped:
        wanted = [[mapped["error"]]]
    else:
        wanted = [pair, ["error"], header_names({})]
    return read_table(path, *wanted, encoding=encoding, sheet=sheet), mapped


def _group_names(
    table: Table, trials: pd.DataFrame, places: Mapping[str, int], groups: Sequence[Column]
) -> dict[str, str]:
    """Return our name for each of `groups`, which every response must have a value in."""
    names = {}
    for given in ["subject", *groups] if "subject" in places else groups:
        try:
            place = place_of(table, places, given)
            name = next(own for own in places if places[own] == place)
        except (InputError, StopIteration):
            raise unknown_name(
                f"column of {table.origin} to group by", str(given), places
            ) from None
        unlabelled = (trials[name].isna() & trials["response"].notna()).to_numpy()
        if unlabelled.any():
            problem = "the trial has a response but no label here. Fill it in on every row."
            raise table.fault(int(unlabelled.argmax()), place, problem)
        names[column_key(given)] = name
    return names


def _name_columns(
    table: Table, trials: pd.DataFrame, roles: Roles, reading: dict[str, Any]
) -> None:
    """Find the subject under a usual name, and enter the columns that were used in `reading`."""
    subject = roles.labels.get("subject")
    if roles.seeks_subject and (usual := subject_column(trials)):
        subject = roles.labels[usual]
        trials["subject"] = label_column(table, "subject", subject)
        reading["assumed"].append(f"The column {table.header[subject]} was taken for the subject.")
    used: dict[str, Sequence[int | None]] = {
        "error" if roles.from_errors else "response": [roles.report],
        "target": [roles.target],
        "non-targets": roles.non_targets,
        "subject": [subject],
        "set size": [roles.labels.get("set_size")],
    }
    reading["columns"] = {
        role: [table.header[place] for place in places if place is not None]
        for role, places in used.items()
    }
    reading["subject"] = "".join(reading["columns"]["subject"])
    reading["from_errors"] = roles.from_errors


def unchecked_trials(
    path: str | Path,
    *,
    unit: str,
    columns: Columns | None = None,
    groups: Sequence[Column] = (),
    missing: Sequence[str | float] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    where: Where = None,
    non_target_coding: str | None = None,
    trim_non_targets: bool = False,
) -> pd.DataFrame:
    """Run the stages of `read_trials`, but issue no warning: several files need them only once."""
    one_of("unit", unit, tuple(TURN))
    if non_target_coding is not None:
        one_of("non_target_coding", non_target_coding, tuple(CODINGS))
    rules = parse_where(where)
    codes = [str(c) for c in ([missing] if isinstance(missing, str | int | float) else missing)]
    mapped = {standard_name(name): own for name, own in (columns or {}).items()}
    listed = "nontargets" in map(column_key, columns or {})

    table, mapped = _rectangle(Path(path).expanduser(), mapped, encoding, sheet)
    reading = new_reading(len(table), subject_given="subject" in mapped)
    if is_whole_report(table, mapped):
        table, mapped = row_per_report(table, mapped, unit, codes, non_target_coding)
        reading["whole_report"] = True
    reading["assumed"] += table.notes
    roles = assign_roles(table, mapped, listed, non_target_coding, reading)
    table = kept_rows(table, roles, rules, reading)
    trials = to_angles(table, roles, unit, codes, trim_non_targets, reading)
    reading["groups"] = _group_names(table, trials, roles.labels, groups)
    _name_columns(table, trials, roles, reading)
    reading["warnings"] = file_doubts(table, trials, reading)
    trials.attrs["reading"] = reading
    return trials


def read_trials(
    path: str | Path,
    *,
    unit: str,
    columns: Columns | None = None,
    groups: Sequence[Column] = (),
    missing: Sequence[str | float] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    where: Where = None,
    non_target_coding: str | None = None,
    trim_non_targets: bool = False,
) -> pd.DataFrame:
    """Read continuous-report trials from a text table, a workbook, or a JSON or MAT file.

    The file needs `response` and `target`, or `error` (response minus target). Other items go in
    `nontarget_1`, `nontarget_2` and so on, or as a list in one column. Letter case, spaces,
    hyphens and underscores in names do not matter. Rows of other screens are left out.

    A whole report has `presented_1`, `reported_1`, `presented_2` and so on instead. It gives a row
    for each report, numbered in `report`, with the trial's other items as its non-targets.

    Parameters
    ----------
    path : str or Path
    unit : "degrees" or "radians"
        The file's unit. Angles are checked against it and returned in it.
    columns : dict, optional
        From our names to the file's, such as `{"response": "Reported colour"}`, or to numbers
        from 1, such as `{"target": 6, "response": 8}`; then the file needs no header.
        `non_targets` takes a list, or a pattern such as `"lure_*"`. A MAT file's fields are named
        as in MATLAB, such as `"data.angles(:,2)"`. For a whole report, give patterns as `target`
        and `response`.
    groups : list of str
        Columns that must be filled in on every trial with a response, as `subject` must.
    missing : list
        Codes for a missing angle, such as `[999]`, besides a blank, NA, NaN and the like.
        `"response=0"` or `"non_targets=0"` is a code for that kind of angle alone.
    encoding : str, optional
        The code page of a text file that is neither Unicode nor Western European.
    sheet : str, optional
        The sheet of a workbook that has trials on several.
    where : str or dict, optional
        The rows to keep, such as `"practice=no, block>1"` or `{"cue": ["left", "right"]}`.
    non_target_coding : "angle", "relative" or "error", optional
        Whether the non-targets are angles on the target's scale, non-target minus target, or
        response minus non-target. Default: "angle", or "relative" in a file with no target.
    trim_non_targets : bool
        Keep only as many non-targets as each trial's `set_size` allows, the first ones.

    Returns
    -------
    pandas.DataFrame
        `response`, `target`, `nontarget_1`, ..., then the other columns, named in lower case
        with underscores. Non-targets are on the target's scale, whatever their coding was. A
        missed response is NaN and its row is kept. With errors and no target column, the target
        is 0. Ids such as `007` stay text, and a column such as `participant` is copied to
        `subject`. `attrs["notes"]` lists what was assumed, dropped or warned of.

    Raises
    ------
    InputError
        For anything ambiguous, with file, row and column; and past 100 MB or a million rows.

    Warns
    -----
    DataWarning
        If the data suggest another reading, such as another coding of the non-targets, a code
        among the angles, or several people. The message names the parameter that settles it.
    """
    trials = unchecked_trials(
        path,
        unit=unit,
        columns=columns,
        groups=groups,
        missing=missing,
        encoding=encoding,
        sheet=sheet,
        where=where,
        non_target_coding=non_target_coding,
        trim_non_targets=trim_non_targets,
    )
    report_reading(trials, unit)
    return trials
