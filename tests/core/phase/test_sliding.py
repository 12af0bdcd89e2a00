import numpy as np
import pytest
from scipy import ndimage, signal

from wmrep import InputError, frequency_sliding
from wmrep.core.phase import sliding_variability
from wmrep.core.spectral import morlet_transform

SFREQ = 200
TIMES = np.arange(-1, 2.7, 1 / SFREQ)
INSIDE = (TIMES > -0.4) & (TIMES < 2.1)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, len(TIMES)))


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


@pytest.mark.parametrize("freq", [10, 50, 90])  # steps below, around and beyond a quarter turn
def test_unfiltered_sliding_is_the_step_in_phase(freq):
    noise = np.random.default_rng(0).normal(size=(11, len(TIMES)))
    phase = np.angle(morlet_transform(noise, SFREQ, [freq])[:, 0]).astype(float)
    found = frequency_sliding(noise, SFREQ, freq, n_windows=0)[:, :-1] * 2 * np.pi / SFREQ
    assert np.abs(found).max() <= np.pi + 1e-6
    np.testing.assert_allclose(np.exp(1j * found), np.exp(1j * np.diff(phase)), atol=1e-3)
