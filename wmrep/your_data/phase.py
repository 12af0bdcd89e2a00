"""One subject's phase measures in two conditions, at equal numbers of trials.

Both measures depend on the number of trials. The larger condition therefore gets the mean over
random subsets of the smaller one's size. If the conditions do not differ, that has the same
expectation as the smaller one's single value, which a median over subsets has not.
"""

from collections.abc import Sequence

import numpy as np

from wmrep.core._checks import Array, Seed, bounded_count
from wmrep.core._errors import InputError
from wmrep.core.phase import Contrast, matched_preservation, sliding_variability
from wmrep.core.spectral import morlet_power
from wmrep.io._epochs.loading import Contents
from wmrep.io._epochs.survey import ROUNDING, Survey, nearest_samples

__all__ = [
    "SLIDING_WINDOW", "default_window", "matched_subsets", "power_ratio", "preservation",
    "variability",
]  # fmt: skip

MIN_TRIALS = 10
SLIDING_WINDOW = 0.4  # seconds; Pagnotta et al. 2024, section 4.6


def default_window(found: Survey, t_ref: float, margin: float, step: float) -> tuple[float, float]:
    """Return the window from `t_ref` until `margin` before the epochs end.

    Parameters
    ----------
    found : Survey
        The subjects' epochs.
    t_ref, margin, step : float
        The reference time, the stretch that the edge distorts, and the step, all in seconds.

    Returns
    -------
    tuple of float
        The first and last time in seconds, at least two steps apart.
    """
    first, last = found.span
    if not first - ROUNDING <= t_ref <= last:
        raise InputError(
            f"t_ref is {t_ref:g} s, outside the epochs ({first:g} to {last:g} s). Give it in "
            "seconds."
        )
    if last - margin - t_ref < 2 * step:
        raise InputError(
            f"The epochs are too short: they end at {last:g} s, and the lowest frequency needs "
            f"{margin:.3g} s after the last time analysed, which leaves nothing after t_ref "
            f"({t_ref:g} s). Raise the start of freqs, and freq if it is low, or cut longer epochs."
        )
    return t_ref, last - margin


def matched_subsets(
    contents: Contents, levels: Sequence[str], n_subsets: int, seed: Seed
) -> list[Array]:
    """Return for each condition subsets x trials: indices, as many as the rarer condition has."""
    rng = np.random.default_rng(seed)
    members = [np.flatnonzero(contents.condition == level) for level in levels]
    n = min(map(len, members))
    if n < MIN_TRIALS:
        raise InputError(
            f"{contents.name} has only {n} epochs in one condition; phase measures need "
            f"{MIN_TRIALS}. Pool conditions, or leave that subject out."
        )
    subsets = []
    for trials in members:
        n_draws = bounded_count("n_subsets", n_subsets, minimum=1) if len(trials) > n else 1
        orders = rng.permuted(np.tile(trials, (n_draws, 1)), axis=1)
        subsets.append(orders[:, :n])
    return subsets


def preservation(
    data: Array,
    contents: Contents,
    levels: Sequence[str],
    freqs: Array,
    times: Array,
    *,
    t_ref: float,
    n_subsets: int,
    seed: Seed,
) -> Array:
    """Return conditions x freqs x times: matched phase preservation, averaged over sensors."""
    keep = nearest_samples(contents, times)
    decim = int(np.gcd.reduce(np.diff(keep)))
    first = keep[0] % decim  # start where every n-th sample falls on `times`
    if t_ref < contents.times[first]:  # that would cut off the reference
        first, decim = 0, 1
    one, other = (contents.condition == level for level in levels)
    (ppi,) = matched_preservation(
        data[..., first:],
        contents.sfreq,
        freqs,
        {"conditions": Contrast(one, other, t_ref)},
        tmin=contents.times[first],
        window=(contents.times[keep[0]] - ROUNDING, contents.times[keep[-1]] + ROUNDING),
        decim=decim,
        n_subsets=n_subsets,
        average="mean",
        seed=seed,
    ).values()
    return ppi.mean(axis=1, dtype=float)[..., (keep - keep[0]) // decim]


def variability(
    sliding: Array, contents: Contents, subsets: list[Array], times: Array
) -> tuple[Array, Array]:
    """Return `sliding_variability` over time and over trials, each conditions x times, in Hz.

    `sliding` is trials x sensors x samples. It is read at the spacing of `times`.
    """
    step = times[1] - times[0]
    half = round(SLIDING_WINDOW * (1 / step) / 2)
    if half < 1:
        raise InputError(
            f"step is {step:g} s, but variability is taken within {SLIDING_WINDOW:g} s. Give a "
            f"step of {SLIDING_WINDOW / 2:g} s or less."
        )
    wider = times[0] + step * np.arange(-half, len(times) + half)
    if wider[0] < contents.times[0] - ROUNDING or wider[-1] > contents.times[-1] + ROUNDING:
        raise InputError(
            f"Variability is taken within {SLIDING_WINDOW:g} s, so the window must stay "
            f"{half * step:g} s away from both ends of the epochs. Narrow window."
        )
    hertz = sliding[..., nearest_samples(contents, wider)]
    means = []
    for chosen in subsets:
        found = (sliding_variability(hertz[c], 1 / step, window=SLIDING_WINDOW) for c in chosen)
        means.append(np.mean([(v.over_time, v.over_trials) for v in found], axis=(0, 2)))
    over_time, over_trials = np.swapaxes(means, 0, 1)[..., half:-half]
    return over_time, over_trials


def power_ratio(
    data: Array, contents: Contents, levels: Sequence[str], freq: float, times: Array
) -> Array:
    """Return the first condition's power over the second's, in dB, at each of `times`."""
    first, second = (
        morlet_power(data[contents.condition == level], contents.sfreq, [freq]) for level in levels
    )
    return 10 * np.log10(first / second).mean(axis=(0, 1))[nearest_samples(contents, times)]
