"""A mixture fit on a grid, quick enough to compare readings of the same data. In degrees."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import i0e

from wmrep.core._checks import Array
from wmrep.core._circular import wrap

KAPPAS = np.geomspace(0.5, 1000, 40)
GUESS_RATES = np.concatenate([np.geomspace(0.001, 0.04, 8), np.linspace(0.06, 0.99, 32)])
N_BINS = 180  # of the absolute error


class RoughFit(NamedTuple):
    """The best point of the grid, and its log-likelihood less that of pure guessing."""

    kappa: float
    p_guess: float
    gain: float


def peak(errors: Array, kappa: float | Array, period: float) -> Array:
    """Return the von Mises density at `errors`, as a multiple of the uniform density."""
    return np.exp(kappa * (np.cos(2 * np.pi * errors / period) - 1)) / i0e(kappa)


@cache
def _log_densities() -> Array:
    """Return kappas x guess rates x bins."""
    centres = (np.arange(N_BINS) + 0.5) * 180 / N_BINS
    remembered = peak(centres, KAPPAS[:, None, None], 360)
    guess = GUESS_RATES[:, None]
    return np.log((1 - guess) * remembered + guess)


def rough_fit(errors: Array, period: float) -> RoughFit:
    """Fit target reports and guesses to a histogram of `errors`, which hold no NaN."""
    shares_of_half_a_period = np.abs(wrap(errors, period)) / (period / 2)
    bins = np.minimum(shares_of_half_a_period * N_BINS, N_BINS - 1).astype(int)
    gains = _log_densities() @ np.bincount(bins, minlength=N_BINS).astype(float)
    row, column = np.unravel_index(gains.argmax(), gains.shape)
    return RoughFit(float(KAPPAS[row]), float(GUESS_RATES[column]), float(gains[row, column]))
