import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.svm import SVR

from wmrep import InputError
from wmrep.core.decoding import folds, prediction_error


@pytest.mark.parametrize("own_test_targets", [True, False])
@pytest.mark.parametrize("centre_test", [True, False])
def test_equals_scikit_learns_pca_and_svr(centre_test, own_test_targets):
    rng = np.random.default_rng(0)
    features, targets = 1 + rng.standard_normal((24, 50)), rng.standard_normal((2, 24))
    splits, errors = folds(range(24), 4), []
    test_targets = rng.standard_normal(24) if own_test_targets else None
    for train, test in splits:
        pca = PCA().fit(features[train])
        axes = pca.components_[np.cumsum(pca.explained_variance_ratio_) < 0.95].T
        scores = (features[train] - pca.mean_) @ axes
        new = (features[test] - centre_test * pca.mean_) @ axes
        sd = scores.std(axis=0, ddof=1)
        guesses = [
            SVR(kernel="linear").fit(scores / sd, y[train]).predict(new / sd) for y in targets
        ]
        truth = test_targets[test] if own_test_targets else targets[:, test]
        errors.append(np.sqrt(np.mean((guesses - truth) ** 2, axis=1)))
    ours = prediction_error(
        features, targets, splits, centre_test=centre_test, test_targets=test_targets
    )
    np.testing.assert_allclose(ours, np.mean(errors, axis=0), rtol=1e-3)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="targets has 3 units"):
        prediction_error(np.eye(4), [1, 2, 3], folds(range(4)))
    with pytest.raises(InputError, match="each of the 4 units"):
        prediction_error(np.eye(4), [1, 2, 3, 4], folds(range(4)), test_targets=[1, 2, 3])
    with pytest.raises(InputError, match="all alike"):
        prediction_error(np.ones((4, 2)), [1, 2, 3, 4], folds(range(4)))
