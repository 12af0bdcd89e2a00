"""Numbers of trials that vary between people as the paper's do, for simulations of bias."""

import numpy as np
from scipy import stats

from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.studies.pagnotta2024 import design

# Mean, SD, smallest and largest count over the paper's subjects (section 4.2).
HP_COUNTS = (92.81, 88.06, 16, 439)
SWAP_COUNTS = (116.38, 47.79, 22, 196)


def paper_like_counts(seed: int = 0) -> Array:
    """Return 26 people x (HP trials, swap trials), spread about as in the paper.

    The paper gives no counts by person. These are evenly spaced quantiles of a distribution with
    its mean and SD, cut to its range: log-normal for the skewed HP counts, and normal for swaps.
    The two are paired at random.
    """
    z = stats.norm.ppf((np.arange(design.N_SUBJECTS) + 0.5) / design.N_SUBJECTS)
    mean, sd, smallest, largest = HP_COUNTS
    log_sd = np.sqrt(np.log(1 + (sd / mean) ** 2))
    hp = np.clip(mean * np.exp(log_sd * z - log_sd**2 / 2), smallest, largest)
    mean, sd, smallest, largest = SWAP_COUNTS
    swap = np.clip(mean + sd * z, smallest, largest)
    swap = stream(seed, "pagnotta2024 counts").permutation(swap)
    return np.column_stack([hp, swap]).round().astype(int)
