import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.metrics import confusion_matrix
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from wmrep import InputError
from wmrep.core.decoding import (
    RBF,
    Classifier,
    Split,
    decode,
    folds,
    matched_null,
    principal_scores,
    random_splits,
    renaming_null,
    shuffled_null,
)
from wmrep.core.decoding._svm import linear_kernels
from wmrep.core.stats import permutation_p


def patterns(n_units=12, n_classes=4, n_features=30, signal=0.3, seed=0):
    rng = np.random.default_rng(seed)
    code = signal * rng.standard_normal((n_classes, n_features))
    return 5 + code + rng.standard_normal((n_units, n_classes, n_features))


@pytest.mark.parametrize(
    ("ours", "peer"),
    [(Classifier(ddof=0), make_pipeline(StandardScaler(), SVC(kernel="linear"))), (RBF, SVC())],
)
def test_guesses_equal_scikit_learns(ours, peer):
    data = 1e-12 * patterns() * np.linspace(1, 3, 30)
    splits, matrices = random_splits(range(12), 8, seed=0), []
    for train, test in splits:
        peer.fit(data[train].reshape(-1, 30), np.tile(range(4), len(train)))
        guesses = peer.predict(data[test].reshape(-1, 30))
        matrices.append(confusion_matrix(np.tile(range(4), len(test)), guesses, normalize="true"))
    result = decode(data, splits, ours)
    assert 0.3 < result.accuracy < 0.9
    np.testing.assert_allclose(result.confusion, np.mean(matrices, axis=0))
    np.testing.assert_allclose(result.accuracies, [m.diagonal().mean() for m in matrices])


def test_scaling_is_learnt_on_training_data_with_n_minus_one_and_skips_constants():
    train = np.array([[1.0, 0.1], [2, 0.1], [3, 0.1]])
    kernels = linear_kernels(train, np.array([[102.0, 7]]))
    np.testing.assert_allclose(kernels.train, np.outer([-1, 0, 1], [-1, 0, 1]))
    np.testing.assert_allclose(kernels.test, [[-100, 0, 100]])


def test_renamed_shuffles_have_the_distribution_of_fitted_ones():
    data = patterns(8, 6, 40, signal=0.5)
    splits = random_splits(range(8), 1500, seed=0)
    fitted = shuffled_null(data, splits, seed=1)
    renamed = shuffled_null(data, splits[:300], n_renamings=20, seed=2)
    assert len(renamed) == 6000
    assert renamed.mean() == pytest.approx(1 / 6, abs=0.005)
    assert renamed.std() == pytest.approx(fitted.std(), rel=0.08)
    assert np.mean(renamed > 0.4) == pytest.approx(np.mean(fitted > 0.4), abs=0.02)


def test_matched_null_is_nominal_and_narrower_than_single_splits():
    splits, p = random_splits(range(8), 4, seed=0), []
    for seed in range(120):
        data = patterns(8, 3, 20, signal=0, seed=seed)
        null = matched_null(data, splits, n_permutations=9, seed=seed + 1000)
        p.append(permutation_p(decode(data, splits).accuracy, null))
    assert 0.08 < np.mean(np.array(p) <= 0.2) < 0.28
    singles = shuffled_null(data, random_splits(range(8), 200, seed=0), seed=0)
    assert matched_null(data, splits, n_permutations=200, seed=0).std() < 0.8 * singles.std()


def test_relabelling_whole_groups_keeps_their_private_codes():
    data = np.concatenate([patterns(4, signal=2, seed=subject) for subject in range(3)])
    splits, subjects = folds(range(12), 4), np.repeat(range(3), 4)
    assert matched_null(data, splits, n_permutations=5, groups=subjects, seed=0).min() > 0.9
    assert matched_null(data, splits, n_permutations=20, seed=0).mean() < 0.35


def test_transfer_tests_on_the_other_patterns():
    data = patterns(signal=2)
    result = decode(data, folds(range(12), 3), test_patterns=np.roll(data, 1, axis=1))
    np.testing.assert_array_equal(result.confusion, np.roll(np.eye(4), 1, axis=0))


def test_renaming_a_perfect_classifier_counts_the_fixed_points_of_a_permutation():
    null = renaming_null(np.tile(np.eye(6), (4, 2, 1, 1)), 4000, seed=0)
    assert null.shape == (4000, 2)
    # A random permutation has one fixed point on average, with a variance of one.
    assert null.mean() == pytest.approx(1 / 6, abs=0.005)
    assert null.std() == pytest.approx(1 / 6 / np.sqrt(4), rel=0.05)


@pytest.mark.parametrize("n_units", [3, 12])  # fewer samples than features, and more
def test_principal_scores_equal_scikit_learns_up_to_sign(n_units):
    data = np.random.default_rng(0).normal(size=(n_units, 6, 30))
    expected = PCA(5, svd_solver="full").fit_transform(data.reshape(-1, 30))
    np.testing.assert_allclose(abs(principal_scores(data, 5)).reshape(-1, 5), abs(expected))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: decode(np.ones((4, 3)), folds(range(4))), "units x classes x features"),
        (lambda: decode(patterns() * np.nan, folds(range(12))), "NaN"),
        (lambda: decode(patterns(), folds(range(13))), "from 0 to 11"),
        (lambda: decode(patterns(), [Split([0, 1], [1, 2])]), "none of them twice"),
        (lambda: decode(patterns(), []), "splits is empty"),
        (lambda: decode(patterns(), folds(range(12)), test_patterns=patterns(3)), "must match"),
        (
            lambda: matched_null(patterns(), folds(range(12)), n_permutations=1, groups=[0, 1]),
            "2 units",
        ),
        (lambda: Classifier("cubic"), "'linear' or 'rbf'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_z_scored_radial_kernel_equals_scikit_learns_scaler_and_svc():
    rng = np.random.default_rng(0)
    patterns = (rng.standard_normal((40, 3, 8)) + np.eye(3, 8)) * np.geomspace(0.01, 100, 8)
    splits = folds(range(40), 4)
    expected = []
    for train, test in splits:
        model = make_pipeline(StandardScaler(), SVC(gamma=1 / 8))
        model.fit(patterns[train].reshape(-1, 8), np.tile(range(3), len(train)))
        expected.append(model.score(patterns[test].reshape(-1, 8), np.tile(range(3), len(test))))
    ours = decode(patterns, splits, Classifier("rbf", ddof=0, z_score_rbf=True))
    np.testing.assert_allclose(ours.accuracies, expected)
    assert decode(patterns, splits, Classifier("rbf")).accuracy < ours.accuracy - 0.1
