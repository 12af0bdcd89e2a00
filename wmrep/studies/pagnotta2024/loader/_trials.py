"""Finding the stimuli and reports among the numbers of a file whose names are unknown."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._circular import wrap
from wmrep.core._errors import InputError
from wmrep.data._layout import Layout, LayoutError
from wmrep.io._matlab.reader import walk
from wmrep.io._tables.table import read_table
from wmrep.studies.pagnotta2024 import design

Columns = dict[str, Array]
FEWEST_TRIALS = 30
MOST_ROWS = 5000
MOST_COLUMNS = 100
ROUNDING = 1.0  # degrees by which stored angles may miss the design's limits
NEAR = 15.0  # a column of reports is within so many degrees of its target ...
FEWEST_NEAR = 0.25  # ... on at least this share of trials


def _is_matrix(value: Any) -> bool:
    small = isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[1] <= MOST_COLUMNS
    return small and value.dtype != object


def _matrices(name: str, value: Any) -> Iterator[tuple[str, Array]]:
    """Yield numeric matrices, with the cells or structs of trials or blocks stacked."""
    if not hasattr(value, "dtype") or len(value.shape) != 2:
        return
    if value.dtype != object:
        if min(value.shape) <= MOST_COLUMNS and max(value.shape) <= MOST_ROWS:
            yield name, np.asarray(value)
        return
    items = list(value.flat)
    if items and all(isinstance(item, dict) and item.keys() == items[0].keys() for item in items):
        for field in items[0]:
            cells = np.fromiter((item[field] for item in items), object, len(items))
            yield from _matrices(f"{name}.{field}", cells.reshape(1, -1))
    elif all(map(_is_matrix, items)) and len({item.shape[1] for item in items}) == 1:
        yield from _matrices(name, np.vstack(items))


def mat_columns(variables: Mapping[str, Any]) -> Columns:
    """Return every column of numbers that is long enough to run over trials."""
    columns = {}
    for dotted, value in walk(variables):
        for name, matrix in _matrices(dotted, value):
            rows = matrix if len(matrix) < matrix.shape[1] else matrix.T
            if rows.dtype.kind in "biuf" and rows.shape[1] >= FEWEST_TRIALS:
                for k, row in enumerate(rows.astype(float), 1):
                    columns[f"{name}:{k}" if len(rows) > 1 else name] = row
    return columns


def table_columns(path: Path, layout: Layout, subject: int | None) -> Columns:
    """Return a table's columns of numbers; with `subject`, only the rows that name that person."""
    if subject is None:
        with suppress(ValueError):  # MATLAB writes a matrix with no header
            separator = "\t" if path.suffix.lower() == ".tsv" else ","
            return mat_columns(
                {"column": pd.read_csv(path, sep=separator, header=None, dtype=float).to_numpy()}
            )
    try:
        table = read_table(path, [])
    except InputError:
        if subject is None:
            raise
        return {}  # a table that is no one's need not be about the trials
    rows = np.ones(len(table), bool)
    if subject is not None:
        name = next(filter(table.has, layout["behaviour.subject"]), None)
        if name is None:
            return {}
        ids = pd.Series(table.columns[table.find(name)]).str.extract(r"(\d+)")[0]
        rows = ids.astype(float).to_numpy() == subject
    columns = {}
    for place, header in enumerate(table.header):
        try:
            columns[header] = table.numbers(place)[rows]
        except InputError:
            continue  # text
    return columns if rows.sum() >= FEWEST_TRIALS else {}


def _degrees(values: Array) -> Array:
    known = values[np.isfinite(values)]
    in_radians = np.abs(known).max() <= 3 * np.pi and (known != known.round()).any()
    return np.degrees(values) if in_radians else values


def _angles(columns: Columns, zero: float, clockwise: bool) -> Columns:
    """Read each column as polar angles, and also as three, in case a row is one report."""
    sign = -1 if clockwise else 1
    angles = {}
    for name, values in columns.items():
        if np.isfinite(values).any() and not np.isinf(values).any():
            angles[name] = (zero + sign * _degrees(values)) % 360
    thirds = {}
    for name, values in angles.items():
        if len(values) % design.N_ITEMS == 0 and len(values) >= design.N_ITEMS * FEWEST_TRIALS:
            for k, part in enumerate(values.reshape(-1, design.N_ITEMS).T, 1):
                thirds[f"{name}#{k}"] = part
    return angles | thirds


def _is_left(angles: Array) -> Array:
    return np.abs(wrap(angles)) > 90


def _in_both_arcs(angles: Array) -> bool:
    inside = np.abs(wrap(angles, 180)) <= design.HALF_ARC + ROUNDING
    return bool(inside.all() and 0 < _is_left(angles).mean() < 1)


def _is_display(items: list[Array]) -> bool:
    """Say whether three columns keep to one hemifield and the minimum gap on every trial."""
    return all(map(_in_both_arcs, items)) and all(
        np.array_equal(_is_left(a), _is_left(b))
        and np.abs(wrap(a - b)).min() >= design.MIN_GAP - ROUNDING
        for a, b in combinations(items, 2)
    )


def _share_near(first: Array, second: Array, within: float = NEAR) -> float:
    same_length = len(first) == len(second)
    return float(np.mean(np.abs(wrap(first - second)) < within)) if same_length else 0.0


def _pairs(angles: Columns) -> list[tuple[str, str]]:
    """Return (presented, reported) names: each column of reports with the item it follows best."""
    arcs = [name for name in angles if _in_both_arcs(angles[name])]
    displays = (t for t in combinations(arcs, 3) if _is_display([angles[name] for name in t]))
    items = list(dict.fromkeys(name for display in displays for name in display))
    if not items:
        return []
    pairs: list[tuple[str, str]] = []
    for name, values in angles.items():
        best = max(items, key=lambda item: _share_near(values, angles[item]))
        known = [*items, *(reported for _, reported in pairs)]
        is_copy = any(_share_near(values, angles[other], 0.05) > 0.9 for other in known)
        if not is_copy and _share_near(values, angles[best]) >= FEWEST_NEAR:
            pairs.append((best, name))
    # Every third trial of a row-per-trial file obeys the design as well; those are not reports.
    whole_columns = [(presented, reported) for presented, reported in pairs if "#" not in presented]
    return whole_columns or pairs


def listing(columns: Columns) -> list[str]:
    """Return a line with the name, length and range of each column."""
    return [
        f"{name}: {len(values)} values, {np.fmin.reduce(values):.4g} to "
        f"{np.fmax.reduce(values):.4g}"
        for name, values in columns.items()
    ]


def column_problem(layout: Layout, what: str, found: list[str]) -> LayoutError:
    """Build the error that asks for the columns' names."""
    return layout.problem(
        f"{what}. Name the columns in presented and, likewise, reported",
        expected="three polar angles a trial in one hemifield, 15 degrees apart, and three reports",
        found=found,
        key="behaviour.presented",
        example=[f"variable.field:{k}" for k in (1, 2, 3)],
    )


def find_trials(columns: Columns, layout: Layout, where: str) -> pd.DataFrame | None:
    """Return the stimuli, reports and hemifield in `columns`, or None if they hold none.

    The columns' own names are in `attrs["columns"]`.
    """
    zero = layout["behaviour.zero"]
    angles = _angles(columns, zero, layout["behaviour.clockwise"])
    presented = layout["behaviour.presented"]
    reported = layout["behaviour.reported"]
    if not (presented or reported):
        pairs = _pairs(angles)
        if not pairs:
            if _pairs(_angles(columns, zero + 90, False)):
                raise layout.problem(
                    f"{where}: the angles count from the vertical, so left and right are unknown",
                    expected="0 at the right; for 0 at the top also set clockwise to true or false",
                    found=listing(columns),
                    key="behaviour.zero",
                    example=90,
                )
            return None
        presented = [name for name, _ in pairs]
        reported = [name for _, name in pairs]
    elif not angles.keys() >= {*presented, *reported}:
        return None
    names = presented + reported
    chosen = [angles[name] for name in names]
    complete = len(presented) == len(reported) == design.N_ITEMS and len(set(map(len, chosen))) == 1
    if not (complete and _is_display(chosen[: design.N_ITEMS])):
        what = f"{where}: {reported} as reports of {presented} do not fit the design"
        raise column_problem(layout, what, listing(columns))
    trials = pd.DataFrame(dict(zip(design.PRESENTED + design.REPORTED, chosen, strict=True)))
    trials["hemifield"] = np.where(_is_left(chosen[0]), "left", "right")
    trials.attrs["columns"] = f"{', '.join(names)} in {where}"
    return trials
