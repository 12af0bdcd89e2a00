"""Reading a table of continuous-report trials."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wmrep.core.checks import Array, one_of
from wmrep.core.errors import InputError, unknown_name
from wmrep.data.tables import TURN, Table, column_key, read_table, tidy_name

_NON_TARGET = re.compile(r"nontargets?([0-9]*)")


def non_target_columns(trials: pd.DataFrame) -> list[str]:
    """Return the names of the non-target columns of a table from `read_trials`."""
    return [name for name in trials.columns if re.fullmatch(r"nontarget_[0-9]+", name)]


def unused_name(name: str, taken: Iterable[str]) -> str:
    """Return `name`, with `_original` added until it is not among `taken`."""
    names = set(taken)
    while name in names:
        name += "_original"
    return name


def _standard_name(name: str) -> str:
    key = column_key(name)
    if found := _NON_TARGET.fullmatch(key):
        return f"nontarget_{int(found[1] or 1)}"
    return key if key in ("response", "target", "error", "subject") else tidy_name(name)


def _places(table: Table, columns: Mapping[str, str]) -> dict[str, int]:
    """Return each column's place by its new name. A mapped name displaces the file's own."""
    places = {name: table.find(own) for name, own in columns.items()}
    if len(set(places.values())) < len(places):
        raise InputError(f"One column is mapped to two names: {dict(columns)}. Map each once.")
    for place, own in enumerate(table.header):
        name = _standard_name(own)
        if place in places.values():
            continue
        if name in places and name not in columns and _is_analysed(name):
            raise InputError(
                f"{table.origin} has two columns for {name}: {table.header[places[name]]!r} and "
                f"{own!r}. Rename one."
            )
        places[unused_name(name, places)] = place
    return places


def _is_analysed(name: str) -> bool:
    return name in ("response", "target", "subject") or bool(
        _NON_TARGET.fullmatch(column_key(name))
    )


def _angles(
    table: Table, places: dict[str, int], from_errors: bool, unit: str, missing: Sequence[str]
) -> dict[str, Array]:
    """Return response, target and non-targets, and take their columns out of `places`."""
    others = sorted((n for n in places if re.fullmatch(r"nontarget_[0-9]+", n)), key=_natural)
    report_name = "error" if from_errors else "response"
    names = [report_name]
    if "target" in places:
        names.append("target")
    names += others
    used = {name: places.pop(name) for name in names}
    angles = {name: table.angles(place, unit, missing) for name, place in used.items()}
    table.check_not_radians(np.column_stack(list(angles.values())), unit)
    report = angles[report_name]
    target = angles.get("target", np.zeros(len(table)))
    orphans = np.isnan(target) & ~np.isnan(report)
    if orphans.any():
        problem = "the trial has a response but no target. Fill it in, or delete the row."
        raise table.fault(int(orphans.argmax()), used["target"], problem)
    result = {"response": target + report if from_errors else report, "target": target}
    return result | {f"nontarget_{k}": angles[name] for k, name in enumerate(others, 1)}


def _natural(name: str) -> tuple[int, str]:
    return len(name), name


def read_trials(
    path: str | Path,
    *,
    unit: str,
    columns: Mapping[str, str] | None = None,
    groups: Sequence[str] = (),
    missing: Sequence[str | float] = (),
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read continuous-report trials from a CSV, TSV or XLSX file, one row per trial.

    The header needs `response` and `target`, or `error` (response minus target). Other items
    go in `nontarget_1`, `nontarget_2` and so on. Letter case, spaces, hyphens and underscores
    in headers do not matter.

    Parameters
    ----------
    path : str or Path
    unit : "degrees" or "radians"
        The file's unit. Angles are checked against it and returned as written.
    columns : dict, optional
        From our names to the file's, such as `{"response": "Reported colour"}`.
    groups : list of str
        Columns that must be filled in on every trial with a response, as `subject` must.
    missing : list
        Codes for a missing angle, such as `[999]`, besides a blank, NA, NaN and the like.
    encoding : str, optional
        The code page of a text file that is neither Unicode nor Western European.
    sheet : str, optional
        The sheet of a workbook that has trials on several.

    Returns
    -------
    pandas.DataFrame
        `response`, `target`, `nontarget_1`, ..., then the other columns, named in lower case
        with underscores. A missed response is NaN and its row is kept. With errors and no
        target column, the target is 0 and non-targets are taken as relative to it. Ids such as
        `007` stay text. `attrs["notes"]` lists anything that had to be assumed.

    Raises
    ------
    InputError
        For anything ambiguous, with file, row and column; and past 100 MB or a million rows.
    """
    one_of("unit", unit, tuple(TURN))
    mapped = {_standard_name(name): own for name, own in (columns or {}).items()}
    pair = [mapped.get(name, name) for name in ("response", "target")]
    if "response" in mapped:
        wanted = [pair]
    elif "error" in mapped:
        wanted = [[mapped["error"]]]
    else:
        wanted = [pair, ["error"]]
    table = read_table(path, *wanted, encoding=encoding, sheet=sheet)
    places = _places(table, mapped)
    has_pair = "response" in places and "target" in places
    from_errors = not has_pair or ("error" in mapped and "response" not in mapped)
    notes = list(table.notes)
    if from_errors:
        if "error" not in places:
            raise InputError(f"{table.origin} has no response or no target left by {mapped}.")
        table.find(table.header[places["error"]])
        if "response" in places and "error" not in mapped:
            raise InputError(
                f"{table.origin} has the columns response and error but no target. Give the name "
                "of the target's column, or name error as the column of errors to use it alone."
            )
        if "target" not in places and any(name.startswith("nontarget_") for name in places):
            notes.append(f"{table.origin} has no target: non-targets count as relative to it.")

    codes = [missing] if isinstance(missing, str | int | float) else missing
    data: dict[str, Any] = _angles(table, places, from_errors, unit, [str(c) for c in codes])
    for name, place in places.items():
        values = table.labels(place) if name == "subject" else table.values(place)
        has_gaps = isinstance(values, list) and {type(v) for v in values} == {int, type(None)}
        data[unused_name(name, data)] = pd.array(values, "Int64") if has_gaps else values
    trials = pd.DataFrame(data)
    label_columns = list(groups)
    if "subject" in places:
        label_columns.insert(0, "subject")
    for given in label_columns:
        name = next((own for own in places if column_key(own) == column_key(given)), given)
        if name not in places:
            raise unknown_name(f"column of {table.origin} to group by", name, places)
        unlabelled = (trials[name].isna() & trials["response"].notna()).to_numpy()
        if unlabelled.any():
            problem = "the trial has a response but no label here. Fill it in on every row."
            raise table.fault(int(unlabelled.argmax()), places[name], problem)
    trials.attrs["notes"] = notes
    return trials
