"""Phase preservation between conditions, with the two controls of Pagnotta et al. (2024, 4.5)."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, Seed, one_of, whole_number
from wmrep.core.errors import InputError
from wmrep.core.phase.preservation import phasors, reference_sample
from wmrep.core.spectral.morlet_bank import MorletBank, checked_trials
from wmrep.core.windows import between

Name = TypeVar("Name", bound=Hashable)


@dataclass(frozen=True)
class Contrast:
    """Two conditions, each a boolean per trial, and the reference time in seconds."""

    first: ArrayLike
    second: ArrayLike
    t_ref: float


def _members(name: Hashable, contrast: Contrast, n_trials: int) -> list[Array]:
    masks = [np.asarray(contrast.first), np.asarray(contrast.second)]
    for mask in masks:
        if mask.dtype != bool or mask.shape != (n_trials,):
            raise InputError(
                f"Each condition of {name!r} needs True or False for each of the {n_trials} "
                f"trials, not {mask.dtype} of shape {mask.shape}."
            )
        if mask.sum() < 2:
            raise InputError(
                f"A condition of {name!r} has {mask.sum()} trials, and phase preservation needs "
                "at least 2. Use more trials, or leave out this subject."
            )
    return [np.flatnonzero(mask) for mask in masks]


def _subset_weights(rng: np.random.Generator, n: int, n_chosen: int, n_subsets: int) -> Array:
    """Return subsets x n: weights that average `n_chosen` trials, drawn without replacement."""
    chosen = np.tile(np.arange(n) < n_chosen, (1 if n == n_chosen else n_subsets, 1))
    return (rng.permuted(chosen, axis=1) / n_chosen).astype(np.float32)


def _resultant(turned: Array, weights: Array, average: str) -> Array:
    """Return the `average` over subsets of the length of the mean of trials x ... phasors."""
    parts = turned.reshape(len(turned), -1).view(np.float32)
    lengths = np.abs((weights @ parts).view(np.complex64)).T
    if average == "median":  # sorting short rows is several times faster than np.median
        middle = [(len(weights) - 1) // 2, len(weights) // 2]
        lengths = np.sort(np.ascontiguousarray(lengths))[:, middle]
    return lengths.mean(axis=1).reshape(turned.shape[1:]).clip(max=1)


def matched_preservation(
    data: ArrayLike,
    sfreq: float,
    freqs: ArrayLike,
    contrasts: Mapping[Name, Contrast],
    *,
    tmin: float,
    window: tuple[float, float] | None = None,
    decim: int = 1,
    n_subsets: int = 100,
    average: str = "median",
    seed: Seed = None,
) -> dict[Name, Array]:
    """Return `phase_preservation` for both conditions of each contrast, at equal trial counts.

    The larger condition gets the `average` over `n_subsets` random subsets of the smaller one's
    size. All contrasts share one wavelet transform of `data` (trials x sensors x times).

    Returns
    -------
    For each contrast, 2 conditions x sensors x freqs x times, in single precision. The times are
    those of times[::decim] that lie in `window` (seconds).

    Notes
    -----
    The paper's "median" does not match exactly. The index is skewed near its floor, so a median
    over subsets lies up to 6% below the expected value of the smaller condition's one estimate.
    With "mean" the two conditions have the same expected value if their trials are alike.
    """
    trials, rng = checked_trials(data), np.random.default_rng(seed)
    n_trials, n_sensors, n_times = trials.shape
    bank = MorletBank(n_times, sfreq, freqs, decim)
    whole_number("n_subsets", n_subsets, minimum=1)
    one_of("average", average, ("median", "mean"))
    references = [reference_sample(c.t_ref, tmin, sfreq, n_times) for c in contrasts.values()]
    samples = np.arange(0, n_times, decim)
    kept = between(tmin + samples / sfreq, *window) if window else np.arange(len(samples))
    keep = slice(kept[0], kept[-1] + 1)

    conditions = []
    for name, contrast in contrasts.items():
        members = _members(name, contrast, n_trials)
        n_chosen = min(map(len, members))
        conditions.append([(m, _subset_weights(rng, len(m), n_chosen, n_subsets)) for m in members])

    ppi = np.empty((len(contrasts), 2, n_sensors, len(bank.freqs), len(kept)), np.float32)
    for sensors, index, phasor, starts in phasors(trials, bank, references, keep):
        for result, pair, start in zip(ppi, conditions, starts, strict=True):
            for side, (chosen, weights) in enumerate(pair):
                turned = phasor[chosen] * start[chosen].conj()[..., None]
                result[side, sensors, index] = _resultant(turned, weights, average)
    for result, reference in zip(ppi, references, strict=True):
        result[..., samples[keep] == reference] = 1
    return dict(zip(contrasts, ppi, strict=True))


def shuffle_times(data: ArrayLike, seed: Seed = None) -> Array:
    """Return a copy with the samples of every signal in a random order of their own.

    What phase preservation is left comes from the wavelet's length and the number of trials.
    """
    return np.random.default_rng(seed).permuted(np.asarray(data), axis=-1)
