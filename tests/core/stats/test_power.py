import numpy as np
import pytest
from scipy import stats

from wmrep import InputError
from wmrep.core.stats import success_rates


@pytest.mark.parametrize("d", [0, 0.5])
def test_success_rates_follow_the_noncentral_t(d):
    pool, sizes = d + stats.norm.ppf((np.arange(400) + 0.5) / 400), np.array([8, 28])
    rate, low, high = success_rates(pool, sizes, np.random.default_rng(0)).T
    expected = 100 * stats.nct.sf(stats.t.isf(0.025, sizes - 1), sizes - 1, d * np.sqrt(sizes))
    np.testing.assert_allclose(rate, expected, atol=2)
    assert ((low < expected) & (expected < high)).all()


@pytest.mark.parametrize(
    ("pool", "sizes", "message"),
    [
        ([1.0], [5], "at least 2 subjects"),
        ([1, np.nan], [5], "NaN"),
        (np.eye(3), [5], "one number per person"),
        ([1, 2], 5, "sizes must list"),
        ([1, 2], [], "sizes must list"),
        ([1, 2], [5, 1], "at least 2, not 1"),
    ],
)
def test_bad_input_is_refused(pool, sizes, message):
    with pytest.raises(InputError, match=message):
        success_rates(pool, sizes, np.random.default_rng(0))


def test_a_seed_is_not_taken_for_a_generator():
    with pytest.raises(InputError, match="default_rng"):
        success_rates([1, 2], [5], 0)
