"""Tests across subjects, permutation p-values and bootstrap errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core.checks import Array, Seed, group_array, numeric_array, one_of, whole_number
from wmrep.core.errors import InputError

TAILS = ("two-sided", "greater", "less")
TIE_TOLERANCE = 1e-10  # relative; the same statistic summed in another order is still a tie


@dataclass(frozen=True)
class GroupTest:
    """A test at every point. Each array has the shape of one subject's values."""

    mean: Array
    t: Array
    p: Array
    df: int


def one_sample_t(values: ArrayLike) -> Array:
    """Return t against 0 along the first axis. Equal values give infinity, or 0 if all are 0."""
    array = group_array("values", values)
    mean = array.mean(axis=0, dtype=float)
    error = array.std(axis=0, ddof=1, dtype=float) / np.sqrt(len(array))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(mean == 0, 0.0, mean / error)[()]


def tied_points(values: Array) -> Array:
    """Return where subjects x ... is the same for everyone, and not 0, so that t is infinite."""
    return (values[0] != 0) & (values == values[0]).all(axis=0)


def untied(values: Array, step: float, *, seed: Seed = None) -> Array:
    """Return subjects x ... in which no point is the same for everyone, unless it is 0.

    Values that move in steps, such as accuracies, can tie, and t is then infinite. Each value
    at such a point is moved at random by up to half a `step`. Other points stay as they are.
    """
    jitter = np.random.default_rng(seed).uniform(-step / 2, step / 2, values.shape)
    return values + tied_points(values) * jitter


def permutation_p(observed: ArrayLike, null: ArrayLike, *, tail: str = "greater") -> Array:
    """Return (1 + null values at least as extreme) / (1 + permutations), so never 0.

    `null` is permutations x the shape of `observed`, or one value per permutation (a maximum
    statistic, say) that serves every point. Two-sided compares absolute values.
    """
    one_of("tail", tail, TAILS)
    value, draws = numeric_array("observed", observed), np.atleast_1d(numeric_array("null", null))
    if len(draws) == 0:
        raise InputError("null holds no permutations; set n_permutations above 0.")
    if draws.ndim > 1 and draws.shape[1:] != value.shape:
        raise InputError(f"null must be permutations x {value.shape}, not {draws.shape}.")
    if np.isnan(value).any() or np.isnan(draws).any():
        raise InputError("The statistic or its null holds NaN; drop or repair those points first.")
    if tail != "greater":
        value, draws = (-value, -draws) if tail == "less" else (np.abs(value), np.abs(draws))
    threshold = value * (1 - TIE_TOLERANCE * np.sign(value))
    if draws.ndim == 1:
        extreme = len(draws) - np.searchsorted(np.sort(draws), threshold)
    else:
        extreme = (draws >= threshold).sum(axis=0)
    return (1 + extreme) / (1 + len(draws))


def group_test(
    values: ArrayLike, null: ArrayLike | None = None, *, tail: str = "greater"
) -> GroupTest:
    """Test the subjects' mean against 0 at every point, with no correction for their number.

    Parameters
    ----------
    values : subjects x ...
    null : subjects x permutations x ..., optional
        The same measure with shuffled labels. The group's t is then compared with the t of
        each permutation (Foster et al. 2016); otherwise with Student's distribution.
    tail : "greater", "less" or "two-sided"
    """
    one_of("tail", tail, TAILS)
    array = group_array("values", values)
    t, df = one_sample_t(array), len(array) - 1
    if null is None:
        p = {
            "greater": stats.t.sf(t, df),
            "less": stats.t.cdf(t, df),
            "two-sided": 2 * stats.t.sf(np.abs(t), df),
        }[tail]
    else:
        draws = numeric_array("null", null)
        if draws.ndim < 2 or (len(draws), *draws.shape[2:]) != array.shape or not draws.size:
            raise InputError(
                f"null must be subjects x permutations x ... to match values {array.shape}, "
                f"with at least one permutation, not {draws.shape}."
            )
        p = permutation_p(t, one_sample_t(draws), tail=tail)
    return GroupTest(array.mean(axis=0), t, p, df)


def bootstrap_se(values: ArrayLike, *, n_resamples: int = 10_000, seed: Seed = None) -> Array:
    """Return the SD of the mean over resamples of the first axis (subjects), at every point."""
    array = group_array("values", values)
    n = len(array)
    whole_number("n_resamples", n_resamples, minimum=2)
    weights = np.random.default_rng(seed).multinomial(n, np.full(n, 1 / n), n_resamples) / n
    # A resampled mean is linear in the weights, so their covariance gives its variance.
    flat = (array - array.mean(axis=0)).reshape(n, -1)
    variance = (flat * (np.cov(weights.T) @ flat)).sum(axis=0)
    return np.sqrt(variance.clip(0)).reshape(array.shape[1:])[()]


def proportion_interval(hits: int, n: int, confidence: float = 0.95) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) interval of the proportion `hits / n`."""
    interval = stats.binomtest(int(hits), int(n)).proportion_ci(confidence)
    return float(interval.low), float(interval.high)
