import numpy as np
import pytest
from scipy import signal

from wmrep.studies._simulate.signals import drifting_phase, pink_noise, sustained, visual_response


@pytest.mark.parametrize("exponent", [0, 1, 2])
def test_noise_has_unit_variance_and_its_exponent(exponent):
    noise = pink_noise(np.random.default_rng(0), (1000, 500), 250, exponent)
    freqs, power = signal.periodogram(noise, 250, window="hann")
    inside = (freqs > 4) & (freqs < 80)
    slope = np.polyfit(np.log(freqs[inside]), np.log(power.mean(axis=0)[inside]), 1)[0]
    assert slope == pytest.approx(-exponent, abs=0.03)
    assert noise.var() == pytest.approx(1, abs=0.05)


def test_phase_starts_anywhere_and_diffuses_at_its_rate():
    phase = drifting_phase(np.random.default_rng(0), (4000, 251), 250, 10, diffusion=3)
    one_second = phase[:, 250] - phase[:, 0]
    assert one_second.mean() == pytest.approx(2 * np.pi * 10, abs=0.1)
    assert one_second.var() == pytest.approx(3, rel=0.08)
    assert np.abs(np.exp(1j * phase).mean(axis=0)).max() < 0.05


def test_time_courses_have_their_documented_timing():
    times = np.arange(-500, 4000) / 1000
    wave, level = visual_response(times, onset=1), sustained(times, onset=0.5, half_life=2)
    assert times[[wave.argmax(), wave.argmin()]] == pytest.approx([1.1, 1.16], abs=0.01)
    assert np.abs(wave[(times < 1) | (times > 1.3)]).max() < 1e-3
    assert np.interp([0, 0.5, 2.5], times, level) == pytest.approx([0, 0.5, 0.5], abs=1e-3)
