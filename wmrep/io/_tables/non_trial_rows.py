"""Telling trials from the other screens that experiment software writes into the same table."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.io._tables.dialects import PSYCHOPY_COLUMNS
from wmrep.io._tables.headers import MISSING, column_key
from wmrep.io._tables.list_cells import is_angle
from wmrep.io._tables.table import Table

# The columns in which jsPsych, lab.js, E-Prime and home-made scripts name each row's screen.
SCREEN_COLUMNS = (
    *("trialtype", "sender", "procedure", "procedure[trial]", "procedure[block]"),
    *("screen", "task", "trialpart", "testpart", "phase", "routine"),
)


def is_jspsych(table: Table) -> bool:
    """Whether the table has the columns that jsPsych always writes."""
    return table.has("trial_type") and (table.has("trial_index") or table.has("time_elapsed"))


def _flags(table: Table, place: int) -> tuple[Array, Array]:
    """Return which cells hold an angle, and which hold nothing."""
    cells = table.columns[place]
    angles = {cell for cell in set(cells) if is_angle(cell)}
    holds_angle = np.array([cell in angles for cell in cells])
    return holds_angle, np.array([cell.casefold() in MISSING for cell in cells])


def other_screens(table: Table, report: int, target: int | None) -> Array:
    """Return which rows are no trials. `report` and `target` are the places of those columns.

    A row with a target is a trial, even if it was missed, unless jsPsych names it as a screen on
    which nobody ever gave an angle.
    """
    screens = np.zeros(len(table), bool)
    needed = report if target is None else target
    if not is_jspsych(table) and MISSING.isdisjoint(map(str.casefold, table.columns[needed])):
        return screens
    answered, unanswered = _flags(table, report)
    has_target = np.ones(len(table), bool)
    no_target = ~has_target
    if target is not None:
        has_target, no_target = _flags(table, target)
    whole = answered & has_target
    if not whole.any():
        return screens
    screens |= no_target & ~answered & ~unanswered  # a key press
    for place, name in enumerate(table.header):
        if column_key(name) in SCREEN_COLUMNS:
            kinds = np.array(table.columns[place], dtype=object)
            if is_jspsych(table) and column_key(name) == "trialtype":
                of_trials, eligible = set(kinds[whole]), np.ones(len(table), bool)
            else:
                of_trials, eligible = set(kinds[has_target]), no_target
            screens |= eligible & np.array([kind not in of_trials for kind in kinds])
    if is_jspsych(table) or any(map(PSYCHOPY_COLUMNS.search, table.header)):
        screens |= no_target & unanswered
    if target is None:
        screens |= unanswered & _outside_psychopy_loops(table, whole)
    return screens


def _outside_psychopy_loops(table: Table, whole: Array) -> Array:
    """Return the rows outside a loop that holds all the `whole` trials."""
    outside = np.zeros(len(table), bool)
    for name, cells in zip(table.header, table.columns, strict=True):
        if name.endswith(".thisN"):
            blank = np.array([not cell for cell in cells])
            if not blank[whole].any():
                outside |= blank
    return outside
