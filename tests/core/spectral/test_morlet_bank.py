import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet

from wmrep.core._errors import InputError
from wmrep.core.spectral import edge_seconds, morlet_power, morlet_transform, wavelet_sd


def by_convolution(signal, sfreq, freq):
    """Torrence and Compo's equations 1, 2 and 8, summed in the time domain."""
    scale = (6 + np.sqrt(38)) / (4 * np.pi * freq)
    times = np.arange(len(signal)) / sfreq
    eta = (times - times[:, None]) / scale
    wavelet = np.pi**-0.25 * np.exp(6j * eta - eta**2 / 2) / np.sqrt(scale * sfreq)
    return wavelet.conj() @ signal


@pytest.mark.parametrize("decim", [1, 3, 7, 20, 1000])
def test_transform_is_the_convolution_up_to_both_ends(decim):
    signal = np.random.default_rng(0).normal(1, 1, 741)
    freqs = [1, 2.5, 10, 50]
    expected = np.array([by_convolution(signal, 200, freq)[::decim] for freq in freqs])
    np.testing.assert_allclose(
        morlet_transform(signal, 200, freqs, decim=decim), expected, atol=5e-5
    )


def test_power_is_mnes_for_the_same_wavelet():
    data = 1e-13 * np.random.default_rng(1).normal(size=(5, 3, 600))
    freqs = np.array([6.0, 10, 30])
    centres = 6 / (2 * np.pi * wavelet_sd(freqs))
    theirs = tfr_array_morlet(data, 200, centres, n_cycles=6, decim=4, output="avg_power")
    # MNE's wavelets have an energy of 2.
    np.testing.assert_allclose(morlet_power(data, 200, freqs, decim=4), theirs / 2, rtol=1e-3)


def test_an_impulse_falls_to_e_minus_2_in_power_at_the_edge_distance():
    power = morlet_power(np.eye(1, 2000)[None], 1000, [5])[0, 0]
    assert power[round(1000 * edge_seconds(5))] / power[0] == pytest.approx(np.exp(-2), rel=0.01)


@pytest.mark.parametrize(
    ("freqs", "message"),
    [
        ([1, 10], r"1 Hz spans 2.74 s.*only 1 s.*Start at 2.74 Hz"),
        ([10, 60], r"60 Hz.*Nyquist.*50 Hz.*240 Hz"),
        ([0, 10], "above 0"),
        ([], "empty"),
    ],
)
def test_impossible_frequencies_are_refused_with_numbers(freqs, message):
    with pytest.raises(InputError, match=message):
        morlet_transform(np.ones(100), 100, freqs)


def test_the_lowest_frequency_that_the_message_offers_runs():
    assert np.isfinite(morlet_transform(np.ones(100), 100, [2.74])).all()
