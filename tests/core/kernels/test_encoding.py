import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.core.encoding.plain import cell_means, plain_responses, train_and_test
from wmrep import InputError
from wmrep.core._kernels.encoding import cross_validate, fold_weights, plain_folds


def random_draws(rng, n_trials, n_cells, n_draws):
    """Return each trial's cell, of unequal sizes, and the same as members and starts."""
    cells = np.r_[np.arange(n_cells), rng.integers(n_cells, size=n_trials - n_cells)]
    cells = rng.permuted(np.tile(cells, (n_draws, 1)), axis=1)
    starts = np.array([np.r_[0, np.bincount(row).cumsum()] for row in cells])
    return cells, cells.argsort(axis=1), starts


@pytest.mark.parametrize("evoked", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_any_shape_matches_least_squares(seed, evoked):
    # Sizes that do not divide by the kernel's vectors, pairs, unrolling or batches.
    rng = np.random.default_rng(seed)
    n_bins, n_blocks, n_times, n_draws = rng.integers([2, 2, 1, 1], [11, 5, 19, 19])
    shape = (4 * n_bins * n_blocks, n_bins + rng.integers(2, 9), n_times)
    patterns = rng.normal(size=shape) + (1j * rng.normal(size=shape) if evoked else 0)
    cells, members, starts = random_draws(rng, shape[0], n_bins * n_blocks, n_draws)
    readout = rng.normal(size=(n_bins, n_bins))
    scores, responses = cross_validate(
        patterns, members, starts, np.ones(1), readout, with_responses=True
    )
    plain = np.array(
        [plain_responses(patterns, c % n_bins, c // n_bins, np.eye(n_bins)) for c in cells]
    )
    assert_allclose(scores[:, 0], (plain * readout).sum(axis=(2, 3)), rtol=0, atol=1e-8)
    assert_allclose(responses[0], plain.mean(axis=0), rtol=0, atol=1e-8)


@pytest.mark.parametrize("weights", [(0.5, 0.5), (1.0, 0.0), (0.2, 0.8)])
def test_groups_share_one_model_and_are_tested_apart(weights):
    rng = np.random.default_rng(0)
    patterns = rng.normal(size=(200, 13, 1))
    (cells,), members, starts = random_draws(rng, 200, 2 * 3 * 8, 1)
    _, responses = cross_validate(
        patterns, members, starts, np.array(weights), np.eye(8), with_responses=True
    )
    means = cell_means(patterns, cells % 8, cells // 8, 8).reshape(2, 3, 8, 13)
    train = np.tensordot(weights, means, 1)
    for group in range(2):
        folds = [
            train_and_test(np.delete(train, f, 0), means[group, f], np.eye(8)) for f in range(3)
        ]
        assert_allclose(responses[group, 0], np.mean(folds, axis=0), rtol=0, atol=1e-8)


def test_only_the_dependent_sample_is_nan():
    rng = np.random.default_rng(0)
    patterns = rng.normal(size=(96, 10, 9))
    patterns[:, 5:, 3] = patterns[:, :5, 3]
    patterns[..., 6] = rng.random(10)  # unequal cells leave only rounding error between bins
    _, members, starts = random_draws(rng, 96, 24, 1)
    scores, _ = cross_validate(
        patterns, members, starts, np.ones(1), np.eye(8), with_responses=False
    )
    assert np.flatnonzero(np.isnan(scores)).tolist() == [3, 6]
    plain, _ = plain_folds(patterns, members, starts, fold_weights(np.ones(1), 3), np.eye(8), False)
    assert_allclose(plain, scores)


@pytest.mark.parametrize(
    ("members", "starts"),
    [
        (np.arange(24) + 1, np.arange(25)),
        (np.arange(24) - 1, np.arange(25)),
        (np.arange(24), np.arange(25) + 1),
        (np.arange(24), np.arange(25) // 2),
        (np.arange(24), np.arange(24)),
    ],
)
def test_indices_outside_the_data_are_refused(members, starts):
    with pytest.raises(InputError, match="no empty cell"):
        cross_validate(
            np.ones((24, 8, 1)),
            members[None],
            starts[None],
            np.ones(1),
            np.eye(8),
            with_responses=False,
        )
