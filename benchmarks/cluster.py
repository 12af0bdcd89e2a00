"""`cluster_test` against MNE on 26 subjects x 50 frequencies x 100 times x 208 sensors."""

import mne
import numpy as np
from scipy import ndimage, stats

from benchmarks.timing import Ratio, cpu_seconds
from wmrep import cluster_test

TASK = "Cluster test, 26 x 50 x 100 x 208 points"
SHAPE = (26, 50, 100, 208)
N_OURS, N_THEIRS = 480, 40


def smooth_noise(adjacency):
    noise = np.random.default_rng(0).standard_normal(SHAPE, dtype=np.float32)
    noise = ndimage.gaussian_filter(noise, 2, axes=(1, 2))
    return (noise @ adjacency.toarray().astype(np.float32)).astype(float)


def per_permutation(test, n):
    """Return the cost of one more permutation, and the result. Set-up counts for neither side."""
    results = []
    few, many = (cpu_seconds(lambda k=k: results.append(test(k)), 1) for k in (2, n + 2))
    return (many - few) / n, results[-1]


def measure():
    adjacency, _ = mne.channels.read_ch_adjacency("KIT-208")
    data = smooth_noise(adjacency)
    combined = mne.stats.combine_adjacency(*SHAPE[1:3], adjacency)
    threshold = stats.t.isf(0.025, SHAPE[0] - 1)

    def with_mne(n, data=data, adjacency=combined):
        return mne.stats.permutation_cluster_1samp_test(
            data, threshold, n, adjacency=adjacency, verbose="error"
        )

    with_mne(2, data[:, 0, 0], adjacency)
    cluster_test(data[:, 0], adjacency=adjacency, n_permutations=2)
    ours, result = per_permutation(
        lambda n: cluster_test(data, adjacency=adjacency, n_permutations=n, seed=0), N_OURS
    )
    theirs, (t, clusters, _, _) = per_permutation(with_mne, N_THEIRS)
    np.testing.assert_allclose(np.sort(result.mass), np.sort([t[c].sum() for c in clusters]))
    return [Ratio(TASK, "MNE", "permutation", ours, theirs, target=10)]
