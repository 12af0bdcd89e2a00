import numpy as np
import pytest
from scipy import stats
from statsmodels.api import OLS, MixedLM

from wmrep import InputError
from wmrep.core.stats import fit_random_intercept, likelihood_ratio_p

X = np.linspace(0, 1, 6)


def sample(subject_sd):
    rng = np.random.default_rng(0)
    return 0.8 * X + subject_sd * rng.standard_normal((12, 1)) + rng.standard_normal((12, 6))


def test_equals_statsmodels_by_maximum_likelihood():
    values, subjects = sample(1.5), np.repeat(range(12), 6)
    design = np.c_[np.ones(72), np.tile(X, 12)]
    full, small = (
        MixedLM(values.ravel(), d, subjects).fit(reml=False) for d in (design, design[:, :1])
    )
    fit = fit_random_intercept(values, {"x": X})
    np.testing.assert_allclose(list(fit.t.values()), full.tvalues[:2], rtol=1e-3)
    assert fit.log_likelihood == pytest.approx(full.llf, abs=1e-4)
    assert fit.subject_sd**2 == pytest.approx(full.cov_re.item(), rel=1e-2)
    expected = stats.chi2.sf(2 * (full.llf - small.llf), 1)
    assert likelihood_ratio_p(fit_random_intercept(values, {}), fit) == pytest.approx(
        expected, 1e-3
    )


def test_with_no_variance_between_subjects_it_is_least_squares():
    values = sample(0)
    values -= values.mean(axis=1, keepdims=True)
    fit = fit_random_intercept(values, {"x": X})
    assert fit.subject_sd == 0
    plain = OLS(values.ravel(), np.c_[np.ones(72), np.tile(X, 12)]).fit()
    assert fit.log_likelihood == pytest.approx(plain.llf)


@pytest.mark.parametrize(
    ("effects", "message"), [({"x": X, "y": 2 * X}, "follows from"), ({"x": X[1:]}, "broadcast")]
)
def test_bad_effects_are_named(effects, message):
    with pytest.raises(InputError, match=message):
        fit_random_intercept(sample(1), effects)
