"""A user's continuous reports, from one file or many, sorted into subjects and conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wmrep.core.checks import Array, positive_number
from wmrep.core.circular import wrap
from wmrep.core.errors import InputError
from wmrep.data.labels import label_text
from wmrep.data.tables import TURN, column_key
from wmrep.data.trials import non_target_columns, read_trials
from wmrep.your_data.files import distinct_names, natural_key

MIN_RESPONSES, FEW_RESPONSES, MAX_CONDITIONS = 10, 50, 24
USUAL_CONDITIONS = ("condition", "set_size")


@dataclass(frozen=True)
class Cell:
    """One subject's responses in one condition, as errors in degrees.

    `errors` is responses x items: response minus target, then minus each non-target (NaN pads).
    """

    subject: str
    condition: str
    errors: Array
    period: float


@dataclass(frozen=True)
class Reports:
    """All trials, the cells that can be fitted, each one's rows, and what a reader must know."""

    trials: pd.DataFrame
    factors: list[str]
    cells: list[Cell]
    rows: list[Array]
    counts: pd.DataFrame
    warnings: list[str]


def period_in_degrees(period: float | None, unit: str) -> float:
    """Return where the feature repeats; 3.14 radians is taken for 180 degrees."""
    if period is None:
        return 360.0
    degrees = positive_number("period", period) * 360 / TURN[unit]
    if not 10 <= degrees <= 360.5:
        raise InputError(
            f"period is {period:g}, but it must be in {unit}: {TURN[unit]:.4g} for colour or "
            f"location, {TURN[unit] / 2:.4g} for orientation."
        )
    for whole in (180.0, 360.0):
        if abs(degrees - whole) < 0.5:
            return whole
    return degrees


def read_files(paths: Sequence[Path], **options: Any) -> pd.DataFrame:
    """Join `read_trials` of each file. One without a subject column is a subject of its name."""
    tables = [read_trials(path, **options) for path in paths]
    notes = [note for table in tables for note in table.attrs["notes"]]
    for table, name in zip(tables, distinct_names(paths, [p.stem for p in paths]), strict=True):
        if "subject" not in table:
            table["subject"] = name
            notes.append("With no column named subject, each file counts as one subject.")
    # As objects, or one file's whole numbers would become another's floats.
    trials = pd.concat([table.astype({"subject": object}) for table in tables], ignore_index=True)
    trials.attrs["notes"] = list(dict.fromkeys(notes))
    return trials


def _texts(column: pd.Series) -> pd.Series:
    return column.astype(object).where(column.notna(), None).map(label_text)


def _conditions(trials: pd.DataFrame, factors: list[str]) -> pd.Series:
    parts = []
    for name in factors:
        texts = _texts(trials[name])
        blank = (texts == "") & trials["response"].notna()
        if blank.any():
            raise InputError(
                f"{name} is blank on {blank.sum()} trials with a response, first in subject "
                f"{trials['subject'][blank].iloc[0]}. Fill it in, or set condition."
            )
        is_number = pd.to_numeric(texts[texts != ""], errors="coerce").notna().all()
        prefix = f"{name.replace('_', ' ')} " if is_number and factors != ["condition"] else ""
        parts.append((prefix + texts).where(texts != "", ""))
    if not parts:
        return pd.Series("all", trials.index)
    joined = parts[0].str.cat(parts[1:], sep=", ") if parts[1:] else parts[0]
    return joined.where(np.all([part != "" for part in parts], axis=0), "")


def _doubts(targets: Array, cells: list[Cell], period: float) -> list[str]:
    doubts = []
    places = np.unique(targets[np.isfinite(targets)] % period)
    if len(places) > 2 and np.diff(places, append=places[0] + period).max() >= period / 2:
        doubts.append(
            f"The targets cover at most half of the period of {period:g}°. If the feature is an "
            "orientation, set `period` to half a turn."
        )
    few = sum(len(cell.errors) < FEW_RESPONSES for cell in cells)
    if few:
        doubts.append(f"{few} fits rest on fewer than {FEW_RESPONSES} responses and are unstable.")
    if any(np.ptp(np.isfinite(cell.errors).sum(axis=1)) for cell in cells):
        doubts.append(
            "Some conditions mix trials with different numbers of non-targets. Precision and "
            "guessing depend on set size, so consider adding it to `condition`."
        )
    return doubts


def _by_condition_then_subject(key: Any) -> tuple[list[tuple[int, str]], ...]:
    subject, condition = key
    return natural_key(condition), natural_key(subject)


def sort_reports(
    trials: pd.DataFrame, factors: Sequence[str] | None, *, unit: str, period: float | None
) -> Reports:
    """Split trials by subject and by the crossed `factors`; None takes the usual columns."""
    turn = period_in_degrees(period, unit)
    own = {column_key(name): name for name in trials}
    keys = map(column_key, USUAL_CONDITIONS if factors is None else factors)
    names = [own[key] for key in dict.fromkeys(keys) if key in own]
    angles = trials[["response", "target", *non_target_columns(trials)]].to_numpy(float)
    angles = angles * (360 / TURN[unit])
    errors = wrap(angles[:, :1] - angles[:, 1:], turn)
    labels = pd.DataFrame({"s": _texts(trials["subject"]), "c": _conditions(trials, names)})
    n_conditions = labels["c"][labels["c"] != ""].nunique()
    if n_conditions > MAX_CONDITIONS:
        raise InputError(
            f"{' by '.join(names)} gives {n_conditions} conditions; the limit is {MAX_CONDITIONS}. "
            "Set condition to columns with a few values each."
        )

    groups = labels.groupby(["s", "c"]).indices
    cells, rows, counts = [], [], []
    for subject, condition in sorted(groups, key=_by_condition_then_subject):
        members = groups[subject, condition]
        answered = members[np.isfinite(errors[members, 0])]
        n_fitted = len(answered) if len(answered) >= MIN_RESPONSES else 0
        missed = len(members) - len(answered)
        too_few = len(answered) - n_fitted
        counts.append([condition or "(blank)", int(n_fitted > 0), len(members), missed, too_few])
        if n_fitted:
            cells.append(Cell(subject, condition, errors[answered], turn))
            rows.append(answered)
    if not cells:
        raise InputError(
            f"No subject has {MIN_RESPONSES} responses in one condition. Pool conditions "
            '(-p condition ""), and check the response column.'
        )
    header = ["Condition", "Subjects", "Trials", "No response", "In too small a cell"]
    table = pd.DataFrame(counts, columns=header).groupby("Condition", sort=False).sum()
    table["Fitted"] = table["Trials"] - table["No response"] - table["In too small a cell"]
    doubts = [*trials.attrs.get("notes", []), *_doubts(angles[:, 1], cells, turn)]
    return Reports(trials, names, cells, rows, table, doubts)
