"""Nested models of one cell's errors, their bootstrap, and the tables made of them."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from wmrep.core.checks import Array, Seed, one_of
from wmrep.core.mixture import ESTIMATES, MixtureFit, bootstrap_mixture, fit_mixture, fit_von_mises
from wmrep.data.trials import unused_name
from wmrep.your_data.reports import Cell, Reports

MODELS = ("target", "guess", "swap")
RESPONSE_KINDS = ("target", "swap", "guess")
Fits = dict[str, MixtureFit]


def fit_models(cell: Cell, *, method: str = "ml", fit_bias: bool = False) -> Fits:
    """Fit target reports alone, then with guesses, then with swaps if there are non-targets."""
    fits = {"target": fit_von_mises(cell.errors[:, 0], cell.period, fit_bias=fit_bias)}
    error = cell.errors[:, 0]
    others = cell.errors[:, :1] - cell.errors[:, 1:]
    models = ["guess"]
    if np.isfinite(others).any():
        models.append("swap")
    for model in models:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The unit is degrees")  # checked on the whole file
            fits[model] = fit_mixture(
                error,
                0,
                others if model == "swap" else None,
                unit="degrees",
                period=cell.period,
                method=method,
                fit_bias=fit_bias,
            )
    return fits


def reported(fits: Fits, model: str) -> str:
    """Return `model`, or "guess" for a cell that has no non-target to swap with."""
    one_of("model", model, MODELS[1:])
    return model if model in fits else "guess"


def bootstrap(
    cell: Cell,
    fit: MixtureFit,
    n_resamples: int,
    seed: Seed,
    *,
    method: str = "ml",
    fit_bias: bool = False,
) -> Array:
    """Return `bootstrap_mixture` of one cell's errors."""
    return bootstrap_mixture(cell.errors, fit, n_resamples, seed, method=method, fit_bias=fit_bias)


def interval(draws: Array, confidence: float) -> Array:
    """Return (low, high) x estimates: percentiles that are themselves draws, so never NaN."""
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]
    return np.quantile(draws, tails, axis=0, method="inverted_cdf")


def fit_table(
    reports: Reports, fits: Sequence[Fits], intervals: Sequence[Array], model: str
) -> pd.DataFrame:
    """Return a row per cell and model. The reported model's rows have intervals."""
    records, firsts = [], []
    for cell, rows, own, limits in zip(reports.cells, reports.rows, fits, intervals, strict=True):
        for name, fit in own.items():
            chosen = name == reported(own, model)
            record = {"subject": cell.subject, "condition": cell.condition, "model": name}
            extra: dict[str, float] = {"reported": chosen, "n_responses": fit.n_responses}
            for estimate, (low, high) in zip(ESTIMATES, limits.T, strict=True):
                extra[estimate] = getattr(fit, estimate)
                extra[f"{estimate}_low"] = low if chosen else np.nan
                extra[f"{estimate}_high"] = high if chosen else np.nan
            quality = {k: getattr(fit, k) for k in ("log_likelihood", "aic", "bic", "converged")}
            records.append(record | extra | quality)
            firsts.append(rows[0])
    table = pd.DataFrame(records)
    if reports.factors != ["condition"]:
        for name in reversed(reports.factors):
            table.insert(2, unused_name(name, table), reports.trials[name].to_numpy()[firsts])
    return table


def compare_models(table: pd.DataFrame) -> pd.DataFrame:
    """Return each model's summed distance from the best one, and how many subjects it wins."""
    rows = []
    for condition, part in table.groupby("condition", sort=False):
        wide = part.pivot(index="subject", columns="model", values=["aic", "bic"])
        wide = wide.dropna(axis=1)  # sums compare only models that every subject has
        models = [name for name in MODELS if name in wide["aic"]]
        for model in models:
            row = {"Condition": condition, "Model": model}
            for criterion in ("AIC", "BIC"):
                values = wide[criterion.lower()]
                row[f"Δ{criterion}"] = values[model].sum() - values.sum().min()
                row[f"Best by {criterion}"] = int((values.idxmin(axis=1) == model).sum())
            rows.append(row)
    return pd.DataFrame(rows)


def labelled_trials(reports: Reports, fits: Sequence[MixtureFit], threshold: float) -> pd.DataFrame:
    """Return every trial with its posteriors, and the kind whose posterior passes `threshold`."""
    n = len(reports.trials)
    posterior = np.full((n, 3), np.nan)
    error = np.full(n, np.nan)
    for cell, rows, fit in zip(reports.cells, reports.rows, fits, strict=True):
        posterior[rows] = fit.posterior
        error[rows] = cell.errors[:, 0]
    label = np.select(
        [reports.trials["response"].isna(), np.isnan(error), posterior.max(axis=1) > threshold],
        ["missed", "not fitted", np.array(RESPONSE_KINDS)[posterior.argmax(axis=1)]],
        "uncertain",
    )
    added = {f"posterior_{kind}": posterior[:, k] for k, kind in enumerate(RESPONSE_KINDS)}
    added = {"error_degrees": error, **added, "mixture_label": label}
    taken = [*added, *reports.trials]
    moved = {name: unused_name(name, taken) for name in added if name in reports.trials}
    return reports.trials.rename(columns=moved).assign(**added)
