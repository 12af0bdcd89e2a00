"""Stimuli and responses of continuous-report tasks, in degrees."""

import math

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._circular import wrap


def balanced_angles(
    rng: np.random.Generator, n_trials: int, block: int, n_bins: int = 8, period: float = 360.0
) -> Array:
    """Return whole-degree angles that visit each bin equally often within every `block` trials."""
    n_blocks = math.ceil(n_trials / block)
    rounds = np.tile(np.arange(block) % n_bins, (n_blocks, 1))
    bins = rng.permuted(rounds, axis=1).ravel()[:n_trials]
    width = period / n_bins
    lowest = np.ceil((bins - 0.5) * width)
    beyond = np.ceil((bins + 0.5) * width)
    return rng.integers(lowest.astype(int), beyond.astype(int)) % period


def report_errors(
    rng: np.random.Generator,
    n_trials: int,
    sd: float | Array,
    p_guess: float,
    period: float = 360.0,
) -> Array:
    """Return errors from a wrapped normal of SD `sd`, replaced by guesses with `p_guess`."""
    guesses = rng.uniform(0, period, n_trials)
    guessed = rng.random(n_trials) < p_guess
    remembered = rng.normal(0, sd, n_trials)
    return wrap(np.where(guessed, guesses, remembered), period)
