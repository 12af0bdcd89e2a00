"""Which points of a map are neighbours."""

from math import prod
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from wmrep.core._checks import Array, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.clusters import Graph


def neighbours(places: Array, distance: float) -> sparse.csr_array:
    """Return which places lie within a distance of each other, as `cluster_test` takes it.

    Parameters
    ----------
    places : array, places x 3
        The position of each sensor or source point. A flat layout may have two coordinates.
    distance : float
        The largest straight-line distance between neighbours, in the unit of `places`. MNE gives
        positions in metres.

    Returns
    -------
    scipy.sparse.csr_array of bool, places x places
        A symmetric matrix. No place is its own neighbour.

    Examples
    --------
    >>> places = np.array([[0, 0, 0], [3, 4, 0], [9, 9, 9]])
    >>> neighbours(places, 5).toarray().astype(int).tolist()
    [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    """
    places = finite_array("places", places)
    if places.ndim != 2 or places.shape[1] > 3:
        raise InputError(
            f"places must be places x 3 coordinates, not shape {places.shape}. Give each sensor "
            "or source point a row."
        )
    near = cdist(places, places) <= positive_number("distance", distance)
    np.fill_diagonal(near, False)
    return sparse.csr_array(near)


def _square_matrix(adjacency: Any) -> sparse.csr_array:
    try:
        matrix = sparse.csr_array(
            adjacency if sparse.issparse(adjacency) else np.asarray(adjacency), dtype=float
        )
    except (TypeError, ValueError):
        raise InputError(
            "adjacency must be a square matrix, sparse or dense. MNE's read_ch_adjacency and "
            "find_ch_adjacency return (matrix, names): pass the first."
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"adjacency must be a square matrix, not shape {matrix.shape}.")
    if not np.isfinite(matrix.data).all():
        raise InputError("adjacency holds NaN or infinity; mark neighbours with 1, others with 0.")
    return abs(matrix)


def neighbour_graph(shape: tuple[int, ...], adjacency: Any = None) -> Graph:
    """Connect a map of `shape`: by `adjacency` on its last axis (or axes), else as a lattice.

    Parameters
    ----------
    shape : tuple of int
        The shape of one subject's map.
    adjacency : sparse or dense square matrix, optional
        Nonzero where two nodes are neighbours.

    Returns
    -------
    Graph
        The earlier neighbours of every point.
    """
    matrix = sparse.eye_array(shape[-1], k=1) if adjacency is None else _square_matrix(adjacency)
    n_nodes = matrix.shape[0]
    splits = [axis for axis in range(len(shape)) if prod(shape[axis:]) == n_nodes]
    if not splits:
        raise InputError(
            f"adjacency is {n_nodes} x {n_nodes}, but the last axis of the data has {shape[-1]} "
            f"points (one subject's shape is {shape}). Put the sensors last, and keep only their "
            "rows and columns of the matrix."
        )
    lattice = shape[: splits[-1]]
    earlier = sparse.csr_array(sparse.tril(matrix + matrix.T, k=-1))
    earlier.eliminate_zeros()
    strides = [prod(shape[axis + 1 :]) for axis in range(len(lattice))]
    positions = np.indices(lattice).reshape(len(lattice), prod(lattice)).T  # rows x lattice axes
    steps = np.where(positions > 0, np.array(strides, dtype=np.int64), 0)
    steps = np.ascontiguousarray(steps)
    return Graph(earlier.indptr.astype(np.int64), earlier.indices.astype(np.int64), steps)
