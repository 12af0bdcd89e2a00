"""The group step: from one study's slopes to the values of the claims that decide a finding."""

from collections.abc import Sequence

import numpy as np

from wmrep.calibration._papers.sutterer2019.people import LOWS, Slopes
from wmrep.core._checks import Array
from wmrep.core._windows import between
from wmrep.core.stats import ClusterTest, cluster_test
from wmrep.report._claims import Estimate
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.analysis import paired
from wmrep.studies.sutterer2019.measures import best_band, share_of_delay

N_PERMUTATIONS = 1000
Values = dict[str, Estimate]


def group_clusters(people: Sequence[Slopes], rng: np.random.Generator) -> ClusterTest:
    """Run the cluster test. Each permutation takes one of every person's stored ones at random."""
    null = [person.null[rng.integers(len(person.null), size=N_PERMUTATIONS)] for person in people]
    return cluster_test([person.observed for person in people], null=null, tail="greater")


def _description(test: ClusterTest, value: float) -> Estimate:
    """A cluster is described only if it is significant."""
    return Estimate([value] if test.significant().any() else [])


def _t_values(slopes: Array, times: Array) -> list[float]:
    """Return t over the delay and late in it, for people x (lower, higher) x times."""
    values = []
    for period in (design.DELAY, design.LATE_DELAY):
        means = slopes[..., between(times, *period)].mean(axis=-1)
        values.append(paired(lower=means[:, 0], higher=means[:, 1])["t"])
    return values


def load_values(slopes: Array, times: Array) -> Values:
    """Compare the loads, for people x (one item, two items) x times."""
    whole, late = _t_values(slopes[:, ::-1], times)
    return {"load-direction": Estimate([whole]), "late-load-direction": Estimate([late])}


def switching_values(slopes: Array, times: Array) -> Values:
    """Compare with switching, for people x readings x (switching, two items) x times.

    The page judges both claims under one reading. We take the one whose smaller t is largest.
    """
    by_reading = [_t_values(reading, times) for reading in slopes.swapaxes(0, 1)]
    whole, late = max(by_reading, key=min)
    return {"switching-direction": Estimate([whole]), "late-switching-direction": Estimate([late])}


def tracking_values(name: str, test: ClusterTest, times: Array) -> Values:
    """Return the p-value and the share of the delay, for the claims that begin with `name`."""
    share = share_of_delay(test.significant(), times)
    return {f"{name}-p": Estimate([test.smallest_p]), f"{name}-share": _description(test, share)}


def sweep_values(
    name: str, people: Sequence[Slopes], times: Array, rng: np.random.Generator
) -> Values:
    """Return the p-value and the best band of the load that is called `name`."""
    test = group_clusters(people, rng)
    best = best_band(np.array([person.observed for person in people]), np.array(LOWS), times)
    return {
        f"sweep-{name}-p": Estimate([test.smallest_p]),
        f"best-band-{name}": _description(test, best),
    }
