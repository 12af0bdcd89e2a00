import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from wmrep.core._circular import angle_bins, circular_sd, wrap


def test_wrap_matches_the_complex_argument():
    angles = np.random.default_rng(0).uniform(-2000, 2000, 100)
    assert_allclose(wrap(angles), np.angle(np.exp(1j * np.radians(angles)), deg=True))
    assert wrap([90, -90, 179], 180).tolist() == [-90, -90, -1]


def test_bins_are_centred_and_the_first_one_wraps():
    assert angle_bins([337, 338, 0, 22, 23, 360, -45]).tolist() == [7, 0, 0, 0, 1, 0, 7]
    assert np.bincount(angle_bins(np.arange(360) / 2, 8, 180)).tolist() == [45] * 8


@pytest.mark.parametrize("kappa", [1, 10, 800, 1e6])
def test_sd_matches_scipy_on_a_large_sample(kappa):
    sample = stats.vonmises.rvs(kappa, size=100_000, random_state=0)
    assert circular_sd(kappa) == pytest.approx(np.degrees(stats.circstd(sample)), rel=0.01)
