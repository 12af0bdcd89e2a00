"""From everyone's results to the values of the claims, for the pages and the calibration alike.

`results` are those of `analysis.decode_case`, one for each case. They are judged against the fixed
cuts in the authors' scripts. Every count allows for the random splits, and so has no further error.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.report._claims import MONTE_CARLO_ERRORS, Estimate
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021._power import corrected_p, impulse_model, n_useful_steps
from wmrep.studies.mamashli2021.analysis import Outcome, families, stable

__all__ = [
    "DRAWN_CUT", "LISTED_CUT", "against_cut", "count_claims", "count_range", "impulse_claims",
    "occipital_claims", "stable_claims",
]  # fmt: skip


# Accuracies that are typed into the authors' cosmo_connectivity_allroi_allsubjs.m and its _occi.m.
DRAWN_CUT = 0.30  # the line of Figure 3
LISTED_CUT = 0.33  # the same script ends by listing the tests above this
OCCIPITAL_CUT = 0.32  # the line of Figure 4


def against_cut(results: Sequence[Sequence[Outcome]], window: str, cut: float) -> pd.DataFrame:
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
    """Return the fewest and the most tests of `against_cut` that another run could find above."""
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
    below_early = against_cut(results, "early", DRAWN_CUT).loc[names, "below"]
    below_late = against_cut(results, "late", DRAWN_CUT).loc[names, "below"]
    return {
        "the null's threshold": len(significant.intersection(design.PUBLISHED_STABLE)),
        f"cut at {DRAWN_CUT:.2f}": int(np.sum(~below_early & ~below_late)),
    }


def n_occipital(results: Sequence[Sequence[Outcome]], window: str) -> int:
    """Count the tests of one window that are clearly above the cut of the paper's Figure 4."""
    return int(against_cut(results, window, OCCIPITAL_CUT)["above"].sum())


def right_high_gamma_leads(results: Sequence[Sequence[Outcome]]) -> dict[str, bool]:
    """Say whether a right high-gamma test has the best mean over both windows, or could have."""
    early = against_cut(results, "early", DRAWN_CUT)
    late = against_cut(results, "late", DRAWN_CUT)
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


def stable_claims(results: Sequence[Sequence[Outcome]]) -> dict[str, Estimate]:
    """Return the claims on the paper's eight connections, from `analysis.decode_case`.

    These are how many pass in both windows, and each one's accuracy in its weaker window.
    """
    estimates = {"most-stable": Estimate.of(stable_counts(results))}
    tables = [against_cut(results, window, DRAWN_CUT) for window in design.MAINTENANCE]
    for connection, band in design.PUBLISHED_STABLE:
        both = [table.loc[f"{connection} {band}"] for table in tables]
        weaker = min(both, key=lambda test: test["accuracy"])
        name = f"accuracy {connection.side} {connection.target} {band}".lower().replace(" ", "-")
        estimates[name] = Estimate.of(weaker["accuracy"], weaker["error"])
    return estimates


def count_claims(results: Sequence[Sequence[Outcome]]) -> dict[str, Estimate]:
    """Return the claims on all tests of Figure 3, from `analysis.decode_case`.

    The counts of tests have a reading for each of the two cuts in the authors' script.
    """
    counts: dict[str, dict[str, float]] = defaultdict(dict)
    for cut in (DRAWN_CUT, LISTED_CUT):
        early, late = (against_cut(results, window, cut) for window in design.MAINTENANCE)
        reading = f"cut at {cut:.2f}"
        counts["count-early"][reading] = count_miss(early, design.PUBLISHED_COUNTS["early"])
        counts["count-late"][reading] = count_miss(late, design.PUBLISHED_COUNTS["late"])
        counts["clearly-late-only"][reading] = np.sum(late["above"] & early["below"])
        in_either = early["above"] | late["above"]
        in_other_band = early["band"].isin(["theta", "beta"])
        counts["clearly-other-bands"][reading] = np.sum(in_either & in_other_band)
    estimates = {claim: Estimate.of(readings) for claim, readings in counts.items()}
    return estimates | {"strongest-right-high-gamma": Estimate.of(right_high_gamma_leads(results))}


def occipital_claims(results: Sequence[Sequence[Outcome]]) -> dict[str, Estimate]:
    """Return how many tests of each window are clearly above the cut of the paper's Figure 4."""
    return {
        f"occipital-above-cut-{window}": Estimate([n_occipital(results, window)])
        for window in design.MAINTENANCE
    }


def impulse_claims(accuracy: Array) -> dict[str, Estimate]:
    """Return the claims on the mixed model, for subjects x (no impulse, impulse) x bands."""
    fit = impulse_model(accuracy)
    values: dict[str, float] = {
        "degrees-of-freedom": fit.df,
        "best-model": n_useful_steps(accuracy),
    }
    for effect in ("impulse", "frequency"):
        values |= {f"{effect}-t": fit.t[effect], f"{effect}-p": corrected_p(fit, effect)}
    return {claim: Estimate.of(value) for claim, value in values.items()}
