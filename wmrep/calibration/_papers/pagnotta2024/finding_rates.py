"""Simulated studies that measure the criteria of the five findings of Pagnotta et al. 2024."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import TypeVar

import mne
import numpy as np
from scipy import sparse

from wmrep.calibration._finding_rates import Analysis, Experiment, Studies
from wmrep.calibration._papers.pagnotta2024 import people
from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.studies.pagnotta2024 import claims, design
from wmrep.studies.pagnotta2024._head import helmet
from wmrep.studies.pagnotta2024._sensors import adjacency
from wmrep.studies.pagnotta2024.analysis import LEVEL, compare
from wmrep.studies.pagnotta2024.generator import DELAY_GAIN, SimulatedSubject

N_POOL = 2 * design.N_SUBJECTS
MOST_COSTLY_STUDIES = 120  # of a kind that needs several cluster tests, or new people
N_PART_TRIALS = 60
PPI_TIMES = np.arange(design.DELAY[0], design.DELAY[1] + people.PPI_STEP / 2, people.PPI_STEP)

Person = TypeVar("Person")
Maps = Mapping[str, Array]  # by measure: versions x map for a person, subjects x map for a study
Analyse = Callable[[Maps, np.random.Generator], Analysis]


@cache
def _helmet() -> tuple[mne.Info, sparse.csr_array]:
    info = helmet(people.SFREQ)
    return info, adjacency(info)


def _phase_and_swaps(study: Maps, rng: np.random.Generator) -> Analysis:
    info, near = _helmet()
    result = compare(study["ppi"], near, seed=rng)
    reruns = claims.other_subsets(study["ppi"], study["ppi again"], near, rng)
    return claims.ppi_cluster(result, reruns, info, people.FREQS, PPI_TIMES)


def _frequency_varies(study: Maps, rng: np.random.Generator) -> Analysis:
    _, near = _helmet()
    return claims.predicted_difference("fsv-p", compare(study["fsv"], near, sign=-1, seed=rng))


def _controls(study: Maps, rng: np.random.Generator) -> Analysis:
    _, near = _helmet()
    power = claims.any_difference("power-hp-swap-p", compare(study["power"], near, seed=rng))
    phase = compare(study["ppi"], near, seed=rng)
    reruns = claims.other_subsets(study["ppi"], study["ppi again"], near, rng)
    return power | claims.any_difference("ppi-hp-lp-p", phase, reruns)


def _alpha_keeps_phase(study: Maps, rng: np.random.Generator) -> Analysis:
    _, near = _helmet()
    result = compare(study["ppi"], near, n_permutations=1, seed=rng)  # only its sensors are needed
    observed = result.within(study["ppi"])
    corrected = observed - result.within(study["floor"])
    spectrum = claims.ppi_spectrum(observed, corrected, people.FREQS)
    return {name: spectrum[name] for name in ("corrected-peak-freq", "ppi-z-alpha")}


def _swaps_occur(excess: Sequence[float], complete: Sequence[list[bool]]) -> Analysis:
    # `complete` is people x fits. With nobody, the count has no reading.
    by_fit = {f"fit {k}": flags for k, flags in enumerate(zip(*complete, strict=True))}
    return claims.central_peak(excess) | claims.every_type(by_fit)


def _pool(
    measure: Callable[[SimulatedSubject], Maps], kind: Callable[..., SimulatedSubject], size: int
) -> list[Maps]:
    return for_each(measure, [kind(number, sfreq=people.SFREQ) for number in range(1, size + 1)])


def _study(group: Sequence[Maps], versions: Sequence[int]) -> dict[str, Array]:
    """Stack one version of each person's maps: an analysis, or a relabelling."""
    return {
        name: np.array([maps[name][version] for maps, version in zip(group, versions, strict=True)])
        for name in group[0]
    }


def _draw(pool: Sequence[Person], rng: np.random.Generator) -> list[Person]:
    return [pool[index] for index in rng.choice(len(pool), design.N_SUBJECTS, replace=False)]


def _pairs(
    analyse: Analyse, pool: Sequence[Maps], n_studies: int, rng: np.random.Generator
) -> list[tuple[Analysis, Analysis]]:
    pairs = []
    for _ in range(n_studies):
        group = _draw(pool, rng)
        first = analyse(_study(group, [0] * len(group)), rng)
        second = analyse(_study(group, [1] * len(group)), rng)
        pairs.append((first, second))
    return pairs


def _relabelled(
    analyse: Analyse, group: Sequence[Maps], n_studies: int, rng: np.random.Generator
) -> list[Analysis]:
    n_relabellings = len(group[0]["ppi"])
    analyses = []
    for _ in range(n_studies):
        versions = rng.integers(n_relabellings, size=len(group)).tolist()
        analyses.append(analyse(_study(group, versions), rng))
    return analyses


def _swap_studies(analyse: Analyse, most_pairs: int | None, seed: int, n_studies: int) -> Studies:
    rng = stream(seed, "pagnotta2024 criteria", analyse.__name__)
    pool = _pool(people.swap_effect, partial(SimulatedSubject, seed=seed), N_POOL)
    without = partial(SimulatedSubject, seed=seed, effect_size=0)
    group = _pool(people.no_swap_effect, without, design.N_SUBJECTS)
    pairs = _pairs(analyse, pool, min(n_studies, most_pairs or n_studies), rng)
    return Studies(pairs, _relabelled(analyse, group, n_studies, rng))


def _alpha_studies(seed: int, n_studies: int) -> Studies:
    rng = stream(seed, "pagnotta2024 criteria", "alpha")
    pool = _pool(people.swap_effect, partial(SimulatedSubject, seed=seed), N_POOL)
    without = partial(SimulatedSubject, seed=seed, alpha_scale=0)
    group = _pool(people.no_rhythm, without, design.N_SUBJECTS)
    return Studies(
        _pairs(_alpha_keeps_phase, pool, n_studies, rng),
        _relabelled(_alpha_keeps_phase, group, n_studies, rng),
    )


def _control_studies(seed: int, n_studies: int) -> Studies:
    rng = stream(seed, "pagnotta2024 criteria", "controls")
    n_studies = min(n_studies, MOST_COSTLY_STUDIES)
    alike = partial(SimulatedSubject, seed=seed, effect_size=0)
    pool = _pool(people.controls, alike, N_POOL)
    planted = [
        _pool(people.power_on_swaps, partial(alike, swap_amplitude=1 - DELAY_GAIN), N_POOL),
        _pool(people.phase_on_errors, partial(people.UnsteadyOnErrors, seed=seed), N_POOL),
    ]
    untrue = []
    for study in range(n_studies):
        # Only one of the two things is planted, so that each criterion must catch its own.
        changed = planted[study % 2]
        group = [{**pool[index], **changed[index]} for index in _draw(range(N_POOL), rng)]
        untrue.append(_controls(_study(group, [0] * len(group)), rng))
    return Studies(_pairs(_controls, pool, n_studies, rng), untrue)


def _behaviour_studies(seed: int, n_studies: int) -> Studies:
    rng = stream(seed, "pagnotta2024 criteria", "behaviour")
    numbers = range(1, 2 * N_POOL + 1)
    excess = for_each(people.central_excess, numbers, seed=seed, swap_scale=1)
    complete = for_each(people.has_every_type, numbers, seed=seed, swap_scale=1)
    pairs = []
    for _ in range(n_studies):
        drawn = _draw(range(len(numbers)), rng)
        analysis = _swaps_occur([excess[k] for k in drawn], [complete[k] for k in drawn])
        pairs.append((analysis, analysis))
    untrue = []
    for study in range(min(n_studies, MOST_COSTLY_STUDIES)):
        numbers = range(1 + study * design.N_SUBJECTS, 1 + (study + 1) * design.N_SUBJECTS)
        excess = for_each(people.central_excess, numbers, seed=seed, swap_scale=0)
        complete = []
        if claims.t_test(excess).p <= LEVEL:  # the fits are slow, and otherwise decide nothing
            complete = for_each(people.has_every_type, numbers, seed=seed, swap_scale=0)
        untrue.append(_swaps_occur(excess, complete))
    return Studies(pairs, untrue)


def _numbers(analysis: Analysis) -> list[float]:
    return [
        number for result in analysis.values() for number in (*result.readings, result.mc_error)
    ]


@cache
def _small_study(seed: int) -> Maps:
    """Return a cheap stand-in for a study: the relabellings of one person with few trials."""
    person = SimulatedSubject(design.N_SUBJECTS // 2, seed, 1, people.SFREQ, N_PART_TRIALS)
    study = people.no_swap_effect(person)
    power = people.power_on_swaps(person)["power"]
    floor = people.no_rhythm(person)["floor"].repeat(2, axis=0)
    # One map of power is too few for a test, so its frequencies stand in for people.
    return study | {"floor": floor, "power": np.moveaxis(power[0], 2, 0)}


def _meg_part(analyse: Analyse, seed: int) -> list[float]:
    study = _small_study(seed)
    means = [float(maps.mean(dtype=float)) for maps in study.values()]
    return means + _numbers(analyse(study, stream(seed, "pagnotta2024 part")))


def _behaviour_part(seed: int) -> list[float]:
    excess = [people.central_excess(number, seed, 1) for number in (1, 2, 3)]
    return excess + _numbers(_swaps_occur(excess, [people.has_every_type(1, seed, 1)]))


_WITH_EFFECT = (
    "Each study draws 26 of 52 simulated people with 500 trials and the generator's default "
    "effect. That is much stronger than the paper's, so a result near the threshold is rare here."
)
_WITHOUT_EFFECT = (
    "There are 26 people whose trials are all alike. In each study, every person gets one of 12 "
    "random labellings, with numbers of HP and swap trials that are spread as the paper's are."
)
_SAMPLING = "The MEG is simulated at 50 Hz, with all 208 sensors. "
_PPI = (
    "PPI is computed at 7 frequencies from 2 to 18 Hz and every 200 ms, with all 100 subsets. "
    "Each person's maps are reused between studies."
)
_PERMUTATIONS = " Every test has the paper's 1,000 permutations."

EXPERIMENTS = {
    "phase-and-swaps": Experiment(
        simulate=partial(_swap_studies, _phase_and_swaps, MOST_COSTLY_STUDIES),
        part=partial(_meg_part, _phase_and_swaps),
        when_true=_WITH_EFFECT,
        when_untrue=_WITHOUT_EFFECT,
        thinned=_SAMPLING + _PPI + " At most 120 studies have the effect." + _PERMUTATIONS,
    ),
    "frequency-varies": Experiment(
        simulate=partial(_swap_studies, _frequency_varies, None),
        part=partial(_meg_part, _frequency_varies),
        when_true=_WITH_EFFECT,
        when_untrue=_WITHOUT_EFFECT + " As in the paper, the analysis does not match them.",
        thinned=_SAMPLING
        + "FSV is computed every 100 ms, and each person's maps are reused between studies."
        + _PERMUTATIONS,
        if_missed=(
            "The cause lies in the paper's test, which we keep: it does not match the numbers of "
            "trials, and those bias the standard deviation. So “replicated” would mean only that "
            "this test comes out again. Read it beside the test on equally many trials, which the "
            "figure's page also gives."
        ),
    ),
    "controls": Experiment(
        simulate=_control_studies,
        part=partial(_meg_part, _controls),
        when_true=(
            "Each study draws 26 of 52 simulated people with 500 trials that are all alike. The "
            "generator's default effect would not do: it moves power between frequencies, and it "
            "is also present on the swaps that are mislabelled as LP trials."
        ),
        when_untrue=(
            "In half of the studies the parieto-occipital alpha source is 30% weaker on swaps, "
            "which is the share by which it grows in the delay. In the other half its phase "
            "wanders on LP trials as much as the generator's does on swaps. Each study draws 26 "
            "of 52 such people."
        ),
        thinned=_SAMPLING
        + _PPI
        + " Power has the same frequencies, every 400 ms. There are at most 120 studies of a kind."
        + _PERMUTATIONS,
    ),
    "alpha-keeps-phase": Experiment(
        simulate=_alpha_studies,
        part=partial(_meg_part, _alpha_keeps_phase),
        when_true=(
            "Each study draws 26 of 52 simulated people with 500 trials and the generator's "
            "default alpha rhythm."
        ),
        when_untrue=(
            "There are 26 people with an evoked response and 1/f noise, but no alpha rhythm. In "
            "each study, every person gets one of 6 random labellings of the trials."
        ),
        thinned=_SAMPLING
        + _PPI
        + " Four of these 7 frequencies lie in alpha, against 7 of the paper's 50. So a chance "
        "peak falls there more often, which probably raises the rate of false passes.",
        if_missed=(
            "The paper states the place of a peak and an order, with no test, so noise can meet "
            "both criteria. Our thinned frequencies favour alpha, which probably adds to the rate."
        ),
    ),
    "swaps-occur": Experiment(
        simulate=_behaviour_studies,
        part=_behaviour_part,
        when_true=(
            "Each study draws 26 of 104 simulated people with 500 trials. No random step enters "
            "this analysis, so a correct rerun gives the same numbers and cannot fail."
        ),
        when_untrue=(
            "Each study has 26 new people who never swap, and whose guesses fall anywhere on the "
            "circle. Guesses that keep to the stimuli's hemifield are not covered; the page on "
            "behaviour shows that they can pass for swaps."
        ),
        thinned=(
            "There are at most 120 studies of people who never swap. Their trials are labelled "
            "only if the central peak is significant, since the finding fails without it."
        ),
    ),
}
