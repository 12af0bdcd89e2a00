"""Repeated-measures ANOVA: with the Greenhouse-Geisser correction, or against surrogate data.

With a second factor of two levels, each effect is a one-way ANOVA too: average over one factor
for the other's main effect, and subtract the two levels for the interaction.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core.checks import Array, finite_array
from wmrep.core.errors import InputError
from wmrep.core.stats.group import permutation_p


@dataclass(frozen=True)
class Anova:
    """One effect. `df` (effect, error) and `p` are corrected by Greenhouse-Geisser's `epsilon`."""

    statistic: float
    df: tuple[float, float]
    epsilon: float
    p: float


@dataclass(frozen=True)
class RandomisedF:
    """The observed F, the F of each surrogate, and p with its Monte Carlo standard error."""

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
    df = (float(epsilon * df_effect), float(epsilon * df_error))
    return Anova(float(f), df, epsilon, float(stats.f.sf(f, *df)))


def within_anova(values: ArrayLike) -> Anova:
    """Test whether the levels of subjects x levels differ, with pingouin."""
    import pingouin

    table = _table(values)
    row = pingouin.rm_anova(_long(table), "value", "level", "subject", correction=False).iloc[0]
    return _corrected(row["F"], row["ddof1"], row["ddof2"], table)


def group_interaction(values: ArrayLike, groups: ArrayLike) -> Anova:
    """Test whether the profile of subjects x levels differs between `groups` (one label each).

    This is the interaction of pingouin's mixed ANOVA. Epsilon comes from the covariance within
    groups, so that the effect itself does not count as a lack of sphericity.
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
    result = pingouin.mixed_anova(long, "value", "level", "subject", "group", correction=False)
    row = result.set_index("Source").loc["Interaction"]
    residuals = table - pd.DataFrame(table).groupby(group).transform("mean").to_numpy()
    return _corrected(row["F"], row["DF1"], row["DF2"], residuals)


def within_f(values: Array) -> Array:
    """Return the F of `within_anova` for many tables at once: subjects x ... x levels to ...."""
    deviations = values - values.mean(axis=-1, keepdims=True)
    effect, n = deviations.mean(axis=0), len(values)
    return n * (n - 1) * (effect**2).sum(axis=-1) / ((deviations - effect) ** 2).sum(axis=(0, -1))


def randomised_f(values: ArrayLike, surrogates: ArrayLike) -> RandomisedF:
    """Compare the F of subjects x levels with that of subjects x permutations x levels.

    p counts ties and the observed value, so it is never 0. It tests the hypothesis under which
    the surrogates were made, whichever effect F measures.
    """
    table, draws = _table(values), finite_array("surrogates", surrogates)
    if draws.ndim != 3 or draws.shape[::2] != table.shape:
        raise InputError(
            f"surrogates must be subjects x permutations x levels to match values {table.shape}, "
            f"not {draws.shape}."
        )
    f, null = float(within_f(table)), within_f(draws)
    p = float(permutation_p(f, null))
    return RandomisedF(f, null, p, float(np.sqrt(p * (1 - p) / len(null))))
