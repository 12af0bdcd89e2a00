"""Repeated-measures ANOVA: with the Greenhouse-Geisser correction, or against surrogate data.

With a second factor of two levels, each effect is a one-way ANOVA too: average over one factor
for the other's main effect, and subtract the two levels for the interaction.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core._checks import Array, finite_array
from wmrep.core._errors import InputError
from wmrep.core.stats._group import permutation_p


@dataclass(frozen=True)
class Anova:
    """One effect of an analysis of variance (ANOVA).

    Attributes
    ----------
    statistic : float
        The F ratio.
    df : tuple of float
        The degrees of freedom of the effect and of the error, each multiplied by `epsilon`.
    epsilon : float
        Greenhouse-Geisser's correction. It is 1 if all differences between levels vary equally
        (sphericity), and smaller otherwise.
    p : float
        The p-value, from the corrected degrees of freedom.
    """

    statistic: float
    df: tuple[float, float]
    epsilon: float
    p: float


@dataclass(frozen=True)
class RandomisedF:
    """The result of `randomised_f`.

    Attributes
    ----------
    statistic : float
        The observed F.
    null : array, permutations
        The F of each surrogate.
    p : float
        The permutation p-value.
    mc_error : float
        The Monte Carlo standard error of p, sqrt(p (1 - p) / permutations).
    """

    statistic: float
    null: Array
    p: float
    mc_error: float


def _table(values: ArrayLike) -> Array:
    table = finite_array("values", values).astype(float)
    if table.ndim != 2 or min(table.shape) < 2:
        raise InputError(
            f"values must be subjects x levels, at least two of each, not shape {table.shape}."
        )
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    if residuals.std() <= 1e-12 * np.abs(table).max():
        raise InputError(
            "Every subject has the same profile, so F has no error term. Check that values "
            "holds different subjects."
        )
    return table / residuals.std()  # F has no unit, but pingouin has absolute tolerances


def _long(table: Array) -> pd.DataFrame:
    subject, level = np.indices(table.shape).reshape(2, -1)
    return pd.DataFrame({"subject": subject, "level": level, "value": table.ravel()})


def _corrected(f: float, df_effect: float, df_error: float, residuals: Array) -> Anova:
    import pingouin  # takes seconds, so only when needed

    epsilon = float(pingouin.epsilon(pd.DataFrame(residuals), correction="gg"))
    df_effect = float(epsilon * df_effect)
    df_error = float(epsilon * df_error)
    p = float(stats.f.sf(f, df_effect, df_error))
    return Anova(float(f), (df_effect, df_error), epsilon, p)


def within_anova(values: ArrayLike) -> Anova:
    """Test whether the levels of a repeated measure differ, with `pingouin.rm_anova`.

    Parameters
    ----------
    values : array_like, subjects x levels
        One value per subject and level, with at least two of each.

    Returns
    -------
    Anova
        F, with degrees of freedom and p corrected by Greenhouse-Geisser's epsilon.

    Examples
    --------
    With two levels, F is the square of the paired t, which is 2 here.

    >>> round(within_anova([[0, 1], [0, 3]]).statistic, 6)
    4.0
    """
    import pingouin

    table = _table(values)
    result = pingouin.rm_anova(
        _long(table), dv="value", within="level", subject="subject", correction=False
    )
    row = result.iloc[0]
    return _corrected(row["F"], row["ddof1"], row["ddof2"], table)


def group_interaction(values: ArrayLike, groups: ArrayLike) -> Anova:
    """Test whether the profile of subjects x levels differs between `groups` (one label each).

    This is the interaction of pingouin's mixed ANOVA. Epsilon comes from the covariance within
    groups, so that the effect itself does not count as a lack of sphericity.

    Parameters
    ----------
    values : array_like, subjects x levels
        One value per subject and level, with at least two of each.
    groups : array_like, subjects
        Each subject's group. There must be two or more groups of at least two.

    Returns
    -------
    Anova
        F, with degrees of freedom and p corrected by Greenhouse-Geisser's epsilon.
    """
    import pingouin

    table = _table(values)
    names, group = np.unique(np.asarray(groups), return_inverse=True)
    if group.shape != (len(table),) or len(names) < 2 or np.bincount(group).min() < 2:
        raise InputError(
            f"groups must label each of the {len(table)} subjects, and make two or more groups "
            "of at least two. Add subjects or merge groups."
        )
    long = _long(table).assign(group=group.repeat(table.shape[1]))
    result = pingouin.mixed_anova(
        long, dv="value", within="level", subject="subject", between="group", correction=False
    )
    row = result.set_index("Source").loc["Interaction"]
    group_means = pd.DataFrame(table).groupby(group).transform("mean").to_numpy()
    residuals = table - group_means
    return _corrected(row["F"], row["DF1"], row["DF2"], residuals)


def within_f(values: Array) -> Array:
    """Return the F of `within_anova` for many tables at once.

    Parameters
    ----------
    values : array, subjects x ... x levels
        The tables, which are not checked.

    Returns
    -------
    array
        One F per table, in the shape of the middle axes.
    """
    deviations = values - values.mean(axis=-1, keepdims=True)
    effect = deviations.mean(axis=0)
    effect_squares = (effect**2).sum(axis=-1)
    error_squares = ((deviations - effect) ** 2).sum(axis=(0, -1))
    n = len(values)
    return n * (n - 1) * effect_squares / error_squares


def randomised_f(values: ArrayLike, surrogates: ArrayLike) -> RandomisedF:
    """Compare the F of subjects x levels with that of subjects x permutations x levels.

    p counts ties and the observed value, so it is never 0. It tests the hypothesis under which
    the surrogates were made, whichever effect F measures.

    Parameters
    ----------
    values : array_like, subjects x levels
        One value per subject and level, with at least two of each.
    surrogates : array_like, subjects x permutations x levels
        The same measure, computed from surrogate data.

    Returns
    -------
    RandomisedF
        The observed F, its null and p.
    """
    table = _table(values)
    draws = finite_array("surrogates", surrogates).astype(float)  # squares can underflow
    if draws.ndim != 3 or (len(draws), draws.shape[-1]) != table.shape:
        raise InputError(
            f"surrogates must be subjects x permutations x levels to match values {table.shape}, "
            f"not {draws.shape}."
        )
    f = float(within_f(table))
    null = within_f(draws)
    p = float(permutation_p(f, null))
    mc_error = float(np.sqrt(p * (1 - p) / len(null)))
    return RandomisedF(f, null, p, mc_error)
