"""Verdicts on Figure 8B, which leaves out one person whose number the paper does not give."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low

from wmrep.report._page import Page


def claim_whoever_is_left_out(
    page: Page,
    claim_id: str,
    with_everyone: float,
    without_each: Sequence[float],
    mc_error: float | None = None,
) -> bool:
    """Record a claim, and say whether its verdict is the same whoever is left out.

    `without_each` has the claim's value with each person left out in turn. One of these is the
    paper's analysis, so if they agree, their median gets the verdict. Otherwise `with_everyone`
    is recorded with none. `mc_error` is that of `Page.claim`.
    """
    outcomes = {page.registered[claim_id].is_met(value, mc_error or 0) for value in without_each}
    if len(outcomes) == 1:
        reading = "median, with each person of experiment 3 left out in turn"
        page.claim_either(claim_id, {reading: median_low(without_each)}, mc_error=mc_error)
        return True
    undecided = replace(page, departures=["shared_subject is not set"])
    undecided.claim_either(claim_id, {"nobody left out": with_everyone}, mc_error=mc_error)
    return False
