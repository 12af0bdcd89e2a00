import numpy as np
import pytest

from wmrep.core.stats._flipped_sums import flipped_sums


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
