"""Simulated studies of each finding, drawn from one pool of people."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np

from wmrep.calibration._finding_rates import Studies
from wmrep.calibration._papers.sutterer2019.people import (
    AlphaResults,
    Slopes,
    alpha_results,
    people_who_switch,
    sweep_results,
)
from wmrep.calibration._papers.sutterer2019.values import (
    Values,
    group_clusters,
    load_values,
    sweep_values,
    switching_values,
    tracking_values,
)
from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import QUICK_SFREQ, REPEATS, SimulatedSubject
from wmrep.studies.sutterer2019.snapshots import MOMENTS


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

    def analyse(one: list[Slopes], two: list[Slopes]) -> Values:
        values = tracking_values("cluster-one", group_clusters(one, rng), times)
        return values | tracking_values("cluster-two", group_clusters(two, rng), times)

    def as_recorded(chosen: Array, run: int) -> Values:
        runs = [pool[n].runs[run] for n in chosen]
        return analyse([own.one for own in runs], [own.two for own in runs])

    def relabelled(chosen: Array) -> Values:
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

    def as_recorded(chosen: Array, run: int) -> Values:
        runs = [pool[n].runs[run] for n in chosen]
        return load_values(np.array([[own.one.observed, own.two.observed] for own in runs]), times)

    def relabelled(chosen: Array) -> Values:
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

    def analyse(chosen: Array, run: int, cross: list[Slopes]) -> Values:
        values = tracking_values("cross-training", group_clusters(cross, rng), times)
        for n_items, name in ((1, "one"), (2, "two")):
            people = [sweeps[n].runs[run][n_items] for n in chosen]
            values |= sweep_values(name, people, sweeps[0].times, rng)
        return values

    def as_recorded(chosen: Array, run: int) -> Values:
        return analyse(chosen, run, [pool[n].runs[run].cross for n in chosen])

    def recoded(chosen: Array) -> Values:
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
