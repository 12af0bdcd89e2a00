import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet

from wmrep.core.spectral import morlet_mean_power
from wmrep.core.spectral._morlet_cycles import convolve, morlet_wavelets


@pytest.mark.parametrize("keep", [[0, 200, 399], np.arange(400)])
def test_power_equals_mnes(keep):
    data, freqs = np.random.default_rng(0).standard_normal((4, 2, 400)), [8.0, 33.0]
    expected = tfr_array_morlet(data, 200, freqs, 7, zero_mean=True, output="avg_power")
    np.testing.assert_allclose(morlet_mean_power(data, 200, freqs, keep=keep), expected[..., keep])


@pytest.mark.parametrize("kept", [range(101), range(250, 380), range(499, 600), range(3, 600, 5)])
def test_a_stretch_of_samples_equals_the_plain_convolution(kept):
    signals = np.random.default_rng(0).normal(size=(2, 2, 600))
    wavelets = morlet_wavelets(200, [30, 1, 31, 8, 2.5, 60, 7], 7, 600)  # some outlast the epoch
    for wavelet, found in zip(wavelets, convolve(signals, wavelets, np.array(kept)), strict=True):
        whole = np.apply_along_axis(np.convolve, -1, signals, wavelet)
        np.testing.assert_allclose(
            found, whole[..., len(wavelet) // 2 + np.array(kept)], atol=1e-11
        )
