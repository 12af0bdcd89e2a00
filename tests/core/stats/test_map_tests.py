import numpy as np
import pytest
from mne.stats import permutation_cluster_1samp_test
from scipy import stats

from wmrep import InputError
from wmrep.core.stats import group_map_test, shuffle_map_test


def test_the_group_test_equals_mnes():
    values = np.random.default_rng(0).normal(size=(8, 30))
    values[:, 10:16] += 1.5
    _, clusters, p, _ = permutation_cluster_1samp_test(
        values, n_permutations=128, out_type="indices", verbose=False
    )
    test = group_map_test(values, "two-sided", alpha=0.05, n_permutations=128, seed=0)
    assert test.p == pytest.approx(p.min())
    assert np.flatnonzero(test.marked).tolist() == clusters[p.argmin()][0].tolist()


def largest_run(z):
    largest = mass = 0
    for value in z:
        mass = mass + value if value > 1.645 else 0
        largest = max(largest, mass)
    return largest


@pytest.mark.parametrize("seed", range(5))
def test_the_shuffle_test_equals_a_plain_loop(seed):
    maps = np.random.default_rng(seed).normal(size=(3, 50, 25))
    means = maps.mean(axis=0)
    masses = np.array([largest_run(z) for z in (means - means.mean(axis=0)) / means.std(axis=0)])
    test = shuffle_map_test(maps[:, 0], maps[:, 1:], alpha=0.05)
    assert test.p == pytest.approx(np.mean(masses >= masses[0]))


def test_the_shuffle_test_holds_its_level():
    studies = np.random.default_rng(0).normal(size=(400, 1, 20, 3, 8))
    hits = sum(shuffle_map_test(maps[:, 0], maps[:, 1:], alpha=0.05).p <= 0.05 for maps in studies)
    assert stats.binomtest(hits, 400, 0.05).pvalue > 0.01


@pytest.mark.parametrize(
    ("values", "null", "alpha", "message"),
    [
        (np.ones(5), np.ones((19, 5)), 0.05, "For one subject"),
        (np.ones((2, 5)), np.ones((19, 2, 5)), 0.05, "second axis"),
        (np.full((1, 5), np.nan), np.ones((1, 19, 5)), 0.05, "NaN"),
        (np.ones((1, 5)), np.ones((1, 0, 5)), 0.05, "empty"),
        (np.ones((1, 5)), np.ones((1, 19, 5)), 5, "alpha"),
    ],
)
def test_the_shuffle_test_refuses_bad_input(values, null, alpha, message):
    with pytest.raises(InputError, match=message):
        shuffle_map_test(values, null, alpha=alpha)


def test_the_group_test_refuses_a_level_in_percent():
    with pytest.raises(InputError, match="alpha"):
        group_map_test(np.eye(6), "greater", alpha=5, n_permutations=10, seed=0)
