import numpy as np
import pytest
from scipy.special import i0e, i1e
from scipy.stats import vonmises

from wmrep.core.mixture._likelihood import Likelihood, Parameters, approximate_kappa


def test_likelihood_and_posterior_follow_from_scipys_density():
    errors = np.array([[0.3, 1.0, -2.0], [-1.2, 0.1, np.nan], [0.5, np.nan, np.nan]])
    shares = np.array([[0.7, 0.15, 0.15], [0.7, 0.3, 0], [1, 0, 0]])
    remembered = 0.8 * shares * vonmises.pdf(np.nan_to_num(errors), 4, loc=0.1)
    joint = np.column_stack([remembered, np.full(3, 0.2 / (2 * np.pi))])
    posterior = joint / joint.sum(axis=1, keepdims=True)

    model = Likelihood(errors, fit_bias=True)
    point = Parameters(kappa=4, guess=0.2, swap=0.3, bias=0.1)
    log_likelihood, guesses, swaps, swappable, _, _ = model.expect(point)

    assert log_likelihood == pytest.approx(np.log(joint.sum(axis=1)).sum())
    assert model.posterior == pytest.approx(posterior)
    assert guesses == pytest.approx(posterior[:, 3].sum())
    assert swaps == pytest.approx(posterior[:, 1:3].sum())
    assert swappable == pytest.approx(posterior[:2, :3].sum())


@pytest.mark.parametrize("kappa", [0.2, 1, 2, 3, 5, 50])
def test_approximate_kappa_inverts_the_ratio_of_bessel_functions(kappa):
    assert approximate_kappa(i1e(kappa) / i0e(kappa), 100) == pytest.approx(kappa, rel=0.02)
