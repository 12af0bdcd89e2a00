"""Phase preservation, beside the same index from MNE's wavelet coefficients."""

import numpy as np
from mne.time_frequency import tfr_array_morlet

from benchmarks.timing import Ratio, cpu_seconds
from wmrep import phase_preservation
from wmrep.core.spectral import wavelet_sd
from wmrep.core.spectral._morlet_bank import OMEGA0

TASK = "Phase preservation: 408 trials, 3700 samples, 3 to 50 Hz, every 20th sample"
SFREQ, N_TIMES, DECIM, TMIN, T_REF = 1000, 3700, 20, -1.0, 0.2
FREQS = np.arange(3, 51)  # MNE refuses its wavelets at 1 and 2 Hz, which outlast the epoch
OPTIONS = {"tmin": TMIN, "t_ref": T_REF, "decim": DECIM}


def noise():
    return np.random.default_rng(0).normal(size=(408, 2, N_TIMES))


def from_mne(data):
    centres = OMEGA0 / (2 * np.pi * wavelet_sd(FREQS))
    coefficients = tfr_array_morlet(data, SFREQ, centres, n_cycles=OMEGA0, decim=DECIM, n_jobs=1)
    phasors = coefficients / np.abs(coefficients)
    reference = phasors[..., [round((T_REF - TMIN) * SFREQ / DECIM)]]
    return np.abs((phasors * reference.conj()).mean(axis=0))


def ours(data):
    return phase_preservation(data, SFREQ, FREQS, **OPTIONS)


def measure():
    data = noise()
    np.testing.assert_allclose(ours(data[:100]), from_mne(data[:100]), atol=2e-3)
    return [
        Ratio(
            task=TASK,
            peer="MNE tfr_array_morlet",
            per="sensor",
            ours=cpu_seconds(lambda: ours(data), repeats=5) / 2,
            theirs=cpu_seconds(lambda: from_mne(data), repeats=2) / 2,
            target=20,
        )
    ]
