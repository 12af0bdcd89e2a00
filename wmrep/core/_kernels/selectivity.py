"""The inner loops of the simulation behind Sutterer et al.'s S1 Fig, with its sizes built in."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.simd import WIDTH, load, splat, store

N_BINS, N_ELECTRODES, N_ITERATIONS, N_BLOCKS = 8, 30, 50, 3
TRIALS_PER_BIN = 72  # in each condition: 9 for each bin of the other item
PER_CELL = TRIALS_PER_BIN // N_BLOCKS
TRIALS = (2, N_BINS, TRIALS_PER_BIN)  # conditions x probed bins x trials

_compiled = compiled()


def plain_draw_trials(
    rng: np.random.Generator, angles: Array, tuning: Array, amplitude: float, noise: float
) -> Array:
    """Mix the items' channel responses onto the electrodes with random weights, and add noise."""
    scalp = tuning @ rng.random((N_BINS, N_ELECTRODES))
    one_noise, two_noise = rng.standard_normal((*TRIALS, N_ELECTRODES))
    one = scalp[angles[0, 0]] + one_noise
    two = amplitude * (scalp[angles[0, 1]] + scalp[angles[1, 1]]) + noise * two_noise
    return np.array([one, two])


@twin(plain_draw_trials)
@_compiled
def draw_trials(
    rng: np.random.Generator, angles: Array, tuning: Array, amplitude: float, noise: float
) -> Array:
    """Return one subject's data, `TRIALS` x electrodes.

    `angles` is 2 x `TRIALS`, and `tuning` is 360 angles x channels. `amplitude` and `noise`
    are those of the two-item condition; both are 1 with one item.
    """
    scalp = tuning @ rng.random((N_BINS, N_ELECTRODES))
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


def plain_shuffled(uniform: Array) -> Array:
    """Swap each place in turn with a random one from there on, in all rows at once."""
    rows = np.arange(len(uniform))
    order = np.tile(np.arange(TRIALS_PER_BIN, dtype=np.uint8), (len(rows), 1))
    for place in range(uniform.shape[1]):
        pick = place + (uniform[:, place] * (TRIALS_PER_BIN - place)).astype(int)
        order[rows, place], order[rows, pick] = order[rows, pick], order[rows, place]
    return order


@twin(plain_shuffled)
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
    uniform = rng.random((2 * N_BINS * N_ITERATIONS, TRIALS_PER_BIN - PER_CELL))
    return _shuffled(uniform).reshape(2, N_BINS, N_ITERATIONS, N_BLOCKS, PER_CELL)


def plain_block_means(trials: Array, dealt: Array) -> Array:
    """Average the trials that each iteration has dealt to each block."""
    means = np.empty((2, N_BLOCKS, trials.shape[1], N_ELECTRODES, N_ITERATIONS))
    for condition, probed in np.ndindex(dealt.shape[:2]):
        chosen = trials[condition, probed][dealt[condition, probed]]
        means[condition, :, probed] = np.moveaxis(chosen.mean(axis=2), 0, -1)
    return means


@twin(plain_block_means)
@_compiled
def block_means(trials: Array, dealt: Array) -> Array:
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
