import numpy as np
import pytest

from wmrep import InputError
from wmrep.core.decoding import folds, random_splits, seen_in_training

SUBJECTS = np.repeat(range(17), 4)


def test_splitting_units_leaves_nearly_every_test_subject_in_training():
    splits = random_splits(range(68), 3000, seed=0)
    assert {(len(train), len(test)) for train, test in splits} == {(51, 17)}
    all_three_others_held_out = 16 * 15 * 14 / (67 * 66 * 65)
    expected = 1 - all_three_others_held_out
    assert seen_in_training(splits, SUBJECTS) == pytest.approx(expected, abs=0.003)


def test_splitting_subjects_leaves_none():
    splits = random_splits(SUBJECTS, 50, seed=0)
    assert {(len(train), len(test)) for train, test in splits} == {(52, 16)}
    assert seen_in_training(splits, SUBJECTS) == 0


def test_folds_test_every_unit_once_and_keep_groups_whole():
    splits = folds([f"s{n}" for n in SUBJECTS], 4)
    assert sorted(np.concatenate([split.test for split in splits])) == list(range(68))
    assert seen_in_training(splits, SUBJECTS) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: folds([1, 1, 1]), "at least 2 different"),
        (lambda: folds([1, 2], 3), "fewer folds"),
        (lambda: random_splits([1, 2], 1, test_share=25), "between 0 and 1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
