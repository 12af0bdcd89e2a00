"""One small study with nothing planted, for the false-positive rate of this chapter's tests."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.decoding import discriminant_accuracy, mutual_information
from wmrep.core.encoding import fit_tuning, surrogate_tuning
from wmrep.core.spectral import analytic_band
from wmrep.core.stats import group_interaction, group_test, randomised_f, within_anova
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014.generator import SimulatedSubject
from wmrep.studies.anderson2014.measures import cell_power, memory_sd, picks
from wmrep.studies.anderson2014.reporting import correlation, t_test

SFREQ = 40.0
N_SUBJECTS = 6
N_BLOCKS = 5
TRIALS_PER_BLOCK = 16
N_PERMUTATIONS = 39  # p = 0.05 can then be reached exactly


def _measures(person: SimulatedSubject) -> dict[str, float | Array]:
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
    results = [_measures(person) for person in people]

    def everyone(measure: str) -> Array:
        return np.array([result[measure] for result in results])

    ctf = everyone("ctf")  # people x cues x channels
    null = everyone("surrogates")  # people x permutations x cues x channels
    accuracy = everyone("accuracy")
    sd = everyone("memory_sd")
    bits = everyone("bits")  # people x electrodes
    above_shuffled = bits - everyone("shuffled_bits")
    pooled = ctf.mean(axis=1)
    fit = fit_tuning(design.OFFSETS, ctf, period=180)
    occipital, parietal, anterior = (
        bits[:, picks(region)].mean(axis=1) for region in design.REGIONS.values()
    )
    tests: dict[str, float | Array] = {
        "Randomised F, channel": randomised_f(pooled, null.mean(axis=2)).p,
        "Randomised F, condition": randomised_f(ctf.mean(axis=-1), null.mean(axis=-1)).p,
        "Randomised F, condition by channel": randomised_f(
            ctf[:, 0] - ctf[:, 1], null[:, :, 0] - null[:, :, 1]
        ).p,
        "Greenhouse-Geisser ANOVA, channel": within_anova(pooled).p,
        "Greenhouse-Geisser ANOVA, group by channel": group_interaction(
            pooled, sd > np.median(sd)
        ).p,
        "t test of discriminant accuracy": t_test(accuracy - design.CHANCE).p,
        "Paired t test of CTF dispersion": t_test(fit.dispersion[:, 0] - fit.dispersion[:, 1]).p,
        "Paired t test of CTF amplitude": t_test(fit.amplitude[:, 0] - fit.amplitude[:, 1]).p,
        "Correlation of CTF dispersion with precision": correlation(sd, fit.dispersion[:, 0]).p,
        "Mutual information, between regions": t_test(occipital - (parietal + anterior) / 2).p,
        "Mutual information, against shuffled labels": group_test(above_shuffled[:, -1]).p,
    }
    return {name: float(p) for name, p in tests.items()}
