from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import vonmises

from wmrep import InputError, fit_mixture
from wmrep.io._tables.responses import sort_reports
from wmrep.io._tables.trial_files import read_files
from wmrep.your_data import mixtures
from wmrep.your_data._examples import example_trials


def sort(trials, factors=None, unit="degrees", period=None):
    return sort_reports(trials, factors, unit=unit, period=period)


@pytest.fixture(scope="module")
def cell():
    return sort(example_trials(0, n_subjects=1)).cells[1]


def test_every_trial_is_counted_and_labelled():
    trials = example_trials(0, n_trials=60, n_subjects=2).iloc[:185].assign(error_degrees="mine")
    reports = sort(trials)
    missed = trials["response"].isna()
    few = (~missed[180:]).sum()
    total = reports.counts.sum()
    assert total.tolist() == [3, 185, missed.sum(), few, 185 - missed.sum() - few]
    fits = [mixtures.fit_models(cell)["swap"] for cell in reports.cells]
    labelled = mixtures.labelled_trials(reports, fits, 0.7)
    assert (labelled["mixture_label"] == "missed").equals(missed)
    assert (labelled["mixture_label"] == "not fitted").sum() == few
    assert set(labelled["error_degrees_original"]) == {"mine"}
    own = trials.iloc[60:120]
    direct = fit_mixture(own.response, own.target, own.filter(like="nontarget"), unit="degrees")
    np.testing.assert_allclose(
        labelled.filter(like="posterior")[60:120], direct.posterior, atol=1e-5
    )
    assert (labelled["mixture_label"][60:120] == "target").sum() == np.sum(
        direct.posterior[:, 0] > 0.7
    )


def test_orientations_in_radians_equal_those_in_degrees():
    trials = example_trials(0, n_subjects=1)
    angles = trials.columns[2:]
    halved = trials.assign(**{name: np.radians(trials[name] / 2) for name in angles})
    found = sort(halved, unit="radians", period=3.14)
    np.testing.assert_allclose(
        abs(found.cells[0].errors), abs(sort(trials).cells[0].errors) / 2, atol=1e-9
    )
    assert found.warnings == []
    assert "orientation" in sort(halved, unit="radians").warnings[0]
    with pytest.raises(InputError, match="must be in radians"):
        sort(halved, unit="radians", period=180)


def test_unhelpful_conditions_are_pointed_out():
    trials = example_trials(0, n_subjects=1)
    assert "set size" in sort(trials, []).warnings[0]
    with pytest.raises(InputError, match="the limit is 24"):
        sort(trials, ["target"])


def test_a_file_per_subject(tmp_path):
    for name in ("a", "b"):
        (tmp_path / f"{name}.csv").write_text("error\n10\n-20\n")
    trials = read_files(sorted(tmp_path.iterdir()), unit="degrees")
    assert trials["subject"].tolist() == list("aabb")


@pytest.mark.parametrize("fit_bias", [False, True])
def test_target_model_agrees_with_scipy(cell, fit_bias):
    fits = mixtures.fit_models(cell, fit_bias=fit_bias)
    radians = np.radians(cell.errors[:, 0])
    kappa, mean, _ = vonmises.fit(radians, fscale=1, **({} if fit_bias else {"floc": 0}))
    assert (fits["target"].kappa, fits["target"].bias) == pytest.approx((kappa, np.degrees(mean)))
    assert fits["target"].log_likelihood == pytest.approx(
        vonmises.logpdf(radians, kappa, mean).sum()
    )
    assert np.all(np.diff([fit.log_likelihood for fit in fits.values()]) > 0)


@pytest.mark.parametrize("options", [{}, {"method": "bays"}, {"fit_bias": True}])
def test_bootstrap_equals_full_refits(cell, options):
    draws = mixtures.bootstrap(cell, mixtures.fit_models(cell, **options)["swap"], 8, 1, **options)
    rng, n = np.random.default_rng(1), len(cell.errors)
    for draw in draws:
        resampled = replace(cell, errors=cell.errors[rng.integers(n, size=n)])
        fit = mixtures.fit_models(resampled, **options)["swap"]
        expected = [getattr(fit, name) for name in mixtures.ESTIMATES]
        np.testing.assert_allclose(draw, expected, rtol=0.02, atol=0.005)


def test_the_planted_model_wins_and_is_recovered():
    reports = sort(example_trials(0, n_trials=3000, n_subjects=1))
    fits = [mixtures.fit_models(cell) for cell in reports.cells]
    table = mixtures.fit_table(reports, fits, [np.zeros((2, 6))] * 2, "swap")
    best = mixtures.compare_models(table).query("`ΔBIC` == 0")
    assert best["Model"].tolist() == ["swap", "swap"]
    small, large = table[table["reported"]].itertuples()
    assert (small.set_size, large.set_size) == (2, 4)
    assert large.sd / small.sd == pytest.approx(20 / 14, rel=0.07)


def test_published_fits_of_real_data(real_data):
    trials = read_files([real_data("bays2009", "bays2009.csv")], unit="radians")
    trials = trials.query("set_size == 1")
    reports = sort(trials.reset_index(drop=True), ["duration_ms"], unit="radians")
    cells = {(cell.subject, cell.condition): cell for cell in reports.cells}
    for row in pd.read_csv(real_data("bays2009", "published_fits_mixtur.csv")).itertuples():
        cell = cells[str(row.subject), f"duration ms {row.duration_ms}"]
        fit = mixtures.fit_models(cell, method="bays")["guess"]
        assert fit.kappa == pytest.approx(row.kappa, abs=0.05)  # mixtur rounds the angles first
