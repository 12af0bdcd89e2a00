"""Simulated studies of the four findings on the EEG: a lasting, graded code in alpha alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wmrep.calibration._finding_rates import Analysis, Studies
from wmrep.calibration._papers.foster2016 import groups
from wmrep.calibration._papers.foster2016.groups import Slopes
from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.encoding import assign_blocks, basis_set, channel_tuning
from wmrep.core.spectral import analytic_band
from wmrep.report._claims import Estimate
from wmrep.studies._simulate.signals import sustained
from wmrep.studies.foster2016 import claims, design
from wmrep.studies.foster2016.analysis import iteration_slopes
from wmrep.studies.foster2016.generator import ALPHA_DROP, HALF_LIFE, SimulatedSubject

N_ITERATIONS, N_SWEEP_ITERATIONS = 10, 5  # in the alpha band, and in the sweep over frequencies
N_RELABELLINGS, N_QUADRANT_CODES = 12, 50
N_BINS = 8
EPOCH_TIMES = SimulatedSubject(1, 1).times
KEEP = between(EPOCH_TIMES, 0.032, 2, 16)  # the middle of each 64 ms
TIMES = EPOCH_TIMES[KEEP]
SWEEP_KEEP = between(EPOCH_TIMES, 0.288, 2, 18)  # the middle of each 72 ms of the delay
SWEEP_TIMES = EPOCH_TIMES[SWEEP_KEEP]

FREQS = (4, 5, 6, 8, 9, 10, 11, 12, 16, 20, 40)
KINDS = ("evoked", "total")
Row = tuple[str, int]  # a kind of power, and the lower edge of a band
ROWS: list[Row] = [(kind, low) for kind in KINDS for low in FREQS]
# What the finding denies, each with the row in which it is planted.
DENIED: dict[str, Row] = {
    "theta": ("total", 5),
    "beta": ("total", 20),
    "gamma": ("total", 40),
    "evoked": ("evoked", 10),
}

Periods = Mapping[str, tuple[int, claims.Window]]  # each claim's experiment and window
PERIODS = {
    claim: (experiment, window)
    for experiment, delay in design.DELAYS.items()
    for claim, window in claims.windows(experiment, "total", delay).items()
}
TRACKS = {claim: PERIODS[claim] for claim in ("slope-throughout-delay", "exp2-total-delay")}
OTHER_TASKS = {claim: PERIODS[claim] for claim in ("exp2-total-stimulus", "exp3-total-delay")}


def alpha_power(person: SimulatedSubject) -> tuple[Array, Array]:
    """Return total alpha power (trials x electrodes x `TIMES`) and each trial's bin."""
    epochs = person.epochs()
    alpha = analytic_band(epochs.get_data("eeg"), design.SFREQ, *design.BANDS["alpha"], keep=KEEP)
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


def share(group: Sequence[Slopes], window: claims.Window, rng: np.random.Generator) -> Estimate:
    """Return the percentage of `window` in which the group's slope is reliable."""
    reliable, reruns = groups.reliable_times(group, rng)
    return claims.reliable_shares(reliable, reruns, TIMES, {"share": window})["share"]


def simulate_lasting(periods: Periods, seed: int, n_studies: int) -> Studies:
    """Simulate studies of lasting tuning. In an untrue one, one experiment has no effect."""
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


def lasting_part(experiment: int, seed: int) -> list[float]:
    """Return a small group's mean slope, and its share of the delay with the error."""
    group = [analysed_twice(person)[0] for person in groups.few_people(experiment, seed)]
    result = share(group, design.DELAYS[1], stream(seed, "part"))
    slope = np.mean([person.by_iteration for person in group])
    return [float(slope), *result.readings, result.mc_error]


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


def responses(person: SimulatedSubject, n_relabellings: int = N_QUADRANT_CODES) -> Responses:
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


def graded_claims(group: Sequence[Array]) -> Analysis:
    """Return both claims from everyone's responses under the delta basis."""
    delta = np.array(group)
    return claims.graded_code(delta @ basis_set(), delta)  # the model is linear in its basis


def simulate_graded(seed: int, n_studies: int) -> Studies:
    """Simulate studies of the code's form. The untrue ones are coarse and ungraded in turn."""
    rng = stream(seed, "foster2016 criteria", "graded code")
    members = for_each(responses, groups.pool(1, seed))
    pairs = []
    untrue = []
    for study in range(n_studies):
        group = groups.draw_group(members, rng)
        first = graded_claims([person.first for person in group])
        second = graded_claims([person.second for person in group])
        pairs.append((first, second))
        if study % 2 == 0:
            fresh = [person.by_quadrant[rng.integers(N_QUADRANT_CODES)] for person in group]
        else:
            fresh = [in_random_order(person.first, rng) for person in group]
        untrue.append(graded_claims(fresh))
    return Studies(pairs, untrue)


def graded_part(seed: int) -> list[float]:
    """Return both claims in a small group, with its own labels and with a code for quadrants."""
    group = [responses(person, n_relabellings=1) for person in groups.few_people(1, seed)]
    true = graded_claims([person.first for person in group])
    untrue = graded_claims([person.by_quadrant[0] for person in group])
    return [result.readings[0] for result in (*true.values(), *untrue.values())]


@dataclass(frozen=True)
class Sweeps:
    """One person's two analyses, and each row of `DENIED` with a lasting code planted in it."""

    first: dict[Row, Slopes]
    second: dict[Row, Slopes]
    planted: dict[Row, Slopes]


def lasting_code(person: SimulatedSubject, row: Row, angles: Array) -> Array:
    """Return trials x electrodes x times, in volts: a second code, as large as that in alpha.

    For total power, it is the generator's alpha at another frequency. For evoked power, it is a
    phase-locked wave with the amplitude that alpha loses.
    """
    kind, low = row
    freq = low + 0.5
    head = person.head()
    drop = ALPHA_DROP * sustained(person.times, half_life=HALF_LIFE)
    gain = np.exp(-drop * np.float32(head.strength) * head.tuning(angles)[..., None])
    if kind == "total":
        rng = stream(person.seed, "lasting code", person.number, low)
        microvolts = replace(head, alpha_freq=freq).alpha(rng, gain, design.SFREQ)
    else:
        wave = head.alpha_size * np.cos(2 * np.pi * freq * person.times)
        microvolts = (head.tuned_field @ (1 - gain)) * wave
    return 1e-6 * microvolts


def _patterns(signal: Array, kind: str) -> Array:
    return signal if kind == "evoked" else np.abs(signal) ** 2


def sweeps(person: SimulatedSubject, freqs: Sequence[int] = FREQS) -> Sweeps:
    """Analyse the bands of one person. As in the paper, an analysis keeps its blocks throughout."""
    epochs = person.epochs()
    data = epochs.get_data("eeg")
    bins = epochs.metadata["bin"].to_numpy()
    angles = epochs.metadata["angle"].to_numpy()
    rng = stream(person.seed, "sweeps", person.number)
    blocks = assign_blocks(bins, n_iterations=N_SWEEP_ITERATIONS, seed=rng)
    other_blocks = assign_blocks(bins, n_iterations=N_SWEEP_ITERATIONS, seed=rng)

    result = Sweeps({}, {}, {})
    for low in freqs:
        signal = analytic_band(data, design.SFREQ, low, low + 1, keep=SWEEP_KEEP)
        for kind in KINDS:
            row = (kind, low)
            patterns = _patterns(signal, kind)
            result.first[row] = groups.analyse(patterns, bins, blocks, rng)
            result.second[row] = groups.analyse(patterns, bins, other_blocks, rng)
            if row in DENIED.values():
                both = data + lasting_code(person, row, angles)
                planted = analytic_band(both, design.SFREQ, low, low + 1, keep=SWEEP_KEEP)
                result.planted[row] = groups.analyse(_patterns(planted, kind), bins, blocks, rng)
    return result


def sweep_claims(tests: Mapping[Row, tuple[Array, Array]]) -> Analysis:
    """Return the five shares of the delay, from each row's `groups.reliable_times`."""
    reliable = {}
    reruns = {}
    for kind in KINDS:
        reliable[kind] = np.array([tests[kind, low][0] for low in FREQS])
        reruns[kind] = np.stack([tests[kind, low][1] for low in FREQS], axis=1)
    return claims.only_alpha("exp1", reliable, reruns, FREQS, SWEEP_TIMES, design.DELAYS[1])


def simulate_sweeps(seed: int, n_studies: int) -> Studies:
    """Simulate sweeps over frequencies. An untrue one is a first analysis with one code added."""
    rng = stream(seed, "foster2016 criteria", "only alpha")
    members = for_each(sweeps, groups.pool(1, seed))
    pairs = []
    untrue = []
    for study in range(n_studies):
        group = groups.draw_group(members, rng)
        first = {row: groups.reliable_times([p.first[row] for p in group], rng) for row in ROWS}
        second = {row: groups.reliable_times([p.second[row] for p in group], rng) for row in ROWS}
        pairs.append((sweep_claims(first), sweep_claims(second)))

        row = list(DENIED.values())[study % len(DENIED)]
        planted = groups.reliable_times([p.planted[row] for p in group], rng)
        untrue.append(sweep_claims(first | {row: planted}))
    return Studies(pairs, untrue)


def sweeps_part(seed: int) -> list[float]:
    """Return one person's mean slopes at 5 and 10 Hz, without and with the lasting codes."""
    result = sweeps(groups.few_people(1, seed)[0], freqs=(5, 10))
    analyses = [*result.first.values(), *result.planted.values()]
    return [float(slopes.by_iteration.mean()) for slopes in analyses]
