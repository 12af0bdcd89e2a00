import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.core.encoding.plain import plain_basis, plain_ctf, plain_slope
from wmrep.core.encoding import basis_set, centre, channel_offsets, channel_responses, ctf_slope


def test_basis_has_the_authors_values():
    assert_allclose(basis_set()[0, :5], [1, 0.5745, 0.0884, 0.0012, 0], atol=5e-5)
    assert_allclose(basis_set(9, 25), plain_basis(9, 25), atol=1e-12)


@pytest.mark.parametrize("basis", ["graded", "delta"])
def test_orientations_are_locations_halved(basis):
    angles = np.arange(-360, 720, 7)
    halved = channel_responses(angles / 2, period=180, basis=basis)
    assert_allclose(halved, channel_responses(angles, basis=basis))


@pytest.mark.parametrize("n", range(2, 13))
def test_centring_and_slope_match_roll_and_polyfit(n):
    responses = np.random.default_rng(n).normal(size=(4, n, n))
    ctf = centre(responses).mean(axis=1)
    assert_allclose(ctf, plain_ctf(responses), atol=1e-12)
    assert_allclose(ctf_slope(ctf), plain_slope(ctf), atol=1e-12)
    assert_array_equal(channel_offsets(n)[centre(np.eye(n)).argmax(axis=1)], 0)
