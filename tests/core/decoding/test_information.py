import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import mutual_info_score

from wmrep.core._errors import InputError
from wmrep.core.decoding import mutual_information
from wmrep.core.decoding._information import kurtosis_bins


def test_bins_follow_the_kurtosis_formula_and_not_numpys_doane():
    values = np.random.default_rng(0).exponential(size=(900, 5))
    kurtosis = stats.kurtosis(values, fisher=False)
    expected = np.ceil(np.log2(900) + 1 + np.log2(1 + kurtosis * np.sqrt(150)))
    np.testing.assert_array_equal(kurtosis_bins(values), expected)
    assert kurtosis_bins(values[:, 0]) != len(np.histogram_bin_edges(values[:, 0], "doane")) - 1


def test_equals_scikit_learn_on_numpys_histogram():
    rng = np.random.default_rng(1)
    labels = rng.integers(8, size=500)
    values = rng.normal(size=(500, 2, 3)) ** np.arange(1, 4) + 0.2 * labels[:, None, None]
    bits = mutual_information(values, labels)
    for place in np.ndindex(2, 3):
        series = values[:, *place]
        edges = np.histogram_bin_edges(series, int(kurtosis_bins(series)))
        nats = mutual_info_score(labels, np.digitize(series, edges[1:-1]))
        assert bits[place] == pytest.approx(nats / np.log(2))


def test_eight_separate_labels_give_three_bits_and_a_constant_none():
    labels = np.arange(800) % 8
    bits = mutual_information(np.c_[labels, np.ones(800)], labels)
    np.testing.assert_allclose(bits, [3, 0], atol=1e-12)


def test_bias_without_any_dependence_is_the_documented_one():
    values = np.random.default_rng(2).random((960, 300))
    bias = mutual_information(values, np.arange(960) % 8, n_bins=10).mean()
    assert bias == pytest.approx(9 * 7 / (2 * 960 * np.log(2)), rel=0.05)


@pytest.mark.parametrize("labels", [[0, 1], [0, 1, np.nan]])
def test_each_trial_needs_a_label(labels):
    with pytest.raises(InputError, match="each of the 3 trials"):
        mutual_information([1, 2, 3], labels)
