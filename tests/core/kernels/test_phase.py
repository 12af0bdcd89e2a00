import numpy as np
import pytest
from scipy import ndimage

from wmrep import InputError
from wmrep.core._kernels.phase import middle_medians


@pytest.mark.parametrize("halves", [[0], [3], [0, 2, 2, 7], [1, 4, 9], range(2, 21, 2)])
@pytest.mark.parametrize("step", [1, 3])
def test_it_equals_the_median_of_scipys_filters(halves, step):
    signals = np.random.default_rng(0).normal(size=(11, 50)).astype(np.float32)
    signals[0] = signals[0].round()  # ties
    medians = [ndimage.median_filter(signals, (1, 2 * half + 1), mode="mirror") for half in halves]
    found = middle_medians(signals, np.array(halves), step).mean(axis=0)
    np.testing.assert_allclose(found, np.median(medians, axis=0)[:, ::step], rtol=1e-6)


@pytest.mark.parametrize("halves", [[4, 2], [-1, 2]])
def test_windows_that_do_not_grow_are_refused(halves):
    with pytest.raises(InputError, match="must rise"):
        middle_medians(np.zeros((1, 20)), np.array(halves))


def test_nan_is_refused():
    with pytest.raises(InputError, match="NaN"):
        middle_medians(np.array([[0, 1, np.nan, 3, 4]]), np.array([1]))
