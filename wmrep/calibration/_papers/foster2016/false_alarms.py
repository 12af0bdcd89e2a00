"""A small study with nothing planted, for the false-positive rates of this chapter's tests."""

import numpy as np

from wmrep.core._seeds import stream
from wmrep.core.encoding import ChannelTuning, channel_tuning
from wmrep.core.spectral import analytic_band
from wmrep.core.stats import group_test
from wmrep.studies.foster2016 import claims, design
from wmrep.studies.foster2016.analysis import eye_bias
from wmrep.studies.foster2016.generator import SimulatedSubject

N_SUBJECTS = 6
N_TRIALS = 64
N_ITERATIONS = 3
N_PERMUTATIONS = 99
EPOCH = (-0.4, 0.8)
SAMPLES = np.arange(100, 204, 13)  # 0 to 364 ms, where the evoked response is


def null_study(seed: int) -> dict[str, float]:
    """Return the p-value of each kind of test, at one sample or over one window."""
    total: list[ChannelTuning] = []
    evoked: list[ChannelTuning] = []
    delta: list[ChannelTuning] = []
    eyes = []
    for number in range(1, N_SUBJECTS + 1):
        person = SimulatedSubject(1, number, seed, 0.0, N_TRIALS, EPOCH)
        # Blinks stay in: they do not depend on the location, and no bin runs short of trials.
        microvolts, _ = person.recording()
        trials = person.behaviour()
        scalp = microvolts[:, : len(design.SCALP)]
        heog = microvolts[:, len(design.SCALP)]
        alpha = analytic_band(scalp, design.SFREQ, 8, 12, keep=SAMPLES)
        power = np.abs(alpha) ** 2
        rng = stream(seed, "calibration", number)
        for results, patterns, basis, n_permutations in (
            (total, power, "graded", N_PERMUTATIONS),
            (evoked, alpha, "graded", N_PERMUTATIONS),
            (delta, power, "delta", 0),
        ):
            results.append(
                channel_tuning(
                    patterns,
                    trials["bin"],
                    basis=basis,
                    n_iterations=N_ITERATIONS,
                    n_permutations=n_permutations,
                    seed=rng,
                )
            )
        eyes.append(eye_bias(heog, trials["angle"])[SAMPLES])

    tests = {}
    for kind, results in (("total", total), ("evoked", evoked)):
        slopes = [tuning.slope[3] for tuning in results]
        null = [tuning.null_slope[:, 3] for tuning in results]
        tests[f"Permutation test on CTF slope, {kind} power"] = group_test(slopes, null)
    ctf = np.array([tuning.ctf.mean(axis=0) for tuning in delta])
    tests["t test on the gradient of the CTF"] = claims.gradient_test(ctf)
    over_time = [tuning.slope for tuning in total]
    tests["t test on the decline of CTF slope"] = claims.decline_test(over_time, SAMPLES)
    tests["t test on eye bias"] = claims.eye_bias_test(eyes)
    return {name: float(test.p) for name, test in tests.items()}
