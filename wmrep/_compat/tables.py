"""Released names of the reader of tables that it no longer uses."""

from typing import Any

from wmrep.io._tables.roles import non_target_names, note_unread_non_targets
from wmrep.io._tables.table import Table


def take_non_targets(
    table: Table, places: dict[str, int], coding: str | None, reading: dict[str, Any]
) -> list[int]:
    """Take the non-targets' places out of `places`. With a coding, similar names will do."""
    names = non_target_names(table, places, coding)
    if not names:
        note_unread_non_targets(table, places.values(), reading)
    return [places.pop(name) for name in names]
