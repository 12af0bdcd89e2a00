"""The single-precision null against the double kernel, which is tested against lstsq."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from wmrep import InputError, analytic_band, channel_tuning
from wmrep.core._kernels.encoding import cross_validate
from wmrep.core._kernels.encoding_shuffles import NullScorer
from wmrep.core.encoding import basis_set
from wmrep.core.encoding._blocks import shuffle_within
from wmrep.core.encoding._tuning import slope_readout
from wmrep.core.stats import permutation_p
from wmrep.data._open.small_sets import resting_eeg


def both_nulls(patterns, weights=(1.0,), n_bins=8, n_blocks=3, n_shuffles=101):
    """Return both nulls, for unequal cells and with the last five trials left out."""
    rng = np.random.default_rng(0)
    n_used, n_cells = len(patterns) - 5, len(weights) * n_blocks * n_bins
    starts = np.linspace(0, n_used, n_cells + 1).astype(int)
    trials = np.arange(len(patterns))
    places = shuffle_within(trials, starts[::n_bins], n_shuffles, rng)
    model = (np.array(weights), slope_readout(basis_set(n_bins, n_bins - 1)))
    patterns = np.ascontiguousarray(patterns)
    ours = NullScorer(patterns, *model).scores(trials, starts, places)
    every_start = np.tile(starts, (n_shuffles, 1))
    double, _ = cross_validate(patterns, places, every_start, *model, with_responses=False)
    return ours, double


def worst_error(ours, double):
    """Return the largest error of one shuffle of one iteration, in SDs of its sample's null."""
    return np.max(np.abs(ours - double) / double.std(axis=0))


def noise(evoked, n_sensors=20, seed=1):
    signal = np.random.default_rng(seed).normal(size=(485, n_sensors, 22)).view(complex)
    return signal if evoked else np.abs(signal) ** 2


def raised(patterns, trials, factor=1, plus=0):
    patterns[trials] = factor * patterns[trials] + plus
    return patterns


GAINS = np.linspace(1, 2, 20)[:, None]
HARD_CASES = {
    "plain": lambda x: x,
    "tesla squared": lambda x: 1e-28 * x,
    "huge": lambda x: 1e30 * x,
    "a scale for each sample": lambda x: x * np.logspace(-25, 25, 11),
    "a scale for each sensor": lambda x: x * np.logspace(-1.5, 1.5, 20)[:, None],
    "common part": lambda x: x + 1e3 * GAINS,
    "vast common part": lambda x: 1e-26 * (x + 1e8 * GAINS),
    "no common part": lambda x: x - x.mean(axis=0),
    "correlated sensors": lambda x: x[:, :1] * GAINS + 0.05 * x,
    "nearly equal sensors": lambda x: x[:, :1] * GAINS + 0.01 * x,
    "all but equal sensors": lambda x: x[:, :1] * GAINS + 1e-3 * x,
    "average reference": lambda x: x - x.mean(axis=1, keepdims=True),
    "flat sensor": lambda x: x * (np.arange(20) > 0)[:, None],
    "eight sensors": lambda x: x[:, :8],
    "nine sensors": lambda x: x[:, :9],
    "outlier": lambda x: raised(x, 7, 300),
    "vast outlier": lambda x: raised(x, 7, 1e3),
    "vast outlier that sits out": lambda x: raised(x, -1, 1e8),
    "drift between blocks": lambda x: raised(x, slice(160), plus=1e4 * GAINS),
}


@pytest.mark.parametrize("evoked", [False, True])
@pytest.mark.parametrize("case", HARD_CASES)
def test_null_is_within_a_hundredth_of_its_sd(case, evoked):
    assert worst_error(*both_nulls(HARD_CASES[case](noise(evoked)))) < 0.01


@pytest.mark.parametrize("evoked", [False, True])
@pytest.mark.parametrize("weights", [(0.5, 0.5), (1.0, 0.0), (0.0, 0.3, 0.7)])
@pytest.mark.parametrize("factor", [1, 30, 1e-3, 1e-5])
def test_conditions_of_any_size_share_the_model(weights, factor, evoked):
    patterns = raised(noise(evoked, 13), slice(480 // len(weights)), factor)
    assert worst_error(*both_nulls(patterns, weights, n_blocks=2)) < 0.01


@pytest.mark.parametrize("n_bins", [5, 6])
def test_other_numbers_of_bins(n_bins):
    assert worst_error(*both_nulls(noise(False, 11), n_bins=n_bins, n_blocks=4)) < 0.01


@pytest.mark.parametrize("evoked", [False, True])
def test_real_eeg_agrees_and_mostly_takes_single_precision(fetched, evoked):
    fetched("eegmat-rest-alpha")
    signal = analytic_band(resting_eeg(0).get_data(), 500, 8, 12)
    trials = signal[:, : 485 * 176].reshape(19, 485, 176)[..., ::16].swapaxes(0, 1)
    ours, double = both_nulls(trials if evoked else np.abs(trials) ** 2)
    assert worst_error(ours, double) < 0.01
    assert np.mean(ours == double) < 0.1


def test_only_doubtful_scores_are_computed_again():
    patterns = noise(False)
    patterns[..., 3] = patterns[:, :1, 3] + 1e-3 * patterns[..., 3]
    ours, double = both_nulls(patterns)
    assert np.flatnonzero((ours == double).any(axis=(0, 1))).tolist() == [3]
    assert_array_equal(ours[..., 3], double[..., 3])


def test_batching_changes_no_number_where_some_shuffles_fall_back():
    patterns, bins = HARD_CASES["correlated sensors"](noise(False)), np.arange(485) % 8
    assert 0.02 < np.mean(np.equal(*both_nulls(patterns))) < 0.98

    def null(batch):
        return channel_tuning(patterns, bins, n_permutations=210, batch=batch, seed=0).null_slope

    parts = [null(range(*ends)) for ends in [(0, 1), (1, 19), (19, 207), (207, 210)]]
    assert_array_equal(np.concatenate(parts), null(None))


def test_dependent_patterns_are_nan_as_in_double_precision():
    patterns = noise(False)
    patterns[:, 5:, 3] = np.tile(patterns[:, :5, 3], 3)
    patterns[..., 6] = 0
    patterns[..., 9] = GAINS.T * (1 + 1e-15 * patterns[..., 9])
    ours, double = both_nulls(patterns)
    assert np.flatnonzero(np.isnan(ours).all(axis=(0, 1))).tolist() == [3, 6, 9]
    assert_allclose(ours, double, atol=1e-5)


def test_dependence_under_a_shuffle_alone_is_refused():
    # Only eight trials of each block differ from 0, one in each bin until they are shuffled.
    patterns, trials = np.zeros((240, 20)), np.arange(240)
    patterns[trials % 80 < 8] = np.random.default_rng(0).normal(size=(24, 20))
    options = {"bins": trials % 8, "blocks": trials // 80, "seed": 0}
    assert np.isfinite(channel_tuning(patterns, **options).slope)
    with pytest.raises(InputError, match="linearly dependent"):
        channel_tuning(patterns, n_permutations=20, **options)


def test_shuffles_that_repeat_the_true_labels_tie_with_the_observed_slope():
    trials = np.arange(8)
    patterns = np.random.default_rng(0).normal(size=(8, 5, 40))
    options = {"n_bins": 2, "basis": "delta", "blocks": trials // 4, "seed": 0}
    fit = channel_tuning(patterns, trials % 2, n_permutations=200, **options)
    ties = np.abs(fit.null_slope - fit.slope) < 1e-5 * np.abs(fit.slope)
    assert ties.any(axis=0).all()
    at_least = ((fit.null_slope > fit.slope) | ties).sum(axis=0)
    assert_allclose(permutation_p(fit.slope, fit.null_slope), (1 + at_least) / 201)


def test_a_shuffle_across_blocks_is_refused():
    scorer = NullScorer(noise(False), np.ones(1), slope_readout(basis_set()))
    with pytest.raises(InputError, match="own group and block"):
        scorer.scores(np.arange(480), np.arange(0, 481, 20), np.arange(480)[None, ::-1])


@pytest.mark.parametrize("n_in_block", [4096, 4097])
def test_the_longest_blocks_of_either_precision(n_in_block):
    patterns = np.random.default_rng(0).normal(size=(2 * n_in_block + 5, 12, 1))
    assert worst_error(*both_nulls(patterns, n_blocks=2, n_shuffles=9)) < 0.01


@pytest.mark.parametrize(
    ("trials", "first"), [(np.arange(480) + 10**7, 0), (-np.arange(480), 0), (np.arange(480), -20)]
)
def test_trials_that_do_not_exist_are_refused(trials, first):
    scorer = NullScorer(noise(False), np.ones(1), slope_readout(basis_set()))
    with pytest.raises(InputError, match="must sort the 485 trials"):
        scorer.scores(trials, np.r_[first, 20:481:20], np.arange(480)[None])
