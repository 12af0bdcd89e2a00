import numpy as np
import pytest

from wmrep.core.phase import shuffle_times
from wmrep.core.phase._shuffling import shuffle_rows


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937])
@pytest.mark.parametrize("shape", [(3, 1), (5, 2), (7, 64), (7, 65), (30, 3700), (2, 70_000)])
def test_it_equals_numpys_shuffle_and_leaves_the_same_draws_to_come(bits, shape):
    ours, theirs = np.random.Generator(bits(0)), np.random.Generator(bits(0))
    rows = np.arange(np.prod(shape), dtype=np.float32).reshape(shape)
    expected = theirs.permuted(rows, axis=1)
    shuffle_rows(rows, ours)
    np.testing.assert_array_equal(rows, expected)
    np.testing.assert_array_equal(ours.random(3, np.float32), theirs.random(3, np.float32))


def test_a_large_transposed_recording_is_shuffled_as_numpy_would_and_is_left_alone():
    data = np.random.default_rng(1).random((500, 9, 20), np.float32).T
    before = data.copy()
    expected = np.random.default_rng(0).permuted(data, axis=-1)
    np.testing.assert_array_equal(shuffle_times(data, 0), expected)
    np.testing.assert_array_equal(data, before)
