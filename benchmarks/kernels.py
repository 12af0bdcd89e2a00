"""What the kernels of least gain are worth: a method with and without one of them."""

from unittest.mock import patch

import numpy as np

from benchmarks.timing import Ratio, cpu_seconds
from wmrep.core import encoding, phase, spectral
from wmrep.core._kernels.draws import plain_accumulate, plain_add_uniform, plain_normal
from wmrep.core._kernels.encoding_shuffles import NullScorer, plain_shuffle_stretch
from wmrep.core._kernels.inverse_fft import WeightedInverse
from wmrep.core._kernels.phase import plain_half_step_tangents, plain_unit_length
from wmrep.core._kernels.svm import plain_to_similarities
from wmrep.core.decoding import _svm
from wmrep.core.encoding import _blocks
from wmrep.core.phase import _preservation, _sliding
from wmrep.studies._simulate import signals as simulated

FREQS = np.arange(3, 51)


def compare(task, method, owner, kernel, plain):
    expected = method()
    ours = cpu_seconds(method, repeats=7)
    with patch.object(owner, kernel, plain):
        np.testing.assert_allclose(method(), expected, atol=1e-4 * np.abs(expected).max())
        return Ratio(task, "Its twin", "call", ours, cpu_seconds(method, repeats=7))


def measure():
    rng = np.random.default_rng(0)
    power, signals = rng.random((800, 20, 128)), rng.normal(size=(100, 2, 3700))
    samples = rng.normal(size=(300, 20))

    def null(patterns):
        options = {"n_iterations": 1, "n_permutations": 500, "seed": 0}
        return encoding.channel_tuning(patterns, np.arange(800) % 8, **options).null_slope

    def preservation():
        return phase.phase_preservation(signals, 1000, FREQS, tmin=-1, t_ref=0.2, decim=20)

    def classification():
        return _svm.classify(_svm.rbf_kernels(samples[:240], samples[240:]), np.arange(240) % 2)

    def noise():
        return simulated.pink_noise(np.random.default_rng(0), (32, 24, 876), 250)

    def oscillators():
        return simulated.drifting_phase(np.random.default_rng(0), (32, 8, 876), 250, 10)

    cases = {
        "Normal numbers, in 1/f noise": (noise, (simulated, "normal", plain_normal)),
        "Uniform noise, in an oscillator's phase": (
            oscillators,
            (simulated, "add_uniform", plain_add_uniform),
        ),
        "Running sum, in an oscillator's phase": (
            oscillators,
            (simulated, "accumulate", plain_accumulate),
        ),
        "Null in single precision, 128 samples": (
            lambda: null(power),
            (NullScorer, "_in_single", NullScorer.plain_scores),
        ),
        "Shuffle of labels, 32 samples": (
            lambda: null(power[..., :32]),
            (_blocks, "shuffle_stretch", plain_shuffle_stretch),
        ),
        "Inverse FFT, in wavelet power": (
            lambda: spectral.morlet_power(signals, 1000, FREQS, decim=20),
            (WeightedInverse, "_inverse", WeightedInverse.plain_inverse),
        ),
        "Unit phasors, in phase preservation": (
            preservation,
            (_preservation, "unit_length", plain_unit_length),
        ),
        "Steps of phase, in frequency sliding": (
            lambda: phase.frequency_sliding(signals, 1000, 10, decim=20),
            (_sliding, "half_step_tangents", plain_half_step_tangents),
        ),
        "Exponential, in an RBF SVM": (
            classification,
            (_svm, "to_similarities", plain_to_similarities),
        ),
    }
    return [compare(task, method, *swap) for task, (method, swap) in cases.items()]
