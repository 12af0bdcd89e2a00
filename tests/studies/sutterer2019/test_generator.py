import numpy as np
import pandas as pd
import pytest

from wmrep import InputError, analytic_band, channel_tuning, cluster_test, fit_mixture
from wmrep.core._circular import angle_bins
from wmrep.core._windows import between
from wmrep.core.encoding import condition_tuning
from wmrep.studies.sutterer2019 import design, subjects
from wmrep.studies.sutterer2019.generator import MINDS, SimulatedSubject, draw_snapshots

SFREQ = 40.0  # enough for alpha, and quick


def alpha_power(person, window=design.WINDOW):
    eeg, times, blinked = person.recording()
    keep = between(times, *window, 4)
    power = np.abs(analytic_band(eeg[~blinked], person.sfreq, 8, 12, keep=keep)) ** 2
    trials = person.behaviour()[~blinked]
    return (power, trials["bin"], trials["n_items"]), times[keep]


def test_trials_follow_the_design():
    trials = SimulatedSubject(1).behaviour()
    one, two = (trials[trials["n_items"] == n] for n in (1, 2))
    assert one["other_angle"].isna().all()
    assert np.bincount(one["bin"]).tolist() == [80] * 8
    assert (pd.crosstab(two["bin"], angle_bins(two["other_angle"])).to_numpy() == 10).all()


def test_epochs_are_the_clean_trials_in_volts():
    person = SimulatedSubject(1, repeats=1)
    epochs, (microvolts, _, blinked) = person.epochs(), person.recording()
    assert (epochs.tmin, epochs.tmax, epochs.info["sfreq"]) == (-0.8, 1.75, 500)
    np.testing.assert_allclose(epochs.get_data() * 1e6, microvolts[~blinked], rtol=1e-6)
    assert epochs.metadata["rt"].tolist() == person.behaviour()["rt"][~blinked].tolist()
    pd.testing.assert_frame_equal(person.clean_trials(), epochs.metadata)
    front = microvolts[:, design.SCALP.index("Fp1")].max(axis=1)
    assert front[blinked].min() > front[~blinked].max()


@pytest.mark.parametrize("effect_size", [0, 1])
def test_the_cost_of_a_second_item_is_recovered(effect_size):
    ratios, swaps = [], []
    for person in subjects(effect_size=effect_size):
        one, two = (trials for _, trials in person.behaviour().groupby("n_items"))
        alone = fit_mixture(one["error"], 0, unit="degrees")
        both = fit_mixture(two["error"], 0, two["other_angle"] - two["angle"], unit="degrees")
        ratios.append([both.sd / alone.sd, two["rt"].median() / one["rt"].median()])
        swaps.append(both.p_swap)
    np.testing.assert_allclose(np.log(ratios).mean(axis=0), 0.2 * effect_size, atol=0.06)
    assert np.mean(swaps) == pytest.approx(0.005 * effect_size, abs=0.003)


def test_alpha_is_tuned_in_the_delay_only_and_less_with_two_items():
    slopes = []
    for number in range(1, 7):
        data, times = alpha_power(SimulatedSubject(number, sfreq=SFREQ))
        slopes.append([t.slope for t in condition_tuning(*data, basis_power=25, seed=0).values()])
    one, two = np.mean(slopes, axis=0)
    assert abs((one + two)[times < 0].mean() / 2) < 0.04
    assert two[times > 0.3].min() > 0.08
    assert two[times > 0.3].mean() / one[times > 0.3].mean() == pytest.approx(0.75, abs=0.1)


@pytest.mark.parametrize(("mind", "ratio"), [("holds both", 1.5), ("switches", 1.0)])
def test_the_switching_test_recovers_each_mind_with_and_without_waveforms(mind, ratio):
    rng = np.random.default_rng(0)
    people = [SimulatedSubject(n, mind=MINDS[mind], sfreq=SFREQ) for n in range(1, 7)]
    recorded = [alpha_power(person, (0.45, 1.25))[0] for person in people]
    for group in (recorded, [draw_snapshots(rng, MINDS[mind], 1) for _ in range(12)]):
        tunings = [condition_tuning(*data, scramble={1: 0.5}, seed=rng) for data in group]
        switching, two = (np.mean([t[n].slope for t in tunings]) for n in (1, 2))
        assert two / switching == pytest.approx(ratio, abs=0.2)


def test_a_switching_mind_never_has_both_items_active():
    n_items, times = np.tile([1, 2], 200), np.linspace(0, 1, 101)
    activity = MINDS["switches"].activity(np.random.default_rng(0), n_items, times)
    assert (activity.min(axis=1) == 0).all()
    assert (activity.max(axis=1) == 1).all()
    assert activity[n_items == 2, 0].mean() == pytest.approx(0.5, abs=0.01)


def test_scales_and_bad_choices():
    assert [(len(p), p[0].sfreq) for p in (subjects(), subjects(scale="paper"))] == [
        (8, 125),
        (28, 500),
    ]
    with pytest.raises(InputError, match="mind must be"):
        subjects(mind="both")


@pytest.mark.slow
def test_a_sweep_needs_the_same_shuffles_in_every_band():
    """Bands that overlap fully are the extreme case of the filter's wide bands."""
    bins, hits = np.arange(72) % 8, {"same": 0, "new": 0}
    for study in range(100):
        people = np.random.default_rng(study).normal(size=(6, 72, 10, 8))
        for kind, band_seeds in (("same", [0] * 4), ("new", range(4))):
            options = {"blocks": np.arange(72) // 24, "n_permutations": 39}
            fits = [
                [channel_tuning(x, bins, seed=[study, k, band], **options) for band in band_seeds]
                for k, x in enumerate(people)
            ]
            slopes = [[fit.slope for fit in bands] for bands in fits]
            null = [np.stack([fit.null_slope for fit in bands], axis=1) for bands in fits]
            hits[kind] += cluster_test(slopes, null=null, tail="greater").smallest_p <= 0.05
    assert hits["same"] <= 12 < 20 <= hits["new"]
