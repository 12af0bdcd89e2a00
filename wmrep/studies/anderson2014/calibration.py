"""One small study with nothing planted, for the false-positive rate of this chapter's tests."""

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.decoding import discriminant_accuracy, mutual_information
from wmrep.core.encoding import fit_tuning, surrogate_tuning
from wmrep.core.seeds import stream
from wmrep.core.spectral import analytic_band
from wmrep.core.stats import group_interaction, group_test, randomised_f, within_anova
from wmrep.core.windows import between
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014.generator import SimulatedSubject
from wmrep.studies.anderson2014.measures import cell_power, memory_sd, picks
from wmrep.studies.anderson2014.reporting import correlation, t_test

SFREQ, N_SUBJECTS, N_BLOCKS, TRIALS_PER_BLOCK = 40.0, 6, 5, 16
N_PERMUTATIONS = 39  # p = 0.05 can then be reached exactly


def _measures(person: SimulatedSubject) -> tuple[Array, Array, float, float, Array]:
    """Return the delay's CTFs by cue, their surrogates, accuracy, memory SD and information.

    The last is (true, shuffled labels) x electrodes.
    """
    trials, (microvolts, _) = person.behaviour(), person.recording()
    keep = between(person.times, *design.PERIODS["delay"], 13)
    scalp = microvolts[:, : len(design.SCALP)]
    alpha = analytic_band(scalp, SFREQ, *design.BANDS["alpha"], keep=keep)
    pooled, *by_cue = (
        cell_power(alpha, trials, where=mask)["induced"]
        for mask in (None, trials["store"], ~trials["store"])
    )
    rng = stream(person.seed, "shuffles", person.number)
    tuning = surrogate_tuning(pooled, by_cue, n_permutations=N_PERMUTATIONS, seed=rng)
    ctf, surrogates = tuning.ctf.mean(axis=-2), tuning.surrogates.mean(axis=-2)
    labels = trials["bin"], rng.permutation(trials["bin"])
    bits = np.mean([mutual_information(np.abs(alpha) ** 2, bins) for bins in labels], axis=-1)
    return ctf, surrogates, discriminant_accuracy(pooled).mean(), memory_sd(trials["error"]), bits


def null_study(seed: int) -> dict[str, float]:
    """Return a p-value for each kind of test, from a small Experiment 2 with no tuning."""
    people = [
        SimulatedSubject(
            2, number, seed, 0.0, n_blocks=N_BLOCKS, trials_per_block=TRIALS_PER_BLOCK, sfreq=SFREQ
        )
        for number in range(N_SUBJECTS)
    ]
    ctf, null, accuracy, sd, bits = map(np.array, zip(*map(_measures, people), strict=True))
    pooled, fit = ctf.mean(axis=1), fit_tuning(design.OFFSETS, ctf, period=180)
    occipital, parietal, anterior = (bits[:, 0, picks(r)].mean(1) for r in design.REGIONS.values())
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
        "Paired t test of CTF dispersion": t_test(fit.dispersion @ [1, -1]).p,
        "Paired t test of CTF amplitude": t_test(fit.amplitude @ [1, -1]).p,
        "Correlation of CTF dispersion with precision": correlation(sd, fit.dispersion[:, 0]).p,
        "Mutual information, between regions": t_test(occipital - (parietal + anterior) / 2).p,
        "Mutual information, against shuffled labels": group_test(bits[..., -1] @ [1, -1]).p,
    }
    return {name: float(p) for name, p in tests.items()}
