"""The finding that alpha tells eight locations apart, with a graded code (Figures 3 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wmrep.calibration._finding_rates import Analysis, Experiment, Studies
from wmrep.calibration._papers.foster2016 import groups
from wmrep.calibration._papers.foster2016.lasting_alpha import N_ITERATIONS, alpha_power
from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core.encoding import basis_set, centre, channel_offsets, channel_tuning
from wmrep.core.stats import group_test
from wmrep.report._claims import Estimate
from wmrep.studies.foster2016.generator import SimulatedSubject

N_BINS = 8
N_RELABELLINGS = 50


@dataclass(frozen=True)
class Responses:
    """One person's responses under the delta basis, each bins x channels, averaged over time."""

    first: Array
    second: Array
    by_quadrant: list[Array]


def within_quadrants(bins: Array, rng: np.random.Generator) -> Array:
    """Shuffle the labels within each pair of bins, so that only the quadrant can be told."""
    labels = bins.copy()
    for quadrant in range(N_BINS // 2):
        inside = bins // 2 == quadrant
        labels[inside] = rng.permutation(bins[inside])
    return labels


def in_random_order(delta: Array, rng: np.random.Generator) -> Array:
    """Return the responses that the bins would give if they were renamed at random."""
    order = rng.permutation(N_BINS)
    return delta[np.ix_(order, order)]


def responses(person: SimulatedSubject, n_relabellings: int = N_RELABELLINGS) -> Responses:
    """Analyse one person twice with their own labels, and then with a code for quadrants."""
    power, bins = alpha_power(person)
    rng = stream(person.seed, "responses", person.number)

    def fit(labels: Array) -> Array:
        tuning = channel_tuning(power, labels, basis="delta", n_iterations=N_ITERATIONS, seed=rng)
        return tuning.responses.mean(axis=0)

    first = fit(bins)
    second = fit(bins)
    by_quadrant = [fit(within_quadrants(bins, rng)) for _ in range(n_relabellings)]
    return Responses(first, second, by_quadrant)


def claim_values(group: Sequence[Array]) -> Analysis:
    """Return both claims from everyone's responses under the delta basis."""
    delta = np.array(group)
    graded = delta @ basis_set()  # the model is linear in its basis
    n_peaks = np.sum(graded.mean(axis=0).argmax(axis=1) == np.arange(N_BINS))
    ctf = centre(delta).mean(axis=1)
    distance = np.abs(channel_offsets())
    gradient = ctf[:, distance == 45].mean(axis=1) - ctf[:, distance >= 135].mean(axis=1)
    return {
        "peak-in-tuned-channel": Estimate([float(n_peaks)]),
        "delta-basis-gradient": Estimate([float(group_test(gradient).p)]),
    }


def simulate(seed: int, n_studies: int) -> Studies:
    """Simulate the studies. The untrue ones lack the finding's first and second half in turn."""
    rng = stream(seed, "foster2016 criteria", "graded code")
    members = for_each(responses, groups.pool(1, seed))
    pairs = []
    untrue = []
    for study in range(n_studies):
        group = groups.draw_group(members, rng)
        first = claim_values([person.first for person in group])
        second = claim_values([person.second for person in group])
        pairs.append((first, second))
        if study % 2 == 0:
            fresh = [person.by_quadrant[rng.integers(N_RELABELLINGS)] for person in group]
        else:
            fresh = [in_random_order(person.first, rng) for person in group]
        untrue.append(claim_values(fresh))
    return Studies(pairs, untrue)


def part(seed: int) -> list[float]:
    """Return both claims in a small group, with its own labels and with a code for quadrants."""
    group = [responses(person, n_relabellings=1) for person in groups.few_people(1, seed)]
    true = claim_values([person.first for person in group])
    untrue = claim_values([person.by_quadrant[0] for person in group])
    return [result.readings[0] for result in (*true.values(), *untrue.values())]


GRADED_CODE = Experiment(
    simulate,
    part,
    when_true="Experiment 1 has the generator's default effect.",
    when_untrue=(
        "In half of the studies, alpha tells only quadrants apart: everyone gets one of "
        f"{N_RELABELLINGS} shuffles of their labels within pairs of neighbouring bins. In the "
        "other half, it tells all eight bins apart, but each person's bins are put in a new random "
        "order, so that neighbours are no more alike than others. There the t test alone decides, "
        "and should pass 5%."
    ),
    thinned=f"One sample in 16 is analysed, which is one every 64 ms. {groups.POOLED}",
)
