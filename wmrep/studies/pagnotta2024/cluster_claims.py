"""Claims that mean something only if a cluster is significant, or an effect has its sign."""

import math
from collections.abc import Mapping

from wmrep.report._page import Page
from wmrep.studies.pagnotta2024.comparison import Comparison


def claim_if_significant(page: Page, result: Comparison, values: Mapping[str, float]) -> None:
    """Record `values` by claim id if the cluster is significant, and otherwise as not run.

    Noise too has a largest cluster, whose place, time and size often fit a description by chance.
    """
    for claim_id, value in values.items():
        if result.is_significant:
            page.claim(claim_id, value)
        else:
            page.not_run(claim_id, "a significant cluster")


def place_between(first_gap: float, second_gap: float) -> float:
    """Return where a condition lies between two others: 0 at the first, and 1 at the second.

    Give both gaps so that the paper's direction is positive. If the outer two are in the other
    order the result is NaN, which meets no criterion.
    """
    total = first_gap + second_gap
    return first_gap / total if total > 0 else math.nan
