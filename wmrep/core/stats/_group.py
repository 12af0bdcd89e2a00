"""Tests across subjects, permutation p-values and bootstrap errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core._checks import Array, Seed, bounded_count, group_array, numeric_array, one_of
from wmrep.core._errors import InputError

TAILS = ("two-sided", "greater", "less")
TIE_TOLERANCE = 1e-10  # relative; the same statistic summed in another order is still a tie


@dataclass(frozen=True)
class GroupTest:
    """The result of `group_test`. Each array has the shape of one subject's values.

    Attributes
    ----------
    mean : array
        The mean over subjects, in the unit of the values.
    t : array
        The one-sample t against 0.
    p : array
        The p-value, not corrected for the number of points.
    df : int
        The degrees of freedom: the number of subjects minus 1.
    """

    mean: Array
    t: Array
    p: Array
    df: int


def one_sample_t(values: ArrayLike) -> Array:
    """Return Student's t against 0 along the first axis.

    The formula is t = mean / (SD / sqrt(n)), with n - 1 in the SD.

    Parameters
    ----------
    values : array_like, subjects x ...
        The values of at least two subjects, in any unit.

    Returns
    -------
    float or array
        The t of each point. Equal values give infinity, or 0 if all are 0.

    Examples
    --------
    >>> float(one_sample_t([1, 3]))
    2.0
    """
    array = group_array("values", values)
    mean = array.mean(axis=0, dtype=float)
    error = array.std(axis=0, ddof=1, dtype=float) / np.sqrt(len(array))
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.where(mean == 0, 0.0, mean / error)
    return t[()]  # a number, if there is only one point


def tied_points(values: Array) -> Array:
    """Return where subjects x ... is the same for everyone, and not 0, so that t is infinite.

    Parameters
    ----------
    values : array, subjects x ...
        One map per subject.

    Returns
    -------
    array of bool
        The shape of one subject's map.
    """
    return (values[0] != 0) & (values == values[0]).all(axis=0)


def untied(values: Array, step: float, *, seed: Seed = None) -> Array:
    """Return subjects x ... in which no point is the same for everyone, unless it is 0.

    Values that move in steps, such as accuracies, can tie, and t is then infinite. Each value
    at such a point is moved at random by up to half a `step`. Other points stay as they are.

    Parameters
    ----------
    values : array, subjects x ...
        One map per subject, with chance already subtracted.
    step : float
        The smallest possible difference between two values, such as 1 / trials.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    array, subjects x ...
        A copy in which the tied points have been moved.
    """
    jitter = np.random.default_rng(seed).uniform(-step / 2, step / 2, values.shape)
    return values + np.where(tied_points(values), jitter, 0.0)


def permutation_p(observed: ArrayLike, null: ArrayLike, *, tail: str = "greater") -> Array:
    """Return the p-value of a statistic against its values under permutation.

    The formula is p = (1 + null values at least as extreme) / (1 + permutations), so p is never 0.
    Values that differ only by a rounding error count as ties.

    Parameters
    ----------
    observed : array_like
        The statistic, at one point or at many.
    null : array_like
        Permutations x the shape of `observed`, or one value per permutation (a maximum statistic,
        say) that serves every point.
    tail : {"greater", "less", "two-sided"}, default "greater"
        Which values count as extreme: high ones, low ones, or those far from 0. Two-sided compares
        absolute values.

    Returns
    -------
    float or array
        The p-values, in the shape of `observed`.

    Examples
    --------
    >>> float(permutation_p(3, [1, 2, 3]))
    0.5
    """
    one_of("tail", tail, TAILS)
    value = numeric_array("observed", observed)
    draws = np.atleast_1d(numeric_array("null", null))
    if len(draws) == 0:
        raise InputError("null holds no permutations; set n_permutations above 0.")
    if draws.ndim > 1 and draws.shape[1:] != value.shape:
        raise InputError(f"null must be permutations x {value.shape}, not {draws.shape}.")
    if np.isnan(value).any() or np.isnan(draws).any():
        raise InputError("The statistic or its null holds NaN; drop or repair those points first.")
    if tail == "less":
        value = -value
        draws = -draws
    elif tail == "two-sided":
        value = np.abs(value)
        draws = np.abs(draws)
    threshold = value * (1 - TIE_TOLERANCE * np.sign(value))
    if draws.ndim == 1:
        extreme = len(draws) - np.searchsorted(np.sort(draws), threshold)
    else:
        extreme = (draws >= threshold).sum(axis=0)
    return (1 + extreme) / (1 + len(draws))


def _student_p(t: Array, df: int, tail: str) -> Array:
    if tail == "greater":
        return stats.t.sf(t, df)
    if tail == "less":
        return stats.t.cdf(t, df)
    return 2 * stats.t.sf(np.abs(t), df)


def group_test(
    values: ArrayLike, null: ArrayLike | None = None, *, tail: str = "greater"
) -> GroupTest:
    """Test the subjects' mean against 0 at every point, with no correction for their number.

    Parameters
    ----------
    values : array_like, subjects x ...
        The values of at least two subjects, in any unit.
    null : array_like, subjects x permutations x ..., optional
        The same measure with shuffled labels. The group's t is then compared with the t of each
        permutation (Foster et al. 2016); otherwise with Student's distribution.
    tail : {"greater", "less", "two-sided"}, default "greater"
        Which values count as extreme: high ones, low ones, or those far from 0.

    Returns
    -------
    GroupTest
        The mean, t and p of each point.

    Examples
    --------
    >>> test = group_test([0, 2])  # with one degree of freedom, t = 1 is the upper quartile
    >>> float(test.t), round(float(test.p), 3)
    (1.0, 0.25)
    """
    one_of("tail", tail, TAILS)
    array = group_array("values", values)
    t = one_sample_t(array)
    df = len(array) - 1
    if null is None:
        p = _student_p(t, df, tail)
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
    """Return the bootstrap standard error: the SD of the mean over resamples of the subjects.

    With many resamples it approaches SD / sqrt(n), where the SD has n, not n - 1, in its divisor.

    Parameters
    ----------
    values : array_like, subjects x ...
        The values of at least two subjects, in any unit.
    n_resamples : int, default 10_000
        The number of resamples, drawn with replacement.
    seed : int or numpy.random.Generator, optional
        Fixes the random draws. Without it they differ from call to call.

    Returns
    -------
    float or array
        The standard error of each point, in the unit of `values`.
    """
    array = group_array("values", values)
    n = len(array)
    bounded_count("n_resamples", n_resamples, minimum=2)
    rng = np.random.default_rng(seed)
    times_drawn = rng.multinomial(n, np.full(n, 1 / n), n_resamples)  # resamples x subjects
    weights = times_drawn / n
    # A resampled mean is linear in the weights, so their covariance gives its variance.
    flat = (array - array.mean(axis=0)).reshape(n, -1)
    variance = (flat * (np.cov(weights.T) @ flat)).sum(axis=0)
    error = np.sqrt(variance.clip(min=0)).reshape(array.shape[1:])
    return error[()]  # a number, if there is only one point


def proportion_interval(hits: int, n: int, confidence: float = 0.95) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) interval of the proportion `hits / n`.

    It comes from `scipy.stats.binomtest`.

    Parameters
    ----------
    hits : int
        The number of successes.
    n : int
        The number of attempts.
    confidence : float, default 0.95
        The coverage of the interval.

    Returns
    -------
    low, high : float
        The ends of the interval, from 0 to 1.

    Examples
    --------
    >>> np.round(proportion_interval(0, 1), 3).tolist()
    [0.0, 0.975]
    """
    interval = stats.binomtest(int(hits), int(n)).proportion_ci(confidence)
    return float(interval.low), float(interval.high)
