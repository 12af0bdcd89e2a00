"""One small study with nothing planted, for the false-positive rate of this chapter's tests."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.decoding import discriminant_accuracy, mutual_information
from wmrep.core.encoding import fit_tuning, surrogate_tuning
from wmrep.core.spectral import analytic_band
from wmrep.core.stats import group_test, within_anova
from wmrep.studies.anderson2014 import claims, design
from wmrep.studies.anderson2014._statistics import Test, t_test
from wmrep.studies.anderson2014.analysis import cell_power, memory_sd, picks
from wmrep.studies.anderson2014.generator import SimulatedSubject

SFREQ = 40.0
N_SUBJECTS = 6
N_BLOCKS = 5
TRIALS_PER_BLOCK = 16
N_PERMUTATIONS = 39  # p = 0.05 can then be reached exactly


def measures(person: SimulatedSubject) -> dict[str, float | Array]:
    """Return the delay's CTFs by cue, their surrogates, accuracy, memory SD and information."""
    trials = person.behaviour()
    microvolts, _ = person.recording()
    keep = between(person.times, *design.PERIODS["delay"], 13)
    scalp = microvolts[:, : len(design.SCALP)]
    alpha = analytic_band(scalp, SFREQ, *design.BANDS["alpha"], keep=keep)
    pooled = cell_power(alpha, trials)["induced"]
    by_cue = [
        cell_power(alpha, trials, where=cued)["induced"]
        for cued in (trials["store"], ~trials["store"])
    ]
    rng = stream(person.seed, "shuffles", person.number)
    tuning = surrogate_tuning(pooled, by_cue, n_permutations=N_PERMUTATIONS, seed=rng)
    power = np.abs(alpha) ** 2
    shuffled_bins = rng.permutation(trials["bin"])
    return {
        "ctf": tuning.ctf.mean(axis=-2),
        "surrogates": tuning.surrogates.mean(axis=-2),
        "accuracy": discriminant_accuracy(pooled).mean(),
        "memory_sd": memory_sd(trials["error"]),
        "bits": mutual_information(power, trials["bin"]).mean(axis=-1),
        "shuffled_bits": mutual_information(power, shuffled_bins).mean(axis=-1),
    }


def null_study(seed: int) -> dict[str, float]:
    """Return a p-value for each kind of test, from a small Experiment 2 with no tuning.

    Most of these functions have no peak, and so the widest dispersion. The tests keep every fit,
    as the claims do. Six people leave too few sound fits to calibrate the tests without the others.
    """
    people = [
        SimulatedSubject(
            2, number, seed, 0.0, n_blocks=N_BLOCKS, trials_per_block=TRIALS_PER_BLOCK, sfreq=SFREQ
        )
        for number in range(N_SUBJECTS)
    ]
    results = [measures(person) for person in people]

    def everyone(measure: str) -> Array:
        return np.array([result[measure] for result in results])

    ctf = everyone("ctf")  # people x cues x channels
    pooled = ctf.mean(axis=1)
    stored, dropped = (fit_tuning(design.OFFSETS, ctf[:, cue], period=180) for cue in (0, 1))
    by_cue = claims.condition_tests(ctf, everyone("surrogates"), ("store", "drop"))
    by_precision = claims.precision_tests(everyone("memory_sd"), pooled, stored)
    bits = everyone("bits")  # people x electrodes
    regions = [bits[:, picks(region)].mean(axis=1) for region in design.REGIONS.values()]
    by_region = claims.region_tests(np.transpose(regions))
    above_shuffled = bits - everyone("shuffled_bits")
    tests: dict[str, Test] = {
        "Randomised F, channel": by_cue["channel"],
        "Randomised F, condition": by_cue["condition"],
        "Randomised F, condition by channel": by_cue["interaction"],
        "Greenhouse-Geisser ANOVA, channel": within_anova(pooled),
        "Greenhouse-Geisser ANOVA, group by channel": by_precision["group"],
        "t test of discriminant accuracy": t_test(everyone("accuracy") - design.CHANCE),
        "Paired t test of CTF dispersion": t_test(stored.dispersion - dropped.dispersion),
        "Paired t test of CTF amplitude": t_test(stored.amplitude - dropped.amplitude),
        "Correlation of CTF dispersion with precision": by_precision["dispersion"],
        "Mutual information, between regions": by_region["information-occipital"],
        "Mutual information, against shuffled labels": group_test(above_shuffled[:, -1]),
    }
    return {name: float(test.p) for name, test in tests.items()}
