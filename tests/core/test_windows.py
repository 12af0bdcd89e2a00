import numpy as np
import pytest

from wmrep import InputError
from wmrep.core._windows import between

TIMES = np.arange(-5, 11) * 0.1


def test_both_ends_count_despite_rounding():
    assert TIMES[12] > 0.7
    assert between(TIMES, 0.3, 0.7, step=2).tolist() == [8, 10, 12]


def test_a_window_in_the_wrong_unit_is_refused():
    with pytest.raises(InputError, match="Check the window and its unit"):
        between(TIMES, 300, 700)
