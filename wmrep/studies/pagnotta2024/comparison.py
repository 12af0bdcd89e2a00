"""A cluster test between two trial types, and the paper's description of its cluster (4.4)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, Seed, one_of
from wmrep.core.stats import ClusterTest, cluster_test, cohens_d, one_sample_t
from wmrep.report._markup import p_value

LEVEL = 0.05  # of the paper's tests


@dataclass(frozen=True)
class Comparison:
    """Maps are places x [freqs x] times, where places are sensors or source points.

    Attributes
    ----------
    t : map
        Of the first condition minus the second.
    smallest_p : float
        Among the clusters of either sign.
    cluster, p : boolean map, float
        The largest cluster of the sign that the paper reports, significant or not. Without any,
        it is the most extreme point, and p is 1.
    place_d, place_t : places
        Cohen's d and t of the mean over the cluster's times and frequencies. The d is positive
        in the direction that the paper reports.
    sign : int
        That direction: 1 if the first condition is higher in the cluster, and -1 if it is lower.
    mass : float
        The size of the cluster's summed t, or 0 without a cluster.
    test : ClusterTest
        The whole test, with the places on its last axis.
    """

    t: Array
    smallest_p: float
    cluster: Array
    p: float
    place_d: Array
    place_t: Array
    sign: int = 1
    mass: float = 0.0
    test: ClusterTest | None = None

    @property
    def is_significant(self) -> bool:
        """Whether the cluster's p reaches the paper's level."""
        return self.p <= LEVEL

    @property
    def places(self) -> Array:
        """A mask of the places that take part in the cluster."""
        return self.cluster.reshape(len(self.cluster), -1).max(axis=1)

    @property
    def significant(self) -> Array:
        """A boolean map of every significant cluster, of either sign."""
        if self.test is None:
            return self.cluster & self.is_significant
        return np.moveaxis(self.test.significant(LEVEL), -1, 0)

    def most_pronounced(self, n_places: int) -> Array:
        """Return a mask of the cluster's `n_places` with the largest d, or of all if fewer."""
        members = np.flatnonzero(self.places)
        chosen = np.zeros(len(self.places), dtype=bool)
        chosen[members[np.argsort(-self.place_d[members])[:n_places]]] = True
        return chosen

    def extent(self, values: ArrayLike, axis: int = -1) -> tuple[float, float]:
        """Return the first and last of the `values` along `axis` that the cluster reaches."""
        reached = np.asarray(values)[np.nonzero(self.cluster)[axis]]
        return float(reached.min()), float(reached.max())

    def within(self, maps: Array) -> Array:
        """Average subjects x 2 conditions x places x ... over the cluster's places."""
        return maps[:, :, self.places].mean(axis=2, dtype=float)

    def describe_others(self) -> str:
        """Name any further significant clusters in a sentence, which is empty if there are none."""
        if self.test is None:
            return ""
        n_others = int(np.sum(self.test.p_values <= LEVEL)) - self.is_significant
        if n_others == 0:
            return ""
        if n_others == 1:
            return " One other cluster is significant."
        return f" {n_others} other clusters are significant."

    def describe(self, times: Array, places: str) -> str:
        """Put the cluster in words; `places` is their plural noun."""
        start, stop = self.extent(1000 * times)
        d = self.place_d[self.places]
        return (
            f"{'is' if self.is_significant else 'is not'} significant ({p_value(self.p)}). "
            f"It takes in {len(d)} {places} from {start:.0f} to {stop:.0f} ms, with Cohen's d from "
            f"{d.min():.2f} to {d.max():.2f}"
        )


def compare(
    maps: Array, adjacency: Any, *, sign: int = 1, n_permutations: int = 1000, seed: Seed = None
) -> Comparison:
    """Test subjects x 2 conditions x places x [freqs x] times, two-sided.

    `sign` says which cluster to describe: 1 where the first condition is higher, -1 where it is
    lower. It does not change the test.
    """
    one_of("sign", sign, (1, -1))
    differences = np.moveaxis(maps[:, 0] - maps[:, 1], 1, -1)
    test = cluster_test(differences, adjacency=adjacency, n_permutations=n_permutations, seed=seed)
    t = np.moveaxis(test.t, -1, 0)
    labels = np.moveaxis(test.labels, -1, 0)
    matching = np.flatnonzero(np.sign(test.mass) == sign)
    if len(matching):
        largest = matching[0]
        cluster = labels == largest + 1  # the label 0 is outside every cluster
        p = float(test.p_values[largest])
        mass = abs(float(test.mass[largest]))
    else:
        cluster = np.zeros(t.shape, dtype=bool)
        cluster.flat[(sign * t).argmax()] = True
        p = 1.0
        mass = 0.0
    means = maps[..., cluster.any(axis=0)].mean(axis=-1, dtype=float)
    first, second = means[:, 0], means[:, 1]
    return Comparison(
        t=t,
        smallest_p=test.smallest_p,
        cluster=cluster,
        p=p,
        place_d=sign * cohens_d(first, second),
        place_t=one_sample_t(first - second),
        sign=sign,
        mass=mass,
        test=test,
    )
