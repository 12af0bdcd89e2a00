"""The two findings that total alpha power is tuned throughout some period (Figures 5 to 7)."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from wmrep.calibration._finding_rates import Experiment, Studies
from wmrep.calibration._papers.foster2016 import groups
from wmrep.calibration._papers.foster2016.groups import Slopes
from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.encoding import assign_blocks
from wmrep.core.spectral import analytic_band
from wmrep.report._claims import Estimate
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.generator import SimulatedSubject
from wmrep.studies.foster2016.measures import BANDS, DELAY, IN_VIEW, SHORT_DELAY, reliable_share
from wmrep.studies.foster2016.reruns import iteration_slopes, share_error

N_ITERATIONS = 10
N_RELABELLINGS = 12
EPOCH_TIMES = SimulatedSubject(1, 1).times
KEEP = between(EPOCH_TIMES, 0.032, 2, 16)  # the middle of each 64 ms
TIMES = EPOCH_TIMES[KEEP]

Periods = Mapping[str, tuple[int, tuple[float, float]]]  # each claim's experiment and window
TRACKS: Periods = {"slope-throughout-delay": (1, DELAY), "exp2-total-delay": (2, SHORT_DELAY)}
OTHER_TASKS: Periods = {"exp2-total-stimulus": (2, IN_VIEW), "exp3-total-delay": (3, DELAY)}


def alpha_power(person: SimulatedSubject) -> tuple[Array, Array]:
    """Return total alpha power (trials x electrodes x `TIMES`) and each trial's bin."""
    epochs = person.epochs()
    alpha = analytic_band(epochs.get_data("eeg"), design.SFREQ, *BANDS["alpha"], keep=KEEP)
    return np.abs(alpha) ** 2, epochs.metadata["bin"].to_numpy()


def analysed_twice(person: SimulatedSubject) -> list[Slopes]:
    """Analyse one person twice, with other blocks and shuffles."""
    power, bins = alpha_power(person)
    rng = stream(person.seed, "alpha twice", person.experiment, person.number)
    analyses = []
    for _ in range(2):
        blocks = assign_blocks(bins, n_iterations=N_ITERATIONS, seed=rng)
        analyses.append(groups.analyse(power, bins, blocks, rng))
    return analyses


def relabelled(person: SimulatedSubject) -> list[Slopes]:
    """Analyse one person under several random labellings of the trials, which share a null."""
    power, bins = alpha_power(person)
    rng = stream(person.seed, "alpha relabelled", person.experiment, person.number)
    blocks = assign_blocks(bins, n_iterations=N_ITERATIONS, seed=rng)
    null = groups.analyse(power, bins, blocks, rng).null
    analyses = []
    for _ in range(N_RELABELLINGS):
        labels = rng.permutation(bins)
        blocks = assign_blocks(labels, n_iterations=N_ITERATIONS, seed=rng)
        analyses.append(Slopes(iteration_slopes(power, labels, blocks), null))
    return analyses


def share(
    group: Sequence[Slopes], window: tuple[float, float], rng: np.random.Generator
) -> Estimate:
    """Return the percentage of `window` in which the group's slope is reliable."""
    reliable, reruns = groups.reliable_times(group, rng)
    value = float(reliable_share(reliable, TIMES, window))
    return Estimate([value], share_error(reliable_share(reruns, TIMES, window)))


def simulate(periods: Periods, seed: int, n_studies: int) -> Studies:
    """Simulate a finding's studies. In an untrue one, one of its experiments has no effect."""
    rng = stream(seed, "foster2016 criteria", *periods)
    experiments = [experiment for experiment, _ in periods.values()]
    tuned = {e: for_each(analysed_twice, groups.pool(e, seed)) for e in experiments}
    untuned = {e: for_each(relabelled, groups.pool(e, seed, effect_size=0)) for e in experiments}

    pairs = []
    untrue = []
    for study in range(n_studies):
        first = {}
        second = {}
        for claim, (experiment, window) in periods.items():
            group = groups.draw_group(tuned[experiment], rng)
            first[claim] = share([analyses[0] for analyses in group], window, rng)
            second[claim] = share([analyses[1] for analyses in group], window, rng)
        pairs.append((first, second))

        claim = list(periods)[study % len(periods)]
        experiment, window = periods[claim]
        group = groups.draw_group(untuned[experiment], rng)
        fresh = [analyses[rng.integers(N_RELABELLINGS)] for analyses in group]
        untrue.append(first | {claim: share(fresh, window, rng)})
    return Studies(pairs, untrue)


def part(experiment: int, seed: int) -> list[float]:
    """Return a small group's mean slope, and its share of the delay with the error."""
    group = [analysed_twice(person)[0] for person in groups.few_people(experiment, seed)]
    result = share(group, DELAY, stream(seed, "part"))
    slope = np.mean([person.by_iteration for person in group])
    return [float(slope), *result.readings, result.mc_error]


THINNED = (
    f"One sample in 16 is analysed, which is one every 64 ms. {groups.POOLED} {groups.SHUFFLED}"
)
NO_EFFECT = (
    "Its people are simulated with no effect, and for each study everyone gets one of "
    f"{N_RELABELLINGS} random labellings of their trials."
)
ALPHA_TRACKS_LOCATION = Experiment(
    partial(simulate, TRACKS),
    partial(part, 1),
    when_true="Experiments 1 and 2 have the generator's default effect.",
    when_untrue=f"Experiment 1 or 2, in turn, carries no location. {NO_EFFECT}",
    thinned=THINNED,
)
ALPHA_IN_OTHER_TASKS = Experiment(
    partial(simulate, OTHER_TASKS),
    partial(part, 3),
    when_true="Experiments 2 and 3 have the generator's default effect.",
    when_untrue=f"Experiment 2 or 3, in turn, carries no location. {NO_EFFECT}",
    thinned=THINNED,
)
