"""Reading a table of continuous-report trials, stage by stage."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wmrep.core._checks import one_of
from wmrep.core._errors import InputError, unknown_name
from wmrep.core.mixture._codings import CODINGS
from wmrep.io._tables.angles import coding_of, trial_angles, trimmed, written_non_targets
from wmrep.io._tables.cells import column_key
from wmrep.io._tables.doubts import report_reading, screen_doubts
from wmrep.io._tables.keep_rows import Where, filtered_rows, other_screens, parse_where
from wmrep.io._tables.mat_tables import is_mat_file, read_mat_table
from wmrep.io._tables.roles import (
    Column,
    Columns,
    column_places,
    matlab_names,
    place_of,
    replaced_non_targets,
    standard_name,
    subject_column,
    take_non_targets,
    unused_name,
    uses_errors,
)
from wmrep.io._tables.table import TURN, Table, read_table
from wmrep.io._tables.whole_reports import header_names, is_named, row_per_report


def _open(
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


def _is_whole_report(table: Table, mapped: dict[str, Any]) -> bool:
    """Say whether the user names a whole report, or the table has one and no single response."""
    has_single = any(name in mapped or table.has(name) for name in ("response", "error"))
    has_several = all(map(table.has, header_names({})))
    return is_named(mapped) or (has_several and not has_single)


def _labels(table: Table, name: str, place: int) -> Any:
    values = table.labels(place) if name == "subject" else table.values(place)
    has_gaps = isinstance(values, list) and {type(v) for v in values} == {int, type(None)}
    return pd.array(values, "Int64") if has_gaps else values


def _group_names(
    table: Table, trials: pd.DataFrame, places: dict[str, int], groups: Sequence[Column]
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
    """Do what `read_trials` does, short of its warnings, which several files need only once."""
    one_of("unit", unit, tuple(TURN))
    if non_target_coding is not None:
        one_of("non_target_coding", non_target_coding, tuple(CODINGS))
    rules = parse_where(where)
    codes = [str(c) for c in ([missing] if isinstance(missing, str | int | float) else missing)]
    mapped = {standard_name(name): own for name, own in (columns or {}).items()}
    subject_given = "subject" in mapped
    table, mapped = _open(Path(path).expanduser(), mapped, encoding, sheet)
    n_rows, is_whole_report = len(table), _is_whole_report(table, mapped)
    if is_whole_report:
        if non_target_coding not in (None, "angle"):
            raise InputError(
                f"{table.origin} holds whole reports, whose non-targets are the other presented "
                "angles. Leave out non_target_coding."
            )
        table, mapped = row_per_report(table, mapped, unit, codes)
    no_subject = mapped.get("subject") == "" or (
        mapped.get("subject") == "file" and not table.has("file")
    )
    if no_subject:
        del mapped["subject"]
    places = column_places(table, mapped)
    unwanted = ["subject"] if no_subject and "subject" in places else []
    reading: dict[str, Any] = {"rows": n_rows, "assumed": list(table.notes), "dropped": {}}
    reading["whole_report"] = is_whole_report
    if not is_whole_report and any(column_key(name) == "nontargets" for name in columns or {}):
        unwanted += replaced_non_targets(table, places, mapped, reading)
    for name in unwanted:
        places[unused_name(f"{name}_original", places)] = places.pop(name)
    from_errors = uses_errors(table, places, mapped)
    reading |= {"from_errors": from_errors, "subject_given": subject_given, "filtered": []}

    table = filtered_rows(table, places, rules, reading)
    report, target = places.pop("error" if from_errors else "response"), places.pop("target", None)
    screens = other_screens(table, report, target)
    if screens.any():
        reading["dropped"]["the software logged another screen than a trial"] = int(screens.sum())
        table = table.only(~screens)

    others = take_non_targets(table, places, non_target_coding, reading)
    is_memtoolbox = mapped.get("nontarget_1") == "distractors" and mapped.get("error") == "errors"
    coding = coding_of(table, non_target_coding, target is not None and not is_memtoolbox, others)
    if others and target is None and non_target_coding is None:
        reading["assumed"].append(
            f"{table.origin} has no target: non-targets count as relative to it."
        )
    written, notes = written_non_targets(table, others, report, target, unit, codes)
    data: dict[str, Any] = trial_angles(
        table,
        report,
        target,
        written,
        from_errors=from_errors,
        coding=coding,
        unit=unit,
        missing=codes,
    )
    for name, place in places.items():
        data[unused_name(name, data)] = _labels(table, name, place)
    trials = pd.DataFrame(data)
    if trim_non_targets:
        trials = trimmed(trials, table.origin, reading)

    reading["groups"] = _group_names(table, trials, places, groups)
    subject = places.get("subject")
    if subject is None and not no_subject and (usual := subject_column(trials)):
        subject = places[usual]
        trials["subject"] = _labels(table, "subject", subject)
        notes.append(f"The column {table.header[subject]} was taken for the subject.")
    used: dict[str, list[Any]] = {
        "error" if from_errors else "response": [report],
        "target": [target],
    }
    used |= {"non-targets": [*others], "subject": [subject], "set size": [places.get("set_size")]}
    reading["columns"] = {
        role: [table.header[place] for place in own if place is not None]
        for role, own in used.items()
    }
    reading["subject"] = "".join(reading["columns"]["subject"])
    reading["coding"], reading["coding_given"] = coding, non_target_coding is not None
    reading["assumed"] += notes
    reading["warnings"] = screen_doubts(table, trials, reading)
    if non_target_coding is None and any("err" in table.header[k].casefold() for k in others):
        reading["warnings"].append(
            f"The non-targets were read as {CODINGS[coding]}, but their columns are named as "
            "errors. If they hold response minus non-target, set `non_target_coding` to `error`."
        )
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
