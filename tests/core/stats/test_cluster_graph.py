import numpy as np
import pytest
from sklearn.neighbors import radius_neighbors_graph

from wmrep import InputError
from wmrep.core.stats import neighbours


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
