import tracemalloc

import numpy as np
import pytest
from scipy import ndimage, signal

from wmrep import InputError, frequency_sliding, phase_preservation
from wmrep.core.phase import sliding_variability
from wmrep.core.wavelets import morlet_transform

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


def test_sliding_gives_the_signals_frequency_not_the_wavelets():
    sliding = frequency_sliding(np.sin(2 * np.pi * 11.5 * TIMES), SFREQ, 10)
    np.testing.assert_allclose(sliding[INSIDE], 11.5, atol=1e-3)


def test_sliding_follows_a_chirp():
    chirp = signal.chirp(TIMES, f0=9, t1=2, f1=11)
    np.testing.assert_allclose(
        frequency_sliding(chirp, SFREQ, 10)[INSIDE], 9 + TIMES[INSIDE], atol=0.02
    )


@pytest.mark.parametrize(("n_windows", "decim"), [(10, 1), (10, 7), (5, 3), (1, 1)])
def test_filter_is_the_median_of_scipys_running_medians(n_windows, decim):
    data = noise(2, 3)
    phase = np.unwrap(np.angle(morlet_transform(data, SFREQ, [10])[..., 0, :]).astype(float))
    raw = frequency_sliding(data, SFREQ, 10, n_windows=0)
    np.testing.assert_allclose(raw[..., :-1], np.diff(phase) * SFREQ / (2 * np.pi), atol=0.02)
    sizes = 1 + 20 * np.arange(1, n_windows + 1) // n_windows
    medians = [ndimage.median_filter(raw, size, mode="mirror", axes=[-1]) for size in sizes]
    filtered = frequency_sliding(data, SFREQ, 10, n_windows=n_windows, decim=decim)
    np.testing.assert_allclose(filtered, np.median(medians, axis=0)[..., ::decim], rtol=1e-6)


def test_variability_follows_its_definition():
    sliding = 10 + noise(9, 2)
    result = sliding_variability(sliding, SFREQ)
    for centre in (40, 300, len(TIMES) - 41):
        part = sliding[..., centre - 40 : centre + 41]
        over_time = np.median(part.std(axis=-1, ddof=1), axis=0)
        over_trials = np.median(part.std(axis=0, ddof=1), axis=-1)
        np.testing.assert_allclose(result.over_time[:, centre], over_time)
        np.testing.assert_allclose(result.over_trials[:, centre], over_trials)
    assert np.isnan(result.over_time[:, :40]).all() and np.isnan(result.over_trials[:, -40:]).all()


def test_steady_trials_of_different_frequency_vary_over_trials_only():
    data = np.cos(2 * np.pi * np.array([[9], [10], [11]]) * TIMES)
    result = sliding_variability(frequency_sliding(data, SFREQ, 10), SFREQ)
    assert result.over_trials[370] == pytest.approx(1, abs=1e-3)
    assert result.over_time[370] == pytest.approx(0, abs=1e-3)


def test_windows_in_milliseconds_are_refused():
    with pytest.raises(InputError, match="in seconds"):
        frequency_sliding(noise(2), SFREQ, 10, max_window=100)
    with pytest.raises(InputError, match="in seconds"):
        sliding_variability(noise(2), SFREQ, window=400)
