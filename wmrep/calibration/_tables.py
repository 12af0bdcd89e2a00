"""The calibration runs as tables of rates, in percent."""

from typing import Any

import pandas as pd

from wmrep.calibration import _false_alarms as false_alarms
from wmrep.calibration import _finding_runs as criteria
from wmrep.calibration._false_alarms import rejection_rates
from wmrep.calibration._finding_rates import count
from wmrep.core.stats import proportion_interval
from wmrep.data import _registry as registry
from wmrep.report._findings import read_findings

MIN_REPLICATED, MAX_PASSED = 95, 5  # the targets, in percent


def _rate(name: str, n_successes: int, n_studies: int) -> dict[str, float]:
    """Return a share and its exact 95% interval, or NaN if there is no study."""
    share = low = high = float("nan")
    if n_studies:
        share = n_successes / n_studies
        low, high = proportion_interval(n_successes, n_studies)
    return {name: 100 * share, f"{name}_low": 100 * low, f"{name}_high": 100 * high}


def _origin(run: dict[str, Any]) -> dict[str, Any]:
    return {key: run[key] for key in ("command", "seed", "version")}


def criterion_rates() -> pd.DataFrame:
    """Judge the stored simulated studies of each finding by today's criteria.

    Returns
    -------
    pandas.DataFrame
        A row for each finding that has a stored run. `replicated` is the share of correct reruns
        that replicate it, and `passed` the share of studies that pass although it is untrue, both
        in percent, each with the ends of its exact 95% interval (`_low` and `_high`). The other
        columns are the counts of a finding's `Rates`, the texts of its `Experiment`,
        and the `command`, `seed` and `version` of the run.
    """
    rows = []
    for study in registry.studies():
        for finding in read_findings(study.name).values():
            run = criteria.read(study.name, finding.id)
            # A book may give a finding other claims than those that the run recorded.
            if run is None or not set(finding.claims) <= set(run["claims"]):
                continue
            rates = count(criteria.deciding_claims(study.name, finding.id), run["studies"])
            experiment = criteria.experiments(study.name)[finding.id]
            texts = ("when_true", "when_untrue", "thinned", "if_missed")
            rows.append(
                {"paper": study.label, "finding": finding.id, "statement": finding.statement}
                | _rate("replicated", rates.n_replicated, rates.n_published)
                | _rate("passed", rates.n_passed, rates.n_untrue)
                | vars(rates)
                | {name: getattr(experiment, name) for name in texts}
                | _origin(run)
            )
    return pd.DataFrame(rows)


def false_alarm_rates(alpha: float, seed: int, n_studies: int | None) -> pd.DataFrame:
    """Return how often each of the book's tests rejects in studies without an effect.

    Parameters
    ----------
    alpha : float
        The level of every test.
    seed : int
        The seed of the studies.
    n_studies : int, optional
        The number of studies to simulate now. Default: the stored studies, if they have this
        seed, and otherwise 20 new ones.

    Returns
    -------
    pandas.DataFrame
        A row for each chapter and test: the `rate` and the ends of its exact 95% interval (`low`
        and `high`) in percent, `n_studies`, and for stored studies their `command`, `seed` and
        `version`.
    """
    tables = {}
    for part, chapter in false_alarms.CHAPTERS.items():
        run = false_alarms.read(part) if n_studies is None else None
        if run is not None and run["seed"] == seed:
            p_values, origin = run["p_values"], _origin(run)
        else:
            p_values = false_alarms.simulate(part, seed, n_studies or false_alarms.FEW_STUDIES)
            origin = {"command": "", "seed": seed, "version": ""}
        studies = pd.DataFrame(p_values, dtype=float).to_dict("records")
        tables[chapter] = rejection_rates(studies, alpha).assign(n_studies=len(studies), **origin)
    return pd.concat(tables, names=["Chapter", "Test"])
