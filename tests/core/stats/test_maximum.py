from itertools import product

import numpy as np
import pytest
from mne.stats import permutation_t_test
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from wmrep import InputError
from wmrep.core.stats import critical_value, group_null, maximum_test, permutation_p, sign_flip_test
from wmrep.core.stats._sign_flips import sign_flips

TAILS = ["greater", "less", "two-sided"]


def extremity(values, tail):
    return {"greater": values, "less": -values, "two-sided": np.abs(values)}[tail]


@pytest.mark.parametrize("tail", TAILS)
def test_maximum_test_equals_a_plain_loop(tail):
    rng = np.random.default_rng(0)
    observed = rng.integers(-9, 10, size=(2, 3))
    null = rng.integers(-7, 8, size=(40, 2, 3))  # whole numbers, so that some tie
    p = maximum_test(observed, null, tail=tail).p
    for point, score in np.ndenumerate(extremity(observed, tail)):
        reached = sum(extremity(draw, tail).max() >= score for draw in null)
        assert p[point] == (1 + reached) / 41


def test_sign_flip_test_equals_mnes():
    differences = np.random.default_rng(0).normal(0.7, 1, size=(9, 12))
    # With "all", MNE 1.13 leaves out one of the 256 patterns.
    _, p, extremes = permutation_t_test(differences, 256, verbose=False)
    test = sign_flip_test(differences, 256)
    assert_allclose(test.p, p)
    observed = np.abs(stats.ttest_1samp(differences, 0).statistic).max()
    assert_allclose(np.sort([observed, *test.extremes]), np.sort(extremes))


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize("unit", [1, 1e-13])
def test_sign_flip_test_equals_a_loop_over_all_patterns(tail, unit):
    differences = unit * np.random.default_rng(1).normal(0.3, 1, size=(7, 2, 3))
    largest = []
    for signs in product([1, -1], repeat=7):
        t = stats.ttest_1samp(differences * np.reshape(signs, (7, 1, 1)), 0).statistic
        largest.append(extremity(t, tail).max())
    observed = extremity(stats.ttest_1samp(differences, 0).statistic, tail)
    expected = np.mean(np.reshape(largest, (-1, 1, 1)) >= observed, axis=0)
    assert_allclose(sign_flip_test(differences, 128, tail=tail).p, expected)


@pytest.mark.parametrize("tail", TAILS)
def test_random_flips_give_the_extremes_of_scipys_t(tail):
    differences = np.random.default_rng(2).normal(size=(15, 6))
    patterns = np.concatenate(list(sign_flips(15, 100, tail, 3).batches))
    t = stats.ttest_1samp(patterns[..., np.newaxis] * differences, 0, axis=1).statistic
    test = sign_flip_test(differences, 100, tail=tail, seed=3)
    assert_allclose(extremity(test.extremes, tail), extremity(t, tail).max(axis=1))


def test_a_huge_t_still_ties_with_its_own_pattern():
    differences = 1 + 1e-7 * np.random.default_rng(0).normal(size=(6, 1))
    for seed in range(10):
        patterns = np.concatenate(list(sign_flips(6, 31, "two-sided", seed).batches))
        ties = np.sum(np.abs(patterns.sum(axis=1)) == 6)
        assert sign_flip_test(differences, 31, seed=seed).p[0] == (1 + ties) / 32


def test_a_point_of_zeros_changes_nothing_and_one_value_per_subject_is_enough():
    values = np.random.default_rng(0).normal(1, 1, size=8)
    p = sign_flip_test(np.column_stack([values, np.zeros(8)]), 500).p
    assert_array_equal(p, [sign_flip_test(values, 500).p, 1])


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize("n", [5, 19, 99, 200])
@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.29, 0.9, 1])
def test_critical_value_agrees_with_permutation_p(tail, n, alpha):
    null = np.random.default_rng(n).normal(size=n).round(1)
    scores = np.concatenate([null, null - 1e-6, null + 1e-6, np.linspace(-5, 5, 333)])
    limit = critical_value(null, alpha, tail=tail)
    passes = scores < limit if tail == "less" else extremity(scores, tail) > limit
    assert_array_equal(passes, permutation_p(scores, null, tail=tail) <= alpha)


def test_the_group_null_uses_each_relabelling_equally_and_keeps_bands_together():
    own = np.random.default_rng(0).random((8, 1, 25)) + np.array([[0], [10]])
    null = group_null(own, 200, seed=0)
    assert_allclose(null.mean(axis=0), own.mean(axis=(0, 2)))
    assert_allclose(null[:, 1] - null[:, 0], 10)
    assert null[:, 0].std() == pytest.approx(np.sqrt(1 / 12 / 8), rel=0.2)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (maximum_test, (np.ones(3), np.ones((3, 50))), "Put the permutations first"),
        (maximum_test, (np.ones(3), np.ones(50)), "permutations x tests"),
        (maximum_test, ([1, 2], [[1, np.nan]]), "NaN"),
        (sign_flip_test, ([[1, 2]], 10), "at least 2 subjects"),
        (sign_flip_test, ([[1, 2], [1, 3]], 10), "constant across subjects"),
        (sign_flip_test, ([1, 2], 0), "n_permutations"),
        (critical_value, (np.ones((20, 2)), 0.05), "one value per permutation"),
        (critical_value, ([1, np.nan], 0.5), "NaN"),
        (critical_value, ([1, 2], 5), "alpha must be"),
        (group_null, (np.ones(5), 10), "subjects x ... x relabellings"),
        (group_null, (np.ones((2, 0)), 10), "empty"),
        (group_null, (np.ones((2, 5)), 0), "n_permutations"),
    ],
)
def test_bad_input_is_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
