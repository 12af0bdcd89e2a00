"""Cross-validated classification with support vector machines, and its null distributions.

Patterns are units x classes x features. A unit, such as one quarter of one person's trials,
holds one sample of every class, so every training and test set is balanced.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, Seed, finite_array, one_of, positive_number, whole_number
from wmrep.core.decoding import svm
from wmrep.core.decoding.splits import Split, check_splits, group_numbers
from wmrep.core.errors import InputError


@dataclass(frozen=True)
class Classifier:
    """A support vector machine with C = 1.

    "linear" z-scores each feature on the training set, dividing by n - `ddof`. "rbf" is
    scikit-learn's default SVC on unscaled features. `tolerance` is libsvm's `tol`.
    """

    kernel: str = "linear"
    tolerance: float = svm.TOLERANCE
    ddof: int = 1

    def __post_init__(self) -> None:
        one_of("kernel", self.kernel, ("linear", "rbf"))
        one_of("ddof", self.ddof, (0, 1))
        positive_number("tolerance", self.tolerance)


LINEAR, RBF = Classifier(), Classifier("rbf")


@dataclass(frozen=True)
class Decoding:
    """`accuracies` has one value per split; `confusion` is true x predicted, rows summing to 1."""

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


def _kernels(
    training: Array, testing: Array, splits: list[Split], classifier: Classifier
) -> Iterator[tuple[Split, svm.Kernels]]:
    check_splits(splits, len(training))
    for train, test in splits:
        n_features = training.shape[-1]
        samples = training[train].reshape(-1, n_features), testing[test].reshape(-1, n_features)
        if classifier.kernel == "rbf":
            yield Split(train, test), svm.rbf_kernels(*samples)
        else:
            yield Split(train, test), svm.linear_kernels(*samples, classifier.ddof)


def _labels(patterns: Array) -> Array:
    return np.tile(np.arange(patterns.shape[1]), (len(patterns), 1))


def decode(
    patterns: ArrayLike,
    splits: list[Split],
    classifier: Classifier = LINEAR,
    *,
    test_patterns: ArrayLike | None = None,
) -> Decoding:
    """Train and test on each split of `patterns` (units x classes x features).

    With `test_patterns`, of the same shape, the test units come from there instead: does what
    was learnt in one period carry over to another?
    """
    training = _patterns("patterns", patterns)
    testing = training if test_patterns is None else _patterns("test_patterns", test_patterns)
    if testing.shape != training.shape:
        raise InputError(f"test_patterns {testing.shape} must match patterns {training.shape}.")
    labels, n_classes = _labels(training), training.shape[1]
    counts, accuracies = np.zeros(n_classes**2), []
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
    """
    array, rng = _patterns("patterns", patterns), np.random.default_rng(seed)
    labels, accuracies = _labels(array), []
    shape = whole_number("n_renamings", n_renamings, minimum=1) - 1, array.shape[1]
    for (train, test), kernels in _kernels(array, array, splits, classifier):
        shuffled = rng.permutation(labels[train].ravel())
        guesses = svm.classify(kernels, shuffled, classifier.tolerance)
        names = np.vstack([labels[0], rng.random(shape).argsort()])
        accuracies.append((names[:, guesses] == labels[test].ravel()).mean(axis=1))
    return np.ravel(accuracies, order="F")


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

    The classes are renamed at random within each unit, or alike in all units of one of `groups`.
    With subjects as groups, each person keeps their own code, and the null hypothesis is that
    people do not share one. One `seed` gives the same relabellings for any features, as a
    maximum statistic needs.
    """
    array = _patterns("patterns", patterns)
    numbers = np.arange(len(array)) if groups is None else group_numbers(groups)
    if len(numbers) != len(array):
        raise InputError(f"groups names {len(numbers)} units, but patterns has {len(array)}.")
    shape = whole_number("n_permutations", n_permutations, minimum=1), numbers.max() + 1
    labels = np.random.default_rng(seed).random((*shape, array.shape[1])).argsort()[:, numbers]
    total = np.zeros(n_permutations)
    for (train, test), kernels in _kernels(array, array, splits, classifier):
        taught, truth = (labels[:, units].reshape(n_permutations, -1) for units in (train, test))
        guesses = svm.classify(kernels, taught, classifier.tolerance)
        total += (guesses == truth).mean(axis=1)
    return total / len(splits)


def renaming_null(confusions: ArrayLike, n_permutations: int, *, seed: Seed = None) -> Array:
    """Return subjects' mean accuracy with each one's test classes renamed: permutations x ...

    `confusions` is subjects x ... x true x predicted. This is the null of a transfer from one
    period to another: each may have a code, but the two are unrelated. It needs no new fit. It
    is not valid if training and test sets swap roles, as in ordinary cross-validation.
    """
    array, rng = finite_array("confusions", confusions), np.random.default_rng(seed)
    if array.ndim < 3 or array.shape[-1] != array.shape[-2]:
        raise InputError(f"confusions must be subjects x ... x true x predicted: {array.shape}.")
    shape = whole_number("n_permutations", n_permutations, minimum=1), array.shape[-1]
    classes = np.arange(shape[1])
    null = [own[..., rng.random(shape).argsort(), classes].mean(axis=-1) for own in array]
    return np.moveaxis(np.mean(null, axis=0), -1, 0)


def principal_scores(patterns: ArrayLike, n_components: int) -> Array:
    """Return units x classes x components: scores on the first principal axes of all samples.

    The axes are found without the labels, so they tell a classifier nothing about its test set's
    classes. There are at most as many as there are features or samples.
    """
    array = _patterns("patterns", patterns)
    samples = array.reshape(-1, array.shape[-1])
    centred = samples - samples.mean(axis=0)
    n = min(whole_number("n_components", n_components, minimum=1), *centred.shape)
    if len(centred) < centred.shape[1]:  # the smaller of the two products gives the same scores
        power, vectors = np.linalg.eigh(centred @ centred.T)
        scores = vectors[:, -n:] * np.sqrt(power[-n:].clip(0))
    else:
        scores = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -n:]
    return scores[:, ::-1].reshape(*array.shape[:2], n)
