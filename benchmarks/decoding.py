"""The fits behind Mamashli's Figure 3, on one core: one true split to five shuffled ones."""

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from benchmarks.timing import Ratio, cpu_seconds
from wmrep.core.decoding import Classifier, decode, random_splits, shuffled_null
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import analysis, design
from wmrep.studies.mamashli2021._connectivity import connectivity_of
from wmrep.studies.mamashli2021.design import Resolution

N_TRUE, N_SHUFFLED = 1, 5


def plain_accuracy(patterns, split, rng=None):
    train, test = (patterns[units].reshape(6 * len(units), -1) for units in split)
    labels, truth = (np.tile(range(6), len(units)) for units in split)
    model = make_pipeline(StandardScaler(), SVC(kernel="linear"))
    model.fit(train, labels if rng is None else rng.permutation(labels))
    return np.mean(model.predict(test) == truth)


def measure():
    cases = design.cases(design.CONNECTIONS, ["early"], ["high gamma"])
    people = mamashli2021.subjects(scale="paper", n_epochs=16, sfreq=300)
    coarse = Resolution(freq_step=5, time_step=0.1)
    stored = [connectivity_of(person, cases, coarse) for person in people]
    units = [analysis.units(patterns) for _, patterns in analysis.by_case(stored)]
    splits = random_splits(range(len(units[0])), N_TRUE + N_SHUFFLED, seed=0)
    true, shuffled = splits[:N_TRUE], splits[N_TRUE:]
    classifier = Classifier(ddof=0)  # as StandardScaler divides
    fast, plain = [], []

    def ours():
        for patterns in units:
            fast.extend(decode(patterns, true, classifier).accuracies)
            fast.extend(shuffled_null(patterns, shuffled, classifier, seed=0))

    def theirs():
        for patterns in units:
            rng = np.random.default_rng(0)
            plain.extend(plain_accuracy(patterns, split) for split in true)
            plain.extend(plain_accuracy(patterns, split, rng) for split in shuffled)

    n_fits = len(units) * len(splits)
    times = [cpu_seconds(work, repeats=2) / n_fits for work in (ours, theirs)]
    # Both solvers stop within a tolerance, so a sample on the boundary can fall either way.
    np.testing.assert_allclose(fast, plain, atol=1.5 / 102)
    assert np.mean(np.equal(fast, plain)) > 0.9
    per = "fit of 306 samples, over the 12 connections"
    return [Ratio("Linear SVM", "StandardScaler and SVC", per, *times, target=1.5)]
