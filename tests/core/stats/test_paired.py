import numpy as np
import pingouin
import pytest

from wmrep import InputError
from wmrep.core.stats import bca_interval, cohens_d


def test_d_is_pingouins_for_paired_samples():
    first, second = np.random.default_rng(0).normal([[[0.5]], [[0]]], [[[1]], [[2]]], (2, 26, 3))
    expected = [
        pingouin.compute_effsize(a, b, paired=True) for a, b in zip(first.T, second.T, strict=True)
    ]
    np.testing.assert_allclose(cohens_d(first, second), expected)


def test_interval_is_pingouins_and_has_no_width_where_all_agree():
    skewed = np.random.default_rng(1).lognormal(size=26)
    interval = bca_interval(np.c_[skewed, np.full(26, 3.0)], seed=0)
    expected = pingouin.compute_bootci(skewed, func="mean", n_boot=10_000, decimals=6, seed=1)
    np.testing.assert_allclose(interval[:, 0], expected, rtol=0.03)
    assert interval[1, 0] - skewed.mean() > skewed.mean() - interval[0, 0]
    np.testing.assert_array_equal(interval[:, 1], 3)


def test_one_subject_is_refused():
    with pytest.raises(InputError, match="at least 2 subjects"):
        bca_interval([[1.0, 2.0]])
