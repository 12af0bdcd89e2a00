"""The values of the MEG claims with their Monte Carlo errors, for the pages and `criteria.py`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np

from wmrep.core._checks import Array
from wmrep.core.stats import permutation_p
from wmrep.report._page import Page
from wmrep.studies.pagnotta2024 import design, sensors
from wmrep.studies.pagnotta2024.comparison import Comparison, compare
from wmrep.studies.pagnotta2024.plots import frequency_scores

N_RERUNS = 10
# The sensors at which the paper says that each effect was most pronounced (2.2 to 2.4).
N_PRONOUNCED = {"ppi": 25, "fsv": 20}
# Three such errors take "contralateral" from 66% down to 51%, and alpha to 6.5-15.5 Hz. Any more
# would accept no side at all, or what the paper calls low and high frequencies.
LARGEST_ERROR = {"ppi-side": 5.0, "ppi-rear": 5.0, "ppi-peak-freq": 0.5}
# So "significant" never accepts a p above 0.095, nor "not significant" one below 0.005.
LARGEST_P_ERROR = 0.015


@dataclass(frozen=True)
class Value:
    """What a run gives for one claim.

    Attributes
    ----------
    readings : mapping of str to float
        The value under each reading of the paper. There is none if it describes a cluster that is
        not significant.
    mc_error : float
        The Monte Carlo error of the difference between this run and the authors'.
    """

    readings: Mapping[str, float]
    mc_error: float = 0.0

    @property
    def first(self) -> float:
        """The value under the first reading."""
        return next(iter(self.readings.values()))


def single(value: float, mc_error: float = 0.0) -> Value:
    """Return the value of a claim that has one reading."""
    return Value({"": float(value)}, mc_error)


def record(page: Page, values: Mapping[str, Value]) -> None:
    """Record `values` on a page, by the id of their claim."""
    for claim_id, value in values.items():
        if not value.readings:
            page.not_run(claim_id, "a significant cluster")
        elif len(value.readings) == 1:
            page.claim(claim_id, value.first, mc_error=value.mc_error)
        else:
            page.claim_either(claim_id, value.readings, mc_error=value.mc_error)


def if_significant(result: Comparison, values: Mapping[str, Value]) -> dict[str, Value]:
    """Keep `values` if the cluster is significant. Noise too has a largest cluster."""
    return {name: value if result.is_significant else Value({}) for name, value in values.items()}


def other_subsets(
    maps: Array, again: Array, adjacency: Any, rng: np.random.Generator
) -> list[Comparison]:
    """Find the cluster again, as other random subsets of trials would have given it.

    `maps` and `again` are subjects x 2 conditions x ..., from two independent choices of subsets.
    Each rerun takes one of the two for each person. It runs no test, so its p means nothing.
    """
    reruns = []
    for _ in range(N_RERUNS):
        mixed = maps.copy()
        replaced = rng.random(len(maps)) < 0.5
        mixed[replaced] = again[replaced]
        reruns.append(compare(mixed, adjacency, n_permutations=1, seed=0))
    return reruns


def subset_error(values: Array | list[float]) -> float:
    """Return the error of the difference between two runs, from a value in each of the reruns."""
    # Choosing between two draws shows half of one run's variance, and two runs have twice it.
    return 2 * float(np.std(values, ddof=1))


def _p_value(result: Comparison, p: float, rerun_masses: Sequence[float]) -> Value:
    assert result.test is not None
    null_mass = result.test.null_mass
    from_flips = 0.0 if result.test.exact else np.sqrt(2 * p * (1 - p) / len(null_mass))
    from_subsets = 0.0
    if rerun_masses:
        from_subsets = subset_error(permutation_p(np.array(rerun_masses), null_mass))
    return single(p, min(float(np.hypot(from_flips, from_subsets)), LARGEST_P_ERROR))


def cluster_p(result: Comparison, reruns: Sequence[Comparison] = ()) -> Value:
    """Return the cluster's p, with the error of the permutations and of any `other_subsets`."""
    return _p_value(result, result.p, [rerun.mass for rerun in reruns])


def smallest_p(result: Comparison, reruns: Sequence[Comparison] = ()) -> Value:
    """Return the smallest p among the clusters of either sign, with errors as in `cluster_p`."""
    masses = [np.abs(rerun.test.mass).max(initial=0) for rerun in reruns if rerun.test]
    return _p_value(result, result.smallest_p, masses)


def sensor_shares(result: Comparison, info: mne.Info, n_pronounced: int) -> dict[str, Value]:
    """Return the percentage of sensors opposite the stimuli ("side") and at the back ("rear").

    The paper says where an effect was "most pronounced", and counts the sensors there. A strong
    effect's cluster reaches the whole helmet, half of which lies on each side. So one reading takes
    as many of the strongest sensors as the paper counts, and the other takes the whole cluster.
    """
    chosen = {
        f"the {n_pronounced} sensors with the largest effect": result.most_pronounced(n_pronounced),
        "the whole cluster": result.places,
    }
    return {
        "side": Value({name: sensors.percent_left(info, chosen[name]) for name in chosen}),
        "rear": Value({name: sensors.percent_rear(info, chosen[name]) for name in chosen}),
    }


def _described(
    result: Comparison, info: mne.Info, freqs: Array, times: Array, t_ref: float
) -> dict[str, Value]:
    low, high = result.extent(freqs, axis=1)
    centre = np.average(times, weights=result.cluster.sum(axis=(0, 1)))
    shares = sensor_shares(result, info, N_PRONOUNCED["ppi"])
    return {
        "ppi-low-freq": single(low),
        "ppi-high-freq": single(high),
        "ppi-peak-freq": single(freqs[result.t.sum(axis=(0, 2)).argmax()]),
        "ppi-latency": single(centre - t_ref),
        "ppi-sensors": single(result.places.sum()),
        "ppi-side": shares["side"],
        "ppi-rear": shares["rear"],
        "ppi-d-max": single(result.place_d[result.places].max()),
    }


def ppi_cluster(
    result: Comparison,
    reruns: Sequence[Comparison],
    info: mne.Info,
    freqs: Array,
    times: Array,
    t_ref: float = design.DELAY[0],
) -> dict[str, Value]:
    """Return the claims on the cluster of Figure 3, with errors from `other_subsets`."""
    values = _described(result, info, freqs, times, t_ref)
    in_reruns = [_described(rerun, info, freqs, times, t_ref) for rerun in reruns]
    for name, value in values.items():
        error = subset_error([rerun[name].first for rerun in in_reruns])
        values[name] = Value(value.readings, min(error, LARGEST_ERROR.get(name, np.inf)))
    return {"ppi-p": cluster_p(result, reruns)} | if_significant(result, values)


def alpha_advantage(observed: Array, freqs: Array) -> float:
    """Return the z-score of PPI at 10 Hz minus the larger of those at 6 and 14 Hz.

    `observed` is subjects x conditions x freqs x times. The nearest of `freqs` are taken.
    """
    scores = frequency_scores(observed.mean(axis=(0, 1))).mean(axis=-1)
    below, alpha, above = (scores[np.abs(freqs - freq).argmin()] for freq in (6, 10, 14))
    return float(alpha - max(below, above))


def peak_frequency(corrected: Array, freqs: Array) -> float:
    """Return the frequency with the largest mean of subjects x conditions x freqs x times."""
    return float(freqs[corrected.mean(axis=(0, 1, 3)).argmax()])
