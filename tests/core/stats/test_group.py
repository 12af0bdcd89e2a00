from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from wmrep import InputError
from wmrep.core.stats import (
    bootstrap_se,
    group_test,
    one_sample_t,
    permutation_p,
    proportion_interval,
    untied,
)
from wmrep.core.stats._group import TAILS

VALUES = np.random.default_rng(0).normal(0.4, 1, (8, 3, 4))


@pytest.mark.parametrize("tail", TAILS)
def test_group_test_matches_scipy(tail):
    ours, theirs = group_test(VALUES, tail=tail), stats.ttest_1samp(VALUES, 0, alternative=tail)
    assert_allclose([ours.t, ours.p], [theirs.statistic, theirs.pvalue])
    assert ours.df == 7


@pytest.mark.parametrize("tail", TAILS)
def test_all_sign_flips_give_scipys_exact_p(tail):
    signs = np.array(list(product((1, -1), repeat=8)))[1:].T  # the observed one is added
    ours = group_test(VALUES, signs[..., None, None] * VALUES[:, None], tail=tail)
    theirs = stats.permutation_test([VALUES], np.mean, permutation_type="samples", alternative=tail)
    assert_allclose(ours.p, theirs.pvalue)


def test_p_counts_ties_and_is_never_zero():
    assert permutation_p(9, [1, 2, 3]) == 1 / 4
    assert permutation_p(2, [1, 2, 3]) == 3 / 4
    assert permutation_p(0.1 + 0.2, [0.3, 0, 0]) == 2 / 4
    assert permutation_p(-0.3, [-(0.1 + 0.2), -1, -1]) == 2 / 4
    assert permutation_p(np.inf, [np.inf, 0, 0]) == 2 / 4
    assert group_test(np.zeros(5), np.zeros((5, 9))).p == 1


@pytest.mark.parametrize("tail", TAILS)
def test_one_null_serves_every_point(tail):
    observed, null = np.arange(-3, 4), np.random.default_rng(0).integers(-3, 4, 50)
    repeated = np.repeat(null[:, None], 7, axis=1)
    assert_allclose(
        permutation_p(observed, null, tail=tail), permutation_p(observed, repeated, tail=tail)
    )


def test_t_of_equal_values():
    assert one_sample_t([[0, 2, -2], [0, 2, -2]]).tolist() == [0, np.inf, -np.inf]


def test_bootstrap_error_matches_scipy_and_the_closed_form():
    ours = bootstrap_se(VALUES, seed=0)
    assert_allclose(ours, VALUES.std(axis=0) / np.sqrt(8), rtol=0.03)
    assert_allclose(
        ours, stats.bootstrap([VALUES], np.mean, method="basic", rng=0).standard_error, rtol=0.04
    )


def test_interval_with_no_hits_has_the_closed_form():
    assert proportion_interval(0, 20) == pytest.approx((0, 1 - 0.025 ** (1 / 20)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: group_test([1.0]), "at least 2 subjects"),
        (lambda: group_test([1.0, np.nan]), "NaN"),
        (lambda: group_test(VALUES, np.ones((5, 8, 3, 4))), "subjects x permutations"),
        (lambda: group_test(VALUES, tail="both"), "tail must be"),
        (lambda: permutation_p(1, []), "no permutations"),
        (lambda: permutation_p(1, [np.nan, 0]), "NaN"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_only_points_where_everyone_ties_are_moved():
    counts = np.array([[2.0, 0, 1, -1], [2, 0, 1, -1], [2, 0, 3, -1]])
    moved = untied(counts, 1, seed=0)
    assert_allclose(moved[:, 1:3], counts[:, 1:3], rtol=0)
    assert_allclose(moved, counts, atol=0.5)
    assert np.all(moved[:, [0, 3]].std(axis=0) > 0)
