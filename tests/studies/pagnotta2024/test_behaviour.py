from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import fisher_exact, vonmises

from wmrep.core._circular import wrap
from wmrep.core._errors import InputError
from wmrep.studies.pagnotta2024 import _behaviour as behaviour
from wmrep.studies.pagnotta2024 import design, generator, plots


def test_lab_gives_the_srgb_primaries_and_greys():
    lab = [(53.24, 80.09, 67.20), (87.73, -86.18, 83.18), (32.30, 79.19, -107.86), (53.585, 0, 0)]
    expected = [*np.eye(3), [128 / 255] * 3]
    np.testing.assert_allclose(plots.lab_to_rgb(lab), expected, atol=0.005)


def test_wheel_is_the_papers_circle():
    wheel = plots.colour_wheel()
    np.testing.assert_allclose(wheel.mean(axis=0), (54, 18, -8))
    np.testing.assert_allclose(np.linalg.norm(wheel - (54, 18, -8), axis=1), np.full(180, 59))


def test_stimuli_follow_the_design():
    trials = generator.simulate_trials(1)
    blocks = trials["hemifield"].to_numpy().reshape(10, 50)
    assert (blocks == blocks[:, :1]).all() and (blocks[:, 0] == "left").sum() == 5
    meridian = 180 * (trials[["hemifield"]].to_numpy() == "left")
    assert np.abs(wrap(trials[design.PRESENTED] - meridian)).max() == 80
    for stem, period in (("presented", 360), ("colour", 180)):
        pairs = combinations(trials.filter(like=stem).to_numpy().T, 2)
        assert min(np.abs(wrap(a - b, period)).min() for a, b in pairs) == 15


def test_labels_recover_planted_swaps():
    trials = behaviour.label_trials(generator.simulate_trials(1, n_trials=1500))
    found = trials.groupby("true_swaps")["swap_type"].agg(lambda labels: labels.mode()[0])
    assert list(found) == ["", "single", "reciprocal"]
    assert (trials.query("trial_type == 'HP'")["true_swaps"] == 0).mean() > 0.95
    planted = trials["true_swaps"].mean() / 3
    assert behaviour.fit_reports(trials).p_swap == pytest.approx(planted, abs=0.02)


def test_no_swaps_give_no_labels_unless_guesses_keep_to_the_hemifield():
    anywhere, informed = (
        behaviour.label_trials(
            generator.simulate_trials(2, swap_scale=0, guess_in_hemifield=within)
        )
        for within in (False, True)
    )
    assert not anywhere["true_swaps"].any() and not informed["true_swaps"].any()
    assert (anywhere["trial_type"] == "swap").sum() <= 2
    assert (informed["trial_type"] == "swap").sum() > 2


def test_each_kind_of_trial_gets_its_label():
    answers = [
        (60, 0, -60),
        (0, 0, -60),
        (0, 60, -60),
        (0, -60, 60),
        (180, 0, -60),
        (np.nan, 0, -60),
    ]
    cases = pd.DataFrame(
        [(60, 0, -60, *a) for a in answers], columns=design.PRESENTED + design.REPORTED
    )
    trials = behaviour.label_trials(pd.concat([cases, generator.simulate_trials(1)])).head(6)
    assert list(trials["trial_type"]) == ["HP", "swap", "swap", "swap", "LP", "LP"]
    assert list(trials["swap_type"]) == ["", "single", "reciprocal", "reciprocal", "", ""]


@pytest.fixture
def whole_report(real_data):
    """Three colours a trial, all reported (Adam, Vogel & Awh 2017), in degrees."""
    table = pd.read_csv(real_data("adam2017-whole-report") / "color_free_n3.csv")
    return np.degrees(table[design.PRESENTED + design.REPORTED]).assign(subject=table["subject"])


def test_labels_of_real_people_follow_bayes_rule(whole_report):
    seen = set()
    for _, trials in whole_report.groupby("subject"):
        fit = behaviour.fit_reports(trials)
        shown, said = (
            np.radians(trials[c].to_numpy()) for c in (design.PRESENTED, design.REPORTED)
        )
        density = vonmises.pdf(said[:, :, None] - shown[:, None, :], fit.kappa)
        own = np.einsum("tkk->tk", density)
        target, swap = fit.p_target * own, fit.p_swap * (density.sum(axis=2) - own) / 2
        total = target + swap + fit.p_guess / (2 * np.pi)
        labels = behaviour.label_trials(trials, fit)["trial_type"]
        np.testing.assert_array_equal(labels == "swap", (swap / total > 0.7).any(axis=1))
        np.testing.assert_array_equal(labels == "HP", (target / total > 0.95).all(axis=1))
        seen |= set(labels)
    assert {"HP", "LP"} <= seen


def test_reports_exchanged_within_real_trials_attract_the_swap_label(whole_report):
    exchanged = np.arange(len(whole_report)) % 2 == 0
    first_two = design.REPORTED[:2]
    whole_report.loc[exchanged, first_two] = whole_report.loc[exchanged, first_two[::-1]].to_numpy()
    found = behaviour.label_trials(whole_report)["trial_type"] == "swap"
    # These people guess often, so most swaps stay below the threshold.
    assert fisher_exact(pd.crosstab(exchanged, found), "greater").pvalue < 0.001
    assert found[~exchanged].mean() < found[exchanged].mean() / 3


def test_bad_input_is_named():
    trials = generator.simulate_trials(1, n_trials=50)
    with pytest.raises(InputError, match="lack reported_2"):
        behaviour.label_trials(trials.drop(columns="reported_2"))
    with pytest.raises(InputError, match="select afterwards"):
        behaviour.label_trials(trials.head(20), behaviour.fit_reports(trials))
    with pytest.raises(InputError, match="both target and swap"):
        behaviour.label_trials(trials, swap_threshold=0.01)
    with pytest.raises(InputError, match="swap_scale"):
        generator.simulate_trials(1, swap_scale=-1)
