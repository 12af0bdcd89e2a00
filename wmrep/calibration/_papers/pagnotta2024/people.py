"""One simulated person's maps, thinned, for the studies of `finding_rates.py`.

Every map is 2 conditions x sensors x [freqs x] times, as `analysis.compare` takes them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.mixture import deviation_histograms
from wmrep.core.phase import (
    Contrast,
    frequency_sliding,
    matched_preservation,
    shuffle_times,
    sliding_variability,
)
from wmrep.core.spectral import morlet_power
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._behaviour import label_trials, reports
from wmrep.studies.pagnotta2024.analysis import Recording, read_meg
from wmrep.studies.pagnotta2024.generator import (
    SimulatedSubject,
    paper_like_counts,
    simulate_trials,
)

SFREQ = 50.0
FREQS = np.array([2, 6, 8, 10, 12, 14, 18])
PPI_STEP, FSV_STEP, POWER_STEP = 0.2, 0.1, 0.4  # seconds between analysed times
FSV_WINDOW = 0.4
N_RELABELLINGS = 12

Pair = tuple[Array, Array]  # masks of the trials of two conditions


def ppi_maps(meg: Recording, pairs: Sequence[Pair], number: int, seed: int) -> Array:
    """Return pairs x map of PPI. A pair that is given twice gets two choices of subsets."""
    contrasts = {index: Contrast(*pair, design.DELAY[0]) for index, pair in enumerate(pairs)}
    maps = matched_preservation(
        meg.data,
        meg.sfreq,
        FREQS,
        contrasts,
        tmin=meg.times[0],
        window=design.DELAY,
        decim=meg.decim(PPI_STEP),
        seed=stream(seed, "subsets", number),
    )
    return np.array(list(maps.values()))


def fsv_maps(meg: Recording, pairs: Sequence[Pair]) -> Array:
    """Return pairs x map of FSV over trials, without matching the counts, as in the paper."""
    decim = meg.decim(FSV_STEP)
    keep = meg.windows_within(0, design.DELAY[1], FSV_WINDOW, decim)
    sliding = frequency_sliding(meg.data, meg.sfreq, 10, decim=decim)

    def over_trials(trials: Array) -> Array:
        fsv = sliding_variability(sliding[trials], meg.sfreq / decim, window=FSV_WINDOW)
        return fsv.over_trials[:, keep]

    return np.array([[over_trials(trials) for trials in pair] for pair in pairs], np.float32)


def power_map(meg: Recording, pair: Pair) -> Array:
    """Return the map of power in fT squared, from the baseline to the end of the delay."""
    decim = meg.decim(POWER_STEP)
    keep = between(meg.times[::decim], design.BASELINE[0], design.DELAY[1])
    power = [morlet_power(meg.data[trials], meg.sfreq, FREQS, decim=decim) for trials in pair]
    return (1e30 * np.array(power)[..., keep]).astype(np.float32)


def _labelled(meg: Recording, first: str, second: str) -> Pair:
    return meg.of_type(first), meg.of_type(second)


def _shuffled(meg: Recording, rng: np.random.Generator) -> Recording:
    return replace(meg, data=shuffle_times(meg.data, rng))


def _relabellings(meg: Recording, person: SimulatedSubject) -> list[Pair]:
    """Call random trials HP and swap, in numbers that differ between people as the paper's do."""
    rng = stream(person.seed, "relabelling", person.number)
    pairs = []
    for pairing in range(N_RELABELLINGS):
        counts = paper_like_counts(pairing)[(person.number - 1) % design.N_SUBJECTS]
        n_hp, n_swap = np.ceil(counts * person.n_trials / design.N_TRIALS).clip(min=2)
        rank = rng.permutation(len(meg.data))
        pairs.append(((rank >= n_swap) & (rank < n_swap + n_hp), rank < n_swap))
    return pairs


def swap_effect(person: SimulatedSubject) -> dict[str, Array]:
    """Compare HP with swap trials twice. Each entry is 2 analyses x map."""
    meg = read_meg(person)
    pair = _labelled(meg, "HP", "swap")
    ppi = ppi_maps(meg, [pair] * 4, person.number, person.seed)
    shuffling = stream(person.seed, "time shuffle", person.number)
    floors = []
    for analysis in range(2):
        # The subsets are drawn in order, so the last pair gets those of this analysis.
        pairs = [pair] * (analysis + 1)
        floors.append(ppi_maps(_shuffled(meg, shuffling), pairs, person.number, person.seed)[-1])
    fsv = fsv_maps(meg, [pair]).repeat(2, axis=0)  # no random step enters it
    return {"ppi": ppi[:2], "ppi again": ppi[2:], "floor": np.array(floors), "fsv": fsv}


def no_swap_effect(person: SimulatedSubject) -> dict[str, Array]:
    """Compare trials that are called HP and swap at random. Each entry is relabellings x map."""
    meg = read_meg(person)
    pairs = _relabellings(meg, person)
    ppi, again = np.split(ppi_maps(meg, pairs * 2, person.number, person.seed), 2)
    return {"ppi": ppi, "ppi again": again, "fsv": fsv_maps(meg, pairs)}


def no_rhythm(person: SimulatedSubject) -> dict[str, Array]:
    """Return PPI and its floor for trials that are labelled at random: relabellings x map."""
    meg = read_meg(person)
    pairs = _relabellings(meg, person)[: N_RELABELLINGS // 2]
    shuffled = _shuffled(meg, stream(person.seed, "time shuffle", person.number))
    return {
        "ppi": ppi_maps(meg, pairs, person.number, person.seed),
        "floor": ppi_maps(shuffled, pairs, person.number, person.seed),
    }


def controls(person: SimulatedSubject) -> dict[str, Array]:
    """Compare HP with swaps in power, and with LP trials in PPI. Each is 2 analyses x map."""
    meg = read_meg(person)
    ppi = ppi_maps(meg, [_labelled(meg, "HP", "LP")] * 4, person.number, person.seed)
    power = power_map(meg, _labelled(meg, "HP", "swap"))  # no random step enters it
    return {"ppi": ppi[:2], "ppi again": ppi[2:], "power": np.array([power, power])}


def power_on_swaps(person: SimulatedSubject) -> dict[str, Array]:
    """Return the power of `controls` alone, as 1 analysis x map."""
    meg = read_meg(person)
    return {"power": power_map(meg, _labelled(meg, "HP", "swap"))[np.newaxis]}


def phase_on_errors(person: SimulatedSubject) -> dict[str, Array]:
    """Return the PPI of `controls` alone, as 1 analysis x map."""
    meg = read_meg(person)
    ppi = ppi_maps(meg, [_labelled(meg, "HP", "LP")] * 2, person.number, person.seed)
    return {"ppi": ppi[:1], "ppi again": ppi[1:]}


@dataclass(frozen=True)
class UnsteadyOnErrors(SimulatedSubject):
    """A person whose phase wanders on LP trials, as the generator's does on reciprocal swaps."""

    def behaviour(self) -> pd.DataFrame:
        """Return every trial, with the LP trials marked for the generator."""
        trials = super().behaviour()
        return trials.assign(true_swaps=2 * _is_lp(self.number, self.seed, self.n_trials))


@lru_cache(maxsize=1)  # the trials are asked for again with each piece of MEG
def _is_lp(number: int, seed: int, n_trials: int) -> Array:
    trials = label_trials(simulate_trials(number, seed, n_trials=n_trials))
    return (trials["trial_type"] == "LP").to_numpy()


def central_excess(number: int, seed: int, swap_scale: float) -> float:
    """Return a person's share of reports within 20° of a non-target, less the expected share."""
    kept = simulate_trials(number, seed, swap_scale=swap_scale).query("has_meg")
    return deviation_histograms(*reports(kept), unit="degrees").central_excess(20)


def has_every_type(number: int, seed: int, swap_scale: float) -> list[bool]:
    """Say if a person has all three trial types, when all trials are fitted or those with MEG."""
    trials = simulate_trials(number, seed, swap_scale=swap_scale)
    complete = []
    for fitted in (trials, trials.query("has_meg")):
        types = label_trials(fitted).query("has_meg")["trial_type"]
        complete.append(types.nunique() == len(design.TRIAL_TYPES))
    return complete
