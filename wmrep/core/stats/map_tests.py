"""One answer for a whole time course or map, from a group or from a few subjects.

Both tests sum clusters, and both must stay. `group_map_test` is `cluster_test`: it divides by the
spread between subjects, so it speaks for the population and needs six people or so.
`shuffle_map_test` divides by the spread between shuffles of the trials. It works with one person,
and speaks only for those who were recorded.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, stats

from wmrep.core.checks import Array, Seed
from wmrep.core.stats.cluster import cluster_test
from wmrep.core.stats.group import permutation_p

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
