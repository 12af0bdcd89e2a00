import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM

from wmrep.core._errors import InputError
from wmrep.core.stats import group_interaction, randomised_f, within_anova
from wmrep.core.stats._anova import within_f

TABLE = np.random.default_rng(0).normal(size=(11, 6)).cumsum(axis=1) + 0.2 * np.arange(6)


def box_epsilon(residuals):
    centred = residuals - residuals.mean(axis=1, keepdims=True)
    eigenvalues = np.linalg.eigvalsh(np.cov(centred.T))
    return eigenvalues.sum() ** 2 / (eigenvalues**2).sum() / (residuals.shape[1] - 1)


def test_one_way_tests_of_contrasts_equal_statsmodels_two_way_anova():
    values = np.random.default_rng(1).normal(size=(9, 2, 5))
    subject, a, b = np.indices(values.shape).reshape(3, -1)
    long = pd.DataFrame({"s": subject, "a": a, "b": b, "y": values.ravel()})
    expected = AnovaRM(long, "y", "s", ["a", "b"]).fit().anova_table["F Value"]
    contrasts = [values.mean(axis=2), values.mean(axis=1), values[:, 0] - values[:, 1]]
    np.testing.assert_allclose([within_anova(c).statistic for c in contrasts], expected)
    np.testing.assert_allclose([within_f(c) for c in contrasts], expected)


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_correction_is_boxs_epsilon_in_any_unit(unit):
    result, epsilon = within_anova(unit * TABLE), box_epsilon(TABLE)
    assert epsilon < 0.7
    assert result.df == pytest.approx((5 * epsilon, 50 * epsilon))
    assert result.p == pytest.approx(stats.f.sf(within_f(TABLE), 5 * epsilon, 50 * epsilon))


def test_two_levels_give_the_t_tests():
    pair, groups = TABLE[:, :2], np.arange(11) < 4
    assert within_anova(pair).p == pytest.approx(stats.ttest_rel(*pair.T).pvalue)
    change = pair[:, 1] - pair[:, 0]
    expected = stats.ttest_ind(change[groups], change[~groups]).pvalue
    assert group_interaction(pair, groups).p == pytest.approx(expected)


def test_an_interaction_does_not_change_epsilon():
    groups = np.arange(11) < 5
    plain = group_interaction(TABLE, groups)
    shifted = group_interaction(TABLE + 5 * np.outer(groups, np.arange(6)), groups)
    assert shifted.epsilon == pytest.approx(plain.epsilon)
    assert shifted.p < 1e-6


def test_randomised_p_matches_the_f_distribution_for_spherical_surrogates():
    rng = np.random.default_rng(2)
    values = rng.normal(size=(10, 4))
    result = randomised_f(values, rng.normal(size=(10, 20_000, 4)))
    assert result.p == pytest.approx(stats.f.sf(result.statistic, 3, 27), abs=4 * result.mc_error)


def test_ties_and_the_observed_value_count():
    flat = TABLE - TABLE.mean(axis=0)
    assert randomised_f(TABLE, np.stack([TABLE, flat, flat], axis=1)).p == 2 / 4


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="subjects x levels"):
        within_anova(TABLE[:1])
    with pytest.raises(InputError, match="no error term"):
        within_anova(np.tile(TABLE[0], (5, 1)))
    with pytest.raises(InputError, match="two or more groups"):
        group_interaction(TABLE, np.arange(11) < 1)
    with pytest.raises(InputError, match="subjects x permutations x levels"):
        randomised_f(TABLE, np.ones((20, 11, 6)))


def test_randomised_f_has_no_unit_even_in_single_precision():
    rng = np.random.default_rng(0)
    values, surrogates = rng.normal(size=(10, 3)), rng.normal(size=(10, 50, 3))
    tiny = randomised_f(1e-26 * values, (1e-26 * surrogates).astype(np.float32))
    np.testing.assert_allclose(tiny.null, randomised_f(values, surrogates).null, rtol=1e-4)
