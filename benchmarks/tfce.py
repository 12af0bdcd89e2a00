"""The test behind Mamashli's Figures S4 and S5 against MNE, on 70 time courses of 1001 samples."""

import mne
import numpy as np
from scipy import ndimage, sparse

from benchmarks.timing import Ratio, cpu_seconds
from wmrep.core.stats import one_sample_t, tfce_p
from wmrep.core.stats._tfce import enhanced

SHAPE, N_PERMUTATIONS = (20, 70, 1001), 20


def measure():
    data = ndimage.gaussian_filter1d(np.random.default_rng(0).standard_normal(SHAPE), 20)
    within_rows = sparse.block_diag([sparse.eye_array(SHAPE[2], k=1)] * SHAPE[1])
    scores = []

    def with_mne():  # its count of permutations includes the observed one
        flat, threshold = data.reshape(len(data), -1), {"start": 0, "step": 0.5}
        test = mne.stats.permutation_cluster_1samp_test
        with mne.use_log_level("error"):
            scores.append(test(flat, threshold, N_PERMUTATIONS + 1, adjacency=within_rows)[0])

    ours = cpu_seconds(lambda: tfce_p(data, N_PERMUTATIONS, seed=0), repeats=3)
    theirs = cpu_seconds(with_mne, repeats=2)
    np.testing.assert_allclose(enhanced(one_sample_t(data), 0.5).ravel(), np.abs(scores[0]))
    times = [seconds / N_PERMUTATIONS for seconds in (ours, theirs)]
    return [Ratio("TFCE, 20 x 70 x 1001 points", "MNE", "permutation", *times)]
