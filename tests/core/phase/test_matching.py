import numpy as np
import pytest

from wmrep import InputError, phase_preservation
from wmrep.core.phase import Contrast, matched_preservation, shuffle_times
from wmrep.core.spectral import wavelet_sd


def test_smaller_condition_is_plain_and_larger_is_the_median_of_its_subsets():
    data = np.random.default_rng(0).normal(size=(7, 2, 300))
    small = np.arange(7) < 3
    settings = {"tmin": -1, "decim": 5}
    contrasts = {t_ref: Contrast(small, ~small, t_ref) for t_ref in (0.2, 1.03)}
    matched = matched_preservation(
        data, 100, [8, 12], contrasts, window=(0.2, 1.5), n_subsets=101, seed=0, **settings
    )
    for t_ref, (smaller, larger) in matched.items():
        subsets = [data[small], *(np.delete(data[~small], k, axis=0) for k in range(4))]
        plain = [phase_preservation(s, 100, [8, 12], t_ref=t_ref, **settings) for s in subsets]
        plain = np.array(plain)[..., 24:51]
        np.testing.assert_allclose(smaller, plain[0], atol=1e-5)
        # Four subsets exist, so the median of many draws is the second or the third.
        middle = np.sort(plain[1:], axis=0)[1:3]
        assert np.abs(middle - larger).min(axis=0).max() < 1e-5


@pytest.mark.parametrize(("average", "rayleigh"), [("median", np.log(2)), ("mean", np.pi / 4)])
def test_at_the_floor_the_larger_condition_gets_rayleighs_median_or_mean(average, rayleigh):
    data = np.random.default_rng(1).normal(size=(420, 24, 300))
    small = np.arange(420) < 20
    contrast = {"noise": Contrast(small, ~small, 0.3)}
    result = matched_preservation(
        data, 100, [15, 25], contrast, tmin=0, window=(1, 2.8), average=average, seed=0
    )
    smaller, larger = result["noise"].mean(axis=(1, 2, 3))
    assert smaller == pytest.approx(np.sqrt(np.pi / 80), rel=0.04)
    assert larger == pytest.approx(np.sqrt(rayleigh / 20), rel=0.02)


def test_shuffling_leaves_only_the_wavelets_own_memory():
    rng, times = np.random.default_rng(2), np.arange(400) / 200
    steady = np.cos(2 * np.pi * 10 * times + rng.uniform(0, 7, (400, 5, 1)))
    shuffled = shuffle_times(steady, 0)
    np.testing.assert_array_equal(np.sort(shuffled), np.sort(steady))
    ppi = phase_preservation(shuffled, 200, [10], tmin=0, t_ref=0.5).mean(axis=0)[0]
    # For Gaussian noise of correlation r the index is (pi / 4) r 2F1(1/2, 1/2; 2; r^2).
    r = np.exp(-((0.2 / wavelet_sd(10)) ** 2) / 4)
    assert ppi[140] == pytest.approx(np.pi / 4 * r * (1 + r**2 / 8), abs=0.04)
    assert ppi[300] < 0.08


@pytest.mark.parametrize(
    ("first", "message"), [([0, 1, 2, 3], "True or False"), ([True] + 3 * [False], "has 1 trials")]
)
def test_bad_conditions_are_named(first, message):
    data = np.random.default_rng(0).normal(size=(4, 1, 200))
    with pytest.raises(InputError, match=message):
        matched_preservation(data, 100, [10], {"a": Contrast(first, [True] * 4, 1)}, tmin=0)


def test_a_large_transposed_recording_is_shuffled_as_numpy_would_and_is_left_alone():
    data = np.random.default_rng(1).random((500, 9, 20), np.float32).T
    before = data.copy()
    expected = np.random.default_rng(0).permuted(data, axis=-1)
    np.testing.assert_array_equal(shuffle_times(data, 0), expected)
    np.testing.assert_array_equal(data, before)
