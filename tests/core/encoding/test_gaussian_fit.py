import numpy as np
import pytest
from scipy.optimize import curve_fit

from wmrep.core._errors import InputError
from wmrep.core.encoding import fit_tuning

X = np.arange(-90, 90, 22.5)


def gaussian(x, mean, dispersion, amplitude, baseline):
    return amplitude * np.exp(-((x - mean) ** 2) / (2 * dispersion**2)) + baseline


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_exact_gaussians_are_recovered_in_any_unit(unit):
    truth = np.random.default_rng(0).uniform((-20, 15, 0.2, -1), (20, 90, 3, 1), (2, 5, 4))
    fit = fit_tuning(X, unit * gaussian(X, *np.moveaxis(truth, -1, 0)[..., None]), period=180)
    found = np.stack([fit.mean, fit.dispersion, fit.amplitude / unit, fit.baseline / unit], -1)
    np.testing.assert_allclose(found, truth, atol=1e-3)
    assert not fit.degenerate.any()


def test_noisy_fits_equal_curve_fit_started_at_the_truth():
    curves = gaussian(X, 3, 30, 1, 0) + np.random.default_rng(1).normal(0, 0.05, (10, 8))
    expected = [curve_fit(gaussian, X, y, (3, 30, 1, 0))[0][1] for y in curves]
    np.testing.assert_allclose(fit_tuning(X, curves, period=180).dispersion, expected, rtol=1e-3)


def test_the_mean_stays_within_one_channel():
    assert fit_tuning(X, gaussian(X, 40, 30, 1, 0), period=180).mean == pytest.approx(22.5)


@pytest.mark.parametrize("curve", [np.ones(8), -gaussian(X, 0, 30, 1, 0), -(X**2), 1.0 * (X == 0)])
def test_functions_without_a_measurable_peak_are_flagged(curve):
    fit = fit_tuning(X, curve, period=180)
    assert fit.degenerate
    assert fit.amplitude >= 0
    assert fit.dispersion <= 180


NO_PEAK = {
    "zero": np.zeros(8),
    "flat": np.full(8, 0.1),
    "flat but for rounding": np.where(X == 0, 0.1 + 0.2, 0.3),
    "inverted": -gaussian(X, 0, 30, 1, 0),
    "nearly flat": np.array([0.33, 0.28, 0.27, 0.27, 0.26, 0.30, 0.31, 0.31]),
    "bump in a trough": np.array([1.0, 0.5, 0.0, 0.6, 0.9, 0.6, 0.0, 0.9]),
    "one noisy channel": np.array([0.3, -0.3, 0.3, -0.3, 1.0, -0.3, 0.3, -0.3]),
}


@pytest.mark.parametrize("curve", NO_PEAK.values(), ids=NO_PEAK)
def test_a_function_without_a_peak_gets_a_flat_line_of_the_widest_dispersion(curve):
    fit = fit_tuning(X, curve, period=180)
    assert fit.no_peak and fit.degenerate
    assert (fit.mean, fit.dispersion, fit.amplitude) == (0, 180, 0)
    assert fit.baseline == pytest.approx(curve.mean())


def test_noise_hardly_ever_gets_a_dispersion_too_sharp_to_resolve():
    fit = fit_tuning(X, np.random.default_rng(2).normal(size=(100, 8)), period=180)
    assert np.mean(fit.dispersion < 22.5 / 3) <= 0.02


def test_a_clear_peak_is_kept_however_narrow_or_wide():
    spike = (X == 0) + np.random.default_rng(3).normal(0, 0.02, 8)
    fit = fit_tuning(X, [spike, -(X**2)], period=180)
    assert not fit.no_peak.any()
    assert fit.dispersion[0] < 10 and fit.dispersion[1] == 180


def test_bad_offsets_are_refused():
    with pytest.raises(InputError, match="one value per offset"):
        fit_tuning(X, np.ones((8, 3)), period=180)
    with pytest.raises(InputError, match="set period"):
        fit_tuning(np.radians(X), np.ones(8), period=180)
    with pytest.raises(InputError, match="set period"):
        fit_tuning(X, np.ones(8))
