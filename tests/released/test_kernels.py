"""Inner loops that were released, and that the methods no longer use."""

import numpy as np
import pytest
from wmrep.core.phase.median import median_of_medians
from wmrep.core.phase.shuffling import shuffle_rows
from wmrep.core.stats.flipped_sums import flipped_sums


@pytest.mark.parametrize("n_subjects", [1, 4, 7, 26])
@pytest.mark.parametrize(("n_points", "per_run"), [(1, 64), (64, 64), (150, 64), (150, 50)])
def test_the_runs_join_up_to_the_matrix_product(n_subjects, n_points, per_run):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(n_subjects, n_points))
    signs = rng.choice([-1.0, 1.0], (100, n_subjects))
    found = np.full((len(signs), n_points), np.nan)
    for run, sums in flipped_sums(signs, values, per_run):
        found[:, run] = sums
    np.testing.assert_allclose(found, signs @ values, atol=1e-13)


def test_rows_are_shuffled_in_place_as_by_numpy():
    rows = np.arange(70.0).reshape(7, 10)
    expected = np.random.default_rng(0).permuted(rows, axis=1)
    shuffle_rows(rows, np.random.default_rng(0))
    np.testing.assert_array_equal(rows, expected)


def test_the_median_of_two_running_medians_is_their_mean():
    spike = np.array([[0.0, 0, 8, 0, 0]])
    assert median_of_medians(spike, np.array([0, 1])).tolist() == [[0, 0, 4, 0, 0]]
