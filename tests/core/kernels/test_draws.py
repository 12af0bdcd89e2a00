"""The compiled draws are NumPy's, number for number, so a seed keeps its meaning."""

import numpy as np
import pytest

from wmrep.core._kernels import draws


def twice(bit_generator=np.random.PCG64):
    return [np.random.Generator(bit_generator(7)) for _ in range(2)]


def test_normal_numbers_are_numpys_also_in_the_tails():
    ours, numpys = twice()
    expected = numpys.standard_normal((2000, 1001), dtype=np.float32)
    assert (expected > draws.TAIL).sum() > 100 and (expected < -draws.TAIL).sum() > 100
    np.testing.assert_array_equal(draws.normal(ours, (2000, 1001)), expected, strict=True)


@pytest.mark.parametrize("bit_generator", [np.random.PCG64, np.random.PCG64DXSM, np.random.MT19937])
def test_the_stream_goes_on_where_numpy_would_leave_it(bit_generator):
    ours, numpys = twice(bit_generator)
    for n in (1, 0, 2, 3, 300, 301):  # an odd count leaves half of a step's bits over
        signal = np.ones(n, np.float32)
        draws.add_uniform(ours, signal, 3)
        expected = 1 + 3 * (numpys.random(n, dtype=np.float32) - np.float32(0.5))
        np.testing.assert_array_equal(signal, expected)
        assert ours.random() == numpys.random()
        expected = numpys.standard_normal(n, dtype=np.float32)
        np.testing.assert_array_equal(draws.normal(ours, (n,)), expected)
        assert ours.integers(9, dtype=np.uint32) == numpys.integers(9, dtype=np.uint32)


def test_noise_reaches_a_signal_with_gaps_in_memory():
    ours, numpys = twice()
    signal = np.zeros((4, 6), np.float32)
    draws.add_uniform(ours, signal[:, :5], 1)
    np.testing.assert_array_equal(signal[:, :5], numpys.random((4, 5), dtype=np.float32) - 0.5)
    assert not signal[:, 5].any()


def test_a_walk_is_numpys_running_sum():
    steps = np.random.default_rng(0).random((5, 900), dtype=np.float32)
    expected = steps.cumsum(axis=1)
    draws.accumulate(steps)
    np.testing.assert_array_equal(steps, expected)
