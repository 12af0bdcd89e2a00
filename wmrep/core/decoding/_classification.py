"""Cross-validated classification with support vector machines, and its null distributions.

Patterns are units x classes x features. A unit, such as one quarter of one person's trials,
holds one sample of every class, so every training and test set is balanced.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import (
    Array,
    Seed,
    bounded_count,
    finite_array,
    one_of,
    positive_number,
    whole_number,
)
from wmrep.core._errors import InputError
from wmrep.core.decoding import _svm as svm
from wmrep.core.decoding._splits import Split, check_splits, group_numbers


@dataclass(frozen=True)
class Classifier:
    """A support vector machine with C = 1, tested against scikit-learn's `SVC`.

    Parameters
    ----------
    kernel : "linear" or "rbf"
        "linear" z-scores each feature on the training set. "rbf", the radial basis function, is
        scikit-learn's default SVC on unscaled features.
    tolerance : float
        When the search stops; libsvm's `tol`.
    ddof : 0 or 1
        The variance of the z-score divides by n - `ddof`.
    z_score_rbf : bool
        Whether "rbf" also z-scores each feature on the training set. With `ddof` 0 that is
        scikit-learn's `StandardScaler` before its SVC, and gamma is 1 / features that vary.
    """

    kernel: str = "linear"
    tolerance: float = svm.TOLERANCE
    ddof: int = 1
    z_score_rbf: bool = False

    def __post_init__(self) -> None:
        one_of("kernel", self.kernel, ("linear", "rbf"))
        one_of("ddof", self.ddof, (0, 1))
        positive_number("tolerance", self.tolerance)


LINEAR = Classifier("linear")
RBF = Classifier("rbf")


@dataclass(frozen=True)
class Decoding:
    """The result of `decode`.

    Attributes
    ----------
    accuracies : splits
        The share of each split's test samples that were classified correctly.
    confusion : true classes x predicted classes
        Shares of the test samples of all splits. Each row sums to 1.
    """

    accuracies: Array
    confusion: Array

    @property
    def accuracy(self) -> float:
        """The mean over splits."""
        return float(self.accuracies.mean())


def _patterns(name: str, values: ArrayLike) -> Array:
    array = finite_array(name, values).astype(float, copy=False)
    if array.ndim < 3 or array.shape[1] < 2:
        raise InputError(
            f"{name} must be units x classes x features with at least 2 classes, not {array.shape}."
        )
    return array.reshape(*array.shape[:2], -1)


def _z_scored(train: Array, test: Array, ddof: int) -> tuple[Array, Array]:
    """Return both sets of samples x features in the training set's SDs from its mean."""
    mean = train.mean(axis=0)
    sd = train.std(axis=0, ddof=ddof)
    # A feature that is constant in training, but for rounding, has nothing to teach.
    gain = np.divide(1, sd, out=np.zeros_like(sd), where=sd > 1e-12 * np.abs(mean))
    return (train - mean) * gain, (test - mean) * gain


def _kernels(
    training: Array, testing: Array, splits: list[Split], classifier: Classifier
) -> Iterator[tuple[Split, svm.Kernels]]:
    check_splits(splits, len(training))
    n_features = training.shape[-1]
    for train, test in splits:
        train_samples = training[train].reshape(-1, n_features)
        test_samples = testing[test].reshape(-1, n_features)
        if classifier.kernel == "rbf":
            if classifier.z_score_rbf:
                train_samples, test_samples = _z_scored(
                    train_samples, test_samples, classifier.ddof
                )
            kernels = svm.rbf_kernels(train_samples, test_samples)
        else:
            kernels = svm.linear_kernels(train_samples, test_samples, classifier.ddof)
        yield Split(train, test), kernels


def _labels(patterns: Array) -> Array:
    return np.tile(np.arange(patterns.shape[1]), (len(patterns), 1))


def _random_orders(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Return an array whose last axis holds the numbers from 0, in a new order in each row."""
    return rng.random(shape).argsort()


def decode(
    patterns: ArrayLike,
    splits: list[Split],
    classifier: Classifier = LINEAR,
    *,
    test_patterns: ArrayLike | None = None,
) -> Decoding:
    """Train and test a classifier on each split of the patterns.

    Parameters
    ----------
    patterns : array, units x classes x features
        One sample of each class in each unit. Further axes count as features.
    splits : list of Split
        The units to train and test on, as from `folds` or `random_splits`.
    classifier : Classifier
        The support vector machine to fit.
    test_patterns : array of the same shape, optional
        The test units come from here instead: does what was learnt in one period carry over to
        another?

    Returns
    -------
    Decoding
        Each split's accuracy, from 0 to 1, and the confusion matrix. Chance is 1 / classes.

    Examples
    --------
    >>> from wmrep.core.decoding import folds
    >>> patterns = np.tile(np.eye(3), (4, 1, 1))  # each class has a feature of its own
    >>> decode(patterns, folds(range(4))).accuracy
    1.0
    """
    training = _patterns("patterns", patterns)
    testing = training if test_patterns is None else _patterns("test_patterns", test_patterns)
    if testing.shape != training.shape:
        raise InputError(f"test_patterns {testing.shape} must match patterns {training.shape}.")
    labels = _labels(training)
    n_classes = training.shape[1]
    counts = np.zeros(n_classes**2)
    accuracies = []
    for (train, test), kernels in _kernels(training, testing, splits, classifier):
        guesses = svm.classify(kernels, labels[train].ravel(), classifier.tolerance)
        truth = labels[test].ravel()
        accuracies.append(np.count_nonzero(guesses == truth) / len(truth))
        counts += np.bincount(truth * n_classes + guesses, minlength=n_classes**2)
    confusion = counts.reshape(n_classes, n_classes)
    return Decoding(np.array(accuracies), confusion / confusion.sum(axis=1, keepdims=True))


def shuffled_null(
    patterns: ArrayLike,
    splits: list[Split],
    classifier: Classifier = LINEAR,
    *,
    n_renamings: int = 1,
    seed: Seed = None,
) -> Array:
    """Return `n_renamings` accuracies per split, with the training labels shuffled freely.

    Single splits scatter more than a mean over splits, so as the null of such a mean this is
    conservative. `matched_null` is the exact counterpart.

    Renaming the classes of a shuffle gives another shuffle, just as likely, and merely renames
    the classifier's guesses. So every further accuracy of a split is a draw from the same null
    that needs no new fit; but draws that share a fit are not independent.

    Parameters
    ----------
    patterns : array, units x classes x features
        One sample of each class in each unit. Further axes count as features.
    splits : list of Split
        The units to train and test on, as from `folds` or `random_splits`.
    classifier : Classifier
        The support vector machine to fit.
    n_renamings : int
        Number of accuracies from each fit. The first keeps the classes' names.
    seed : int or numpy.random.Generator, optional
        Fixes the shuffles and renamings.

    Returns
    -------
    array, renamings * splits
        Accuracies from 0 to 1: the first of every split, then the second, and so on.
    """
    array = _patterns("patterns", patterns)
    bounded_count("n_renamings", n_renamings, minimum=1)
    rng = np.random.default_rng(seed)
    labels = _labels(array)
    n_classes = array.shape[1]
    accuracies = []
    for (train, test), kernels in _kernels(array, array, splits, classifier):
        shuffled = rng.permutation(labels[train].ravel())
        guesses = svm.classify(kernels, shuffled, classifier.tolerance)
        renamings = _random_orders(rng, (n_renamings - 1, n_classes))
        names = np.vstack([np.arange(n_classes), renamings])
        accuracies.append((names[:, guesses] == labels[test].ravel()).mean(axis=1))
    return np.transpose(accuracies).ravel()


def matched_null(
    patterns: ArrayLike,
    splits: list[Split],
    classifier: Classifier = LINEAR,
    *,
    n_permutations: int,
    groups: ArrayLike | None = None,
    seed: Seed = None,
) -> Array:
    """Return, for each relabelling of all the data, the mean accuracy over the same `splits`.

    Parameters
    ----------
    patterns : array, units x classes x features
        One sample of each class in each unit. Further axes count as features.
    splits : list of Split
        The units to train and test on, as from `folds` or `random_splits`.
    classifier : Classifier
        The support vector machine to fit.
    n_permutations : int
        Number of relabellings. Each renames the classes at random within each unit.
    groups : array, units, optional
        The units of one group are renamed alike. With subjects as groups, each person keeps their
        own code, and the null hypothesis is that people do not share one.
    seed : int or numpy.random.Generator, optional
        One seed gives the same relabellings for any features, as a maximum statistic needs.

    Returns
    -------
    array, permutations
        Accuracies from 0 to 1, to compare with `Decoding.accuracy`.
    """
    array = _patterns("patterns", patterns)
    numbers = np.arange(len(array)) if groups is None else group_numbers(groups)
    if len(numbers) != len(array):
        raise InputError(f"groups names {len(numbers)} units, but patterns has {len(array)}.")
    bounded_count("n_permutations", n_permutations, minimum=1)
    rng = np.random.default_rng(seed)
    n_groups = numbers.max() + 1
    group_labels = _random_orders(rng, (n_permutations, n_groups, array.shape[1]))
    labels = group_labels[:, numbers]
    total = np.zeros(n_permutations)
    for (train, test), kernels in _kernels(array, array, splits, classifier):
        taught = labels[:, train].reshape(n_permutations, -1)
        truth = labels[:, test].reshape(n_permutations, -1)
        guesses = svm.classify(kernels, taught, classifier.tolerance)
        total += (guesses == truth).mean(axis=1)
    return total / len(splits)


def renaming_null(confusions: ArrayLike, n_permutations: int, *, seed: Seed = None) -> Array:
    """Return the subjects' mean accuracy with each one's test classes renamed at random.

    This is the null of a transfer from one period to another: each may have a code, but the two
    are unrelated. It needs no new fit. It is not valid if training and test sets swap roles, as
    in ordinary cross-validation.

    Parameters
    ----------
    confusions : array, subjects x ... x true x predicted
        Confusion matrices whose rows sum to 1, as in `Decoding.confusion`.
    n_permutations : int
        Number of renamings. All of a subject's matrices are renamed alike.
    seed : int or numpy.random.Generator, optional
        Fixes the renamings.

    Returns
    -------
    array, permutations x ...
        Accuracies from 0 to 1.
    """
    array = finite_array("confusions", confusions)
    if array.ndim < 3 or array.shape[-1] != array.shape[-2]:
        raise InputError(f"confusions must be subjects x ... x true x predicted: {array.shape}.")
    bounded_count("n_permutations", n_permutations, minimum=1)
    rng = np.random.default_rng(seed)
    classes = np.arange(array.shape[-1])
    null = []
    for confusion in array:
        renamed = _random_orders(rng, (n_permutations, len(classes)))
        null.append(confusion[..., renamed, classes].mean(axis=-1))
    return np.moveaxis(np.mean(null, axis=0), -1, 0)


def principal_scores(patterns: ArrayLike, n_components: int) -> Array:
    """Return each sample's scores on the first principal axes of all samples.

    The axes are the eigenvectors of the features' covariance. They are found without the labels,
    so they tell a classifier nothing about its test set's classes.

    Parameters
    ----------
    patterns : array, units x classes x features
        One sample of each class in each unit. Further axes count as features.
    n_components : int
        Number of axes to keep. There are at most as many as there are features or samples.

    Returns
    -------
    array, units x classes x components
        Scores in the unit of `patterns`, by falling variance. Each axis has an arbitrary sign.
    """
    array = _patterns("patterns", patterns)
    samples = array.reshape(-1, array.shape[-1])
    centred = samples - samples.mean(axis=0)
    whole_number("n_components", n_components, minimum=1)
    n_samples, n_features = centred.shape
    n = min(n_components, n_samples, n_features)
    if n_samples < n_features:  # the smaller of the two products gives the same scores
        power, vectors = np.linalg.eigh(centred @ centred.T)
        scores = vectors[:, -n:] * np.sqrt(power[-n:].clip(0))
    else:
        _, axes = np.linalg.eigh(centred.T @ centred)
        scores = centred @ axes[:, -n:]
    largest_first = np.flip(scores, axis=1)
    return largest_first.reshape(*array.shape[:2], n)
