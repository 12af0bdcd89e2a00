"""The discriminant over time against scikit-learn, and many F ratios against pingouin."""

import numpy as np
import pandas as pd
import pingouin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmarks.timing import Ratio, cpu_seconds
from wmrep.core.decoding import discriminant_accuracy
from wmrep.core.stats._anova import within_f


def scikit_learn(cells):
    n_blocks, n_classes, n_features, n_times = cells.shape
    labels, hits = np.arange(n_classes), np.zeros(n_times)
    for time, held in np.ndindex(n_times, n_blocks):
        train = np.delete(cells[..., time], held, axis=0).reshape(-1, n_features)
        model = LinearDiscriminantAnalysis().fit(train, np.tile(labels, n_blocks - 1))
        hits[time] += np.mean(model.predict(cells[held, ..., time]) == labels)
    return hits / n_blocks


def pingouin_f(tables):
    return [pingouin.rm_anova(pd.DataFrame(t), correction=False)["F"].iloc[0] for t in tables]


def ratio(task, peer, per, count, ours, theirs):
    np.testing.assert_allclose(ours(), theirs())
    return Ratio(task, peer, per, cpu_seconds(ours) / count, cpu_seconds(theirs, 1) / count)


def measure():
    rng = np.random.default_rng(0)
    cells, tables = rng.normal(size=(15, 8, 20, 40)), rng.normal(size=(24, 50, 8))
    return [
        ratio(
            "Linear discriminant, 15 folds",
            "scikit-learn",
            "sample",
            40,
            lambda: discriminant_accuracy(cells),
            lambda: scikit_learn(cells),
        ),
        ratio(
            "F of a surrogate study",
            "pingouin",
            "surrogate",
            50,
            lambda: within_f(tables),
            lambda: pingouin_f(tables.swapaxes(0, 1)),
        ),
    ]
