"""Our accuracies against the fixed cuts in the authors' scripts, allowing for random splits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wmrep.core._errors import InputError
from wmrep.report._claims import MONTE_CARLO_ERRORS
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021.pooled import Outcome, families, stable

# Accuracies that are typed into the authors' cosmo_connectivity_allroi_allsubjs.m and its _occi.m.
DRAWN = 0.30  # the line of Figure 3
LISTED = 0.33  # the same script ends by listing the tests above this
OCCIPITAL = 0.32  # the line of Figure 4


def against(results: Sequence[Sequence[Outcome]], window: str, cut: float) -> pd.DataFrame:
    """Compare each accuracy of one window, split by quarter, with `cut`.

    Returns a row for each connection and band. "error" is the standard error of the difference
    between two runs, ours and the authors': sqrt(2) SD / sqrt(splits). A test is "above" or "below"
    only if it is more than three such errors from the cut, and could otherwise fall either way.
    """
    rows = {}
    for outcome in (outcome for result in results for outcome in result):
        if outcome.split != "quarter" or outcome.case.window != window:
            continue
        if outcome.decoding is None:
            raise InputError(f"{outcome.case} has no splits. Give the results of decode_case.")
        each = outcome.decoding.accuracies
        # One split shows no scatter, but such a run gets no verdict.
        error = np.sqrt(2 * each.var(ddof=1) / len(each)) if len(each) > 1 else 0.0
        rows[f"{outcome.case.connection} {outcome.case.band}"] = {
            "band": outcome.case.band,
            "accuracy": outcome.score,
            "error": error,
            "above": outcome.score - MONTE_CARLO_ERRORS * error > cut,
            "below": outcome.score + MONTE_CARLO_ERRORS * error <= cut,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def count_range(table: pd.DataFrame) -> tuple[int, int]:
    """Return the fewest and the most tests of `against` that another run could find above."""
    return int(table["above"].sum()), int((~table["below"]).sum())


def count_miss(table: pd.DataFrame, published: int) -> int:
    """Return by how many tests a `published` count lies outside `count_range`."""
    fewest, most = count_range(table)
    return max(fewest - published, published - most, 0)


def stable_counts(results: Sequence[Sequence[Outcome]]) -> dict[str, int]:
    """Count how many of the paper's eight connections pass in both windows, under each reading.

    The paper's text takes the threshold from the null, and the authors' script draws a fixed cut.
    At that cut a test passes unless it is clearly below, since the authors' splits were random too.
    """
    significant = set(stable(families(results), "quarter"))
    names = [f"{connection} {band}" for connection, band in design.PUBLISHED_STABLE]
    below_early = against(results, "early", DRAWN).loc[names, "below"]
    below_late = against(results, "late", DRAWN).loc[names, "below"]
    return {
        "the null's threshold": len(significant.intersection(design.PUBLISHED_STABLE)),
        f"cut at {DRAWN:.2f}": int(np.sum(~below_early & ~below_late)),
    }


def n_occipital(results: Sequence[Sequence[Outcome]], window: str) -> int:
    """Count the tests of one window that are clearly above the cut of the paper's Figure 4."""
    return int(against(results, window, OCCIPITAL)["above"].sum())


def right_high_gamma_leads(results: Sequence[Sequence[Outcome]]) -> dict[str, bool]:
    """Say whether a right high-gamma test has the best mean over both windows, or could have."""
    early = against(results, "early", DRAWN)
    late = against(results, "late", DRAWN)
    accuracy = (early["accuracy"] + late["accuracy"]) / 2
    error = np.hypot(early["error"], late["error"]) / 2
    as_published = accuracy.index.str.startswith("right") & (early["band"] == "high gamma")
    best = accuracy.idxmax()
    candidate = accuracy[as_published].idxmax()
    margin = MONTE_CARLO_ERRORS * np.hypot(error[best], error[candidate])
    return {
        "the highest mean": best == candidate,
        "within Monte Carlo error of it": bool(accuracy[best] - accuracy[candidate] <= margin),
    }
