import tracemalloc

import numpy as np
import pytest

from wmrep import InputError, phase_preservation
from wmrep.core.spectral import morlet_transform

SFREQ = 200
TIMES = np.arange(-1, 2.7, 1 / SFREQ)
INSIDE = (TIMES > -0.4) & (TIMES < 2.1)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, len(TIMES)))


def test_steady_sinusoids_of_any_phase_and_size_give_one():
    rng = np.random.default_rng(0)
    start, size = rng.uniform(0, 2 * np.pi, (30, 2, 1)), rng.lognormal(size=(30, 2, 1))
    data = size * np.cos(2 * np.pi * 10.3 * TIMES + start)
    ppi = phase_preservation(data, SFREQ, [9, 10, 11], tmin=-1, t_ref=0.2)
    np.testing.assert_allclose(ppi[..., INSIDE], 1, atol=1e-4)


@pytest.mark.parametrize("n_trials", [16, 100])
def test_unrelated_phases_give_the_floor(n_trials):
    ppi = phase_preservation(noise(n_trials, 40), SFREQ, [20, 40], tmin=-1, t_ref=-0.5, decim=10)
    assert ppi[..., 30:].mean() == pytest.approx(np.sqrt(np.pi / (4 * n_trials)), rel=0.03)


def test_two_frequencies_beat_as_a_cosine():
    data = np.cos(2 * np.pi * np.array([9.5, 10.5])[:, None, None] * TIMES)
    ppi = phase_preservation(data, SFREQ, [10], tmin=-1, t_ref=0.2)[0, 0]
    np.testing.assert_allclose(
        ppi[INSIDE], np.abs(np.cos(np.pi * (TIMES - 0.2)))[INSIDE], atol=1e-4
    )


@pytest.mark.parametrize("unit", [1, 1e-13, 1e-60])
def test_decimated_index_is_equation_1_in_any_unit_and_for_a_reference_off_the_grid(unit):
    data, freqs = noise(12, 3), [1, 10, 50]
    phase = np.angle(morlet_transform(data, SFREQ, freqs))
    expected = np.abs(np.exp(1j * (phase[..., [243]] - phase)).mean(axis=0))
    ppi = phase_preservation(unit * data, SFREQ, freqs, tmin=-1, t_ref=TIMES[243], decim=20)
    np.testing.assert_allclose(ppi, expected[..., ::20], atol=1e-3)


def test_coefficients_are_never_held_together():
    data, freqs = noise(64, 160).astype(np.float32), np.arange(1, 51)
    tracemalloc.start()
    phase_preservation(data, SFREQ, freqs, tmin=-1, t_ref=0.2, decim=4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * 8 * data.size / 4 * len(freqs)


@pytest.mark.parametrize(
    ("data", "t_ref", "message"),
    [
        (noise(4, 2), 200, r"t_ref is 200 s.*from -1 to 2.695 s.*seconds"),
        (noise(4, 2), None, "one time in seconds"),
        (noise(4), 0.2, "trials x sensors x times"),
        (noise(1, 2), 0.2, "2 or more trials"),
        (noise(4, 2) * [[1], [0]], 0.2, r"4 of the 8 signals are flat.*\(0, 1\)"),
        (noise(4, 2) * np.nan, 0.2, "NaN"),
    ],
)
def test_bad_input_is_named(data, t_ref, message):
    with pytest.raises(InputError, match=message):
        phase_preservation(data, SFREQ, [10], tmin=-1, t_ref=t_ref)
