"""From people's time courses to their coherence and power, and from these to decoding.

The analyses that pool all subjects each have the split by quarter and the split by subject.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wmrep.core._checks import Array, one_of
from wmrep.core._errors import InputError
from wmrep.core._seeds import stream
from wmrep.core.decoding import (
    Classifier,
    Decoding,
    decode,
    folds,
    matched_null,
    prediction_error,
    random_splits,
    shuffled_null,
)
from wmrep.core.stats import critical_value, maximum_test
from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021._connectivity import connectivity_of, quarters
from wmrep.studies.mamashli2021._cortex import (
    point_adjacency,
    point_positions,
    sub_region_epochs,
    sub_region_labels,
)
from wmrep.studies.mamashli2021._coverage import Coverage, coverage
from wmrep.studies.mamashli2021._power import corrected_p, impulse_model, stepwise, tfce_test
from wmrep.studies.mamashli2021.design import Case, Patterns

__all__ = [
    "ALPHA", "FEWEST_SUBJECTS", "SPLITS", "Coverage", "Family", "Outcome", "by_case",
    "connectivity_of", "corrected_p", "coverage", "decode_case", "decode_new_people", "families",
    "groups", "impulse_model", "in_words", "own_accuracies", "point_adjacency", "point_positions",
    "quarters", "stable", "stepwise", "sub_region_epochs", "sub_region_labels", "tfce_test",
    "units",
]  # fmt: skip


SPLITS = ("quarter", "subject")  # the authors' code, and the paper's text
ALPHA = 0.05
FEWEST_SUBJECTS = 4  # of whom a quarter are held out


def by_case(
    subjects: Sequence[Patterns], fewest: int = FEWEST_SUBJECTS
) -> list[tuple[Case, Array]]:
    """Return each case with its subjects x quarters x sounds x sub-regions x sub-regions."""
    if len(subjects) < fewest:
        raise InputError(
            f"Pooling needs at least {fewest} subjects, not {len(subjects)}. Choose more."
        )
    return [(case, np.array([own[case] for own in subjects])) for case in subjects[0]]


def own_accuracies(item: tuple[Case, Array]) -> Array:
    """Decode one item of `by_case` within each subject, leaving out each quarter in turn."""
    _, patterns = item
    return np.array([decode(own, folds(range(len(own)))).accuracy for own in patterns])


def units(patterns: Array) -> Array:
    """Return units x sounds x features. A unit is one quarter of one subject."""
    return patterns.reshape(-1, patterns.shape[2], patterns[0, 0, 0].size)


def groups(patterns: Array, split: str) -> Array:
    """Name what a split keeps together: each unit alone, or all units of a subject."""
    one_of("split", split, SPLITS)
    unit = np.arange(patterns.shape[0] * patterns.shape[1])
    return unit if split == "quarter" else unit // patterns.shape[1]


@dataclass(frozen=True)
class Outcome:
    """One case under one split: its score, and the same under each permutation."""

    case: Case
    split: str
    score: float
    null: Array
    decoding: Decoding | None = None


def decode_case(
    item: tuple[Case, Array],
    *,
    n_splits: int,
    n_permutations: int,
    n_shuffles: int,
    tolerance: float,
    seed: int,
    splits: Sequence[str] = SPLITS,
) -> list[Outcome]:
    """Decode one item of `by_case` under each split, with the authors' null of single splits.

    The authors fit once per permutation. With fewer `n_shuffles`, each fit serves several
    permutations, by renaming its classes.
    """
    case, patterns = item
    samples = units(patterns)
    classifier = Classifier(tolerance=tolerance)
    outcomes = []
    for split in splits:
        kept_together = groups(patterns, split)
        rng = stream(seed, "decode", split, str(case))
        result = decode(samples, random_splits(kept_together, n_splits, seed=rng), classifier)
        rounds = random_splits(kept_together, min(n_shuffles, n_permutations), seed=rng)
        each = math.ceil(n_permutations / len(rounds))
        null = shuffled_null(samples, rounds, classifier, n_renamings=each, seed=rng)
        outcomes.append(Outcome(case, split, result.accuracy, null[:n_permutations], result))
    return outcomes


def score_case(
    item: tuple[Case, Array], split: str, *, n_splits: int, tolerance: float, seed: int
) -> Outcome:
    """Return the accuracy that `decode_case` gives under one split, without the cost of a null."""
    case, patterns = item
    rng = stream(seed, "decode", split, str(case))
    splits = random_splits(groups(patterns, split), n_splits, seed=rng)
    result = decode(units(patterns), splits, Classifier(tolerance=tolerance))
    return Outcome(case, split, result.accuracy, np.empty(0), result)


def decode_new_people(
    item: tuple[Case, Array], *, n_permutations: int, tolerance: float, seed: int
) -> list[Outcome]:
    """Decode one item of `by_case` in four folds of subjects, with a null that matches the score.

    Each round renames the sounds within each subject, and averages over the same folds. Every case
    gets the same renamings, as the maximum over cases needs. The list has one outcome.
    """
    case, patterns = item
    samples = units(patterns)
    subject = groups(patterns, "subject")
    splits = folds(subject, 4)
    classifier = Classifier(tolerance=tolerance)
    result = decode(samples, splits, classifier)
    rng = stream(seed, "new people")
    null = matched_null(
        samples, splits, classifier, n_permutations=n_permutations, groups=subject, seed=rng
    )
    return [Outcome(case, "subject", result.accuracy, null, result)]


def predict_case(
    item: tuple[Case, Array],
    *,
    scores: Array,
    n_permutations: int,
    epsilon: float,
    centre_test: bool,
    seed: int,
) -> list[Outcome]:
    """Predict each subject's score in four folds; an outcome's score is the error.

    The authors' folds are the quarters, and their null shuffles the training scores within each
    quarter but tests against the true ones. With folds of subjects, the null moves each score to
    another subject as a whole, in training and test alike.
    """
    case, patterns = item
    n_subjects, n_quarters = patterns.shape[:2]
    subject, quarter = np.divmod(np.arange(n_subjects * n_quarters), n_quarters)
    outcomes = []
    for split in SPLITS:
        n_orders = n_quarters if split == "quarter" else 1
        shape = (n_permutations, n_orders, n_subjects)
        orders = stream(seed, "behaviour", split).random(shape).argsort()
        shuffled = scores[orders[:, quarter % n_orders, subject]]
        errors = prediction_error(
            units(patterns),
            np.vstack([scores[subject], shuffled]),
            folds(quarter) if split == "quarter" else folds(subject, 4),
            epsilon=epsilon,
            centre_test=centre_test,
            test_targets=scores[subject] if split == "quarter" else None,
        )
        outcomes.append(Outcome(case, split, errors[0], errors[1:]))
    return outcomes


@dataclass(frozen=True)
class Family:
    """Tests that share one null of extreme values. `table` has a row for each."""

    table: pd.DataFrame
    null: Array
    alpha: float
    tail: str

    @property
    def threshold(self) -> float:
        """The value that a score must pass; infinite if there are too few permutations."""
        return critical_value(self.null, self.alpha, tail=self.tail)

    @property
    def significant(self) -> list[tuple[design.Connection, str]]:
        """The connections and bands that pass."""
        passed = self.table[self.table["significant"]]
        return list(zip(passed["connection"], passed["band"], strict=True))

    def p(self, connection: design.Connection, band: str) -> float:
        """Return the corrected p-value of one test."""
        names = list(zip(self.table["connection"], self.table["band"], strict=True))
        return float(self.table["p"].iloc[names.index((connection, band))])


def extreme_statistic(
    outcomes: Sequence[Outcome],
    *,
    tail: str = "greater",
    alpha: float = ALPHA,
    others: Sequence[Outcome] = (),
) -> Family:
    """Compare each score with the most extreme of all tests, `others` too, per permutation."""
    tested = [*outcomes, *others]
    scores = [outcome.score for outcome in tested]
    nulls = np.column_stack([outcome.null for outcome in tested])
    test = maximum_test(scores, nulls, tail=tail)
    table = pd.DataFrame([outcome.case for outcome in outcomes])
    table["score"] = scores[: len(outcomes)]
    table["p"] = test.p[: len(outcomes)]
    table["significant"] = table["p"] <= alpha
    return Family(table, test.extremes, alpha, tail)


def families(
    results: Sequence[Sequence[Outcome]],
    *,
    tail: str = "greater",
    alpha: float = ALPHA,
    across_windows: bool = False,
) -> dict[tuple[str, str], Family]:
    """Correct for connections and bands, and perhaps windows; keyed by window and split."""
    outcomes = [outcome for result in results for outcome in result]
    grouped: dict[tuple[str, str], list[Outcome]] = {}
    for outcome in outcomes:
        grouped.setdefault((outcome.case.window, outcome.split), []).append(outcome)
    corrected = {}
    for (window, split), own in grouped.items():
        others = []
        if across_windows:
            others = [outcome for outcome in outcomes if outcome.split == split]
        corrected[window, split] = extreme_statistic(own, tail=tail, alpha=alpha, others=others)
    return corrected


def stable(
    tests: Mapping[tuple[str, str], Family], split: str
) -> list[tuple[design.Connection, str]]:
    """Return the connections and bands that pass in both windows of maintenance."""
    late = tests["late", split].significant
    return [name for name in tests["early", split].significant if name in late]


def in_words(names: Sequence[tuple[design.Connection, str]]) -> str:
    """List connections and bands for a sentence."""
    return "; ".join(f"{connection} {band}" for connection, band in names) or "none"
