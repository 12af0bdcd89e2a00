"""The simulation behind S1 Fig: does a second item, or more noise, lower the CTF slope?

Every trial and every assignment to blocks is drawn; no subject shares a random number with
another. The speed comes from layout alone. A subject's assignments are averaged into cells
first, and then pass through the encoding model's kernel side by side, as if they were samples.
"""

import numpy as np
import pandas as pd
from scipy import stats

from wmrep.core._checks import Array, Seed, bounded_count, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.encoding import cross_validate
from wmrep.core._kernels.selectivity import (
    N_ELECTRODES,
    N_ITERATIONS,
    TRIALS,
    block_means,
    deal,
    draw_trials,
)
from wmrep.core.encoding import basis_set, channel_responses
from wmrep.core.encoding._tuning import slope_readout
from wmrep.studies.sutterer2019 import design

_READOUT = slope_readout(basis_set(design.N_BINS, design.BASIS_POWER))


def subject_slopes(trials: Array, dealt: Array) -> Array:
    """Return the one- and two-item slope of a model that is trained on both equally."""
    cells = block_means(trials, dealt).reshape(-1, N_ELECTRODES, N_ITERATIONS)
    each_alone = np.arange(len(cells) + 1)[None]
    slopes, _ = cross_validate(
        cells, each_alone[:, :-1], each_alone, np.full(2, 0.5), _READOUT, with_responses=False
    )
    return slopes[0].mean(axis=-1)


def _not_negative(name: str, value: float) -> float:
    number = finite_array(name, value)
    if number.ndim or number < 0:
        raise InputError(f"{name} must be one number, 0 or more, not {value!r}.")
    return float(number)


def simulate_selectivity(
    n_samples: int,
    *,
    two_item_amplitude: float = 1,
    two_item_noise: float = 1,
    tuning_power: float = 25,
    seed: Seed = None,
) -> pd.DataFrame:
    """Rerun the paper's "Encoding model simulations" on `n_samples` samples of 28 subjects.

    A subject has random weights from 8 channels to 30 electrodes, and 576 trials with one item
    and with two. The items' channel responses add, and each electrode gets Gaussian noise.

    Parameters
    ----------
    n_samples : int
    two_item_amplitude, two_item_noise : float
        Size of the channel responses and SD of the noise with two items; with one, both are 1.
        The paper's three runs are (1, 1), (1, 2) and (0.9, 1).
    tuning_power : float
        Exponent of the channels that generate the data. The fitted basis always has 25.
    seed : int or numpy.random.Generator, optional
        With one seed, a longer run begins with the samples of a shorter one.

    Returns
    -------
    DataFrame, a row per sample
        `one_item` and `two_item`, the mean CTF slopes, and `p` of the two-sided paired t test.
    """
    bounded_count("n_samples", n_samples, minimum=1)
    amplitude = _not_negative("two_item_amplitude", two_item_amplitude)
    noise = _not_negative("two_item_noise", two_item_noise)
    power = positive_number("tuning_power", tuning_power)
    tuning = channel_responses(np.arange(360), design.N_BINS, power)
    rng = np.random.default_rng(seed)
    slopes = np.empty((n_samples, design.N_SUBJECTS, 2))
    for sample in slopes:
        angles = design.counterbalanced_angles(rng, (design.N_SUBJECTS, *TRIALS))
        for subject in range(design.N_SUBJECTS):
            trials = draw_trials(rng, angles[:, subject], tuning, amplitude, noise)
            sample[subject] = subject_slopes(trials, deal(rng))
    one, two = slopes[..., 0], slopes[..., 1]
    p = stats.ttest_rel(one, two, axis=1).pvalue
    return pd.DataFrame({"one_item": one.mean(axis=1), "two_item": two.mean(axis=1), "p": p})
