"""Tests of fitted tuning that leave out the people whose fit is degenerate."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core._checks import Array
from wmrep.core.encoding import TuningFit
from wmrep.core.stats import GroupTest
from wmrep.studies.anderson2014._statistics import Correlation, correlation, t_test

MIN_PEOPLE = 3  # a correlation of two points is always perfect


def resolved_correlation(x: ArrayLike, y: ArrayLike, degenerate: Array) -> Correlation | None:
    """Correlate two measures of the people whose fit is sound; None if fewer than three are."""
    kept = ~degenerate
    if kept.sum() < MIN_PEOPLE:
        return None
    return correlation(np.asarray(x)[kept], np.asarray(y)[kept])


def resolved_t_test(differences: ArrayLike, degenerate: Array) -> GroupTest | None:
    """Test the differences of the people whose fits are both sound; None if fewer than three are.

    `differences` has one value for each person, and `degenerate` is people x conditions.
    """
    kept = ~degenerate.any(axis=1)
    if kept.sum() < MIN_PEOPLE:
        return None
    return t_test(np.asarray(differences)[kept])


def count_degenerate(*fits: TuningFit) -> str:
    """Say in a sentence how many of the fits are degenerate, and why."""
    n_fits = sum(fit.degenerate.size for fit in fits)
    n_degenerate = sum(fit.degenerate.sum() for fit in fits)
    n_flat = sum(fit.no_peak.sum() for fit in fits)
    if n_degenerate == 0:
        return f"None of the {n_fits} fits is degenerate."
    verb = "is" if n_degenerate == 1 else "are"
    return (
        f"Of the {n_fits} fits, {n_degenerate} {verb} degenerate: {n_flat} with no peak, and "
        f"{n_degenerate - n_flat} with a peak too wide or too narrow for eight channels to resolve."
    )


def correlate_studies(x: Array, y: Array, kept: Array) -> tuple[Array, Array]:
    """Return Pearson's r and its two-sided p in many studies, each from its `kept` people.

    `x` and `kept` are studies x people x versions, and `y` is studies x people. The results are
    studies x versions. With fewer than three people or no variation, r is NaN and p is 1.
    """
    n = kept.sum(axis=1)

    def centred(values: Array) -> Array:
        mean = (values * kept).sum(axis=1) / n.clip(1)
        return (values - mean[:, None]) * kept

    dx = centred(x)
    dy = centred(y[..., None])
    spread = np.sqrt((dx**2).sum(axis=1) * (dy**2).sum(axis=1))
    defined = (n >= MIN_PEOPLE) & (spread > 0)
    r = (dx * dy).sum(axis=1) / np.where(defined, spread, np.nan)
    # With no link, r follows a beta distribution stretched over -1 to 1.
    p = 2 * stats.beta.sf(np.abs(r), n / 2 - 1, n / 2 - 1, loc=-1, scale=2)
    return r, np.where(defined, p, 1.0)
