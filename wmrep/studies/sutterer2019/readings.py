"""Recording claims whose values depend on random blocks, or on how the paper is read."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wmrep.report._page import Page


class Estimate(NamedTuple):
    """A value, and the Monte Carlo error of its difference from the authors' value."""

    value: float
    error: float = 0.0


def paired_estimates(
    summary: Mapping[str, float], errors: Mapping[str, float]
) -> dict[str, Estimate]:
    """Join `paired` and `paired_errors`, for a test that the paper found significant.

    The authors' run was as noisy as ours, so each error grows by the square root of 2. The key
    "direction" holds t without an error, for the claim on its sign and significance.
    """
    estimates = {key: Estimate(summary[key], np.sqrt(2) * error) for key, error in errors.items()}
    if not summary["p"] <= 0.05:  # no allowance may pass a t whose p-value fails
        estimates["t"] = Estimate(summary["t"])
    return estimates | {"p": Estimate(summary["p"]), "direction": Estimate(summary["t"])}


def claim_one_reading(page: Page, readings: Mapping[str, Mapping[str, Estimate]]) -> dict[str, int]:
    """Record all claims under the reading that meets most of them; of equals, the first.

    The authors did one analysis, so the claims may not each pick another reading. Returns the
    number of claims that each reading meets.
    """
    n_met = {}
    for name, estimates in readings.items():
        met = [page.registered[claim].is_met(*estimate) for claim, estimate in estimates.items()]
        n_met[name] = int(sum(met))
    best = max(n_met, key=n_met.__getitem__)
    for claim, estimate in readings[best].items():
        page.claim_either(claim, {best: estimate.value}, mc_error=estimate.error)
    return n_met
