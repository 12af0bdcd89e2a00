import numpy as np
from numpy.testing import assert_allclose

from wmrep.studies.foster2016.measures import eye_bias, most_sustained, transient_limit

TIMES, FREQS = np.arange(-500, 2001, 250) / 1000, [4, 10, 20, 40]


def test_eye_bias_is_the_regression_on_horizontal_position():
    rng = np.random.default_rng(0)
    angles, heog = rng.uniform(0, 200, 50), rng.normal(3, 1, (50, 4))
    assert_allclose(eye_bias(heog, angles), np.polyfit(4 * np.cos(np.radians(angles)), heog, 1)[0])


def test_maps_are_read_in_the_right_rows_and_windows():
    reliable = np.zeros((4, len(TIMES)), bool)
    reliable[[0, 1, 3], 3] = True  # 250 ms, with a gap at 20 Hz
    reliable[1, 4:9] = reliable[2, :2] = True  # 500 to 1500 ms; before the stimulus
    assert transient_limit(reliable, FREQS, TIMES) == 10
    assert transient_limit(reliable[2:], FREQS[2:], TIMES) == 0
    assert most_sustained(reliable, FREQS, TIMES, (8, 12)) == 75
    assert most_sustained(reliable, FREQS, TIMES, (16, 50)) == 12.5
    assert np.isnan(most_sustained(reliable, FREQS, TIMES, (60, 70)))
