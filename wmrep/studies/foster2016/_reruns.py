"""How much a result would change with other random blocks and shuffles, estimated from one run."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed
from wmrep.core.stats import one_sample_t, permutation_p

N_RERUNS = 40
# A criterion widens by three errors. Up to 15 points, "throughout" (90%) and "not sustained" (50%)
# cannot meet, and a "reliable" response (20%) stays above what chance marks (1%).
LARGEST_SHARE_ERROR = 5.0


def rerun_slopes(by_iteration: ArrayLike, seed: Seed) -> Array:
    """Imitate reruns with other blocks, by resampling each person's iterations.

    Parameters
    ----------
    by_iteration : array, people x iterations x times
        Everyone's `iteration_slopes`. A single iteration cannot show this noise.
    seed : int or numpy.random.Generator
        Fixes the resampling.

    Returns
    -------
    array, people x reruns x times
        Each person's slope in each imitated rerun.
    """
    rng = np.random.default_rng(seed)
    slopes = np.asarray(by_iteration)
    n_iterations = slopes.shape[1]
    # A mean of n - 1 draws has the variance s^2 / n of a real rerun; n draws would give less.
    n_draws = max(1, n_iterations - 1)
    reruns = []
    for own in slopes:
        drawn = rng.integers(n_iterations, size=(N_RERUNS, n_draws))
        reruns.append(own[drawn].mean(axis=1))
    return np.array(reruns)


def rerun_reliable(by_iteration: ArrayLike, null: ArrayLike, threshold: float, seed: Seed) -> Array:
    """Imitate reruns of the group's permutation test, with other blocks and shuffles.

    The arguments are those of `claims.reliable_times`, and the result is reruns x times.
    """
    rng = np.random.default_rng(seed)
    null_t = one_sample_t(null)
    reliable = []
    for t in one_sample_t(rerun_slopes(by_iteration, rng)):
        drawn = rng.integers(len(null_t), size=len(null_t))
        reliable.append(permutation_p(t, null_t[drawn]) < threshold)
    return np.array(reliable)


def rerun_error(values: ArrayLike) -> float:
    """Return the standard error of the difference between our run and the authors'.

    Parameters
    ----------
    values : array, reruns
        One measure in each imitated rerun, in any unit.

    Returns
    -------
    float
        Their SD times sqrt(2), since the authors' run was as noisy as ours.
    """
    return float(np.sqrt(2) * np.std(np.asarray(values), ddof=1))


def share_error(shares: ArrayLike) -> float:
    """Return the `rerun_error` of a reliable share of some period, up to 5 points.

    Parameters
    ----------
    shares : array, reruns
        The percentage in each imitated rerun.

    Returns
    -------
    float
        In percentage points. The limit keeps a noisy run from meeting opposite criteria.
    """
    return min(rerun_error(shares), LARGEST_SHARE_ERROR)
