import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet

from wmrep.core.spectral import morlet_mean_power


@pytest.mark.parametrize("keep", [[0, 200, 399], np.arange(400)])
def test_power_equals_mnes(keep):
    data, freqs = np.random.default_rng(0).standard_normal((4, 2, 400)), [8.0, 33.0]
    expected = tfr_array_morlet(data, 200, freqs, 7, zero_mean=True, output="avg_power")
    np.testing.assert_allclose(morlet_mean_power(data, 200, freqs, keep=keep), expected[..., keep])
