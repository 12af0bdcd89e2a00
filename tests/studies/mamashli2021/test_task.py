import numpy as np
import pytest
from scipy import signal, stats

from wmrep.studies.mamashli2021 import _task as task


def test_a_ripple_stays_in_its_range_and_beats_at_its_velocity():
    sound = task.ripple(6, 8000)
    power = np.abs(np.fft.rfft(sound)) ** 2
    assert power[185:1615].sum() > 0.999 * power.sum()
    band = signal.sosfiltfilt(signal.butter(4, (1200, 1500), "band", fs=8000, output="sos"), sound)
    assert np.abs(np.fft.rfft(band**2))[1:30].argmax() + 1 == 6


def test_the_staircase_settles_where_two_correct_in_a_row_are_a_coin_toss():
    listener = task.Listener(1)
    expected = np.sqrt(2) * listener.sensory_sd * stats.norm.ppf(np.sqrt(0.5))
    assert listener.staircase(20_000, step=1.05).jnd == pytest.approx(expected, rel=0.06)


def test_trials_follow_the_papers_design():
    trials = task.Listener(1).trials()
    assert sorted(set(trials["cued"] + 1)) == [2, 5, 8, 11, 14, 17]
    assert (trials["probe"] == trials["cued"]).mean() == 0.5
    assert (trials["probe"] == trials["other"]).mean() == 0.25
    assert set(trials.groupby(["item", "impulse"]).size()) == {32}
    assert set((trials["cued"] - trials["other"]) % 3) == {1}
