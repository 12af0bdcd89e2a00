import mne
import numpy as np
import pytest
from scipy import ndimage, sparse

from wmrep import InputError
from wmrep.core.stats import one_sample_t, tfce_p
from wmrep.core.stats._tfce import enhanced


@pytest.mark.parametrize("seed", range(3))
def test_scores_and_exact_p_values_are_mnes(seed):
    values = ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=(6, 3, 25)), 2)
    values[:, 0, -6:] += 0.7  # at a row's end, beside the next row's start
    values[:, 1, :4] += 0.5
    values[:, 2, 8:14] -= 0.9
    within_rows = sparse.block_diag([sparse.eye_array(25, k=1)] * 3)
    with mne.use_log_level("error"):
        scores, _, p, _ = mne.stats.permutation_cluster_1samp_test(
            values.reshape(6, -1), {"start": 0, "step": 0.5}, 1000, adjacency=within_rows
        )
    np.testing.assert_allclose(enhanced(one_sample_t(values), 0.5).ravel(), np.abs(scores))
    np.testing.assert_allclose(tfce_p(values, 1000).ravel(), p)
    assert p.min() < 0.1 < p.max()


def test_a_tall_plateau_gives_the_integral():
    t = np.array([0, 1e7, 1e7, 1e7, 1e7, -1e7])
    np.testing.assert_allclose(enhanced(t, 0.5), np.array([0, 2, 2, 2, 2, 1]) * 1e21 / 3, 1e-6)


def test_random_flips_approach_the_exact_test():
    values = np.random.default_rng(0).normal(0.4, 1, size=(12, 2, 10))
    np.testing.assert_allclose(tfce_p(values, 2000, seed=0), tfce_p(values, 2048), atol=0.04)


def test_points_without_variance_are_refused():
    with pytest.raises(InputError, match="constant across subjects"):
        tfce_p(np.ones((5, 2, 10)), 100)
