import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score

from wmrep.core._errors import InputError
from wmrep.core.decoding import discriminant_accuracy


def noisy_cells(n_features, n_times=3):
    rng = np.random.default_rng(0)
    signal = 0.5 * rng.normal(size=(8, n_features, n_times))
    cells = signal + rng.normal(size=(7, 8, n_features, n_times))
    return np.einsum("bcft,fg->bcgt", cells, rng.normal(size=(n_features, n_features)))


@pytest.mark.parametrize("n_features", [1, 2, 20])
def test_accuracy_equals_scikit_learn(n_features):
    cells = noisy_cells(n_features)
    block, label = np.indices(cells.shape[:2]).reshape(2, -1)
    expected = [
        cross_val_score(
            LinearDiscriminantAnalysis(), patterns, label, groups=block, cv=LeaveOneGroupOut()
        ).mean()
        for patterns in np.moveaxis(cells, -1, 0).reshape(3, -1, n_features)
    ]
    np.testing.assert_allclose(discriminant_accuracy(cells), expected)


def test_noise_scores_chance():
    cells = np.random.default_rng(1).normal(size=(15, 8, 20, 200))
    assert discriminant_accuracy(cells).mean() == pytest.approx(1 / 8, abs=0.01)


def test_unit_and_offset_do_not_matter():
    cells = noisy_cells(10)
    np.testing.assert_array_equal(
        discriminant_accuracy(1e-12 * (cells + 1e4)), discriminant_accuracy(cells)
    )


def test_too_few_blocks_says_how_many_are_needed():
    with pytest.raises(InputError, match="at least 5 blocks"):
        discriminant_accuracy(noisy_cells(20)[:4])
    assert discriminant_accuracy(noisy_cells(20)[:5]).mean() > 0


@pytest.mark.parametrize("copy", [0, 1])
def test_flat_and_repeated_sensors_are_refused(copy):
    cells = noisy_cells(4)
    cells[:, :, 3] = copy * cells[:, :, 0]
    with pytest.raises(InputError, match="singular"):
        discriminant_accuracy(cells)
