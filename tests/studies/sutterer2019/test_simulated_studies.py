"""The simulated studies that measure the criteria remove what they say they remove."""

import numpy as np
import pytest
from scipy import stats

from wmrep.calibration._finding_rates import meets, replicates
from wmrep.calibration._finding_runs import deciding_claims
from wmrep.calibration._papers.sutterer2019 import people, studies
from wmrep.core._windows import between
from wmrep.studies.sutterer2019 import analysis, design
from wmrep.studies.sutterer2019.claims import tracking_claims
from wmrep.studies.sutterer2019.generator import SimulatedSubject

TIMES = np.arange(-0.3, 1.26, 0.05)


def test_each_relabelling_removes_its_own_part_of_the_effect():
    results = people.alpha_results(SimulatedSubject(1, sfreq=40), n_stored=1, n_relabellings=8)
    delay = between(results.times, *design.DELAY)
    first, second = results.runs
    one, two = first.one.observed[delay].mean(), first.two.observed[delay].mean()
    assert one > two > 0.05
    assert not np.array_equal(first.one.observed, second.one.observed)

    tracked, untracked = results.untracked[..., delay].mean(axis=(0, 2))
    assert tracked > two and abs(untracked) < 0.2 * two
    equal = results.equal_loads[..., delay].mean(axis=(0, 2))
    assert equal == pytest.approx([(one + two) / 2] * 2, rel=0.1)
    # Turned through every bin, a tuning function is flat.
    turned = results.turned[:, delay].mean(axis=1)
    assert turned[0] == pytest.approx(first.cross.observed[delay].mean(), rel=0.1)
    assert abs(turned.mean()) < 0.05 * turned[0]


def test_both_claims_on_switching_come_from_one_reading():
    late = TIMES > 0.79
    slopes = np.random.default_rng(0).normal(size=(28, 3, 2, len(TIMES)))
    slopes[:, 0, 1, ~late] += 9  # the highest t over the delay, and nothing late
    slopes[:, 1, 1] += 0.5
    found = studies.switching_values(slopes, TIMES)
    for name, window in (("switching", TIMES > 0.24), ("late-switching", late)):
        switching, two = slopes[:, 1][..., window].mean(axis=-1).T
        expected = stats.ttest_rel(two, switching).statistic
        assert found[f"{name}-direction"].readings == pytest.approx([expected])


@pytest.mark.parametrize(("higher", "expected"), [(0, True), (1, False)])
def test_only_a_drop_from_one_item_to_two_replicates(higher, expected):
    slopes = np.random.default_rng(0).normal(size=(28, 2, len(TIMES)))
    slopes[:, higher] += 1
    claims = deciding_claims("sutterer2019", "weaker-with-two")
    assert replicates(claims, studies.load_values(slopes, TIMES)) == expected


@pytest.mark.parametrize(("until", "held"), [(0.24, False), (1.3, True)])
def test_cross_training_must_outlast_the_display(until, held):
    rng = np.random.default_rng(0)
    tuned = 2 * ((TIMES > 0) & (until > TIMES))
    group = [people.Slopes(rng.normal(tuned), rng.normal(size=(40, len(TIMES)))) for _ in range(28)]
    found = tracking_claims("cross-training", studies.group_clusters(group, rng), TIMES)
    claims = {claim.id: claim for claim in deciding_claims("sutterer2019", "same-code")}
    assert meets(claims["cross-training-p"], found["cross-training-p"])
    assert meets(claims["cross-training-share"], found["cross-training-share"]) == held


def test_the_best_band_is_chosen_late_in_the_delay():
    slopes = np.zeros((2, 3, len(TIMES)))
    slopes[:, 0, TIMES < 0.7] = 9
    slopes[:, 1] = 1
    assert analysis.best_band(slopes, np.array([4, 10, 20]), TIMES) == 10.5
