"""Imaginary coherence of all pairs of sub-regions of two regions, in double precision."""

import numpy as np
from mne_connectivity import spectral_connectivity_epochs

from benchmarks.timing import Ratio, cpu_seconds
from wmrep import imaginary_coherence

TASK = "Imaginary coherence"
PER = "12 x 13 signals, 15 epochs of 1250 samples, 30 frequencies"
SFREQ, N_X, N_Y = 500.0, 12, 13
FREQS = np.geomspace(5, 120, 30)


def noise():
    return np.random.default_rng(0).standard_normal((15, N_X + N_Y, 1250))


def measure():
    data = noise()

    def ours():
        return imaginary_coherence(data[:, :N_X], data[:, N_X:], SFREQ, FREQS)

    def theirs():
        return spectral_connectivity_epochs(
            data,
            method="imcoh",
            indices=(np.repeat(range(N_X), N_Y), np.tile(range(N_X, N_X + N_Y), N_X)),
            sfreq=SFREQ,
            mode="cwt_morlet",
            cwt_freqs=FREQS,
            cwt_n_cycles=7,
            verbose="error",
        ).get_data()

    np.testing.assert_allclose(ours().reshape(N_X * N_Y, 30, -1), theirs(), atol=1e-9)
    times = cpu_seconds(ours), cpu_seconds(theirs, repeats=2)
    return [Ratio(TASK, "mne-connectivity, cwt_morlet", PER, *times, target=6)]
