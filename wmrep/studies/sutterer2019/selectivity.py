"""The simulation behind S1 Fig: does a second item, or more noise, lower the CTF slope?

Every trial and every assignment to blocks is drawn; no subject shares a random number with
another. The speed comes from layout alone. A subject's assignments are averaged into cells
first, and then pass through the encoding model's kernel side by side, as if they were samples.
"""

import numpy as np
import pandas as pd
from scipy import stats

from wmrep.core._checks import Array, Seed, _count, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled
from wmrep.core._kernels.encoding import cross_validate
from wmrep.core._kernels.simd import WIDTH, load, splat, store
from wmrep.core.encoding import basis_set, channel_responses
from wmrep.core.encoding._tuning import slope_readout
from wmrep.studies.sutterer2019 import design

N_ELECTRODES, N_ITERATIONS, N_BLOCKS = 30, 50, 3
TRIALS_PER_BIN = 72  # in each condition: 9 for each bin of the other item
PER_CELL = TRIALS_PER_BIN // N_BLOCKS
TRIALS = (2, design.N_BINS, TRIALS_PER_BIN)  # conditions x probed bins x trials

_READOUT = slope_readout(basis_set(design.N_BINS, design.BASIS_POWER))
_compiled = compiled()


@_compiled
def draw_trials(
    rng: np.random.Generator, angles: Array, tuning: Array, amplitude: float, noise: float
) -> Array:
    """Return one subject's data, `TRIALS` x electrodes.

    `angles` is 2 x `TRIALS`, and `tuning` is 360 angles x channels. `amplitude` and `noise`
    are those of the two-item condition; both are 1 with one item.
    """
    scalp = tuning @ rng.random((design.N_BINS, N_ELECTRODES))
    trials = rng.standard_normal((2, TRIALS[1], TRIALS_PER_BIN, N_ELECTRODES))
    for probed, trial in np.ndindex(TRIALS[1:]):
        alone = angles[0, 0, probed, trial]
        first = angles[0, 1, probed, trial]
        second = angles[1, 1, probed, trial]
        for electrode in range(N_ELECTRODES):
            both = amplitude * (scalp[first, electrode] + scalp[second, electrode])
            trials[0, probed, trial, electrode] += scalp[alone, electrode]
            trials[1, probed, trial, electrode] = both + noise * trials[1, probed, trial, electrode]
    return trials


@_compiled
def _shuffled(uniform: Array) -> Array:
    """Fisher and Yates' shuffle, once per row, stopped when the last block is what remains."""
    order = np.empty((len(uniform), TRIALS_PER_BIN), np.uint8)
    for row in range(len(uniform)):
        for place in range(TRIALS_PER_BIN):
            order[row, place] = place
        for place in range(uniform.shape[1]):
            pick = np.uint64(place + int(uniform[row, place] * (TRIALS_PER_BIN - place)))
            order[row, place], order[row, pick] = order[row, pick], order[row, place]
    return order


def deal(rng: np.random.Generator) -> Array:
    """Return conditions x bins x iterations x blocks x `PER_CELL`: trials, counted within a bin."""
    uniform = rng.random((2 * design.N_BINS * N_ITERATIONS, TRIALS_PER_BIN - PER_CELL))
    return _shuffled(uniform).reshape(2, design.N_BINS, N_ITERATIONS, N_BLOCKS, PER_CELL)


@_compiled
def _cell_means(trials: Array, dealt: Array) -> Array:
    """Return conditions x blocks x bins x electrodes x iterations."""
    means = np.empty((2, N_BLOCKS, trials.shape[1], N_ELECTRODES, N_ITERATIONS))
    # The electrodes of a trial, padded, fill four vectors.
    padded = np.zeros((TRIALS_PER_BIN, 4 * WIDTH))
    mean = np.empty(4 * WIDTH)
    for condition, probed in np.ndindex(dealt.shape[:2]):
        for trial, electrode in np.ndindex(TRIALS_PER_BIN, N_ELECTRODES):
            padded[trial, electrode] = trials[condition, probed, trial, electrode] * (1 / PER_CELL)
        for block, iteration in np.ndindex(N_BLOCKS, N_ITERATIONS):
            a = b = c = d = splat(0.0)
            for place in range(PER_CELL):
                at = 4 * np.int64(dealt[condition, probed, iteration, block, place])
                a += load(padded, at)
                b += load(padded, at + 1)
                c += load(padded, at + 2)
                d += load(padded, at + 3)
            store(mean, 0, a)
            store(mean, 1, b)
            store(mean, 2, c)
            store(mean, 3, d)
            for electrode in range(N_ELECTRODES):
                means[condition, block, probed, electrode, iteration] = mean[electrode]
    return means


def subject_slopes(trials: Array, dealt: Array) -> Array:
    """Return the one- and two-item slope of a model that is trained on both equally."""
    cells = _cell_means(trials, dealt).reshape(-1, N_ELECTRODES, N_ITERATIONS)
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
    _count("n_samples", n_samples, minimum=1)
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
