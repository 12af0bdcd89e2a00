"""A linear mixed model with one random intercept per subject, by maximum likelihood.

statsmodels fits the same model, but warns or fails when the subjects' variance is estimated as
zero, which is common for accuracies near chance. Here that boundary is an ordinary solution.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from wmrep.core._checks import Array, finite_array
from wmrep.core._errors import InputError


@dataclass(frozen=True)
class MixedFit:
    """The result of `fit_random_intercept`.

    Attributes
    ----------
    estimate : dict of str to float
        Each fixed effect by name, "intercept" first, in the unit of the values per unit of its
        predictor.
    t, p : dict of str to float
        The t and the two-sided p-value of each fixed effect.
    df : int
        Observations minus fixed effects, as in MATLAB's fitlme.
    subject_sd, residual_sd : float
        The SD of the subjects' intercepts and of the noise, in the unit of the values.
    log_likelihood : float
        The natural logarithm of the likelihood at its maximum.
    """

    estimate: dict[str, float]
    t: dict[str, float]
    p: dict[str, float]
    df: int
    subject_sd: float
    residual_sd: float
    log_likelihood: float


class _Regression(NamedTuple):
    """The least-squares fit for one ratio of the two variances."""

    log_likelihood: float
    beta: Array
    design: Array
    variance: float


def fit_random_intercept(values: ArrayLike, effects: Mapping[str, ArrayLike]) -> MixedFit:
    """Fit values = intercept + effects + subject + noise, by maximum likelihood.

    The likelihood is the full one, not the restricted one (REML), so that models with different
    effects can be compared.

    Parameters
    ----------
    values : array_like, subjects x ...
        At least two observations of each of at least two subjects.
    effects : mapping of str to array_like
        The numeric predictors by name. Each broadcasts against `values`.

    Returns
    -------
    MixedFit
        The fixed effects with their tests, and the two SDs.

    Examples
    --------
    >>> fit = fit_random_intercept([[1, 2], [3, 6], [5, 7]], {"load": [0, 1]})
    >>> round(fit.estimate["intercept"], 6), round(fit.estimate["load"], 6)
    (3.0, 2.0)
    """
    array = finite_array("values", values)
    if array.ndim < 2 or len(array) < 2 or array[0].size < 2:
        raise InputError(f"values must be subjects x observations, 2 of each: {array.shape}.")
    predictors = [finite_array(name, column) for name, column in effects.items()]
    try:
        columns = [
            np.broadcast_to(column, array.shape) for column in [np.ones(1), *predictors, array]
        ]
    except ValueError:
        raise InputError(f"Each effect must broadcast against values {array.shape}.") from None
    table = np.stack(columns, axis=-1).reshape(len(array), array[0].size, -1)
    n = array.size
    subject_means = table.mean(axis=1, keepdims=True)
    if np.linalg.matrix_rank(table.reshape(n, -1)) < len(columns):
        raise InputError("An effect, or values, is constant or follows from the others. Drop it.")

    def whitened_fit(shrink: float) -> _Regression:
        # shrink^2 = residual variance / (residual + observations x subject variance)
        whitened = (table - (1 - shrink) * subject_means).reshape(n, -1)
        design = whitened[:, :-1]
        outcome = whitened[:, -1]
        beta, *_ = np.linalg.lstsq(design, outcome)
        variance = np.mean((outcome - design @ beta) ** 2)
        likelihood = len(array) * np.log(shrink) - n / 2 * (np.log(2 * np.pi * variance) + 1)
        return _Regression(likelihood, beta, design, variance)

    inside = optimize.minimize_scalar(
        lambda shrink: -whitened_fit(shrink).log_likelihood,
        bounds=(1e-6, 1),
        options={"xatol": 1e-9},
    ).x
    # The search never reaches its bound of 1, where subjects do not differ, so try that too.
    shrink = max(1.0, inside, key=lambda value: whitened_fit(value).log_likelihood)
    likelihood, beta, design, variance = whitened_fit(shrink)
    standard_errors = np.sqrt(variance * np.linalg.inv(design.T @ design).diagonal())
    t = beta / standard_errors
    df = n - len(beta)

    def named(numbers: Array) -> dict[str, float]:
        return dict(zip(("intercept", *effects), numbers.tolist(), strict=True))

    subject_sd = np.sqrt(variance * (shrink**-2 - 1) / array[0].size)
    p = 2 * stats.t.sf(np.abs(t), df)
    return MixedFit(
        estimate=named(beta),
        t=named(t),
        p=named(p),
        df=df,
        subject_sd=subject_sd,
        residual_sd=np.sqrt(variance),
        log_likelihood=likelihood,
    )


def likelihood_ratio_p(smaller: MixedFit, larger: MixedFit) -> float:
    """Return the p-value of the effects that `larger` adds to `smaller`, on the same values.

    Twice the gain in log likelihood is compared with a chi-squared distribution that has one degree
    of freedom for each added effect.

    Parameters
    ----------
    smaller, larger : MixedFit
        Two fits. `larger` holds every effect of `smaller`, and more.

    Returns
    -------
    float
        The p-value.
    """
    if not set(smaller.estimate) < set(larger.estimate):
        raise InputError("The larger model must hold every effect of the smaller one, and more.")
    gain = 2 * (larger.log_likelihood - smaller.log_likelihood)
    return float(stats.chi2.sf(gain, len(larger.estimate) - len(smaller.estimate)))
