import numpy as np
import pytest
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC, SVR

from wmrep import InputError
from wmrep.core.decoding import _svm as svm


def kernels(kind, n_train, n_features, rng):
    train, test = rng.normal(size=(n_train, n_features)), rng.normal(size=(200, n_features))
    train[1] = train[0]  # equal samples leave a move without curvature
    return (svm.rbf_kernels if kind == "rbf" else svm.linear_kernels)(train, test)


@pytest.mark.parametrize("kind", ["linear", "rbf"])
@pytest.mark.parametrize(("n_train", "n_features"), [(6, 9), (16, 2), (61, 5), (90, 120)])
def test_guesses_are_libsvms(kind, n_train, n_features):
    rng = np.random.default_rng(n_train)
    own = kernels(kind, n_train, n_features, rng)
    labels = rng.permuted(np.resize([-1, 4, 4, 7, 9], (3, n_train)), axis=1)
    peer = SVC(kernel="precomputed", tol=1e-5)
    expected = [peer.fit(own.train, row).predict(own.test) for row in labels]
    assert np.array_equal(svm.classify(own, labels, 1e-5), expected)
    assert np.array_equal(svm.classify(own, labels[0], 1e-5), expected[0])
    assert np.mean(svm.classify(own, labels) == expected) > 0.99


@pytest.mark.parametrize("epsilon", [0.01, 0.5, 10])  # the last holds every target
def test_predictions_are_libsvms(epsilon):
    rng = np.random.default_rng(0)
    own, targets = kernels("linear", 30, 8, rng), rng.normal(size=(3, 30))
    peer = SVR(kernel="precomputed", epsilon=epsilon, tol=1e-5)
    expected = [peer.fit(own.train, row).predict(own.test) for row in targets]
    np.testing.assert_allclose(svm.regress(own, targets, epsilon), expected, atol=0.02)


def test_two_points_are_parted_midway():
    train, test = np.array([[0.0], [4.0]]), np.array([[1.99], [2.01]])
    own = svm.Kernels(train @ train.T, test @ train.T)
    assert svm.classify(own, np.array([5, 3])).tolist() == [5, 3]


def test_kernels_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="labels has 3 samples"):
        svm.classify(svm.Kernels(np.eye(4), np.eye(4)), np.arange(3))
    with pytest.raises(InputError, match="kernels"):
        svm.regress(svm.Kernels(np.full((2, 2), np.nan), np.eye(2)), np.arange(2))


def test_the_radial_kernel_equals_scikit_learns_from_near_to_far():
    rng = np.random.default_rng(0)
    train = rng.normal(size=(40, 5))
    test = train[0] + np.linspace(0, 20, 200)[:, None] * rng.normal(size=5)
    found = svm.rbf_kernels(train, test)
    for ours, samples in ((found.train, train), (found.test, test)):
        expected = rbf_kernel(samples, train, gamma=1 / (5 * train.var()))
        np.testing.assert_allclose(ours, expected, rtol=1e-12, atol=1e-17)
