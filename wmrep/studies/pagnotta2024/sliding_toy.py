"""Toy time courses of frequency, for what the two measures of variability see (Figure 4g)."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from wmrep.core._checks import Array

SFREQ = 100.0
TIMES = np.arange(-0.2, 2.4, 1 / SFREQ)


def frequency_scenarios(rng: np.random.Generator, n_trials: int = 100) -> dict[str, Array]:
    """Return trials x `TIMES` in Hz for each way in which a 10 Hz rhythm can be unsteady.

    All share a slight jitter. To it are added: fluctuations throughout; one jump of about 100 ms
    at a random time in each trial; or nothing but a frequency of its own for each trial.
    """

    def fluctuation(sd: float) -> Array:
        smooth = gaussian_filter1d(
            rng.normal(size=(n_trials, len(TIMES))), 0.03 * SFREQ, mode="wrap"
        )
        return sd * smooth / smooth.std()

    steady = 10 + fluctuation(0.2)
    moments = rng.uniform(TIMES[0], TIMES[-1], (n_trials, 1))
    jumps = rng.choice([-5, 5], (n_trials, 1)) * np.exp(-(((TIMES - moments) / 0.06) ** 2))
    return {
        "Steady": steady,
        "1: sustained": steady + fluctuation(0.85),
        "2: abrupt": steady + jumps,
        "Trials differ": steady + rng.normal(0, 0.85, (n_trials, 1)),
    }
