import numpy as np
import pytest
from scipy.stats import circstd, vonmises

from wmrep import InputError
from wmrep.core.mixture import fit_von_mises


@pytest.mark.parametrize("period", [360, 180, 2 * np.pi])
@pytest.mark.parametrize("true_kappa", [0.5, 8, 2000])
@pytest.mark.parametrize("fit_bias", [False, True])
def test_matches_scipys_fit(period, true_kappa, fit_bias):
    radians = np.random.default_rng(0).vonmises(0.2, true_kappa, size=300)
    fixed = {} if fit_bias else {"floc": 0}
    kappa, mean, _ = vonmises.fit(radians, fscale=1, **fixed)
    log_likelihood = vonmises.logpdf(radians, kappa, mean).sum()
    n_parameters = 2 if fit_bias else 1

    fit = fit_von_mises(radians * period / (2 * np.pi), period, fit_bias=fit_bias)

    assert fit.converged
    assert fit.kappa == pytest.approx(kappa, rel=1e-5)
    assert fit.bias == pytest.approx(mean * period / (2 * np.pi))
    assert fit.log_likelihood == pytest.approx(log_likelihood)
    assert fit.aic == pytest.approx(2 * n_parameters - 2 * log_likelihood)
    assert fit.bic == pytest.approx(np.log(300) * n_parameters - 2 * log_likelihood)


def test_sd_is_the_samples_circular_sd():
    errors = np.random.default_rng(1).normal(20, 15, size=100)
    fit = fit_von_mises(errors, 180, fit_bias=True)
    assert fit.sd == pytest.approx(circstd(errors, high=180), rel=1e-6)


def test_perfect_responses_are_not_called_converged():
    assert not fit_von_mises(np.zeros(20), 360).converged


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"errors": []}, "empty"),
        ({"errors": [1, np.nan, 3]}, "NaN"),
        ({"errors": np.ones((5, 2))}, "flat"),
        ({"errors": [4]}, "Too few"),
        ({"errors": [4, 9], "fit_bias": True}, "Too few"),
        ({"period": 0}, "period"),
        ({"period": 2 * np.pi}, "looks like degrees"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    arguments = {"errors": [-20, -5, 3, 12, 30], "period": 360} | change
    with pytest.raises(InputError, match=cause):
        fit_von_mises(**arguments)
