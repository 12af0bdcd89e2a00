"""A small study with nothing planted, for the false-positive rates of the chapter's tests."""

import numpy as np

from wmrep.core.cluster import cluster_test
from wmrep.core.encoding import ChannelTuning
from wmrep.core.encoding_conditions import condition_tuning
from wmrep.core.filtering import analytic_band
from wmrep.core.seeds import stream
from wmrep.core.windows import between
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.analysis import paired
from wmrep.studies.sutterer2019.generator import SimulatedSubject

N_SUBJECTS, SFREQ, N_PERMUTATIONS = 6, 40.0, 59
Tunings = dict[int, ChannelTuning]


def null_study(seed: int) -> dict[str, float]:
    """Return one p-value for each kind of test, from people whose effect size is 0."""
    loads: list[Tunings] = []
    switches: list[Tunings] = []
    times_taken = []
    for number in range(N_SUBJECTS):
        person = SimulatedSubject(number, seed, effect_size=0, sfreq=SFREQ, repeats=1)
        trials, (eeg, times, blinked) = person.behaviour(), person.recording()
        keep = between(times, *design.DELAY, 3)
        power = np.abs(analytic_band(eeg[~blinked], SFREQ, 8, 12, keep=keep)) ** 2
        data = (power, trials["bin"][~blinked], trials["n_items"][~blinked])
        for results, scramble, count in ((loads, None, N_PERMUTATIONS), (switches, {1: 0.5}, 0)):
            tuning = condition_tuning(
                *data,
                scramble=scramble,
                basis_power=design.BASIS_POWER,
                n_blocks=2,  # so that blinks cannot empty a cell of so few trials
                n_iterations=2,
                n_permutations=count,
                seed=stream(seed, "blocks", number, count),
            )
            results.append(tuning)
        times_taken.append(trials.groupby("n_items")["rt"].median())

    def compare(results: list[Tunings]) -> float:
        one, two = ([tuning[n].slope.mean() for tuning in results] for n in (1, 2))
        return paired(one=one, two=two)["p"]

    slopes, null = [t[2].slope for t in loads], [t[2].null_slope for t in loads]
    rt_one, rt_two = np.transpose(times_taken)
    return {
        "Cluster test on CTF slope": cluster_test(slopes, null=null, tail="greater").smallest_p,
        "CTF slope, one item against two": compare(loads),
        "CTF slope, two items against simulated switching": compare(switches),
        "Response time, one item against two": paired(one=rt_one, two=rt_two)["p"],
    }
