"""The simulation of Sutterer et al.'s S1 Fig against a plain NumPy loop."""

import numpy as np

from benchmarks.timing import Ratio, cpu_seconds
from wmrep.studies.sutterer2019 import _selectivity as selectivity
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import simulate_selectivity

N_SAMPLES = 10
CENTRES = np.arange(8) * 45


def responses(angles):
    return np.abs(np.cos(np.radians(np.asarray(angles)[..., None] - CENTRES) / 2)) ** 25


def plain_trials(rng, angles, amplitude=1, noise=1):
    weights = rng.random((8, 30))
    channels = np.array([responses(angles[0, 0]), amplitude * responses(angles[:, 1]).sum(axis=0)])
    sd = np.array([1, noise])[:, None, None, None]
    return channels @ weights + sd * rng.standard_normal((2, 8, 72, 30))


def plain_slopes(trials, dealt):
    """The paper's two least-squares steps, one fold at a time."""
    predicted, ctfs = np.tile(responses(CENTRES), (2, 1)), []
    for iteration in range(dealt.shape[2]):
        chosen = trials[
            np.arange(2)[:, None, None, None], np.arange(8)[:, None, None], dealt[:, :, iteration]
        ]
        means = chosen.mean(axis=3).swapaxes(1, 2)  # conditions x blocks x bins x electrodes
        for block in range(3):
            training = np.delete(means.mean(axis=0), block, axis=0).reshape(16, 30)
            weights = np.linalg.lstsq(predicted, training)[0]
            tested = np.linalg.lstsq(weights.T, means[:, block].reshape(16, 30).T)[0].T
            tested = tested.reshape(2, 8, 8)
            ctfs.append([np.roll(tested[:, k], 4 - k, axis=1) for k in range(8)])
    ctf = np.mean(ctfs, axis=(0, 1))
    folded = (ctf[:, :5] + ctf[:, [0, 7, 6, 5, 4]]) / 2
    return np.polyfit(np.arange(5), folded.T, 1)[0]


def plain_sample(rng):
    for _ in range(design.N_SUBJECTS):
        trials = plain_trials(rng, design.counterbalanced_angles(rng, selectivity.TRIALS))
        dealt = rng.permuted(np.tile(np.arange(72), (2, 8, 50, 1)), axis=-1)
        plain_slopes(trials, dealt.reshape(2, 8, 50, 3, 24))


def measure():
    rng = np.random.default_rng(0)
    trials = plain_trials(rng, design.counterbalanced_angles(rng, selectivity.TRIALS))
    dealt = selectivity.deal(rng)
    np.testing.assert_allclose(
        selectivity.subject_slopes(trials, dealt), plain_slopes(trials, dealt)
    )
    simulate_selectivity(1)
    ours = cpu_seconds(lambda: simulate_selectivity(N_SAMPLES, seed=0)) / N_SAMPLES
    theirs = cpu_seconds(lambda: plain_sample(rng))
    n = design.N_SUBJECTS
    return [Ratio("Sutterer's S1 simulation", "Plain NumPy loop", "subject", ours / n, theirs / n)]
