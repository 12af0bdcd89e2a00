"""Phase preservation between conditions, with the two controls of Pagnotta et al. (2024, 4.5)."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed, bounded_count, one_of
from wmrep.core._errors import InputError
from wmrep.core._kernels.encoding_shuffles import shuffle_stretch
from wmrep.core._windows import between
from wmrep.core.phase._preservation import phasors, reference_sample
from wmrep.core.spectral._morlet_bank import MorletBank, checked_trials

Name = TypeVar("Name", bound=Hashable)


@dataclass(frozen=True)
class Contrast:
    """Two conditions for `matched_preservation` to compare.

    Attributes
    ----------
    first, second : array_like of bool, trials
        Which trials belong to each condition. Each needs at least two.
    t_ref : float
        The reference time in seconds. The nearest sample is taken.
    """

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
    if n == n_chosen:
        n_subsets = 1  # every subset would hold all the trials
    chosen = np.tile(np.arange(n) < n_chosen, (n_subsets, 1))
    return (rng.permuted(chosen, axis=1) / n_chosen).astype(np.float32)


def _resultant(turned: Array, weights: Array, average: str) -> Array:
    """Return the `average` over subsets of the length of the mean of trials x ... phasors."""
    # Seen as floats, real and imaginary parts alternate, so one real product averages both.
    parts = turned.reshape(len(turned), -1).view(np.float32)
    squares = np.square(parts.T @ weights.T)
    squared_lengths = squares[::2] + squares[1::2]  # points x subsets
    if average == "median":  # sorting short rows is several times faster than np.median
        squared_lengths.sort()
        squared_lengths = squared_lengths[:, (len(weights) - 1) // 2 : len(weights) // 2 + 1]
    total = np.sqrt(squared_lengths).sum(axis=1)
    return (total / squared_lengths.shape[1]).reshape(turned.shape[1:])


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
    size (Pagnotta et al. 2024, section 4.5). All contrasts share one wavelet transform of `data`.

    Parameters
    ----------
    data : array_like, trials x sensors x times
        The signals, in any unit.
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, above 0 and below half of `sfreq`.
    contrasts : mapping of name to Contrast
        The pairs of conditions, under names of your choice.
    tmin : float
        The time of the first sample in seconds.
    window : tuple of float, optional
        The first and last time to return, in seconds. By default it is the whole epoch.
    decim : int, default 1
        Return every n-th sample. The values are those of the full sampling rate.
    n_subsets : int, default 100
        The number of subsets of the larger condition.
    average : {"median", "mean"}, default "median"
        How the subsets are combined.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    dict of name to array, 2 conditions x sensors x freqs x times
        The index from 0 to 1, in single precision. The times are those of times[::decim] that lie
        in `window`.

    Notes
    -----
    The paper's "median" does not match exactly. The index is skewed near its floor, so a median
    over subsets lies up to 6% below the expected value of the smaller condition's one estimate.
    With "mean" the two conditions have the same expected value if their trials are alike.

    Examples
    --------
    >>> times, starts = np.arange(500) / 250, np.arange(12)[:, None, None]
    >>> steady = np.cos(2 * np.pi * 10 * times + starts)
    >>> correct = np.arange(12) < 8
    >>> contrasts = {"outcome": Contrast(correct, ~correct, t_ref=0.5)}
    >>> ppi = matched_preservation(steady, 250, [10], contrasts, tmin=0, seed=0)
    >>> ppi["outcome"][:, 0, 0, 375].round(3).tolist()
    [1.0, 1.0]
    """
    trials = checked_trials(data)
    rng = np.random.default_rng(seed)
    n_trials, n_sensors, n_times = trials.shape
    bank = MorletBank(n_times, sfreq, freqs, decim)
    bounded_count("n_subsets", n_subsets, minimum=1)
    one_of("average", average, ("median", "mean"))
    references = [reference_sample(c.t_ref, tmin, sfreq, n_times) for c in contrasts.values()]
    samples = np.arange(0, n_times, decim)
    times = tmin + samples / sfreq
    kept = between(times, *window) if window else np.arange(len(times))
    keep = slice(kept[0], kept[-1] + 1)

    conditions = []
    for name, contrast in contrasts.items():
        members = _members(name, contrast, n_trials)
        n_chosen = min(len(chosen) for chosen in members)
        pair = []
        for chosen in members:
            weights = _subset_weights(rng, len(chosen), n_chosen, n_subsets)
            pair.append((chosen, weights))
        conditions.append(pair)

    ppi = np.empty((len(contrasts), 2, n_sensors, len(bank.freqs), len(kept)), np.float32)
    for sensors, index, phasor, starts in phasors(trials, bank, references, keep):
        at = dict(zip(references, starts, strict=True))  # contrasts often share a reference
        turned = {sample: phasor * start.conj()[..., None] for sample, start in at.items()}
        for result, pair, reference in zip(ppi, conditions, references, strict=True):
            for side, (chosen, weights) in enumerate(pair):
                own = turned[reference].take(chosen, axis=0)
                result[side, sensors, index] = _resultant(own, weights, average)
    ppi.clip(max=1, out=ppi)
    for result, reference in zip(ppi, references, strict=True):
        result[..., samples[keep] == reference] = 1
    return dict(zip(contrasts, ppi, strict=True))


def shuffle_times(data: ArrayLike, seed: Seed = None) -> Array:
    """Return a copy with the samples of every signal in a random order of their own.

    What phase preservation is left comes from the wavelet's length and the number of trials.

    Parameters
    ----------
    data : array_like, ... x times
        The signals.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    array, ... x times
        The same values in each signal, without their order in time.
    """
    signals, rng = np.array(data, order="C"), np.random.default_rng(seed)
    if signals.dtype not in (np.float32, np.float64) or signals.size < 2:
        return rng.permuted(signals, axis=-1)
    n_times = signals.shape[-1]
    shuffle_stretch(signals.reshape(-1, n_times), 0, n_times, rng)  # the same order, but faster
    return signals
