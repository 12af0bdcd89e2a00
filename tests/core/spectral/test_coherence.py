import numpy as np
import pytest
from mne_connectivity import spectral_connectivity_epochs

from wmrep import InputError, imaginary_coherence

SFREQ = 200.0


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.mark.parametrize("lag", [0, 30, 90, 180, -90])
def test_sinusoids_give_the_sine_of_the_lead_of_x(lag):
    phase = 2 * np.pi * 10 * np.arange(400) / SFREQ + 3 * noise(6, 1, 1)
    value = imaginary_coherence(np.cos(phase), 3 * np.cos(phase - np.radians(lag)), SFREQ, [10])
    np.testing.assert_allclose(value[0, 0, 0, 120:280], np.sin(np.radians(lag)), atol=1e-5)


@pytest.mark.filterwarnings("ignore:At least one of the wavelets")
@pytest.mark.parametrize("n_cycles", [7, np.array([3.0, 2, 5, 9])])
@pytest.mark.parametrize("keep", [None, [299, 0, 17], np.arange(0, 300, 2)])
def test_equals_mne_connectivity_also_when_a_wavelet_outlasts_the_epoch(n_cycles, keep):
    data, freqs = noise(5, 5, 300), np.array([3.5, 10, 41.3, 80])
    pairs = np.repeat([0, 1], 3), np.tile([2, 3, 4], 2)
    peer = spectral_connectivity_epochs(
        data,
        method="imcoh",
        indices=pairs,
        sfreq=SFREQ,
        mode="cwt_morlet",
        cwt_freqs=freqs,
        cwt_n_cycles=n_cycles,
        fmin=3.4,
        verbose="error",
    )
    expected = peer.get_data().reshape(2, 3, 4, 300)[..., slice(None) if keep is None else keep]
    ours = imaginary_coherence(data[:, :2], data[:, 2:], SFREQ, freqs, n_cycles=n_cycles, keep=keep)
    np.testing.assert_allclose(ours, expected, atol=1e-10)


def test_swapping_flips_the_sign_and_units_do_not_matter():
    x, y = noise(8, 2, 200), noise(8, 3, 200, seed=1)
    forward = imaginary_coherence(x, y, SFREQ, [20])
    tiny = imaginary_coherence((1e-25 * y).astype("f4"), x.astype("f4"), SFREQ, [20])
    assert tiny.dtype == np.float32
    np.testing.assert_allclose(tiny, -forward.swapaxes(0, 1), atol=1e-5)


def test_a_leaking_source_adds_nothing_and_noise_scatters_as_documented():
    x, y, common = noise(50, 6, 400), noise(50, 6, 400, seed=1), 2 * noise(50, 1, 400, seed=2)
    assert imaginary_coherence(x, y, SFREQ, [40]).std() == pytest.approx(0.1, rel=0.1)
    assert abs(imaginary_coherence(x + common, y + common, SFREQ, [40]).mean()) < 0.01


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": noise(4, 200)}, "epochs x signals x times"),
        ({"x": noise(5, 1, 200)}, "same epochs and times"),
        ({"y": np.ones((4, 1, 200))}, "Signal 0 of y is flat"),
        ({"y": np.full((4, 1, 200), np.nan)}, "NaN"),
        ({"freqs": [100]}, "half of sfreq"),
        ({"freqs": [0.5]}, "one cycle per epoch"),
        ({"n_cycles": [3, 4]}, "one for each frequency"),
        ({"keep": [200]}, "from 0 to 199"),
        ({"keep": [0.5]}, "sample numbers"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"x": noise(4, 1, 200), "y": noise(4, 1, 200), "sfreq": SFREQ, "freqs": [10]}
    with pytest.raises(InputError, match=message):
        imaginary_coherence(**good | change)
