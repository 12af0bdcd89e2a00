from collections import Counter

import pytest
from scipy import stats

from wmrep.report._printed import printed_rows


@pytest.fixture(scope="module")
def rows():
    return {row["id"]: row for row in printed_rows("anderson2014")}


def test_every_statistic_is_checked_and_so_are_its_degrees_of_freedom(rows):
    counts = Counter(row["check"] for row in rows.values())
    assert (counts["t_test"], counts["f_test"], counts["r_squared"]) == (23, 9, 8)
    with_df = [name for name, row in rows.items() if row["check"] in ("t_test", "f_test")]
    assert all(f"{name}-df" in rows for name in with_df)


def test_the_slips_are_these_and_each_is_explained(rows):
    slips = {name: row for name, row in rows.items() if row["outcome"] != "consistent"}
    assert {name: row["outcome"] for name, row in slips.items()} == {
        "eye-position": "inconsistent",
        "exp3-induced-group-df": "inconsistent",  # a ratio of 25.4, not 23
        "exp3-error-amplitude-df": "inconsistent",  # 23, not 24
        "women": "unresolved",  # 28 of 59
        "baseline-against-delay": "unresolved",
        "exp3-attention-amplitude": "unresolved",
        "baseline-channel-df": "unresolved",  # a ratio of 25
        "eye-position-df": "unresolved",  # a ratio of 25
        "exp1-evoked-group-df": "unresolved",  # (1, 22), not (7, 154)
        "exp1-induced-group-df": "unresolved",
    }
    assert all(row["note"] and row["affects_conclusion"] is False for row in slips.values())


@pytest.mark.parametrize(
    ("name", "p", "reading"),
    [
        ("eye-position", stats.f.sf(0.99, 1.67, 41.75), ""),
        ("baseline-against-delay", stats.f.sf(4.03, 1, 23), "the test was one-sided"),
        ("exp3-attention-amplitude", 2 * stats.t.sf(2.61, 24), "the test was one-sided"),
    ],
)
def test_p_values_that_do_not_follow_agree_with_scipy(rows, name, p, reading):
    assert f"{p:.2g}" in rows[name]["computed"].split()
    assert rows[name]["reading"] == reading
