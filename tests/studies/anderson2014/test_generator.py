from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from wmrep import analytic_band
from wmrep.core.cell_means import cell_means
from wmrep.core.channels import ctf_slope
from wmrep.core.circular import angle_bins
from wmrep.core.discriminant import discriminant_accuracy
from wmrep.core.errors import InputError
from wmrep.core.surrogate_tuning import surrogate_tuning
from wmrep.core.tuning_fit import fit_tuning
from wmrep.core.windows import between
from wmrep.studies import anderson2014
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014.calibration import null_study
from wmrep.studies.anderson2014.generator import SimulatedSubject
from wmrep.studies.anderson2014.measures import cell_power, memory_sd

BASELINE, ENCODING, LATE = (-0.7, -0.4), (0.05, 0.25), (0.8, 1.5)
TUNED, FLAT = 0.08, 0.04  # slopes; the basis itself has 0.26


def group(experiment, n=4, **options):
    return [SimulatedSubject(experiment, k, sfreq=60.0, **options) for k in range(n)]


def tuning(person, kind, window, band=(8, 12), by="bin", store=None):
    trials, keep = person.behaviour(), between(person.times, *window, 3)
    analytic = analytic_band(person.recording()[0][:, :20], person.sfreq, *band, keep=keep)
    where = None if store is None else trials["store"] == store
    train, test = (cell_power(analytic, trials, by, mask)[kind] for mask in (None, where))
    return surrogate_tuning(train, [test]).ctf[0].mean(axis=0)


def slope(people, *args, **options):
    return ctf_slope([tuning(person, *args, **options) for person in people]).mean()


def test_blocks_are_balanced_as_in_the_paper():
    for experiment, crossed, per_cell in (
        (1, [], 8),
        (2, ["store"], 4),
        (3, ["distractor_bin"], 1),
    ):
        trials = SimulatedSubject(experiment, 1).behaviour()
        assert len(trials) == 15 * 64
        assert set(trials.value_counts(["block", "bin", *crossed])) == {per_cell}
        np.testing.assert_array_equal(angle_bins(trials["angle"], 8, 180), trials["bin"])
        np.testing.assert_array_equal(trials["error"].isna(), ~trials["store"])


def test_epochs_drop_the_blinks_and_keep_their_trial_numbers():
    person = SimulatedSubject(1, 1, n_blocks=2)
    epochs, (microvolts, blinked) = person.epochs(), person.recording()
    assert blinked.any()
    assert np.abs(epochs.get_data("VEOG")).max() < 60e-6 < 1e-6 * np.abs(microvolts[:, -1]).max()
    pd.testing.assert_frame_equal(epochs.metadata, person.behaviour()[~blinked])


def test_tuning_is_found_when_and_where_it_was_planted():
    people = group(1)
    assert slope(people, "induced", LATE) > TUNED
    assert slope(people, "evoked", ENCODING, band=(4, 7)) > TUNED
    assert abs(slope(people, "induced", BASELINE)) < FLAT
    assert abs(slope(people, "induced", LATE, band=(4, 6))) < FLAT


def test_effect_size_zero_plants_nothing():
    people = group(1, effect_size=0)
    assert abs(slope(people, "induced", LATE)) < FLAT
    assert abs(slope(people, "evoked", ENCODING, band=(4, 7))) < FLAT


def test_only_stored_bars_last():
    assert slope(group(2), "induced", LATE, store=True) > TUNED
    assert abs(slope(group(2), "induced", LATE, store=False)) < FLAT
    assert abs(slope(group(3), "induced", LATE, by="distractor_bin")) < FLAT
    target, distractor = (
        slope(group(3), "evoked", ENCODING, band=(4, 7), by=by) for by in ("bin", "distractor_bin")
    )
    assert target > distractor > FLAT


@pytest.mark.parametrize("link", [0, 0.6, 1])
def test_link_is_the_correlation_between_people(link):
    people = group(1, 200, link=link)
    width = [-np.log(person.kappa()).mean() for person in people]
    log_sd = np.log([memory_sd(person.behaviour()["error"]) for person in people])
    assert stats.pearsonr(width, log_sd).statistic == pytest.approx(link, abs=0.15)


def test_link_ties_errors_to_trials_and_leaves_the_eeg_alone():
    linked = group(1)[0]
    unlinked = replace(linked, link=0)
    r = [stats.spearmanr(p.kappa(), p.behaviour()["error"].abs())[0] for p in (linked, unlinked)]
    assert r[0] < -0.3 and abs(r[1]) < 0.1
    np.testing.assert_array_equal(linked.recording()[0], unlinked.recording()[0])


@pytest.mark.slow
def test_dispersion_recovers_the_planted_width():
    people = group(1, 40)
    fit = fit_tuning(design.OFFSETS, [tuning(p, "induced", LATE) for p in people], period=180)
    assert stats.spearmanr(fit.dispersion, [np.log(p.kappa()).mean() for p in people]).pvalue < 0.01


@pytest.mark.parametrize(("drift", "low", "high"), [(0, 0.07, 0.18), (10, 0.3, 1)])
def test_the_eye_control_finds_a_drift_only_if_there_is_one(drift, low, high):
    person = group(1, eye_drift=drift)[0]
    trials, eog = person.behaviour(), person.recording()[0][:, 20:, between(person.times, *LATE)]
    assert (
        low < discriminant_accuracy(cell_means(eog, trials["block"], trials["bin"])).mean() < high
    )


def test_scales_and_bad_choices():
    assert [len(anderson2014.subjects(n, scale="paper")) for n in (1, 2, 3)] == [24, 10, 25]
    with pytest.raises(InputError, match="link is a correlation"):
        anderson2014.subjects(1, link=2)
    with pytest.raises(InputError, match="at least 4 subjects"):
        anderson2014.subjects(1, numbers=[1, 2])
    with pytest.raises(InputError, match="at least 48"):
        anderson2014.population(30)


def test_null_study_repeats_with_its_seed():
    first = null_study(0)
    assert first == null_study(0) != null_study(1)
    assert all(0 < p <= 1 for p in first.values())
