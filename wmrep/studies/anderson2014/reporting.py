"""Showing the paper's many tests in tables, and entering them as claims."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import pearsonr

from wmrep.core.stats import Anova, GroupTest, RandomisedF, group_test
from wmrep.report._page import Page


@dataclass(frozen=True)
class Correlation:
    """Pearson's r and its two-sided p."""

    r: float
    p: float


Test = Anova | RandomisedF | GroupTest | Correlation


def correlation(x: ArrayLike, y: ArrayLike) -> Correlation:
    """Correlate two measures across subjects. If one does not vary, r is NaN and p is 1."""
    if np.ptp(x) == 0 or np.ptp(y) == 0:  # as when nobody's tuning function has a peak
        return Correlation(np.nan, 1.0)
    result = pearsonr(x, y)
    return Correlation(float(result.statistic), float(result.pvalue))


def t_test(differences: ArrayLike) -> GroupTest:
    """Test the subjects' mean against 0, two-sided as in the paper."""
    return group_test(differences, tail="two-sided")


def in_words(test: Test | None) -> str:
    """Return the statistic and p as a paper would print them; None is a test that had no data."""
    if test is None:
        return "no value (too few fits)"
    if isinstance(test, Correlation) and np.isnan(test.r):
        return "no value (no variation)"
    if isinstance(test, Anova):
        statistic = f"F({test.df[0]:.3g}, {test.df[1]:.3g}) = {test.statistic:.2f}"
    elif isinstance(test, RandomisedF):
        statistic = f"F = {test.statistic:.2f}"
    elif isinstance(test, GroupTest):
        statistic = f"t({test.df}) = {test.t:.2f}"
    else:
        statistic = f"r = {test.r:.2f}, R² = {test.r**2:.2f}"
    p = "p < 0.001" if test.p < 0.001 else f"p = {test.p:.3f}"
    return f"{statistic}, {p}"


def _printed_statistic(test: Test) -> float:
    """The paper prints R² and t without a sign."""
    if isinstance(test, Correlation):
        return test.r**2
    if isinstance(test, GroupTest):
        return abs(float(test.t))
    return test.statistic


def describe(page: Page, name: str) -> str:
    """Return the words for the test whose claims are called `name`."""
    words, _, _ = page.registered[name].statement.rpartition(": ")
    return words


def claim_tests(page: Page, tests: Mapping[str, Test]) -> None:
    """Enter each test as the claims `name`, `name-p` and, if registered, `name-df1` and `-df2`."""
    for name, test in tests.items():
        page.claim(name, _printed_statistic(test), mc_error=0)
        error = test.mc_error if isinstance(test, RandomisedF) else 0
        page.claim(f"{name}-p", test.p, mc_error=error)
        if isinstance(test, Anova) and f"{name}-df1" in page.registered:
            page.claim(f"{name}-df1", test.df[0], mc_error=0)
            page.claim(f"{name}-df2", test.df[1], mc_error=0)


def report_tests(page: Page, tests: Mapping[str, Test], caption: str) -> None:
    """Claim the tests, and show them in a table, if there are any."""
    if not tests:
        return
    claim_tests(page, tests)
    rows = [(describe(page, name), in_words(test)) for name, test in tests.items()]
    page.table(pd.DataFrame(rows, columns=["Test", "This run"]), caption)
