"""Numbers that SciPy gives for real samples must pass, and with a slip they must fail."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.power import TTestPower

from wmrep.core.errors import InputError
from wmrep.core.printed import consistency as check


def samples(count=60):
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = int(rng.integers(6, 40))
        first = rng.normal(10, 3, n)
        yield n, first, rng.uniform(-1, 1) * (first - 10) + rng.normal(10.5, 2, n)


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


def test_true_summaries_pass_and_an_impossible_t_fails():
    for n, first, second in samples():
        means = [f"{values.mean():.2f}" for values in (first, second)]
        sds = [f"{values.std(ddof=1):.2f}" for values in (first, second)]
        t, total = stats.ttest_rel(first, second).statistic, f"{np.std(first + second, ddof=1):.2f}"
        assert check.paired_t(means, sds, n, f"{t:.4f}").fits
        assert check.paired_t(means, sds, n, f"{t:.4f}", total).fits
        assert not check.paired_t(means, sds, n, f"{abs(t) * 1.3 + 0.1:.4f}", total).fits
        assert check.sd_in_range(
            means[0], sds[0], [f"{min(first):.1f}", f"{max(first):.1f}"], n
        ).fits
    # With SDs of 3 and 1, the differences' SD is 2 to 4. So t is 2.5 to 5 for these means.
    fits = [check.paired_t(["3.00", "1.00"], ["3.00", "1.00"], 25, t).fits for t in "2346"]
    assert fits == [True, True, True, False]
    assert not check.paired_t(["3.00", "1.00"], ["3.00", "1.00"], 25, "2.4").fits


def test_an_sd_must_fit_its_range():
    assert check.sd_in_range("5.00", "5.77", [0, 10], 4).fits  # 0, 0, 10, 10
    assert check.sd_in_range("5.00", "4.08", [0, 10], 4).fits  # 0, 5, 5, 10
    for mean, sd in (("5.00", "5.79"), ("5.00", "4.06"), ("11.0", "4.5"), ("1.00", "4.5")):
        assert not check.sd_in_range(mean, sd, [0, 10], 4).fits


def test_means_of_counts_against_every_possible_sample():
    every = np.array(list(combinations_with_replacement(range(7), 6)))
    printed = {(f"{row.mean():.2f}", f"{row.std(ddof=1):.2f}") for row in every}
    assert all(check.mean_of_counts(mean, 6, sd).fits for mean, sd in printed)
    means = {f"{k / 100:.2f}" for k in range(601)}
    assert {m for m in means if check.mean_of_counts(m, 6).fits} == {m for m, _ in printed}
    assert not check.mean_of_counts("3.00", 6, "0.45").fits  # the sum of squares would be odd


def test_shares_of_counts():
    possible = {k for k in range(120) if check.share_of_counts(str(k), 65).fits}
    assert possible == {round(100 * count / 65) for count in range(66)}
    assert check.share_of_counts("47", 65).computed.endswith(
        "30 / 65 = 46.15% and 31 / 65 = 47.69%"
    )


def test_a_grid():
    assert check.on_grid(["-17.5", "42.5"], "25 / 2", [-5, 5]).fits
    assert not check.on_grid(["-17.5", "2.5"], "25 / 2", [-5, 5]).fits
    assert not check.on_grid(["0.187"], "2 / 1001").fits
    assert check.on_grid(["0.187"], "2 / 1001", truncated=True).fits  # 188 / 1001 = 0.1878
    with pytest.raises(InputError, match="exact"):
        check.on_grid(["25"], "12.5")


@pytest.mark.parametrize(("tails", "alternative"), [(2, "two-sided"), (1, "larger")])
@pytest.mark.parametrize(("d", "n"), [(0.5, 26), (0.1, 5), (1.2, 40)])
def test_power_equals_statsmodels(tails, alternative, d, n):
    power = TTestPower().power(d, n, 0.05, alternative=alternative)
    assert check.t_test_power(d, n, f"{power:.4f}", tails=tails).fits
    assert not check.t_test_power(d, n, f"{power - 0.001:.4f}", tails=tails).fits


@pytest.mark.parametrize(
    ("expression", "result", "fits"),
    [
        ("41 - 8 - 4 - 1", 28, True),
        ("41 - 8 - 4", 28, False),
        ("2.73 + 2.18", "4.92", True),  # 2.734 + 2.184
        ("2.73 + 2.18", "4.93", False),
        ("250 + 250", "< 500", False),
        ("250 + 250", "<= 500", True),
        ("30.41 / 1.22", "26 - 1", True),
        ("30.41 / 1.22", "24 - 1", False),
    ],
)
def test_arithmetic(expression, result, fits):
    assert check.arithmetic(expression, result).fits == fits
