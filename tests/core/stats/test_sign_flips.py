from itertools import product

import numpy as np
import pytest
from scipy import stats

from wmrep import InputError
from wmrep.core.stats._sign_flips import checked_differences, sign_flips


def patterns(flips):
    return np.concatenate(list(flips.batches))


@pytest.mark.parametrize(("tail", "n_patterns"), [("greater", 128), ("two-sided", 64)])
def test_an_exact_test_has_every_pattern_once(tail, n_patterns):
    flips = sign_flips(7, n_patterns, tail, None)
    found = np.vstack([np.ones(7), patterns(flips)])
    if tail == "two-sided":
        found = np.vstack([found, -found])
    assert flips.exact
    assert sorted(map(tuple, found)) == list(product([-1, 1], repeat=7))
    assert not sign_flips(7, n_patterns - 1, tail, None).exact


def test_random_patterns_are_fair_and_follow_the_seed():
    found = patterns(sign_flips(70, 500, "less", 0))
    assert found.shape == (500, 70)
    assert set(found.ravel()) == {-1, 1}
    assert stats.binomtest(np.sum(found == 1), found.size).pvalue > 0.001
    assert np.array_equal(found, patterns(sign_flips(70, 500, "less", 0)))
    assert not np.array_equal(found, patterns(sign_flips(70, 500, "less", 1)))


def test_a_numpy_count_of_subjects_does_not_overflow():
    assert not sign_flips(np.int64(70), 100, "greater", 0).exact


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="tail"):
        sign_flips(5, 10, "both", 0)
    with pytest.raises(InputError, match="n_subjects"):
        sign_flips(0, 10, "less", 0)
    with pytest.raises(InputError, match=r"at 1 points, the first at index \(2,\)"):
        checked_differences([[0, 1, 3], [0, 2, 3]])
