"""Decoding: how well patterns predict a label or a score, on data that training has not seen.


Begin by dividing the data with `folds` or `random_splits`, and pass the resulting list of `Split`
to `decode`, which returns a `Decoding`. Lesson 7 teaches cross-validation and the ways in which
test data leak into training; `seen_in_training` measures one of them.

A `Classifier` describes the support vector machine, and `LINEAR` and `RBF` are the two usual ones.
`principal_scores` reduces the features first. To judge an accuracy, compare it with
`matched_null`, with the conservative `shuffled_null`, or, for a transfer from one period to
another, with `renaming_null`.

Three other measures stand alone. `discriminant_accuracy` classifies mean patterns at every
sample, `mutual_information` says how much one signal tells about a label, and `prediction_error`
predicts a continuous score.
"""

from wmrep.core.decoding._classification import (
    LINEAR,
    RBF,
    Classifier,
    Decoding,
    decode,
    matched_null,
    principal_scores,
    renaming_null,
    shuffled_null,
)
from wmrep.core.decoding._discriminant import discriminant_accuracy
from wmrep.core.decoding._information import mutual_information
from wmrep.core.decoding._prediction import prediction_error
from wmrep.core.decoding._splits import Split, folds, random_splits, seen_in_training

__all__ = [
    "LINEAR",
    "RBF",
    "Classifier",
    "Decoding",
    "Split",
    "decode",
    "discriminant_accuracy",
    "folds",
    "matched_null",
    "mutual_information",
    "prediction_error",
    "principal_scores",
    "random_splits",
    "renaming_null",
    "seen_in_training",
    "shuffled_null",
]
