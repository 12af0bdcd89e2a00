"""Numbers that SciPy gives for real samples must pass, and with a slip they must fail."""

from itertools import combinations_with_replacement

import numpy as np
from scipy import stats

from tests.core.printed.samples import samples
from wmrep.core import printed as check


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


def test_a_t_of_0_needs_equal_means():
    assert check.paired_t(["3.00", "3.00"], ["1.00", "1.20"], 25, "0.00").fits
    assert not check.paired_t(["3.00", "3.10"], ["1.00", "1.20"], 25, "0.00").fits
