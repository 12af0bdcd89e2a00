"""Statistical power, from studies that are drawn out of a pool of people."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core.checks import Array
from wmrep.core.stats.group import one_sample_t


def success_rates(differences: ArrayLike, sizes: Sequence[int], rng: np.random.Generator) -> Array:
    """Return how often a study finds a positive mean with a two-sided p below 0.05, in percent.

    Studies of each size are drawn with replacement from one pool of people's `differences`. The
    result is sizes x (rate, low, high); the 95% interval comes from bootstrapping the pool.
    """
    pool = np.asarray(differences, dtype=float)
    pools = rng.choice(pool, (200, len(pool)))
    rates = []
    for size in sizes:
        critical = stats.t.isf(0.025, size - 1)
        rate = np.mean(one_sample_t(rng.choice(pool, (size, 5000))) > critical)
        studies = pools.T[rng.integers(len(pool), size=(size, 400))]
        resampled = np.mean(one_sample_t(studies) > critical, axis=0)
        rates.append([rate, *np.percentile(resampled, [2.5, 97.5])])
    return 100 * np.array(rates)
