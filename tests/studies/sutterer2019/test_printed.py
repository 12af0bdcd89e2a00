"""The checks of the paper's printed numbers, against SciPy and plain arithmetic."""

from dataclasses import replace

import pytest
from scipy import stats

from wmrep.data._registry import read_registry
from wmrep.report._printed import PrintedCheck, printed_rows

STUDY = "sutterer2019"
CHECKS = [PrintedCheck(name, **entry) for name, entry in read_registry(f"printed/{STUDY}").items()]


def each(kind):
    checks = [check for check in CHECKS if check.check == kind]
    return pytest.mark.parametrize("check", checks, ids=[check.id for check in checks])


def test_every_printed_number_is_consistent():
    rows = printed_rows(STUDY)
    assert len(rows) == 30
    assert [row["id"] for row in rows if row["outcome"] != "consistent"] == []


@each("t_test")
def test_scipy_gives_the_printed_p(check):
    numbers = check.numbers
    p = numbers.get("tails", 2) * stats.t.sf(abs(float(numbers["t"])), numbers["df"])
    if numbers["p"].startswith("<"):
        assert p < float(numbers["p"][1:])
    else:
        assert round(p, 3) == float(numbers["p"])


@each("paired_t")
def test_means_and_t_imply_a_likely_correlation(check):
    (m1, m2), (s1, s2) = (map(float, check.numbers[key]) for key in ("means", "sds"))
    variance_of_difference = 28 * ((m1 - m2) / float(check.numbers["t"])) ** 2
    assert 0.5 < (s1**2 + s2**2 - variance_of_difference) / (2 * s1 * s2) < 0.97


@each("paired_t")
def test_a_much_smaller_t_would_be_caught(check):
    wrong = {**check.numbers, "t": f"{float(check.numbers['t']) / 10:.2f}"}
    assert replace(check, numbers=wrong).row()["outcome"] == "inconsistent"
