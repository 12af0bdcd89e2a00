"""Whatever the size of the batches, the result is that of one call, or it is refused."""

from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd
import pytest

from wmrep import InputError, channel_tuning
from wmrep.notebook import for_each_batch, stream


@dataclass(frozen=True)
class Result:
    scores: object
    null: object = None
    null_hypothesis: str = "no effect"


@pytest.mark.parametrize("join", [["null_slope"], None])
@pytest.mark.parametrize("size", [1, 3, 7])
def test_batches_join_to_the_result_of_one_call(size, join):
    def tuning(subject, batch):
        patterns = stream(0, subject).normal(size=(48, 10))
        fit = channel_tuning(patterns, np.arange(48) % 8, n_permutations=7, batch=batch, seed=0)
        return {"fit": fit, "subject": subject, **{k: k * subject for k in batch}}

    for subject, joined in enumerate(
        for_each_batch(tuning, [0, 1], range(7), size=size, join=join)
    ):
        whole = tuning(subject, range(7))
        assert joined.pop("fit").null_slope == pytest.approx(whole.pop("fit").null_slope, 1e-12)
        assert joined == whole


@pytest.mark.parametrize("size", [2, 3, 6])
@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series])
def test_named_parts_are_joined_at_any_depth(kind, size):
    def scores(item, batch):
        return {"scores": kind(batch), "inner": {"result": Result(kind(batch))}}

    (joined,) = for_each_batch(scores, [0], range(6), size=size, join=["scores"])
    assert list(joined["scores"]) == list(joined["inner"]["result"].scores) == list(range(6))
    (bare,) = for_each_batch(lambda _, batch: kind(batch), [0], range(6), size=size, join=True)
    assert list(bare) == list(range(6)) and type(bare) is type(kind([0]))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda _, batch: {"scores": list(batch)}, r"result\['scores'\].*join=\['scores'\]"),
        (lambda _, batch: list(batch), "join=True"),
        (lambda _, batch: (1, np.array(batch)), "Batches differ"),
        (lambda _, batch: {"total": sum(batch)}, "Batches differ"),
        (lambda _, batch: {"tesla": 1e-30 * np.array(batch)}, "Batches differ"),
        (lambda _, batch: {"a": Result(np.array(batch))}, r"result\['a'\].scores"),
        (lambda _, batch: {"table": pd.DataFrame({"k": batch})}, "Batches differ"),
        (lambda _, batch: {"hits": [True] * len(batch)}, "as long as the batch"),
        (lambda _, batch: {"a": None if batch[0] else 1.0}, "Batches differ"),
        (lambda _, batch: Result(0, null=batch[0]), "Cannot join the result.null"),
        (lambda _, batch: Result(0, null=np.zeros((2, batch[0]))), "axis of the batch first"),
    ],
)
def test_nothing_is_lost_in_silence(function, message):
    with pytest.raises(InputError, match=message):
        for_each_batch(function, [0], range(6), size=3)


def test_what_all_batches_share_is_kept_once():
    def constant(item, batch):
        return {
            "times": np.array([0.1 * (1 + 1e-15 * batch[0]), np.nan]),
            "table": pd.DataFrame({"name": ["a"], "value": [np.nan]}),
            "info": mne.create_info(2, 100),
            "result": Result("text", null=np.zeros(len(batch))),
        }

    (joined,) = for_each_batch(constant, [0], range(6), size=3)
    assert (len(joined["times"]), len(joined["table"]), joined["info"]["nchan"]) == (2, 1, 2)
    assert (len(joined["result"].null), joined["result"].null_hypothesis) == (6, "no effect")


def test_with_join_a_name_decides_nothing():
    with pytest.raises(InputError, match=r"join=\['null'\]"):
        for_each_batch(
            lambda _, b: Result(list(b), list(b)), [0], range(4), size=2, join=["scores"]
        )


def test_a_misspelt_name_and_an_empty_range_are_refused():
    with pytest.raises(InputError, match="Did you mean 'scores'"):
        for_each_batch(lambda _, batch: Result(list(batch)), [0], range(3), size=3, join=["score"])
    with pytest.raises(InputError, match="no bands"):
        for_each_batch(print, range(3), [], size=3)
