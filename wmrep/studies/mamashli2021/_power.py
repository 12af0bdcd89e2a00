"""Power within regions: decoding from it, the effect of the impulse, and its course in time."""

from collections.abc import Sequence
from itertools import pairwise

import mne
import numpy as np
import pandas as pd

from wmrep.core._checks import Array, Seed
from wmrep.core._errors import InputError
from wmrep.core._windows import between
from wmrep.core.spectral import morlet_mean_power
from wmrep.core.stats import MixedFit, fit_random_intercept, likelihood_ratio_p, tfce_p
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021.design import FREQUENCIES, Resolution

# The paper joins both auditory cortices into one pattern: 13 tests in all.
AREAS = {"both STC": design.AUDITORY} | {region: (region,) for region in design.FRONTOPARIETAL}
BASELINE = (-0.4, -0.2)  # s from the cue
_IMPULSE = np.array([[0.0], [1.0]])
_FREQUENCY = np.log2(design.BAND_CENTRES)
MODELS: dict[str, dict[str, Array]] = {
    "intercept": {},
    "+ impulse": {"impulse": _IMPULSE},
    "+ frequency": {"impulse": _IMPULSE, "frequency": _FREQUENCY},
    "+ interaction": {"impulse": _IMPULSE, "frequency": _FREQUENCY, "both": _IMPULSE * _FREQUENCY},
}


def band_patterns(
    epochs: mne.BaseEpochs, groups: Array, span: tuple[float, float]
) -> dict[str, Array]:
    """Return each band's multitaper power as quarters x sounds x sub-regions x frequencies.

    `groups` is quarters x sounds x epochs. The frequencies are the spectrum's bins nearest to
    the paper's 73 logarithmic steps.
    """
    if epochs.info["sfreq"] <= 2 * FREQUENCIES[-1]:
        raise InputError("High gamma reaches 120 Hz. Use a sampling rate above 240 Hz.")
    half = 0.5 / epochs.info["sfreq"]  # leaves out the span's last sample, as an epoch does
    start, stop = span
    data = epochs.get_data(copy=False)[..., between(epochs.times, start, stop - half)][groups]
    power, freqs = mne.time_frequency.psd_array_multitaper(
        data, epochs.info["sfreq"], fmax=121, verbose="warning"
    )
    means = power.mean(axis=2)
    nearest = np.abs(freqs - FREQUENCIES[:, None]).argmin(axis=1)
    return {
        band: means[..., np.unique(nearest[between(FREQUENCIES, low, high)])]
        for band, (low, high) in design.BAND_EDGES["text"].items()
    }


def impulse_model(
    accuracy: Array,
    model: str = "+ frequency",
    bands: Sequence[str] = design.BANDS,
    chance: float = design.CHANCE,
) -> MixedFit:
    """Fit one of `MODELS` to subjects x (no impulse, impulse) x `bands`, less `chance`."""
    columns = [design.BANDS.index(band) for band in bands]
    effects = {
        name: np.broadcast_to(values, (2, len(design.BANDS)))[:, columns]
        for name, values in MODELS[model].items()
        if len(bands) > 1 or name == "impulse"  # one band shows no effect of frequency
    }
    return fit_random_intercept(accuracy - chance, effects)


def stepwise(accuracy: Array) -> pd.DataFrame:
    """Return each model's log likelihood, and the p-value of its gain over the one before."""
    fits = [impulse_model(accuracy, model) for model in MODELS]
    steps = [likelihood_ratio_p(simpler, fuller) for simpler, fuller in pairwise(fits)]
    return pd.DataFrame(
        {
            "Log likelihood": [fit.log_likelihood for fit in fits],
            "p of the step": [np.nan, *steps],
        },
        pd.Index(list(MODELS), name="Model"),
    )


def n_useful_steps(accuracy: Array) -> int:
    """Count the steps of `stepwise` before the first that is not significant at 0.05."""
    n_steps = 0
    for p in stepwise(accuracy)["p of the step"].iloc[1:]:
        if p > 0.05:
            break
        n_steps += 1
    return n_steps


def corrected_p(fit: MixedFit, effect: str, n_regions: int = len(AREAS)) -> float:
    """Correct a p-value for the regions that are tested, by Bonferroni's method.

    Parameters
    ----------
    fit : MixedFit
        The result of `impulse_model` for one region.
    effect : str
        The name of one of its effects, such as "impulse".
    n_regions : int
        How many regions are tested. The paper has 13.

    Returns
    -------
    float
        The effect's two-sided p-value times `n_regions`, and at most 1.
    """
    return min(n_regions * fit.p[effect], 1.0)


def power_change(epochs: mne.BaseEpochs, resolution: Resolution) -> tuple[Array, Array]:
    """Return times from 0 to 2 s, and all channels' change from baseline in % as bands x times."""
    sfreq = epochs.info["sfreq"]
    data = epochs.get_data(copy=False).astype(np.float32)
    decim = resolution.decim(sfreq)
    before = between(epochs.times, *BASELINE, decim)
    after = between(epochs.times, 0, 2, decim)
    keep = np.concatenate([before, after])
    changes = []
    for band in design.BANDS:
        freqs = resolution.freqs(band)
        power = morlet_mean_power(data, sfreq, freqs, keep=keep).mean(axis=0)
        baseline = power[:, : len(before)].mean(axis=1, keepdims=True)
        changes.append((power[:, len(before) :] / baseline - 1).mean(axis=0))
    return epochs.times[after], 100 * np.array(changes)


def tfce_test(changes: Array, n_permutations: int, *, seed: Seed = None) -> Array:
    """Return two-sided p-values for subjects x ... x times, corrected over all points.

    Threshold-free cluster enhancement joins neighbours in time only.
    """
    return tfce_p(changes, n_permutations, seed=seed)
