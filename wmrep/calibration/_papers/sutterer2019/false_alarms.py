"""A small study with nothing planted, for the false-positive rates of the chapter's tests."""

import numpy as np

from wmrep.core._circular import wrap
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.encoding import ChannelTuning, condition_tuning
from wmrep.core.mixture import fit_mixture
from wmrep.core.spectral import analytic_band
from wmrep.core.stats import cluster_test
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.analysis import compare_slopes, paired
from wmrep.studies.sutterer2019.generator import SimulatedSubject

N_SUBJECTS = 6
SFREQ = 40.0
N_PERMUTATIONS = 59
Tunings = dict[int, ChannelTuning]


def _behaviour(person: SimulatedSubject) -> dict[str, list[float]]:
    """Return the two sides of each comparison."""
    one, two = (trials for _, trials in person.behaviour().groupby("n_items"))
    fits = [
        fit_mixture((t["angle"] + t["error"]) % 360, t["angle"], other, unit="degrees")
        for t, other in ((one, None), (two, two["other_angle"]))
    ]
    # Someone who stores close items as one aims midway between them.
    apart = wrap(two["other_angle"] - two["angle"])
    close = np.abs(apart) < 45
    half = apart[close] / 2
    error = two["error"][close]
    return {
        "Response time, one item against two": [one["rt"].median(), two["rt"].median()],
        "Mixture SD, one item against two": [fit.sd for fit in fits],
        "Guess rate, one item against two": [fit.p_guess for fit in fits],
        "Error from two close items": [np.abs(error + side).mean() for side in (half, -half)],
    }


def _behaviour_tests(seed: int) -> dict[str, float]:
    people = [SimulatedSubject(n, seed, effect_size=0, repeats=5) for n in range(N_SUBJECTS)]
    rows = [_behaviour(person) for person in people]
    p_values = {}
    for name in rows[0]:
        one, two = np.transpose([row[name] for row in rows])
        p_values[name] = paired(one=one, two=two)["p"]
    return p_values


def null_study(seed: int) -> dict[str, float]:
    """Return one p-value for each kind of test, from people whose effect size is 0."""
    loads: list[Tunings] = []
    switches: list[Tunings] = []
    for number in range(N_SUBJECTS):
        person = SimulatedSubject(number, seed, effect_size=0, sfreq=SFREQ, repeats=1)
        trials = person.behaviour()
        eeg, times, blinked = person.recording()
        keep = between(times, *design.DELAY, 3)
        power = np.abs(analytic_band(eeg[~blinked], SFREQ, 8, 12, keep=keep)) ** 2
        clean = trials[~blinked]
        for results, scramble, count in ((loads, None, N_PERMUTATIONS), (switches, {1: 0.5}, 0)):
            tuning = condition_tuning(
                power,
                clean["bin"],
                clean["n_items"],
                scramble=scramble,
                basis_power=design.BASIS_POWER,
                n_blocks=2,  # so that blinks cannot empty a cell of so few trials
                n_iterations=2,
                n_permutations=count,
                seed=stream(seed, "blocks", number, count),
            )
            results.append(tuning)

    def compare(results: list[Tunings]) -> float:
        by_load = {str(n): np.array([[own[n].slope] for own in results]) for n in (1, 2)}
        summary, _ = compare_slopes(by_load, times[keep], design.DELAY)
        return summary["p"]

    two_items = [by_load[2] for by_load in loads]
    slopes = [tuning.slope for tuning in two_items]
    null = [tuning.null_slope for tuning in two_items]
    return {
        "Cluster test on CTF slope": cluster_test(slopes, null=null, tail="greater").smallest_p,
        "CTF slope, one item against two": compare(loads),
        "CTF slope, two items against simulated switching": compare(switches),
        **_behaviour_tests(seed),
    }
