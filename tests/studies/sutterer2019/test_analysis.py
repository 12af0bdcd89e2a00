import numpy as np
import pandas as pd
import pytest
from scipy import stats

from wmrep.core._circular import angle_bins
from wmrep.core.encoding import condition_tuning
from wmrep.data._open.small_sets import li2025
from wmrep.report._claims import read_claims
from wmrep.studies.sutterer2019.analysis import ALONE, by_distance, fewest_in_a_cell, paired
from wmrep.studies.sutterer2019.design import SIMULATION_RUNS
from wmrep.studies.sutterer2019.generator import SimulatedSubject, simulate_selectivity
from wmrep.studies.sutterer2019.loader import SIMULATION_DATASET, saved_run


def test_the_second_item_always_lies_clockwise_of_the_reference():
    trials = pd.DataFrame(
        {
            "n_items": [1, 1, 2, 2, 2, 2, 2],
            "bin": [3, 3, 7, 1, 2, 6, 0],
            "other_angle": [np.nan, 10, 50, 310, 95, 90, 340],
        }
    )
    reference, distance = by_distance(trials)
    assert reference.tolist() == [3, 3, 7, 7, 2, 6, 0]
    assert distance.tolist() == [ALONE, ALONE, 2, 2, 0, 4, 0]


def test_paired_equals_scipy():
    first, second = np.random.default_rng(0).normal(size=(2, 28))
    summary, expected = paired(a=first, b=second), stats.ttest_rel(second, first)
    assert (summary["t"], summary["p"]) == pytest.approx((expected.statistic, expected.pvalue))
    assert (summary["a-mean"], summary["b-sd"]) == pytest.approx((first.mean(), stats.tstd(second)))


@pytest.mark.parametrize(("panel", "percent"), [("A", 4.91), ("B", 5.03), ("C", 100)])
def test_the_simulation_is_drawn_from_the_authors_distributions(fetched, panel, percent):
    fetched(SIMULATION_DATASET)
    theirs, ours = saved_run(panel), simulate_selectivity(12, **SIMULATION_RUNS[panel], seed=0)
    assert 100 * np.mean(theirs["p"] < 0.05) == pytest.approx(percent)
    for column in ours:
        assert stats.ks_2samp(ours[column], theirs[column]).pvalue > 0.001, column


@pytest.mark.parametrize(("number", "panel"), list(enumerate(SIMULATION_RUNS, 1)))
def test_the_registry_holds_the_statistics_of_the_saved_runs(fetched, number, panel):
    fetched(SIMULATION_DATASET)
    claims, run = read_claims("sutterer2019/figS1_simulation"), saved_run(panel)
    one, two = run["one_item"], run["two_item"]
    for name, values in {"one-item": one, "two-item": two, "difference": one - two}.items():
        published = [claims[f"simulation{number}-{name}-{key}"].published for key in ("mean", "sd")]
        assert published == pytest.approx([values.mean(), values.std()], abs=5e-6)


@pytest.mark.slow
def test_cross_training_on_real_fmri_matches_an_independent_analysis(fetched):
    fetched("li2025-spatial-wm-fmri")
    slopes = []
    for subject in range(1, 12):
        one, two = li2025(subject, 1), li2025(subject, 2)
        patterns, load = (
            np.concatenate([one.patterns, two.patterns]),
            [1] * len(one.angle) + [2] * len(two.angle),
        )
        options = {"train": [1], "equate": False, "basis_power": 25, "seed": 0}
        for angle in (two.angle, two.other_angle):
            tuning = condition_tuning(
                patterns, angle_bins(np.concatenate([one.angle, angle])), load, **options
            )
            slopes.append([tuning[1].slope, tuning[2].slope])
    means = np.reshape(slopes, (11, 2, 2)).mean(axis=0)
    np.testing.assert_allclose(means, [[0.128, 0.057], [0.128, 0.052]], atol=0.005)


def test_the_emptiest_cell_of_the_distance_analysis_is_counted():
    trials = SimulatedSubject(1, repeats=4).behaviour()
    assert fewest_in_a_cell(trials) == 4  # each pair of bins, with both items in one bin
    bins, distance = by_distance(trials)
    assert fewest_in_a_cell(trials[(bins != 3) | (distance != 0)]) == 0
