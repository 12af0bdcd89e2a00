"""Which points are neighbours, and the compiled search for clusters among them.

Points are numbered in C order. The search sees only those beyond the threshold, in rising
order, and joins each to its earlier neighbours of the same sign (union-find).
"""

from math import prod
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy import sparse
from scipy.spatial.distance import cdist

from wmrep.core._checks import Array, finite_array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled

_compiled = compiled(error_model="numpy")
_inner = compiled(error_model="numpy", _nrt=False, forceinline=True)  # these allocate nothing
_index = np.uint64  # Numba tests every signed index for counting from the end
_BITS = 64  # points whose hits `collect` packs into one number
_MEETINGS_AT_ONCE = 1024
_EPSILON = np.finfo(float).eps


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


class Graph(NamedTuple):
    """The earlier neighbours of every point, for a map seen as rows x nodes.

    Attributes
    ----------
    starts, neighbours : array of int
        Node k's neighbours are `neighbours[starts[k] : starts[k + 1]]`, in the same row.
    steps : array of int, rows x lattice axes
        How many points back the neighbour along that axis lies, or 0 at an edge.
    """

    starts: Array
    neighbours: Array
    steps: Array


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


@_inner
def _root(parent: Array, member: int) -> int:
    while parent[_index(member)] != member:
        grandparent = parent[_index(parent[_index(member)])]
        parent[_index(member)] = grandparent
        member = grandparent
    return member


@_inner
def _merge(parent: Array, meetings: Array, count: int) -> None:
    """Join the two clusters of each of the first `count` meetings under the earlier root."""
    for k in range(count):
        first, second = _root(parent, meetings[k, 0] - 1), _root(parent, meetings[k, 1] - 1)
        parent[_index(max(first, second))] = min(first, second)


@_inner
def _meet(own: int, mark: int, meetings: Array, count: int) -> tuple[int, int]:
    """Take the first neighbour's mark as a point's `own`, and list any other that it touches.

    A mark of 0 or less is no neighbour. Always writing, and advancing only on a hit, avoids a
    branch that noise would defeat.
    """
    own = own if own > 0 else mark
    meetings[_index(count), 0], meetings[_index(count), 1] = own, mark
    return own, count + ((mark > 0) & (mark != own))


@_compiled
def join(points: Array, t: Array, graph: Graph, marks: Array) -> tuple[Array, Array]:
    """Join neighbouring points of the same sign into clusters.

    Parameters
    ----------
    points : array of int
        The numbers of the points beyond the threshold, which must rise.
    t : array
        The t of each of `points`.
    graph : Graph
        The neighbours in the map.
    marks : array of int
        Scratch space: a zero for every point of the map, left as found.

    Returns
    -------
    parent : array of int
        Each point's cluster, named by the position of its first member in `points`.
    mass : array
        The cluster's summed t at that member, and 0 at the others.
    """
    starts, neighbours, steps = graph
    n_nodes, n_axes = len(starts) - 1, steps.shape[1]
    parent = np.empty(len(points), np.int32)
    meetings = np.empty((_MEETINGS_AT_ONCE + n_axes + n_nodes, 2), np.int32)
    row = row_start = count = 0
    for member in range(len(points)):
        point, side = points[member], 1 if t[member] > 0 else -1
        while point >= row_start + n_nodes:
            row, row_start = row + 1, row_start + n_nodes
        own = 0  # a mark is 1 more than the position of a member, with the sign of its t
        for axis in range(n_axes):
            # At a lattice's edge the step is 0, and the point itself is not marked yet.
            mark = side * marks[_index(point - steps[_index(row), axis])]
            own, count = _meet(own, mark, meetings, count)
        node = point - row_start
        for link in range(starts[_index(node)], starts[_index(node + 1)]):
            mark = side * marks[_index(row_start + neighbours[_index(link)])]
            own, count = _meet(own, mark, meetings, count)
        own = own if own > 0 else member + 1
        parent[member] = own - 1
        marks[_index(point)] = side * own
        if count >= _MEETINGS_AT_ONCE:
            _merge(parent, meetings, count)
            count = 0
    _merge(parent, meetings, count)
    mass = np.zeros(len(points))
    for member in range(len(points)):
        # A parent comes before its child, so it already points at the root.
        root = parent[member] = parent[_index(parent[member])]
        mass[_index(root)] += t[member]
        marks[_index(points[member])] = 0
    return parent, mass


@_compiled
def collect(
    sums: Array,
    scale: Array,
    first: int,
    limits: tuple[float, float],
    points: Array,
    values: Array,
    counts: Array,
) -> None:
    """Append to each permutation's list the points where `sums * scale` lies outside `limits`.

    Parameters
    ----------
    sums : array, permutations x a run of points
        The sums over subjects.
    scale : array
        A factor for each point of the run.
    first : int
        The number of the run's first point.
    limits : tuple of float
        The low and the high limit.
    points, values : array, permutations x all points
        The lists of numbers and of scaled sums, which are filled in place.
    counts : array of int, permutations
        The length of each list, which is updated in place.
    """
    low, high = limits
    n_columns = sums.shape[1]
    for draw in range(len(sums)):
        count = counts[draw]
        for start in range(0, n_columns, _BITS):
            # The compiler tests several points at once. Only the few hits are then visited.
            hits = np.uint64(0)
            for bit in range(min(_BITS, n_columns - start)):
                value = sums[draw, _index(start + bit)] * scale[_index(start + bit)]
                hits |= np.uint64((value < low) | (value > high)) << np.uint64(bit)
            while hits:
                column = _index(start) + trailing_zeros(hits)  # type: ignore[call-arg]
                points[draw, _index(count)] = _index(first) + column
                values[draw, _index(count)] = sums[draw, column] * scale[column]
                count += 1
                hits &= hits - np.uint64(1)  # clears the lowest bit that is set
        counts[draw] = count


@_compiled
def largest_mass(points: Array, r: Array, df: int, graph: Graph, marks: Array) -> float:
    """Return the largest absolute mass among the clusters of one list from `collect`.

    Parameters
    ----------
    points, graph, marks
        As in `join`.
    r : array
        For each point, the r of t = r sqrt(df / (1 - r^2)). It is overwritten with t.
    df : int
        The degrees of freedom.

    Returns
    -------
    float
        The size of the summed t, or 0 without any cluster.
    """
    for k in range(len(r)):
        r[k] *= np.sqrt(df / max(1 - r[k] * r[k], _EPSILON))
    largest = 0.0
    for mass in join(points, r, graph, marks)[1]:
        largest = max(largest, abs(mass))
    return largest
