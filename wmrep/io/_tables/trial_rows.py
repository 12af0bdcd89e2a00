"""Which rows of a table are analysed, and the account of the others."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from wmrep.core._errors import InputError
from wmrep.io._tables.headers import MISSING
from wmrep.io._tables.non_trial_rows import is_jspsych
from wmrep.io._tables.table import Table
from wmrep.io._tables.trial_columns import place_of
from wmrep.io._tables.where import Rule


class NoRowsLeft(InputError):
    """No row of a file passes `where`."""


def _first_values(cells: Sequence[str]) -> str:
    return ", ".join(repr(cell[:30]) for cell in list(dict.fromkeys(cells))[:8])


def filtered_rows(
    table: Table, places: dict[str, int], rules: list[Rule], reading: dict[str, Any]
) -> Table:
    """Keep the rows that pass every rule, and count the others in `reading`."""
    whole = table
    angles = [places.get(name) for name in ("response", "target", "error")]
    reading["idle_rules"] = {}
    for rule in rules:
        place = place_of(table, places, rule.column)
        reading["filtered"] += [name for name in places if places[name] == place]
        cells = table.columns[place]
        if place in angles and "" in rule.values:  # elsewhere, "none" may be a label
            cells = ["" if cell.casefold() in MISSING else cell for cell in cells]
        kept = rule.holds(cells)
        if not kept.any():
            raise NoRowsLeft(
                f"{table.origin} has no row left with {rule}. The column holds "
                f"{_first_values(table.columns[place])}. Check where."
            )
        reason = f"`where` asks for `{rule}`"
        reading["dropped"][reason] = reading["dropped"].get(reason, 0) + int(np.sum(~kept))
        if rule.cannot_exclude(whole.columns[place]):
            reading["idle_rules"][reason] = _first_values(whole.columns[place])
        for word in rule.absent_words(whole.columns[place]):
            reading["assumed"].append(f"No row of a file has {word!r} as {rule.column}.")
        table = table.only(kept)
    return table


def idle_rule_doubts(reading: dict[str, Any]) -> list[str]:
    """Warn of rules that name a value which the column does not use, and so left nothing out."""
    return [
        f"No row was left out, although {reason}. The column holds {values}. Write the value in "
        "`where` as it stands there."
        for reason, values in reading["idle_rules"].items()
        if not reading["dropped"][reason]
    ]


def screen_doubts(table: Table, trials: pd.DataFrame, reading: dict[str, Any]) -> list[str]:
    """Warn if the responses of a jsPsych file come from several kinds of screen."""
    if not is_jspsych(table) or "trial_type" not in trials or "trial_type" in reading["filtered"]:
        return []
    kinds = trials["trial_type"][trials["response"].notna()].value_counts().index
    if len(kinds) < 2 or "trial_type" in reading["groups"].values():
        return []
    return [
        f"The responses come from several kinds of screen: {', '.join(sorted(map(str, kinds)))}. "
        "If only one holds trials, set `where` to `trial_type=` and its name."
    ]


def dropped_sentences(dropped: dict[str, int]) -> list[str]:
    """Word the counts of rows that were left out, which are given by their reason."""
    counts = {0: "No row was", 1: "One row was"}
    return [
        f"{counts.get(n, f'{n} rows were')} left out because {reason}."
        for reason, n in dropped.items()
    ]
