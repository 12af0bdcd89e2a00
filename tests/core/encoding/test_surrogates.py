import numpy as np
import pytest

from wmrep import channel_tuning
from wmrep.core._errors import InputError
from wmrep.core.encoding import basis_set, cell_means, centre, surrogate_tuning


def tuned_cells(noise, seed=0):
    weights = np.random.default_rng(0).normal(size=(8, 12))
    clean = (basis_set() @ weights)[..., None]
    return clean + noise * np.random.default_rng(seed + 1).normal(size=(4, 8, 12, 2))


def by_the_papers_equations(train, test, labels):
    """W = B1 C1' (C1 C1')^-1 and C2 = (W'W)^-1 W' B2, at the first sample."""
    responses = []
    for held in range(len(train)):
        b1 = np.delete(train[..., 0], held, axis=0).reshape(-1, train.shape[2]).T
        c1 = basis_set()[np.delete(labels, held, axis=0).ravel()].T
        w = b1 @ c1.T @ np.linalg.inv(c1 @ c1.T)
        responses.append((np.linalg.inv(w.T @ w) @ w.T @ test[held, ..., 0].T).T)
    return centre(np.nanmean(responses, axis=0)).mean(axis=0)


def test_conditions_share_the_model_and_empty_cells_are_skipped():
    train, tests = tuned_cells(1), [tuned_cells(1, seed=1), tuned_cells(3, seed=2)]
    tests[1][2, 5] = tests[1][0, 5] = tests[1][1, 0] = np.nan
    expected = [by_the_papers_equations(train, t, np.tile(np.arange(8), (4, 1))) for t in tests]
    np.testing.assert_allclose(surrogate_tuning(train, tests).ctf[:, 0], expected, atol=1e-8)


def test_a_surrogate_shuffles_the_training_labels_only():
    train = tuned_cells(1)
    order = np.random.default_rng(5).permuted(np.tile(np.arange(8), (4, 1)), axis=1)
    surrogate = surrogate_tuning(train, n_permutations=1, seed=5).surrogates[0, 0]
    expected = by_the_papers_equations(train, train, order.argsort(axis=1))
    np.testing.assert_allclose(surrogate, expected, atol=1e-8)


def test_equals_channel_tuning_on_ragged_blocks():
    rng = np.random.default_rng(0)
    bins, blocks = np.arange(400) % 8, rng.integers(4, size=400)
    patterns = rng.normal(size=(400, 12, 3))
    np.testing.assert_allclose(
        surrogate_tuning(cell_means(patterns, blocks, bins)).ctf,
        channel_tuning(patterns, bins, blocks=blocks).ctf,
        atol=1e-10,
    )


def test_surrogates_of_tuned_data_are_flat_on_average():
    result = surrogate_tuning(tuned_cells(0.5), n_permutations=500, seed=0)
    assert np.ptp(result.surrogates.mean(axis=(0, 1))) < 0.1 * np.ptp(result.ctf.mean(axis=0))


def test_bad_input_is_refused():
    train = tuned_cells(1)
    with pytest.raises(InputError, match="conditions x"):
        surrogate_tuning(train, train)
    with pytest.raises(InputError, match="linearly dependent"):
        surrogate_tuning(train[:, :, :5])
    lacking = train.copy()
    lacking[:, 3] = np.nan
    with pytest.raises(InputError, match="Condition 1 has no trial of bin 3"):
        surrogate_tuning(train, [train, lacking])


@pytest.mark.parametrize("shape", [(2, 5, 7, 9), (15, 8, 9, 17)])
def test_every_surrogate_of_any_shape_matches_the_pseudoinverse(shape):
    n_blocks, n_bins = shape[:2]
    train = 1e-26 * (1e4 + np.random.default_rng(0).normal(size=shape))
    rng = np.random.default_rng(1)
    for surrogate in surrogate_tuning(train, n_permutations=3, seed=1).surrogates:
        order = rng.permuted(np.tile(np.arange(n_bins), (n_blocks, 1)), axis=1)
        shuffled = np.take_along_axis(train, order[..., None, None], axis=1)
        folds = [
            np.moveaxis(train[held], -1, 0)
            @ np.linalg.pinv(np.moveaxis(np.delete(shuffled, held, axis=0).mean(axis=0), -1, 0))
            for held in range(n_blocks)
        ]
        expected = centre(np.mean(folds, axis=0) @ basis_set(n_bins)).mean(axis=-2)
        np.testing.assert_allclose(surrogate, expected, atol=1e-8)
