"""Thyer's (2023) slopes of alpha tuning, from 22 people who remembered one digit or two.

The slopes come from four quadrants, a delta basis and a line through three points, so they are
not on the scale of Sutterer et al. (2019). Times are in seconds.
"""

from dataclasses import dataclass

import pandas as pd

from wmrep.core._checks import Array
from wmrep.data._registry import dataset

DATASET = "thyer2023-load-slopes"
SAMPLE_DURATION = 0.2


@dataclass(frozen=True)
class LoadSlopes:
    """Tuning to the place of a remembered digit. All but `times` are people x times.

    Attributes
    ----------
    one_item
        One digit, shown beside a hash sign. Only this condition shares its model with the two
        below, so only it can be compared with them.
    two_items, other_item
        The first and the second of two digits, on the same trials.
    beside_letter, alone
        One digit beside a letter, and by itself. Each has its own model, whose two-item slopes
        were not stored.
    """

    times: Array
    one_item: Array
    two_items: Array
    other_item: Array
    beside_letter: Array
    alone: Array


def thyer2023() -> LoadSlopes:
    """Return the slopes for the remembered digits. Those for distractors are left out."""
    rows = pd.read_csv(dataset(DATASET).paths()[0], dtype={"condition": str})
    rows = rows[rows["Target"] == "target"]
    # Both of two digits are called "target". Only the order of their rows tells them apart.
    rows = rows.assign(item=rows.groupby(["condition", "PID", "time"]).cumcount())
    table = rows.pivot(index=["condition", "item", "PID"], columns="time", values="Slope")

    def slopes(condition: str, item: int = 0) -> Array:
        return table.xs((condition, item)).to_numpy()

    return LoadSlopes(
        times=table.columns.to_numpy(float) / 1000,
        one_item=slopes("H1"),
        two_items=slopes("2"),
        other_item=slopes("2", item=1),
        beside_letter=slopes("L1"),
        alone=slopes("N1"),
    )
