import numpy as np
import pytest

from wmrep import InputError
from wmrep.core.phase._signals import peak_scaled, refuse_flat


def test_the_flat_signal_is_named():
    data = np.random.default_rng(0).normal(size=(2, 3, 10))
    data[1, 2] = 7
    with pytest.raises(InputError, match=r"1 of the 6 signals.*\(1, 2\)"):
        refuse_flat(data)


def test_each_signal_is_scaled_by_its_own_peak_of_either_sign():
    np.testing.assert_allclose(
        peak_scaled(np.array([[1e-13, -2e-13], [4, 1]])), [[0.5, -1], [1, 0.25]]
    )


def test_a_signal_that_starts_flat_and_changes_later_is_accepted():
    data = np.zeros((2, 100))
    data[0, 1] = data[1, -1] = 1
    refuse_flat(data)
    with pytest.raises(InputError, match="1 of the 2 signals"):
        refuse_flat(data[:, :-1])
