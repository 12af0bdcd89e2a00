"""The readers against the same trials converted by others, and the sets' documented values."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat
from scipy.signal import welch

from wmrep import channel_tuning, fit_mixture
from wmrep.core._circular import angle_bins, wrap
from wmrep.core._errors import InputError, MissingDataError
from wmrep.data._open import small_sets as open_data
from wmrep.data._registry import read_registry

FMRI, REST = "li2025-spatial-wm-fmri", "eegmat-rest-alpha"


def mean_fits(trials, swaps):
    rows = []
    for (_, size), group in trials.groupby(["subject", "set_size"]):
        others = group.filter(like="nontarget") if swaps else None
        fit = fit_mixture(group.response, group.target, others, unit="radians", method="bays")
        rows.append((size, fit.kappa, np.rad2deg(fit.sd), fit.p_target, fit.p_swap))
    columns = ["set_size", "kappa", "sd", "p_target", "p_swap"]
    return pd.DataFrame(rows, columns=columns).groupby("set_size").mean()


def test_bays_equals_the_converted_table(fetched, real_data):
    fetched("bays2009")
    converted = pd.read_csv(real_data("bays2009", "bays2009.csv"))
    pd.testing.assert_frame_equal(open_data.bays2009(), converted, atol=1e-6, rtol=0)


def test_bays_gives_the_documented_swap_rates(fetched):
    fetched("bays2009")
    means = mean_fits(open_data.bays2009(), swaps=True)
    np.testing.assert_allclose(means.p_swap, [0, 0.029, 0.102, 0.268], atol=0.001)
    np.testing.assert_allclose(means.kappa, [19.755, 11.263, 9.304, 8.343], atol=0.005)


def test_the_registered_mixtur_fits_are_the_printed_ones(real_data):
    printed = pd.read_csv(real_data("bays2009", "published_fits_mixtur.csv"))
    registered = pd.DataFrame(read_registry("published/bays2009")["fits"])
    pd.testing.assert_frame_equal(registered, printed[registered.columns])


def test_zhang_luck_equals_the_converted_table(fetched, real_data):
    fetched("zhang-luck2008")
    converted = pd.read_csv(real_data("vandenberg2014-benchmark") / "zhang_luck_2008.csv")
    trials = open_data.zhang_luck2008()
    np.testing.assert_array_equal(trials[["subject", "set_size"]], converted.iloc[:, :2])
    np.testing.assert_allclose(trials.response - trials.target, converted.error, atol=1e-6)
    # The table holds response minus non-target; the reader must give the non-target itself.
    ours = trials.response.to_numpy()[:, None] - trials.filter(like="nontarget").to_numpy()
    theirs = converted.filter(like="nontarget").to_numpy()
    np.testing.assert_allclose(wrap(ours - theirs, 2 * np.pi), 0 * theirs, atol=1e-6)
    np.testing.assert_array_equal(np.isfinite(ours).sum(axis=1), trials.set_size - 1)


def test_zhang_luck_fits_lie_beside_the_published_ones(fetched):
    fetched("zhang-luck2008")
    means = mean_fits(open_data.zhang_luck2008(), swaps=False)
    np.testing.assert_allclose(means.p_target, [0.992, 0.946, 0.833, 0.371], atol=0.001)
    np.testing.assert_allclose(means.sd, [13.9, 19.6, 22.6, 22.7], atol=0.06)
    published = read_registry("published/zhang-luck2008")["fits"]
    assert list(means.index) == published["set_size"]
    np.testing.assert_allclose(means.p_target, published["p_target"], atol=0.01)
    np.testing.assert_allclose(means.sd, published["sd"], atol=1)


@pytest.mark.parametrize("n_items", [1, 2])
def test_fmri_trials_follow_the_behaviour_logs(fetched, real_data, n_items):
    fetched(FMRI)
    for subject in range(1, 12):
        log = loadmat(real_data(FMRI, f"behav_{n_items}item/S{subject}_log.mat"))
        person = open_data.li2025(subject, n_items)
        assert (person.other_angle is None) == (n_items == 1)
        angles = np.column_stack([person.angle, person.other_angle][:n_items])
        logged = log["wm_ang" if n_items == 1 else "targ_angs"].reshape(-1, n_items)
        np.testing.assert_allclose(wrap(angles - logged), 0, atol=1e-3)
        assert len(person.patterns) == len(logged)
        assert 721 <= person.patterns.shape[1] <= 1367


def test_fmri_gives_the_documented_slope_and_none_when_shuffled(fetched):
    fetched(FMRI)
    people = map(open_data.li2025, range(1, 12))
    fits = [
        channel_tuning(person.patterns, angle_bins(person.angle), n_permutations=2, seed=number)
        for number, person in enumerate(people)
    ]
    assert np.mean([fit.slope for fit in fits]) == pytest.approx(0.188, abs=0.01)
    assert np.mean([fit.null_slope for fit in fits]) == pytest.approx(0, abs=0.01)
    documented = [0.00, 0.01, 0.16, 0.50, 0.70, 0.49, 0.16, 0.01]
    np.testing.assert_allclose(np.mean([fit.ctf for fit in fits], axis=0), documented, atol=0.02)


def test_resting_eeg_has_the_documented_alpha_peaks_and_no_flat_end(fetched):
    fetched(REST)
    for subject, peak in {0: 10.5, 5: 10.5, 8: 11.5, 16: 11.0, 26: 9.5}.items():
        raw = open_data.resting_eeg(subject)
        volts = raw.get_data()
        assert (volts.shape, raw.info["sfreq"]) == ((19, 90_000), 500)
        assert (volts[:, -250:].std(axis=1) > 1e-6).all() and volts.std() < 1e-4
        freqs, density = welch(raw.get_data(["O1", "O2", "Pz"]), 500, nperseg=1000)
        searched = (freqs >= 7) & (freqs <= 14)
        assert freqs[searched][density.mean(axis=0)[searched].argmax()] == peak


@pytest.mark.parametrize(
    ("read", "name"),
    [
        (open_data.bays2009, "bays2009"),
        (open_data.zhang_luck2008, "zhang-luck2008"),
        (lambda: open_data.li2025(1), FMRI),
        (lambda: open_data.resting_eeg(0), REST),
    ],
)
def test_missing_data_say_how_to_get_them(read, name):
    with pytest.raises(MissingDataError, match=f"wmrep fetch {name}"):
        read()


@pytest.mark.parametrize("subject", [0, 12, "*", "1?", 1.5])
def test_an_unknown_person_is_refused(subject):
    with pytest.raises(InputError, match="subject"):
        open_data.li2025(subject)


def test_an_unknown_resting_subject_is_refused():
    with pytest.raises(InputError, match="26"):
        open_data.resting_eeg(1)


@pytest.mark.parametrize(
    ("query", "n_trials", "sd", "guesses"),
    [("error == error", 916, 5.26, 0.0026), ("not stimulated", 368, 5.25, 0.0042)],
)
def test_barbosa_gives_the_documented_fits(fetched, query, n_trials, sd, guesses):
    fetched("barbosa2020-spatial-estimation")
    people = [rows.error for _, rows in open_data.barbosa2020().query(query).groupby("subject")]
    fits = [fit_mixture(errors, 0, unit="degrees") for errors in people]
    assert (len(people), round(np.mean([len(errors) for errors in people]))) == (20, n_trials)
    assert max(errors.abs().max() for errors in people) <= 180
    assert np.mean([fit.sd for fit in fits]) == pytest.approx(sd, abs=0.005)
    assert np.mean([fit.p_guess for fit in fits]) == pytest.approx(guesses, abs=0.00005)
