"""Statistical power, from studies that are drawn out of a pool of people."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core._checks import Array, group_array, whole_number
from wmrep.core._errors import InputError
from wmrep.core.stats._group import one_sample_t

_N_STUDIES = 5000  # drawn from the pool itself, for the rate
_N_POOLS = 200  # bootstrap copies of the pool, for the interval
_N_STUDIES_PER_POOL = 400


def success_rates(differences: ArrayLike, sizes: Sequence[int], rng: np.random.Generator) -> Array:
    """Return how often a study finds a positive mean with a two-sided p below 0.05, in percent.

    Studies of each size are drawn with replacement from one pool of people, and each gets a
    one-sample t-test. For a normal pool the rate is tested against the noncentral t distribution.

    Parameters
    ----------
    differences : array_like, people
        The effect of each person in the pool, in any unit.
    sizes : sequence of int
        The numbers of subjects in a study, each at least 2.
    rng : numpy.random.Generator
        The source of the random draws.

    Returns
    -------
    array, sizes x 3
        The rate and the low and high end of its 95% interval, in percent. The interval comes from
        bootstrapping the pool.

    Examples
    --------
    >>> success_rates(np.linspace(9, 11, 50), [10], np.random.default_rng(0)).tolist()
    [[100.0, 100.0, 100.0]]
    """
    pool = group_array("differences", differences).astype(float)
    if pool.ndim != 1:
        raise InputError(
            f"differences must hold one number per person, not shape {pool.shape}. Average over "
            "the other axes first."
        )
    if np.ndim(sizes) != 1 or len(sizes) == 0:
        raise InputError(f"sizes must list numbers of subjects, such as [12, 24], not {sizes!r}.")
    for size in sizes:
        whole_number("Each of sizes", size, minimum=2)
    if not isinstance(rng, np.random.Generator):
        raise InputError(f"rng must be a generator such as np.random.default_rng(0), not {rng!r}.")

    pools = rng.choice(pool, (_N_POOLS, len(pool)))
    rates = []
    for size in sizes:
        critical = stats.t.isf(0.025, size - 1)
        studies = rng.choice(pool, (size, _N_STUDIES))
        rate = np.mean(one_sample_t(studies) > critical)

        members = rng.integers(len(pool), size=(size, _N_STUDIES_PER_POOL))
        studies_by_pool = pools.T[members]  # subjects x studies x pools
        rate_by_pool = np.mean(one_sample_t(studies_by_pool) > critical, axis=0)
        low, high = np.percentile(rate_by_pool, [2.5, 97.5])
        rates.append([rate, low, high])
    return 100 * np.array(rates)
