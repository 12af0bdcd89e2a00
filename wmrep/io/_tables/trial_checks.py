"""Warnings about a table of trials that has been read. Each names the parameter that settles it."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._data_warnings import gathered_doubts
from wmrep.core.mixture._codes import frequent_code, padding_code
from wmrep.core.mixture._codings import as_written, coding_doubt
from wmrep.core.mixture._fit import check_unit
from wmrep.core.mixture._periods import orientation_doubt
from wmrep.io._epochs.labels import label_text
from wmrep.io._tables.subject_column import pooling_doubt, samples_doubt
from wmrep.io._tables.table import ENOUGH_TO_JUDGE_UNIT, TURN
from wmrep.io._tables.trial_columns import SET_SIZE_NAMES, is_non_target, plain_key

_PRACTICE = re.compile(
    r"(is)?(prac(ti[cs]e)?|train(ing)?|warmup)(trials?|block|list|proc|mode|loop)?"
)


def set_size_column(trials: pd.DataFrame) -> str | None:
    """Return the column of set sizes, if one has a usual name and holds numbers."""
    for usual in SET_SIZE_NAMES:
        for name in trials:
            if plain_key(name) == usual and pd.api.types.is_numeric_dtype(trials[name]):
                return str(name)
    return None


def _code_doubt(trials: pd.DataFrame, angles: Array, turn: float, from_errors: bool) -> str:
    """Look for a code in all trials, and then in each subject's, where others cannot dilute it."""
    groups = {"": np.arange(len(angles))}
    if "subject" in trials and trials["subject"].nunique() > 1:
        members = trials.groupby("subject", sort=False).indices
        groups |= {f" of subject {name}": rows for name, rows in members.items()}
    for whose, rows in groups.items():
        if code := frequent_code(angles[rows, 0], angles[rows, 1], turn):
            kind, value, count = code
            written = angles[rows, 1 if kind == "target" else 0]
            # The remedy needs every digit, and the search has rounded them.
            exact = label_text(next(iter(written[np.abs(written - value) < 1e-6]), value))
            found = f"{count} of the {len(rows)} {kind}s{whose} are exactly {value:g}."
            remedy = f"set `missing` to `{kind}={exact}`"
            if kind == "target":
                remedy = f"set `where` to `target!={exact}`"
            elif kind == "error" and not from_errors:
                remedy = "leave those responses blank, or drop their rows with `where`"
            return f"{found} If that is a code, as for a time-out, {remedy}."
    return ""


def _padding_doubt(trials: pd.DataFrame, written: Array, turn: float) -> str:
    n_filled = np.isfinite(written).sum(axis=1)
    if name := set_size_column(trials):
        allowed = trials[name].to_numpy(float, na_value=np.nan) - 1
        if n_over := np.sum(n_filled > np.maximum(allowed, 0)):
            return (
                f"{n_over} trials have more non-targets than their {name} allows, and all were "
                "used. If only the first were shown, set `trim_non_targets` to true. If the "
                "target is among them, give only the others as `non_targets`."
            )
    if code := padding_code(written.round(6), turn):
        value, count = code
        return (
            f"{count} non-targets are exactly {value:g}. If that stands for no item, set `missing` "
            f"to `non_targets={value:g}`."
        )
    return ""


def _practice_doubt(trials: pd.DataFrame, others: list[str]) -> str:
    for name in others:
        values = trials[name]
        if values.nunique(dropna=False) < 2:
            continue
        texts = [str(value) for value in values.dropna().unique()[:50]]
        named = [text for text in texts if _PRACTICE.fullmatch(plain_key(text))]
        if named:
            rule = f"{name}!={named[0]}"
        elif _PRACTICE.fullmatch(plain_key(name)) and len(texts) <= 2:
            rule = f"{name}={next((t for t in texts if t[:1] in 'nNfF0'), '')}"
        elif name.endswith(".thisn") and _PRACTICE.match(plain_key(name)) and values.isna().any():
            rule = f"{name}="
        else:
            continue
        return (
            f"The column {name} seems to mark practice trials, which were kept. To leave them "
            f"out, set `where` to `{rule}`."
        )
    return ""


def _repeat_doubt(angles: Array) -> str:
    """Software that logs on every screen repeats the last response until there is a new one."""
    pairs = angles[:, :2]
    n_repeats = np.sum((pairs[1:] == pairs[:-1]).all(axis=1))
    if len(np.unique(pairs[:, 0])) >= 20 and pairs[:, 1].any() and n_repeats > 0.2 * len(pairs):
        return (
            f"{n_repeats} rows repeat the response and target of the row above, and each counts as "
            "a trial. If they are other screens, keep one row for each trial with `where`."
        )
    return ""


def _unit_doubts(angles: Array, unit: str) -> list[str]:
    with gathered_doubts() as found:
        if unit == "degrees" and len(angles) >= ENOUGH_TO_JUDGE_UNIT:
            check_unit(angles, unit)
    return found


def trial_doubts(trials: pd.DataFrame, unit: str, groups: Collection[str] = ()) -> list[str]:
    """Return the warnings on a table from `read_trials`. `groups` are its conditions' columns."""
    reading, turn = trials.attrs["reading"], TURN[unit]
    answered = trials[trials["response"].notna()].reset_index(drop=True)
    if answered.empty:
        return []
    names = ["response", "target", *filter(is_non_target, trials)]
    angles = answered[names].to_numpy(float)
    written = as_written(angles[:, 2:], angles[:, 0], angles[:, 1], reading["coding"])
    if reading["coding"] != "angle" and unit == "radians":
        written = (written + np.pi) % turn - np.pi
    degrees = angles * (360 / turn)
    period = 180 if orientation_doubt(degrees[:, 0], degrees[:, 1], degrees[:, 2:]) else 360
    others = [name for name in trials if name not in (*names, "subject", *groups)]
    unfiltered = [name for name in others if name not in reading["filtered"]]
    doubts = [
        *_unit_doubts(np.column_stack([angles[:, :2], written]), unit),
        coding_doubt(degrees, reading["coding"], period),
        _padding_doubt(answered, written, turn),
        _code_doubt(answered, angles, turn, reading["from_errors"]),
        _repeat_doubt(angles),
        _practice_doubt(answered, unfiltered),
        samples_doubt(answered, unfiltered),
    ]
    if not reading["subject_given"]:
        doubts.append(pooling_doubt(answered, others, turn, known=bool(reading["subject"])))
    return [message for message in doubts if message]
