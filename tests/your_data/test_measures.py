from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from wmrep import InputError, analytic_band, frequency_sliding, phase_preservation
from wmrep.core.phase import sliding_variability
from wmrep.core.stats import group_map_test, shuffle_map_test
from wmrep.io._epochs.labels import LabelColumns
from wmrep.io._epochs.loading import Selection, load
from wmrep.io._epochs.survey import nearest_samples
from wmrep.your_data import phase
from wmrep.your_data._examples import PhaseExample, TuningExample
from wmrep.your_data.tuning import Model

PAIR = ["correct", "error"]


@pytest.fixture(scope="module")
def drifting():
    return load(PhaseExample("s", 0), Selection(LabelColumns(condition="outcome")))


def test_tuning_is_found_where_it_was_planted():
    data, contents = load(
        TuningExample("s", 0), Selection(LabelColumns("angle", "degrees", "load"))
    )
    model = Model(["two items", "one item"], 360, 8, 7, 3, 3)
    times = np.arange(-3, 9) / 5
    keep = nearest_samples(contents, times)
    power = np.abs(analytic_band(data, contents.sfreq, 8, 12, keep=keep)) ** 2
    trials = power, model.bins(contents), contents.condition
    slope, null = model.fit(*trials, 0)[1], model.null(*trials, 99, 0)
    assert slope[1, times > 0.2].mean() > slope[0, times > 0.2].mean()
    test = shuffle_map_test(slope[None, 1], null[None, :, 1], alpha=0.05)
    assert test.p <= 0.05
    assert test.marked[times > 0.2].mean() > 0.5
    assert not test.marked[times < 0].any()
    with pytest.raises(InputError, match="half a turn for orientations"):
        model.bins(replace(contents, degrees=contents.degrees / 2))


@pytest.mark.slow
def test_one_subjects_test_holds_its_level():
    rng, model = np.random.default_rng(0), Model(["all"], 360, 4, 3, 3, 10)
    hits, n = 0, 200
    for _ in range(n):
        trials = rng.normal(size=(48, 8, 3)) ** 2, np.arange(48) % 4, np.full(48, "all")
        slope, null = model.fit(*trials, rng)[1], model.null(*trials, 19, rng)
        hits += shuffle_map_test(slope, null[None, :, 0], alpha=0.05).p <= 0.05
    assert stats.binomtest(hits, n, 0.05).pvalue > 0.01


@pytest.mark.parametrize("step", [0.04, 0.02])  # 5 samples, and 2.5
def test_the_smaller_condition_gets_the_plain_index(drifting, step):
    data, contents = drifting
    times = 0.12 + step * np.arange(20)
    found = phase.preservation(
        data, contents, PAIR, np.array([10.0]), times, t_ref=0, n_subsets=5, seed=0
    )
    plain = phase_preservation(data[contents.condition == "error"], 125, [10], tmin=-1, t_ref=0)
    expected = plain.mean(axis=0)[:, nearest_samples(contents, times)]
    np.testing.assert_allclose(found[1], expected, atol=1e-4)
    assert np.all(found[0] > found[1])


def test_unequal_counts_leave_no_bias_in_noise(drifting):
    noise = np.random.default_rng(0).normal(size=(100, 150, 200))
    contents = replace(drifting[1], times=drifting[1].times[:200])
    times = np.array([0.0, 0.2, 0.4])
    found = phase.preservation(
        noise, contents, PAIR, np.array([20.0, 35.0]), times, t_ref=-0.6, n_subsets=20, seed=0
    )
    np.testing.assert_allclose(found.mean(axis=(1, 2)), np.sqrt(np.pi / (4 * 30)), rtol=0.05)


def test_variability_rises_after_the_planted_onset(drifting):
    data, contents = drifting
    times, sliding = np.arange(-15, 40) * 0.04, frequency_sliding(data, 125, 10)
    subsets = phase.matched_subsets(contents, PAIR, 5, 0)
    assert [s.shape for s in subsets] == [(5, 30), (1, 30)]
    over_time, over_trials = phase.variability(sliding, contents, subsets, times)
    plain = sliding_variability(sliding[contents.condition == "error", :, ::5], 25)
    np.testing.assert_allclose(over_time[1], plain.over_time.mean(axis=0)[10:65], rtol=1e-5)
    excess = over_trials[1] - over_trials[0]
    assert excess[times > 0.3].mean() > abs(excess[times < -0.3].mean())
    with pytest.raises(InputError, match="Narrow window"):
        phase.variability(sliding, contents, subsets, times + 0.4)


def test_double_amplitude_is_six_decibels(drifting):
    data, contents = drifting
    both = replace(contents, condition=np.repeat(PAIR, 5))
    doubled = np.concatenate([2 * data[:5], data[:5]])
    ratio = phase.power_ratio(doubled, both, PAIR, 10, np.array([0.0, 1.0]))
    np.testing.assert_allclose(ratio, 20 * np.log10(2), rtol=1e-5)


@pytest.mark.slow
def test_group_tests_hold_their_level_with_unequal_counts(drifting):
    rng, n = np.random.default_rng(0), 100
    condition, times = np.repeat(PAIR, [36, 12]), 0.04 * np.arange(2, 12)
    contents = replace(drifting[1], sfreq=50, times=np.arange(-25, 50) / 50, condition=condition)
    model = Model(PAIR, 360, 4, 3, 3, 2)

    def differences():
        noise = rng.normal(size=(48, 6, 75))
        ppi = phase.preservation(
            noise, contents, PAIR, np.array([10.0]), times, t_ref=0, n_subsets=5, seed=rng
        )
        subsets = phase.matched_subsets(contents, PAIR, 2, rng)
        spreads = phase.variability(frequency_sliding(noise, 50, 10), contents, subsets, times)
        slope = model.fit(noise[..., :10] ** 2, np.arange(48) % 4, condition, rng)[1]
        return [first - second for first, second in (ppi[:, 0], *spreads, slope)]

    hits = np.zeros(4, int)
    for _ in range(n):
        study = np.stack([differences() for _ in range(8)], axis=1)
        options = {"alpha": 0.05, "n_permutations": 200, "seed": rng}
        hits += [group_map_test(values, "two-sided", **options).p <= 0.05 for values in study]
    assert hits.max() <= stats.binom.isf(0.0025, n, 0.05)


def test_the_reference_may_be_the_first_sample_whatever_the_step(drifting):
    data, contents = drifting
    times = 0.056 * np.arange(1, 10)  # every seventh sample, which passes over the first
    found = phase.preservation(
        data, contents, PAIR, np.array([10.0]), times, t_ref=-1, n_subsets=2, seed=0
    )
    plain = phase_preservation(data[contents.condition == "error"], 125, [10], tmin=-1, t_ref=-1)
    expected = plain.mean(axis=0)[:, nearest_samples(contents, times)]
    np.testing.assert_allclose(found[1], expected, atol=1e-4)


def test_a_step_that_is_too_long_for_the_variability_is_named(drifting):
    data, contents = drifting
    with pytest.raises(InputError, match=r"step is 0\.5 s"):
        phase.variability(data, contents, [], np.array([0, 0.5, 1]))
