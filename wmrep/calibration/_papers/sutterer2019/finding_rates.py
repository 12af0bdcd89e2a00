"""How often the criteria of the four findings on EEG pass a correct rerun, or an absent effect."""

from collections.abc import Callable
from functools import partial

from wmrep.calibration._finding_rates import Experiment, Studies
from wmrep.calibration._papers.sutterer2019 import studies
from wmrep.calibration._papers.sutterer2019.studies import Plan

Simulation = Callable[[int, int, Plan], Studies]
SMALL = Plan(n_pool=3, n_people=3, repeats=1, n_stored=2, n_relabellings=1)

HOLDING_BOTH = (
    "Each study draws 28 people from a pool of 56. They have about 580 clean trials at each load, "
    "and hold both items at three quarters of full strength. That is the generator's default, and "
    "its effects are clearer than the paper's."
)
SAMPLES = "The EEG is generated at 125 Hz, and alpha power is analysed every 56 ms, not every 2 ms."
PERMUTATIONS = (
    "Each analysis of a person stores 40 permutations, and each of a study's 1,000 takes one of "
    "them from every person. That makes a p-value noisier, in no known direction."
)


def _part(simulation: Simulation, seed: int) -> list[float]:
    """Return the claims' values in one very small study of each kind, and its mean slopes."""
    small = simulation(seed, 1, SMALL)
    numbers: list[float] = []
    for analysis in (*small.pairs[0], small.untrue[0]):
        for result in analysis.values():
            numbers += result.readings
    # A p-value from so few people hardly depends on their slopes, so those are given too.
    run = studies.alpha_pool(seed, SMALL)[0].runs[0]
    return numbers + [float(slopes.observed.mean()) for slopes in (run.one, run.two, run.cross)]


def _experiment(
    simulation: Callable[..., Studies], when_true: str, when_untrue: str, thinned: str
) -> Experiment:
    simulate = partial(simulation, plan=Plan())
    return Experiment(simulate, partial(_part, simulation), when_true, when_untrue, thinned)


EXPERIMENTS = {
    "both-at-once": _experiment(
        studies.both_at_once,
        when_true=f"{HOLDING_BOTH} The first analysis shuffles the labels anew for each assignment "
        "to blocks, and the second tries all three readings of the paper.",
        when_untrue="Each study has 28 new people who take turns: one item is active at full "
        "strength, and they change every 250 ms. All three readings are tried.",
        thinned=f"{SAMPLES} For people who take turns there are half as many studies, and their "
        "alpha signal is drawn at four moments of the delay, without waveforms or a filter. The "
        "reading whose smaller t is largest is judged. The page chooses by all of its claims, so "
        "both rates are upper bounds.",
    ),
    "alpha-tracks-items": _experiment(
        studies.alpha_tracks_items,
        when_true=HOLDING_BOTH,
        when_untrue="Alpha tracks a single item, but neither of two: the positions of the "
        "two-item trials are shuffled before the analysis. Each study takes one of every person's "
        "20 shuffles at random.",
        thinned=f"{SAMPLES} {PERMUTATIONS}",
    ),
    "weaker-with-two": _experiment(
        studies.weaker_with_two,
        when_true=HOLDING_BOTH,
        when_untrue="Alpha tracks the items equally well at both loads: the trials' loads are "
        "shuffled before the analysis. Each study takes one of every person's 20 shuffles, and "
        "swaps its two loads at random.",
        thinned=SAMPLES,
    ),
    "same-code": _experiment(
        studies.same_code,
        when_true=HOLDING_BOTH,
        when_untrue="Two items are seen in the same patterns as one, but held in others: from "
        "250 ms on, each person's two-item positions are turned by 0 to 7 bins, drawn anew for "
        "each study. The frequencies stay the same; a move to another band was not simulated.",
        thinned=f"{SAMPLES} The search over frequencies takes a sample every 104 ms, not every "
        "20 ms, in 12 of the 47 bands: all from 6 to 15 Hz, and those at 4, 20 and 30 Hz. "
        f"{PERMUTATIONS}",
    ),
}
