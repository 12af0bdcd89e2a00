"""Decoding: how well patterns predict a label or a score, on data that training has not seen."""

from wmrep.core.decoding.classification import (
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
from wmrep.core.decoding.discriminant import discriminant_accuracy
from wmrep.core.decoding.information import mutual_information
from wmrep.core.decoding.prediction import prediction_error
from wmrep.core.decoding.splits import Split, folds, random_splits, seen_in_training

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
