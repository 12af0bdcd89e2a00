"""Numbers that SciPy gives for real samples must pass, and with a slip they must fail."""

import pytest
from scipy import stats

from tests.core.printed.samples import samples
from wmrep.core import printed as check
from wmrep.core._errors import InputError


def test_true_tests_pass_and_a_wrong_p_fails():
    for n, first, second in samples():
        paired, anova = stats.ttest_rel(first, second), stats.f_oneway(first, second, first + 1)
        line = stats.pearsonr(first, second)
        for slip in (0, 0.06):
            fits = [
                check.t_test(f"{paired.statistic:.2f}", n - 1, f"{paired.pvalue + slip:.3f}").fits,
                check.f_test(
                    f"{anova.statistic:.2f}", [2, 3 * n - 3], f"{anova.pvalue + slip:.3f}"
                ).fits,
                check.r_squared(f"{line.statistic**2:.4f}", n, f"{line.pvalue + slip:.3f}").fits,
            ]
            assert fits == [slip == 0] * 3


def test_the_rounding_of_t_counts():
    assert 2 * stats.t.sf(2.0, 60) > 0.05 > 2 * stats.t.sf(2.04, 60)
    assert check.t_test("2.0", 60, "< 0.05").fits
    assert not check.t_test("1.99", 60, "< 0.05").fits


def test_tails_corrections_and_fractional_degrees_of_freedom():
    assert check.t_test("1.703", 27, "0.050", tails=1).fits  # the tables' critical value
    assert check.t_test("3.1", 187, f"{26 * stats.t.sf(3.1, 187):.2f}", n_tests=13).fits
    assert check.t_test("0.5", 187, "1.0", n_tests=13).fits
    assert check.f_test("0.99", ["1.67", "41.75"], f"{stats.f.sf(0.99, 1.67, 41.75):.3f}").fits
    with pytest.raises(InputError, match="direction"):
        check.f_test("4.0", [2, 20], "0.02", tails=1)


def test_a_p_without_decimals_is_refused_since_it_could_not_fail():
    with pytest.raises(InputError, match="no decimals"):
        check.t_test("1.0", 23, "0")
