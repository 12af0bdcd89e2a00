import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from wmrep import InputError, analytic_band
from wmrep.core.spectral import eegfilt_taps
from wmrep.data._open.small_sets import resting_eeg


def edges(sfreq, low, high):
    return [0, 0.85 * low, low, high, 1.15 * high, sfreq / 2]


@pytest.mark.parametrize(("low", "high", "n_taps"), [(4, 5, 187), (12, 13, 61), (30, 31, 25)])
def test_odd_tap_counts_match_firls(low, high, n_taps):
    expected = signal.firls(n_taps, edges(250, low, high), [0, 0, 1, 1, 0, 0], fs=250)
    assert_allclose(eegfilt_taps(250, low, high), expected, atol=1e-12)


@pytest.mark.parametrize(("low", "high", "n_taps"), [(8, 12, 94), (10, 11, 76), (60, 70, 16)])
def test_even_tap_counts_match_least_squares_on_quadrature_points(low, high, n_taps):
    nodes, weights = np.polynomial.legendre.leggauss(300)
    start, stop = np.reshape(edges(250, low, high), (3, 2)).T[..., None]
    freqs = (start + (stop - start) * (nodes + 1) / 2).ravel()
    root_weights = np.sqrt((stop - start) * weights).ravel()
    waves = np.exp(2j * np.pi * np.outer(freqs / 250, np.arange(n_taps) - (n_taps - 1) / 2))
    wanted = root_weights * np.repeat([0, 1, 0], 300)
    expected = np.linalg.lstsq(root_weights[:, None] * waves.real, wanted, rcond=1e-10)[0]
    assert_allclose(eegfilt_taps(250, low, high), expected, atol=1e-10)


@pytest.mark.parametrize("n_samples", [875, 876])
@pytest.mark.parametrize("band", [(8, 12), (4, 5), (50, 51)])
def test_matches_filtfilt_and_hilbert_up_to_the_edges(band, n_samples):
    data = 50 + np.random.default_rng(0).normal(size=(2, 3, n_samples)).cumsum(axis=-1)
    expected = signal.hilbert(signal.filtfilt(eegfilt_taps(250, *band), 1, data))
    assert_allclose(analytic_band(data, 250, *band), expected, atol=1e-10)


@pytest.mark.parametrize("n_series", [3, 1300], ids=["by FFT", "by matrix"])
@pytest.mark.parametrize("keep", [slice(5, 200, 7), [299, 0, -2], np.arange(300) % 9 == 0])
def test_keep_equals_cropping_afterwards(n_series, keep):
    data = np.random.default_rng(0).normal(size=(n_series, 300)).astype(np.float32)
    for band in [(8, 12), (20, 21)]:
        expected = analytic_band(data[-3:], 250, *band)[:, keep]
        assert_allclose(analytic_band(data, 250, *band, keep=keep)[-3:], expected, atol=1e-12)


@pytest.mark.parametrize("stored", [(1, 0, 2, 3), (1, 2, 0, 3), (3, 2, 1, 0)])
def test_the_order_in_memory_does_not_matter(stored):
    data = np.random.default_rng(0).normal(size=(2, 3, 4, 300))
    same = data.transpose(stored).copy().transpose(np.argsort(stored))
    assert_allclose(analytic_band(same, 250, 8, 12), analytic_band(data, 250, 8, 12), atol=1e-12)


def test_a_sinusoid_keeps_its_phase_and_gains_the_documented_factor():
    phase = 2 * np.pi * 10 * np.arange(2000) / 250 + 0.7
    alpha = analytic_band(np.cos(phase) + np.cos(3 * phase), 250, 8, 12)
    assert_allclose((alpha * np.exp(-1j * phase))[500:1500], 1.27, atol=0.01)


def test_power_of_real_alpha_matches_welch(fetched):
    fetched("eegmat-rest-alpha")
    data = resting_eeg(5).get_data(["O1", "O2", "Pz", "Fz"])
    freqs, density = signal.welch(data, 500, nperseg=2000, noverlap=1500)
    gain = np.abs(signal.freqz(eegfilt_taps(500, 8, 12), worN=freqs, fs=500)[1]) ** 2
    power = np.mean(np.abs(analytic_band(data, 500, 8, 12)) ** 2, axis=1)
    assert_allclose(power, 2 * np.trapezoid(density * gain**2, freqs), rtol=0.05)


@pytest.mark.parametrize(
    ("data", "band", "cause"),
    [
        (np.ones(900), (12, 8), "must be below"),
        (np.ones(900), (0, 8), "above 0"),
        (np.ones(900), (100, 120), "Nyquist"),
        (np.ones(900), (4, 50), "too wide"),
        (np.ones(3000), (1, 40), "too wide"),
        (np.ones((900, 20)), (8, 12), "Put time last"),
        (np.full(900, np.nan), (8, 12), "NaN"),
        (np.ones(900, complex), (8, 12), "complex"),
    ],
)
def test_bad_input_names_its_cause(data, band, cause):
    with pytest.raises(InputError, match=cause):
        analytic_band(data, 250, *band)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_one_bad_sample_among_many_signals_is_found_far_from_those_that_are_kept(bad):
    data = np.ones((40, 30, 300))
    data[7, 3, 299] = bad
    with pytest.raises(InputError, match=r"1 NaN or infinite values.*\(7, 3, 299\)"):
        analytic_band(data, 250, 30, 34, keep=[10])


@pytest.mark.parametrize("low", [1, 2, 4, 8, 13])
def test_the_width_that_the_error_recommends_is_accepted(low):
    assert np.abs(np.fft.rfft(eegfilt_taps(500, low, 7 * low), 2**15)).max() < 1.2
