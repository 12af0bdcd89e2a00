import numpy as np
import pytest

from wmrep import InputError, analytic_band
from wmrep.core._data_warnings import gathered_doubts
from wmrep.io._epochs import survey as angles
from wmrep.io._epochs.loading import Contents
from wmrep.io._epochs.survey import Survey
from wmrep.your_data import phase

RNG = np.random.default_rng(0)
EIGHT = np.arange(96) % 8 * 45.0
ANY = RNG.integers(0, 360, 400).astype(float)


def found(degrees=EIGHT, n_samples=150, sfreq=100):
    times = np.arange(n_samples) / sfreq - 0.6
    contents = Contents("s", sfreq, times, degrees, np.array([]), "eeg", [], [], {}, "", ())
    return Survey([contents], ["all"])


def doubts(check, *arguments):
    with gathered_doubts() as messages:
        check(*arguments)
    return " ".join(messages)


def test_orientations_by_their_range_or_name():
    for degrees in (EIGHT / 2, ANY / 2 - 90, np.linspace(-90, 90, 9), ANY / 2 + 90):
        assert "`period`" in doubts(angles.doubt_period, found(degrees), "angle", "degrees")
    assert "`period`" in doubts(angles.doubt_period, found(), "target_ori", "degrees")
    for degrees in (EIGHT, ANY - 180, np.array([0.0, 180])):
        assert not doubts(angles.doubt_period, found(degrees), "original_angle", "degrees")


@pytest.mark.parametrize(("harmonic", "expected"), [(0, 0), (1, 0), (2, 20)])
def test_orientations_coded_over_a_full_turn(harmonic, expected):
    rng, n_doubts = np.random.default_rng(1), 0
    for _ in range(20):
        tuned = np.cos(harmonic * np.radians(EIGHT)[:, None] + rng.uniform(0, 7, 12))
        strengths = angles.harmonic_strengths(tuned + rng.normal(size=(96, 12)), EIGHT, rng)
        n_doubts += bool(doubts(angles.doubt_opposite_angles, [strengths]))
    assert n_doubts == expected


def test_a_code_among_the_angles():
    for degrees, code in ((np.r_[ANY, [0] * 40], "0"), (np.r_[EIGHT, [-1] * 5], "-1")):
        message = doubts(angles.doubt_missing_code, found(degrees), "degrees")
        assert f"`missing` to {code}." in message
    for degrees in (EIGHT, ANY, ANY - 180, EIGHT - 135):
        assert not doubts(angles.doubt_missing_code, found(degrees), "degrees")


@pytest.mark.parametrize(("n_samples", "sfreq"), [(150, 100), (154, 100), (300, 256), (901, 500)])
def test_the_lowest_band_that_is_named_is_the_lowest_that_the_filter_takes(n_samples, sfreq):
    short = found(n_samples=n_samples, sfreq=sfreq)
    with pytest.raises(InputError, match="too short for a band from 1 Hz") as error:
        angles.check_band(short, (1, 4))
    lowest = float(str(error.value).split("starts at ")[1].split()[0])
    angles.check_band(short, (lowest, 12))
    signal = RNG.normal(size=n_samples)
    analytic_band(signal, sfreq, lowest, 12)
    with pytest.raises(InputError, match="needs more than"):
        analytic_band(signal, sfreq, lowest - 0.1, 12)


def test_short_epochs_do_not_blame_a_window_that_was_never_set():
    with pytest.raises(InputError, match="too short"):
        found().times(None, 0.04, margin=1.5)
    with pytest.raises(InputError, match="too short"):
        phase.default_window(found(), 0, 1.5, 0.04)
