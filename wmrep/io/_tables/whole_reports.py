"""Stage 5: unfolding trials on which every item is reported, each in a pair of columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from wmrep.core._errors import InputError
from wmrep.io._tables.angles import angles_of_kind
from wmrep.io._tables.cells import column_key, is_missing
from wmrep.io._tables.decode import MAX_ITEMS
from wmrep.io._tables.roles import is_non_target, one_place, standard_name, unused_name
from wmrep.io._tables.table import Table

FAMILIES = {"presented": "target", "reported": "response"}


def _pattern(family: str, mapped: Mapping[str, Any]) -> Any:
    """Return the pattern that stands for all of a family's columns, if one was given."""
    single = mapped.get(FAMILIES[family])
    return mapped.get(family) or (single if "*" in str(single) else None)


def is_named(mapped: Mapping[str, Any]) -> bool:
    """Say whether `mapped` names the columns of a whole report."""
    numbered = any(re.fullmatch(r"(presented|reported)_?[0-9]+", name) for name in mapped)
    return numbered or any(_pattern(family, mapped) for family in FAMILIES)


def header_names(mapped: Mapping[str, Any]) -> list[str]:
    """Return the names by which the header of a whole report can be found."""
    return [mapped.get(f"{name}_1", f"{name}_1") for name in FAMILIES if not _pattern(name, mapped)]


def is_whole_report(table: Table, mapped: dict[str, Any]) -> bool:
    """Say whether the user names a whole report, or the table has one and no single response."""
    has_single = any(name in mapped or table.has(name) for name in ("response", "error"))
    has_several = all(map(table.has, header_names({})))
    return is_named(mapped) or (has_several and not has_single)


def family_places(table: Table, family: str, mapped: Mapping[str, Any]) -> list[int]:
    """Return the places of `presented_1`, `presented_2` and so on, or of the reported ones."""
    if pattern := _pattern(family, mapped):
        if not isinstance(pattern, str):
            return [one_place(table, name) for name in pattern]
        places = table.locate(pattern)
        return sorted(places, key=lambda k: [*map(int, re.findall("[0-9]{1,99}", table.header[k]))])
    own = {column_key(name): theirs for name, theirs in mapped.items()}
    places = []
    while (name := f"{family}{len(places) + 1}") in own or table.has(name):
        places.append(one_place(table, own.get(name, name)))
        if len(places) > MAX_ITEMS:
            break
    return places


def report_places(table: Table, mapped: Mapping[str, Any]) -> tuple[list[int], list[int]]:
    """Return the places of the presented and of the reported angles, in order of report."""
    presented, reported = (family_places(table, family, mapped) for family in FAMILIES)
    if len(presented) > MAX_ITEMS:
        raise InputError(f"{table.origin} has over {MAX_ITEMS} items a trial. Check its columns.")
    if len(presented) != len(reported) or not presented or set(presented) & set(reported):
        raise InputError(
            f"A whole report needs a presented and a reported column for each item, but "
            f"{table.origin} has {len(presented)} presented and {len(reported)} reported. Name "
            'them with patterns, such as "presented_*" for target and "reported_*" for response.'
        )
    return presented, reported


def row_per_report(
    table: Table, mapped: dict[str, Any], unit: str, missing: list[str], coding: str | None = None
) -> tuple[Table, dict[str, Any]]:
    """Return a table with a row for each report, and `mapped` without the names that were used.

    The non-targets of a report are the trial's other items. `report` numbers it, from 1.
    """
    if coding not in (None, "angle"):
        raise InputError(
            f"{table.origin} holds whole reports, whose non-targets are the other presented "
            "angles. Leave out non_target_coding."
        )
    presented, reported = report_places(table, mapped)
    for places, kind in ((presented, "target"), (reported, "response")):
        for place in places:  # here an error can still name the user's own column
            angles_of_kind(table, place, kind, unit, missing)
    pairs = []  # of a row and a report. A trial with fewer items leaves its last columns blank.
    for row in range(len(table)):
        for k, pair in enumerate(zip(presented, reported, strict=True)):
            if any(not is_missing(table.columns[place][row]) for place in pair):
                pairs.append((row, k))
    if not pairs:
        raise InputError(f"{table.origin} has no angle in the columns of its reports. Check them.")

    columns: dict[str, Sequence[str]] = {
        "response": [table.columns[reported[k]][row] for row, k in pairs],
        "target": [table.columns[presented[k]][row] for row, k in pairs],
    }
    for other in range(len(presented) - 1):
        items = [presented[other + (other >= k)] for _, k in pairs]
        cells = [table.columns[place][row] for place, (row, _) in zip(items, pairs, strict=True)]
        columns[f"nontarget_{other + 1}"] = cells
    columns["report"] = [str(k + 1) for _, k in pairs]
    new_place = {}
    for place, name in enumerate(table.header):
        if place not in (*presented, *reported):
            if standard_name(name) in (*columns, "error") or is_non_target(standard_name(name)):
                name += "_original"
            new_place[place] = len(columns)
            columns[unused_name(name, columns)] = [table.columns[place][row] for row, _ in pairs]
    note = (
        f"Each row of {table.origin} is a whole report of up to {len(presented)} items. It counts "
        "once for each report, which the column `report` numbers."
    )
    unfolded = replace(
        table,
        header=list(columns),
        columns=list(columns.values()),
        rows=[table.rows[row] for row, _ in pairs],
        notes=(*table.notes, note),
        aliases={
            alias: [new_place[place] for place in places]
            for alias, places in table.aliases.items()
            if all(place in new_place for place in places)
        },
    )
    used = re.compile(r"response|target|error|(presented|reported|nontarget)_?[0-9]*")
    return unfolded, {name: own for name, own in mapped.items() if not used.fullmatch(name)}
