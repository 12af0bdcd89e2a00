"""One small study with nothing planted, to count how often each of the chapter's tests rejects."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.core._windows import between
from wmrep.core.decoding import (
    RBF,
    Classifier,
    decode,
    folds,
    matched_null,
    principal_scores,
    random_splits,
    renaming_null,
)
from wmrep.core.stats import cluster_test, group_null, permutation_p, untied
from wmrep.studies.mamashli2021 import analysis, design
from wmrep.studies.mamashli2021._connectivity import quarters
from wmrep.studies.mamashli2021._power import band_patterns, impulse_model, power_change, tfce_test
from wmrep.studies.mamashli2021.design import Resolution
from wmrep.studies.mamashli2021.generator import SimulatedSubject, point_signals

N_SUBJECTS = 6
N_PERMUTATIONS = 19  # the fewest that can give p = 0.05
_COARSE = Resolution(freq_step=15, time_step=0.2)
_QUARTERS = folds(range(design.N_QUARTERS))


def _people(seed: int, sfreq: float) -> list[SimulatedSubject]:
    return [SimulatedSubject(n + 1, seed, 0.0, n_epochs=8, sfreq=sfreq) for n in range(N_SUBJECTS)]


def transfer_p(heard: Array, remembered: Array, seed: int) -> float:
    """Test classifiers carried to the delay; both are people x quarters x sounds x features."""
    confusions = [
        decode(train, _QUARTERS, test_patterns=test).confusion
        for train, test in zip(heard, remembered, strict=True)
    ]
    null = renaming_null(confusions, N_PERMUTATIONS, seed=seed)
    return float(permutation_p(np.mean(confusions, axis=0).diagonal().mean(), null))


def connectivity_tests(seed: int) -> dict[str, float]:
    """Return the p-values of the tests on imaginary coherence."""
    people = _people(seed, 40.0)
    connection = design.Connection("right", "STC", "RMF")
    cases = design.cases([connection], list(design.WINDOWS), ["alpha"])
    early, late, heard = analysis.by_case([p.connectivity(cases, _COARSE) for p in people])
    _, early_patterns = early
    _, heard_patterns = heard
    scores = np.array([person.proportion_correct() for person in people])
    n = N_PERMUTATIONS
    decoded = [
        analysis.decode_case(
            item, n_splits=3, n_permutations=n, n_shuffles=2, tolerance=0.1, seed=seed
        )
        for item in (early, late)
    ]
    predicted = analysis.predict_case(
        early, scores=scores, n_permutations=n, epsilon=0.1, centre_test=False, seed=seed
    )
    units = analysis.units(early_patterns)
    classifier = Classifier(tolerance=0.1)
    p = {}
    for k, split in enumerate(analysis.SPLITS):
        family = analysis.extreme_statistic([both[k] for both in decoded])
        p[f"Maximum of single-split nulls, split by {split}"] = family.table["p"].min()
        groups = analysis.groups(early_patterns, split)
        rng = stream(seed, "matched", split)
        splits = random_splits(groups, 2, seed=rng)
        null = matched_null(units, splits, classifier, n_permutations=n, groups=groups, seed=rng)
        score = decode(units, splits, classifier).accuracy
        p[f"Matched null, split by {split}"] = permutation_p(score, null)
        p[f"Regression on behaviour, folds of {split}s"] = permutation_p(
            predicted[k].score, predicted[k].null, tail="less"
        )
    p["Transfer from encoding"] = transfer_p(heard_patterns, early_patterns, seed)
    return {name: float(value) for name, value in p.items()}


def power_tests(seed: int) -> dict[str, float]:
    """Return the p-values of the tests on power."""
    accuracy = np.empty((N_SUBJECTS, 2, len(design.BANDS)))
    nulls = []
    changes = []
    for row, person in enumerate(_people(seed, 250.0)):
        for column, period in enumerate(("no impulse", "impulse")):
            epochs = person.epochs(period, ["right STC"])
            bands = band_patterns(epochs, quarters(epochs, seed), (0, 0.8))
            accuracy[row, column] = [
                decode(patterns, _QUARTERS, RBF).accuracy for patterns in bands.values()
            ]
        rng = stream(seed, "relabel", person.number)
        nulls.append(matched_null(bands["beta"], _QUARTERS, RBF, n_permutations=19, seed=rng))
        _, change = power_change(person.epochs("around cue", ["right CMF"]), _COARSE)
        changes.append(change)
    group_means = group_null(np.array(nulls), N_PERMUTATIONS, seed=seed)
    beta = accuracy[:, 1, design.BANDS.index("beta")].mean()
    # Here the impulse does nothing in anyone, which is the model's best case. It rejects too often
    # if gains differ between people, as the chapter's evidence page measures on real accuracies.
    gain_p = impulse_model(accuracy).p["impulse"]
    return {
        "Mixed model of the impulse, if people do not differ in gain": gain_p,
        "Group null of decoding from power": float(permutation_p(beta, group_means)),
        "TFCE on power over time": float(tfce_test(np.array(changes), 20, seed=seed).min()),
    }


def source_tests(seed: int) -> dict[str, float]:
    """Return the p-value of the cluster test, on a row of points through auditory cortex."""
    points = np.linspace([52, -50, 7], [52, 10, 7], 6)
    classifier = Classifier("rbf", ddof=0, z_score_rbf=True)
    accuracy = []
    for person in _people(seed, 20.0):
        signals = point_signals(person, "encoding", points)
        signals = signals[..., between(person.times("encoding"), *design.SPANS["encoding"])]
        splits = folds(range(signals.shape[1]), 2)
        components = [principal_scores(signal, 10) for signal in signals]
        accuracy.append([decode(scores, splits, classifier).accuracy for scores in components])
    gains = untied(np.array(accuracy) - design.CHANCE, 1 / signals[0, ..., 0].size, seed=seed)
    clusters = cluster_test(gains, tail="greater", seed=seed)
    return {"Cluster test on decoding from time courses": float(clusters.smallest_p)}


def null_study(seed: int) -> dict[str, float]:
    """Return one p-value for each kind of test."""
    return connectivity_tests(seed) | power_tests(seed) | source_tests(seed)
