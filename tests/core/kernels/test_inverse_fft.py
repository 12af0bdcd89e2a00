import numpy as np
import pytest
from scipy import fft

from wmrep import InputError
from wmrep.core._kernels.inverse_fft import LONGEST, WeightedInverse, fast_length


def noise_and_gain(shape, n_gains):
    rng = np.random.default_rng(0)
    return rng.normal(size=shape), rng.normal(size=2 * n_gains).view(complex)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 8, 75, 240, 1350, 77, 2 * LONGEST])
@pytest.mark.parametrize(("kind", "tolerance"), [(np.complex128, 1e-13), (np.complex64, 1e-5)])
def test_all_bins_give_scipys_inverse(n, kind, tolerance):
    signals, gain = noise_and_gain((3, 3, n), n)
    samples = np.random.default_rng(1).permutation(n)
    found = WeightedInverse(n, np.arange(n), gain.astype(kind), n, samples)(fft.rfft(signals))
    expected = fft.ifft(fft.fft(signals) * gain, norm="forward")[..., samples]
    assert found.dtype == kind
    np.testing.assert_allclose(found, expected, atol=tolerance * np.abs(expected).max())


@pytest.mark.parametrize("length", [12, 14])  # the second has a factor that only SciPy takes
def test_a_shorter_inverse_gives_every_nth_sample(length):
    n_fft, bins = 10 * length, np.arange(9, 50)
    signals, gain = noise_and_gain((2, n_fft), len(bins))
    band = np.zeros((2, n_fft), complex)
    band[:, bins] = fft.fft(signals)[:, bins] * gain
    found = WeightedInverse(n_fft, bins, gain, length, np.arange(length))(fft.rfft(signals))
    np.testing.assert_allclose(found, fft.ifft(band, norm="forward")[:, ::10], atol=1e-11)


def test_indices_outside_the_arrays_are_refused():
    four, gain = np.arange(4), np.ones(4, complex)
    with pytest.raises(InputError, match="bins must"):
        WeightedInverse(8, four + 5, gain, 8, four)
    with pytest.raises(InputError, match="samples must"):
        WeightedInverse(8, four, gain, 8, four + 5)
    with pytest.raises(InputError, match="rfft of length 8"):
        WeightedInverse(8, four, gain, 8, four)(np.ones(3, complex))


def test_a_fast_length_is_long_enough():
    assert all(n <= fast_length(n) < 1.2 * n + 64 for n in range(1, 3000))
