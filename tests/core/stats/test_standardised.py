"""The interval and power of dz, against libraries, closed forms and simulation."""

import numpy as np
import pingouin
import pytest
from scipy import integrate, stats
from statsmodels.stats.power import TTestPower

from wmrep.core.stats import _standardised as sizes


def chance_below(t, n, dz):
    """The noncentral t distribution from its definition, without SciPy's."""

    def given_sd(q):
        return stats.norm.cdf(t * np.sqrt(stats.chi2.ppf(q, n - 1) / (n - 1)) - dz * np.sqrt(n))

    return np.mean(given_sd((np.arange(200_000) + 0.5) / 200_000))


@pytest.mark.parametrize(
    ("dz", "n"), [(0.54, 28), (-1.2, 3), (0, 10), (9, 15), (400, 20), (-400, 5)]
)
def test_each_end_of_the_interval_leaves_its_share_of_the_tail(dz, n):
    for level in (0.025, 0.975):
        tail = chance_below(dz * np.sqrt(n), n, sizes.dz_bound(dz, n, level))
        assert tail == pytest.approx(1 - level, abs=2e-4)


def test_the_interval_of_no_effect_is_the_normal_one():
    assert sizes.dz_bound(0, 25, 0.975) == pytest.approx(stats.norm.isf(0.025) / 5)


@pytest.mark.parametrize(("dz", "n", "alpha"), [(0.54, 28, 0.05), (0.2, 100, 0.01), (1.5, 4, 0.1)])
def test_power_is_that_of_two_libraries(dz, n, alpha):
    ours = sizes.detection_power(dz, n, alpha)
    assert ours == pytest.approx(TTestPower().power(dz, n, alpha / 2, alternative="larger"))
    assert ours == pytest.approx(
        pingouin.power_ttest(dz, n, alpha=alpha / 2, contrast="paired", alternative="greater")
    )
    exact = TTestPower().solve_power(dz, alpha=alpha / 2, power=0.9, alternative="larger")
    needed = sizes.people_needed(lambda n: sizes.detection_power(dz, n, alpha), 0.9, 3)
    assert needed == np.ceil(exact)


def test_no_number_of_people_finds_an_effect_that_is_not_there():
    assert sizes.people_needed(lambda n: sizes.detection_power(-0.1, n), 0.9, 3) is None


@pytest.mark.parametrize("n", [15, 28, 100])
def test_refuting_takes_about_two_and_a_half_times_the_people_as_simonsohn_found(n):
    bound = sizes.barely_detectable(n)
    assert TTestPower().power(bound, n, 0.025, alternative="larger") == pytest.approx(1 / 3)
    needed = sizes.people_needed(lambda people: sizes.refuting_power(bound, people), 0.8, 3)
    assert 2.2 < needed / n < 2.7


def test_assurance_is_power_averaged_over_the_confidence_distribution():
    def power_at(level):
        return sizes.detection_power(sizes.dz_bound(0.54, 28, level), 40)

    expected, _ = integrate.fixed_quad(np.vectorize(power_at), 0, 1, n=60)
    assert sizes.assurance(0.54, 28, 40) == pytest.approx(expected, abs=1e-3)
