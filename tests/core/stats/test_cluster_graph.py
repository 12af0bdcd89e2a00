import mne
import numpy as np
import pytest
from scipy import sparse
from sklearn.neighbors import radius_neighbors_graph

from wmrep import InputError
from wmrep.core._kernels.clusters import join
from wmrep.core.stats import neighbours
from wmrep.core.stats._cluster_graph import neighbour_graph


@pytest.mark.parametrize("n_coordinates", [2, 3])
def test_neighbours_equal_scikit_learns(n_coordinates):
    places = np.random.default_rng(0).normal(size=(60, n_coordinates))
    expected = radius_neighbors_graph(places, 0.8).toarray()
    np.testing.assert_array_equal(neighbours(places, 0.8).toarray(), expected)


@pytest.mark.parametrize(
    ("places", "distance", "message"),
    [
        (np.ones((3, 20)), 1, "places x 3"),
        (np.ones(3), 1, "places x 3"),
        ([[0, 0, 0], [np.nan, 0, 0]], 1, "NaN"),
        (np.eye(3), 0, "distance"),
    ],
)
def test_bad_input_is_refused(places, distance, message):
    with pytest.raises(InputError, match=message):
        neighbours(places, distance)


@pytest.mark.parametrize("threshold", [0.0, 0.7, 1.3])
def test_thousands_of_clusters_that_meet_equal_scipys_components(threshold):
    rng = np.random.default_rng(0)
    shape, near = (12, 30, 40), neighbours(rng.random((40, 2)), 0.25)
    t = rng.normal(size=shape).ravel()
    points = np.flatnonzero(np.abs(t) > threshold).astype(np.int32)
    marks = np.zeros(len(t), np.int32)
    roots, mass = join(points, t[points], neighbour_graph(shape, near), marks)

    links = mne.stats.combine_adjacency(*shape[:2], near).tocsr()[points][:, points].tocoo()
    links.data = t[points[links.row]] * t[points[links.col]] > 0
    links.eliminate_zeros()
    _, components = sparse.csgraph.connected_components(links, directed=False)
    _, first_members = np.unique(components, return_index=True)
    np.testing.assert_array_equal(roots, first_members[components])
    np.testing.assert_allclose(mass[first_members], np.bincount(components, t[points]))
    assert not marks.any()
