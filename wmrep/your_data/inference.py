"""Tests of a whole time course or map, for a group or for a few subjects."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage, stats

from wmrep.core.checks import Array, Seed
from wmrep.core.cluster import cluster_test
from wmrep.core.stats import permutation_p

MIN_GROUP = 6  # with fewer, no pattern of signs reaches a two-sided p of 0.05
CLUSTER_Z = 1.645  # a one-sided p of 0.05


@dataclass(frozen=True)
class MapTest:
    """The corrected p-value of [freqs x] times as a whole, and the points that pass the level."""

    p: float
    marked: Array


def group_map_test(
    values: Array, tail: str, *, alpha: float, n_permutations: int, seed: Seed
) -> MapTest:
    """Test subjects x [freqs x] times against 0, by the mass of clusters."""
    test = cluster_test(values, tail=tail, n_permutations=n_permutations, seed=seed)
    return MapTest(test.smallest_p, test.significant(alpha))


def _clusters(z: Array) -> tuple[Array, Array]:
    """Return each point's cluster, and each cluster's summed z; cluster 0 is the rest."""
    labels, _ = ndimage.label(z > CLUSTER_Z)
    return labels, np.bincount(labels.ravel(), np.where(labels, z, 0).ravel())


def shuffle_map_test(values: Array, null: Array, *, alpha: float) -> MapTest:
    """Test the subjects' mean against shuffles of the trials' labels, by the mass of clusters.

    `null` is subjects x shuffles x [freqs x] times. The observed map is standardised together
    with the shuffled ones, which keeps the test exact. The result holds for these people only.
    """
    observed, *shuffled = stats.zscore([values.mean(axis=0), *null.mean(axis=0)])
    labels, mass = _clusters(observed)
    p = permutation_p(mass, [_clusters(z)[1].max() for z in shuffled])
    return MapTest(float(p.min()), (p <= alpha)[labels])


def _extent(marked: Any, scale: Array) -> str:
    return f"{scale[marked].min():g} to {scale[marked].max():g}" if marked.any() else "–"


def summary(tests: Mapping[str, MapTest], times: Array, freqs: Array) -> pd.DataFrame:
    """Return a row per test, with the first and last time and frequency that it marks."""
    return pd.DataFrame(
        {
            "Test": name,
            "p": test.p,
            "Marked (ms)": _extent(np.atleast_2d(test.marked).any(axis=0), 1000 * times),
            "Marked (Hz)": _extent(test.marked.any(axis=1), freqs) if test.marked.ndim > 1 else "",
        }
        for name, test in tests.items()
    )
