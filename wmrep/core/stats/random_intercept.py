"""A linear mixed model with one random intercept per subject, by maximum likelihood.

statsmodels fits the same model, but warns or fails when the subjects' variance is estimated as
zero, which is common for accuracies near chance. Here that boundary is an ordinary solution.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from wmrep.core.checks import Array, finite_array
from wmrep.core.errors import InputError


@dataclass(frozen=True)
class MixedFit:
    """Fixed effects by name. `df` is observations minus fixed effects, as in MATLAB's fitlme."""

    estimate: dict[str, float]
    t: dict[str, float]
    p: dict[str, float]
    df: int
    subject_sd: float
    residual_sd: float
    log_likelihood: float


def fit_random_intercept(values: ArrayLike, effects: Mapping[str, ArrayLike]) -> MixedFit:
    """Fit values = intercept + effects + subject + noise; p-values are two-sided.

    `values` is subjects x ..., and each predictor in `effects` broadcasts against it. The
    likelihood is the full one, not REML, so that models with different effects can be compared.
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
    n, subject_means = array.size, table.mean(axis=1, keepdims=True)
    if np.linalg.matrix_rank(table.reshape(n, -1)) < len(columns):
        raise InputError("An effect, or values, is constant or follows from the others. Drop it.")

    def whitened_fit(shrink: float) -> tuple[float, Array, Array, float]:
        # shrink^2 = residual variance / (residual + observations x subject variance)
        whitened = (table - (1 - shrink) * subject_means).reshape(n, -1)
        design, outcome = whitened[:, :-1], whitened[:, -1]
        beta = np.linalg.lstsq(design, outcome)[0]
        variance = np.mean((outcome - design @ beta) ** 2)
        likelihood = len(array) * np.log(shrink) - n / 2 * (np.log(2 * np.pi * variance) + 1)
        return likelihood, beta, design, variance

    inside = optimize.minimize_scalar(
        lambda shrink: -whitened_fit(shrink)[0], bounds=(1e-6, 1), options={"xatol": 1e-9}
    ).x
    shrink = max(1.0, inside, key=lambda value: whitened_fit(value)[0])
    likelihood, beta, design, variance = whitened_fit(shrink)
    t, df = beta / np.sqrt(variance * np.linalg.inv(design.T @ design).diagonal()), n - len(beta)

    def named(numbers: Array) -> dict[str, float]:
        return dict(zip(("intercept", *effects), numbers.tolist(), strict=True))

    subject_sd = np.sqrt(variance * (shrink**-2 - 1) / array[0].size)
    p = 2 * stats.t.sf(np.abs(t), df)
    return MixedFit(named(beta), named(t), named(p), df, subject_sd, np.sqrt(variance), likelihood)


def likelihood_ratio_p(smaller: MixedFit, larger: MixedFit) -> float:
    """Return the p-value of the effects that `larger` adds to `smaller`, on the same values."""
    if not set(smaller.estimate) < set(larger.estimate):
        raise InputError("The larger model must hold every effect of the smaller one, and more.")
    gain = 2 * (larger.log_likelihood - smaller.log_likelihood)
    return float(stats.chi2.sf(gain, len(larger.estimate) - len(smaller.estimate)))
