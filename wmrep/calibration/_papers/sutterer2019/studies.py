"""Simulated studies of each finding, drawn from one pool of people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from wmrep.calibration._finding_rates import Studies
from wmrep.calibration._papers.sutterer2019.people import (
    LOWS,
    AlphaResults,
    Slopes,
    alpha_results,
    people_who_switch,
    sweep_results,
)
from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core.stats import ClusterTest, cluster_test
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.claims import Estimates, slope_claims, sweep_claims, tracking_claims
from wmrep.studies.sutterer2019.generator import MOMENTS, QUICK_SFREQ, REPEATS, SimulatedSubject

N_PERMUTATIONS = 1000


@dataclass(frozen=True)
class Plan:
    """The size of a run. `n_stored` counts the permutations that each person's analysis keeps."""

    n_pool: int = 2 * design.N_SUBJECTS
    n_people: int = design.N_SUBJECTS
    repeats: int = REPEATS
    n_stored: int = 40
    n_relabellings: int = 20
    effect_size: float = 1.0

    def pool(self, seed: int) -> list[SimulatedSubject]:
        """Return the people whom the studies are drawn from."""
        return [
            SimulatedSubject(n, seed, self.effect_size, sfreq=QUICK_SFREQ, repeats=self.repeats)
            for n in range(self.n_pool)
        ]

    def draws(self, n_studies: int, rng: np.random.Generator) -> Iterator[Array]:
        """Yield each study's people, as places in the pool."""
        for _ in range(n_studies):
            yield rng.choice(self.n_pool, self.n_people, replace=False)


def group_clusters(people: Sequence[Slopes], rng: np.random.Generator) -> ClusterTest:
    """Run the cluster test. Each permutation takes one of every person's stored ones at random."""
    null = [person.null[rng.integers(len(person.null), size=N_PERMUTATIONS)] for person in people]
    return cluster_test([person.observed for person in people], null=null, tail="greater")


def _directions(name: str, lower: Array, higher: Array, times: Array) -> Estimates:
    """Return the two `slope_claims` that decide a finding, from one run of people x times."""
    estimates = slope_claims(name, {"lower": lower[:, None], "higher": higher[:, None]}, times)
    return {claim: own for claim, own in estimates.items() if claim.endswith("-direction")}


def load_values(slopes: Array, times: Array) -> Estimates:
    """Compare the loads, for people x (one item, two items) x times."""
    return _directions("load", slopes[:, 1], slopes[:, 0], times)


def switching_values(slopes: Array, times: Array) -> Estimates:
    """Compare with switching, for people x readings x (switching, two items) x times.

    The page judges both claims under one reading. We take the one whose smaller t is largest.
    """
    by_reading = slopes.transpose(1, 2, 0, 3)
    found = [_directions("switching", switching, two, times) for switching, two in by_reading]
    return max(found, key=lambda both: min(t.value for t in both.values()))


def sweep_values(
    name: str, people: Sequence[Slopes], times: Array, rng: np.random.Generator
) -> Estimates:
    """Return the p-value and the best band of the load that is called `name`."""
    slopes = np.array([person.observed for person in people])
    return sweep_claims(name, group_clusters(people, rng), slopes, np.array(LOWS), times)


def alpha_pool(seed: int, plan: Plan) -> list[AlphaResults]:
    """Return the analyses of everyone's alpha power, which all four findings share."""
    return for_each(
        alpha_results, plan.pool(seed), n_stored=plan.n_stored, n_relabellings=plan.n_relabellings
    )


def both_at_once(seed: int, n_studies: int, plan: Plan) -> Studies:
    """Simulate people who hold both items, and half as many studies of people who take turns."""
    pool = alpha_pool(seed, plan)
    times = pool[0].times
    pairs = []
    for chosen in plan.draws(n_studies, stream(seed, "criteria", "both-at-once")):
        # The authors did one analysis; the rerun tries every reading.
        authors = np.array([pool[n].runs[0].switching[:1] for n in chosen])
        rerun = np.array([pool[n].runs[1].switching for n in chosen])
        pairs.append((switching_values(authors, times), switching_values(rerun, times)))
    groups = for_each(
        people_who_switch, range(ceil(n_studies / 2)), seed=seed, n_people=plan.n_people
    )
    return Studies(pairs, [switching_values(slopes, MOMENTS) for slopes in groups])


def alpha_tracks_items(seed: int, n_studies: int, plan: Plan) -> Studies:
    """Simulate people whose alpha tracks items at both loads, or with one item only."""
    pool = alpha_pool(seed, plan)
    times = pool[0].times
    rng = stream(seed, "criteria", "alpha-tracks-items")

    def analyse(one: list[Slopes], two: list[Slopes]) -> Estimates:
        values = tracking_claims("cluster-one", group_clusters(one, rng), times)
        return values | tracking_claims("cluster-two", group_clusters(two, rng), times)

    def as_recorded(chosen: Array, run: int) -> Estimates:
        runs = [pool[n].runs[run] for n in chosen]
        return analyse([own.one for own in runs], [own.two for own in runs])

    def relabelled(chosen: Array) -> Estimates:
        one, two = [], []
        for n in chosen:
            slope_one, slope_two = rng.choice(pool[n].untracked)
            # A permutation shuffles all labels, so the stored ones serve any labelling.
            one.append(Slopes(slope_one, pool[n].runs[0].one.null))
            two.append(Slopes(slope_two, pool[n].runs[0].two.null))
        return analyse(one, two)

    pairs = [(as_recorded(c, 0), as_recorded(c, 1)) for c in plan.draws(n_studies, rng)]
    return Studies(pairs, [relabelled(chosen) for chosen in plan.draws(n_studies, rng)])


def weaker_with_two(seed: int, n_studies: int, plan: Plan) -> Studies:
    """Simulate people whose alpha tracks two items less well than one, or equally well."""
    pool = alpha_pool(seed, plan)
    times = pool[0].times
    rng = stream(seed, "criteria", "weaker-with-two")

    def as_recorded(chosen: Array, run: int) -> Estimates:
        runs = [pool[n].runs[run] for n in chosen]
        return load_values(np.array([[own.one.observed, own.two.observed] for own in runs]), times)

    def relabelled(chosen: Array) -> Estimates:
        # Swapping the two loads at random removes any offset that the stored shuffles share.
        slopes = [rng.permutation(rng.choice(pool[n].equal_loads)) for n in chosen]
        return load_values(np.array(slopes), times)

    pairs = [(as_recorded(c, 0), as_recorded(c, 1)) for c in plan.draws(n_studies, rng)]
    return Studies(pairs, [relabelled(chosen) for chosen in plan.draws(n_studies, rng)])


def same_code(seed: int, n_studies: int, plan: Plan) -> Studies:
    """Simulate people who hold one item and two in the same patterns, or in others."""
    pool = alpha_pool(seed, plan)
    sweeps = for_each(sweep_results, plan.pool(seed), n_stored=plan.n_stored)
    times = pool[0].times
    rng = stream(seed, "criteria", "same-code")

    def analyse(chosen: Array, run: int, cross: list[Slopes]) -> Estimates:
        values = tracking_claims("cross-training", group_clusters(cross, rng), times)
        for n_items, name in ((1, "one"), (2, "two")):
            people = [sweeps[n].runs[run][n_items] for n in chosen]
            values |= sweep_values(name, people, sweeps[0].times, rng)
        return values

    def as_recorded(chosen: Array, run: int) -> Estimates:
        return analyse(chosen, run, [pool[n].runs[run].cross for n in chosen])

    def recoded(chosen: Array) -> Estimates:
        cross = []
        for n in chosen:
            own = pool[n].runs[0].cross
            # Each sample has a model of its own, so the delay can be relabelled alone.
            slope = np.where(times < design.DELAY[0], own.observed, rng.choice(pool[n].turned))
            cross.append(Slopes(slope, own.null))
        # A model that is trained within one load does not notice the turn.
        return analyse(chosen, 0, cross)

    pairs = [(as_recorded(c, 0), as_recorded(c, 1)) for c in plan.draws(n_studies, rng)]
    return Studies(pairs, [recoded(chosen) for chosen in plan.draws(n_studies, rng)])
