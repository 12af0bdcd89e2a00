import numpy as np
import pytest
from scipy import stats

from wmrep.core.decoding import Decoding
from wmrep.studies.mamashli2021 import analysis, claims, design

CASES = design.cases(design.CONNECTIONS, ["early"])


def results_of(accuracies, split="quarter"):
    """Return an outcome for each row of tests x splits."""
    return [
        [analysis.Outcome(case, split, each.mean(), np.zeros(1), Decoding(each, np.eye(6)))]
        for case, each in zip(CASES, accuracies, strict=False)
    ]


def test_a_test_near_the_cut_counts_either_way():
    scatter = np.tile([-0.04, 0.04], 50)
    accuracies = np.array([0.2, 0.29, 0.31, 0.4])[:, None] + scatter
    other_split = results_of(np.ones((4, 100)), "subject")
    table = claims.against_cut(results_of(accuracies) + other_split, "early", 0.3)
    assert list(table["error"]) == pytest.approx([np.sqrt(2) * stats.sem(scatter)] * 4)
    assert list(table["above"]) == [False, False, False, True]
    assert list(table["below"]) == [True, False, False, False]
    assert [claims.count_miss(table, count) for count in range(6)] == [1, 0, 0, 0, 1, 2]


def test_another_runs_count_fits_and_noise_does_not_give_the_papers():
    rng = np.random.default_rng(0)
    truth = np.linspace(0.15, 0.34, 60)[:, None]
    for _ in range(20):
        theirs, ours = rng.normal(truth, 0.04, (2, 60, 100))
        table = claims.against_cut(results_of(ours), "early", claims.DRAWN_CUT)
        assert claims.count_miss(table, np.sum(theirs.mean(axis=1) > claims.DRAWN_CUT)) == 0
    noise = claims.against_cut(
        results_of(rng.normal(1 / 6, 0.04, (60, 100))), "early", claims.DRAWN_CUT
    )
    assert claims.count_miss(noise, 12) == 12


def test_one_split_gives_a_plain_count():
    table = claims.against_cut(results_of(np.array([[0.29], [0.31]])), "early", 0.3)
    assert claims.count_range(table) == (1, 1)


def both_windows(means):
    """Return 120 tests at chance, except `means` by connection and band. Each error is 0.006."""
    scatter = np.tile([-0.04, 0.04], 50)
    results = []
    for case in design.cases(design.CONNECTIONS):
        each = means.get((case.connection, case.band), 1 / 6) + scatter
        decoding = Decoding(each, np.eye(6))
        results.append(
            [analysis.Outcome(case, "quarter", each.mean(), np.full(99, 0.35), decoding)]
        )
    return results


def test_a_stable_connection_just_below_the_cut_still_counts():
    results = both_windows(
        dict(zip(design.PUBLISHED_STABLE, [0.4, 0.31, 0.29, 0.27], strict=False))
    )
    assert claims.stable_counts(results) == {"the null's threshold": 1, "cut at 0.30": 3}


@pytest.mark.parametrize(
    ("rival", "leads"), [(0.39, [True, True]), (0.41, [False, True]), (0.43, [False, False])]
)
def test_the_strongest_test_may_tie_within_its_error(rival, leads):
    means = {design.PUBLISHED_STABLE[0]: 0.4, design.PUBLISHED_STABLE[-1]: rival}
    assert list(claims.right_high_gamma_leads(both_windows(means)).values()) == leads
