"""The mixture fit of whole report, and the trial labels that come from it."""

from contextlib import nullcontext

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._data_warnings import gathered_doubts
from wmrep.core._errors import InputError
from wmrep.core.mixture import MixtureFit, deviation_histograms, fit_mixture
from wmrep.studies.pagnotta2024 import design


def _n_items(trials: pd.DataFrame) -> int:
    numbers = [int(name.split("_")[1]) for name in trials.filter(regex=r"^presented_\d+$")]
    return max(2, *numbers) if numbers else design.N_ITEMS


def reports(trials: pd.DataFrame) -> tuple[Array, Array, Array]:
    """Unroll trials into reports, trial by trial: response, target, and reports x non-targets."""
    items = range(_n_items(trials))
    shown, given = ([f"{kind}_{k + 1}" for k in items] for kind in ("presented", "reported"))
    if missing := [name for name in shown + given if name not in trials]:
        raise InputError(f"The trials lack {', '.join(missing)}. Add or rename those columns.")
    presented = trials[shown].to_numpy(float)
    others = np.stack([np.delete(presented, k, axis=1) for k in items], axis=1)
    response = trials[given].to_numpy(float).ravel()
    return response, presented.ravel(), others.reshape(-1, len(items) - 1)


def excess_by_place(trials: pd.DataFrame, within: float = 20, width: float = 10) -> float:
    """Return the share of responses near a non-target, beyond what is expected with no swaps.

    The expectation gives each response the non-targets of reports whose target lies in the same
    `width` degrees. Guesses that keep to the items' side, or a pull towards its middle, then count
    as expected too. `within` is the greatest distance from a non-target, in degrees.
    """
    response, target, others = reports(trials)
    answered = np.isfinite(response - target)
    place = np.round(target, 2) % 360 // width
    total = 0.0
    for rows in (answered & (place == one) for one in np.unique(place[answered])):
        angles = (np.radians(degrees[rows] % 360) for degrees in (response, target, others))
        found = deviation_histograms(*angles, unit="radians")
        total += rows.sum() * found.central_excess(np.radians(within))
    return total / answered.sum()


def fit_reports(trials: pd.DataFrame, method: str = "bays", quiet: bool = False) -> MixtureFit:
    """Fit targets, swaps and guesses to all of one person's reports together.

    With `quiet`, the fit issues no `DataWarning`, as for data that have been checked before.
    """
    with gathered_doubts() if quiet else nullcontext():
        return fit_mixture(*reports(trials), unit="degrees", method=method)


def label_trials(
    trials: pd.DataFrame,
    fit: MixtureFit | None = None,
    *,
    target_threshold: float = design.TARGET_THRESHOLD,
    swap_threshold: float = design.SWAP_THRESHOLD,
) -> pd.DataFrame:
    """Return `trials` with the columns `trial_type` and `swap_type` (paper, section 4.2).

    A trial is "swap" if any report's posterior for the non-targets together exceeds
    `swap_threshold`, "HP" if every report's posterior for the target exceeds `target_threshold`,
    and otherwise "LP". `swap_type` is "single" for one such report, "reciprocal" for more, and
    "" for none. `fit` defaults to `fit_reports(trials)`.
    """
    if not (0.5 <= target_threshold < 1 and 0.5 <= swap_threshold < 1):
        raise InputError(
            f"The thresholds ({target_threshold:g}, {swap_threshold:g}) must be at least 0.5 and "
            "below 1, so that no report counts as both target and swap."
        )
    posterior = (fit or fit_reports(trials)).posterior
    n_items = _n_items(trials)
    if len(posterior) != len(trials) * n_items:
        raise InputError(
            f"The fit has {len(posterior)} reports, but there are {len(trials)} trials of "
            f"{n_items}. Label the trials that were fitted, and select afterwards."
        )
    target, swap, _ = posterior.T.reshape(3, -1, n_items)
    n_swaps = (swap > swap_threshold).sum(axis=1)
    on_target = (target > target_threshold).all(axis=1)
    return trials.assign(
        trial_type=np.select([n_swaps > 0, on_target], ["swap", "HP"], "LP"),
        swap_type=np.select([n_swaps > 1, n_swaps == 1], ["reciprocal", "single"], ""),
    )


def meg_trials(subject: design.Subject) -> pd.DataFrame:
    """Return the labelled trials that have MEG. Their index is what `subject.epochs` takes."""
    trials = subject.behaviour()
    labelled = trials if "trial_type" in trials else label_trials(trials)
    return labelled[labelled["has_meg"]]


def count_trials(subject: design.Subject, trial_type: str) -> int:
    """Return how many of the trials with MEG are of this type."""
    return int((meg_trials(subject)["trial_type"] == trial_type).sum())
