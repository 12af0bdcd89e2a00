import numpy as np
import pytest

from wmrep import InputError, channel_tuning
from wmrep.core.encoding import assign_blocks, basis_set, condition_tuning

BASIS_SLOPE = 0.2138  # of |cos(d / 2)| ** 25


def two_conditions(noise, n=480, gain=0.6):
    rng = np.random.default_rng(0)
    bins, load = rng.permutation(n) % 8, np.where(np.arange(n) < 0.6 * n, "one", "two")
    signal = basis_set(8, 25)[bins] @ rng.normal(size=(8, 14))
    signal[load == "two"] *= gain
    return signal[..., None] + noise * rng.normal(size=(n, 14, 3)), bins, load


@pytest.mark.parametrize("train", [None, ["one"], ["two"]])
def test_responses_equal_least_squares_on_pooled_trials(train):
    patterns, bins, load = two_conditions(1.0)
    result = condition_tuning(patterns, bins, load, train=train, n_iterations=1, seed=5)
    (blocks,) = assign_blocks(bins + 8 * (load == "two"), n_bins=16, n_iterations=1, seed=5)

    def means(names, block):
        chosen = np.isin(load, names) & (blocks == block)
        return np.array([patterns[chosen & (bins == k), :, 1].mean(axis=0) for k in range(8)])

    for name in ("one", "two"):
        folds = []
        for block in range(3):
            rows = np.vstack([means(train or ["one", "two"], b) for b in range(3) if b != block])
            weights = np.linalg.lstsq(np.tile(basis_set(), (2, 1)), rows)[0]
            folds.append(np.linalg.lstsq(weights.T, means([name], block).T)[0].T)
        np.testing.assert_allclose(result[name].responses[1], np.mean(folds, axis=0), atol=1e-10)


@pytest.mark.parametrize("equate", [True, False])
def test_a_shared_model_keeps_the_ratio_of_amplitudes(equate):
    result = condition_tuning(*two_conditions(0), equate=equate, basis_power=25, seed=0)
    np.testing.assert_allclose(result["one"].slope, BASIS_SLOPE / 0.8, atol=1e-4)
    np.testing.assert_allclose(result["two"].slope, BASIS_SLOPE * 0.6 / 0.8, atol=1e-4)


def test_one_condition_is_channel_tuning():
    patterns, bins, _ = two_conditions(1.0)
    alone = channel_tuning(patterns, bins, n_permutations=5, seed=1)
    same = condition_tuning(patterns, bins, np.ones(len(bins), int), n_permutations=5, seed=1)[1]
    np.testing.assert_array_equal(same.ctf, alone.ctf)
    np.testing.assert_array_equal(same.null_slope, alone.null_slope)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_scrambling_removes_its_share_of_the_slope(share):
    options = {"train": ["two"], "scramble": {"one": share}, "n_iterations": 100, "seed": 0}
    result = condition_tuning(*two_conditions(0, n=1440, gain=1), **options)
    np.testing.assert_allclose(result["one"].slope / result["two"].slope, 1 - share, atol=0.02)


def test_each_condition_has_its_own_null_around_zero():
    patterns, bins, load = two_conditions(0.3, gain=0.2)
    result = condition_tuning(patterns[..., 0], bins, load, n_permutations=200, seed=0)
    for tuning in result.values():
        assert abs(tuning.null_slope.mean()) < 4 * tuning.null_slope.std() / np.sqrt(200)
    assert result["one"].null_slope.std() > 1.5 * result["two"].null_slope.std()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": [1, 2]}, "one label for each of the 480"),
        ({"conditions": np.r_[np.ones(479), np.nan]}, "missing"),
        ({"conditions": [None] + ["a"] * 479}, "missing"),
        ({"conditions": np.arange(480) < 10}, "Too few trials in condition True"),
        ({"train": ["three"]}, "'one' or 'two', not 'three'"),
        ({"train": []}, "train is empty"),
        ({"scramble": {"one": 50}}, "from 0 to 1"),
    ],
)
def test_bad_conditions_are_refused(options, message):
    patterns, bins, load = two_conditions(1.0)
    with pytest.raises(InputError, match=message):
        condition_tuning(patterns, bins, **{"conditions": load, **options})


def test_batches_of_permutations_are_rows_of_the_whole(monkeypatch):
    monkeypatch.setattr(
        "wmrep.core.encoding._tuning.DRAWS_PER_CALL", 8
    )  # batches straddle the calls
    patterns = np.random.default_rng(0).normal(size=(96, 10, 3))
    bins, load = np.arange(96) % 8, np.arange(96) // 48

    def nulls(batch):
        options = {"n_iterations": 2, "n_permutations": 11, "batch": batch}
        rng = np.random.default_rng(1)  # a batch must leave it as the whole does
        first = condition_tuning(patterns, bins, load, seed=rng, **options)[1]
        second = channel_tuning(patterns, bins, seed=rng, **options)
        return np.hstack([first.null_slope, second.null_slope])

    parts = [nulls(range(11)[first : first + 5]) for first in (0, 5, 10)]
    np.testing.assert_allclose(np.concatenate(parts), nulls(None), rtol=1e-12)
    for batch, cause in ((range(12), "only 11"), ([0, 1], "a range"), (range(0, 4, 2), "a range")):
        with pytest.raises(InputError, match=cause):
            nulls(batch)


@pytest.mark.parametrize("equate", [True, False])
def test_scrambling_only_the_test_block_leaves_the_model_as_it_was(equate):
    data = two_conditions(0.5, n=1440, gain=1)
    options = {"equate": equate, "n_iterations": 100, "seed": 0}
    plain = condition_tuning(*data, **options)
    result = condition_tuning(*data, scramble={"one": 0.5}, scramble_training=False, **options)
    np.testing.assert_allclose(result["two"].responses, plain["two"].responses, atol=1e-12)
    np.testing.assert_allclose(result["one"].slope / plain["one"].slope, 0.5, atol=0.02)


def test_a_condition_that_does_not_train_is_scrambled_alike_either_way():
    options = {"train": ["two"], "scramble": {"one": 0.5}, "seed": 0}
    both = condition_tuning(*two_conditions(1.0), **options)
    test_only = condition_tuning(*two_conditions(1.0), scramble_training=False, **options)
    np.testing.assert_allclose(test_only["one"].responses, both["one"].responses, atol=1e-12)
