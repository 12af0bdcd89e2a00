import numpy as np
from numpy.testing import assert_allclose

from wmrep._compat.foster_anderson import transient_limit
from wmrep.studies.foster2016.analysis import eye_bias, heog_polarity
from wmrep.studies.foster2016.claims import most_sustained, transient_reach
from wmrep.studies.foster2016.generator import SimulatedSubject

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


def test_the_reach_does_not_hang_on_one_point_or_one_row():
    times, freqs = np.arange(-500, 2001, 20) / 1000, np.arange(4, 51)
    reliable = np.zeros((len(freqs), len(times)), bool)
    reliable[freqs <= 20, 30:32] = True  # 100 and 120 ms
    reliable[freqs > 20, 30] = True  # one sample is too brief
    reliable[freqs == 13] = False  # one empty row is bridged
    assert transient_reach(reliable, freqs, times) == 20
    reliable[freqs == 14] = False
    assert transient_reach(reliable, freqs, times) == 12
    reliable[freqs <= 6] = False  # alpha alone is no broad response
    assert transient_reach(reliable, freqs, times) == 0


def test_the_polarity_follows_the_wiring_and_needs_no_bias_of_gaze():
    epochs = SimulatedSubject(1, 1, effect_size=0, n_trials=240).epochs()
    heog, left, right = (epochs.get_data(name)[:, 0] for name in ("HEOG", "F3", "F4"))
    assert heog_polarity(heog, left, right) > 0 > heog_polarity(-heog, left, right)
