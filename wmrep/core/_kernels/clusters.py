"""The search for clusters in a map, at one threshold or, for TFCE, at all of them.

Points are numbered in C order. The search sees only those beyond the threshold, in rising
order, and joins each to its earlier neighbours of the same sign (union-find).
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled, twin

_compiled = compiled(error_model="numpy")
_inner = compiled(error_model="numpy", _nrt=False, forceinline=True)  # these allocate nothing
_index = np.uint64  # Numba tests every signed index for counting from the end
_BITS = 64  # points whose hits `collect` packs into one number
_MEETINGS_AT_ONCE = 1024
_EPSILON = np.finfo(float).eps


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


def plain_join(points: Array, t: Array, graph: Graph, marks: Array) -> tuple[Array, Array]:
    """Link the neighbours of the same sign, and let SciPy find the connected components."""
    starts, neighbours, steps = graph
    n, n_nodes = len(points), len(starts) - 1
    rows, nodes = np.divmod(points, n_nodes)
    adjacency = sparse.csr_array((np.ones(len(neighbours)), neighbours, starts), (n_nodes, n_nodes))
    in_row = adjacency[nodes].tocoo()
    # List each member with each of its earlier neighbours: in its row, and then on the lattice.
    member = np.r_[in_row.row, np.repeat(np.arange(n), steps.shape[1])]
    on_lattice = points[:, None] - steps[rows]
    neighbour: Array = np.r_[rows[in_row.row] * n_nodes + in_row.col, on_lattice.ravel()]
    other = np.searchsorted(points, neighbour)
    touch = (points[other] == neighbour) & ((t[other] > 0) == (t[member] > 0))
    links = sparse.coo_array((np.ones(touch.sum()), (member[touch], other[touch])), (n, n))
    _, cluster = connected_components(links, directed=False)
    _, first_members = np.unique(cluster, return_index=True)
    parent = first_members[cluster]
    return parent, np.bincount(parent, weights=t, minlength=n).astype(float)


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


@twin(plain_join)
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


def plain_collect(
    sums: Array,
    scale: Array,
    first: int,
    limits: tuple[float, float],
    points: Array,
    values: Array,
    counts: Array,
) -> None:
    """Append to each permutation's list the points beyond the limits, and their values."""
    low, high = limits
    for draw, scaled in enumerate(sums * scale):
        hits = np.flatnonzero((scaled < low) | (scaled > high))
        end = slice(counts[draw], counts[draw] + len(hits))
        points[draw, end], values[draw, end] = first + hits, scaled[hits]
        counts[draw] += len(hits)


@twin(plain_collect)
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


def plain_largest_mass(points: Array, r: Array, df: int, graph: Graph, marks: Array) -> float:
    """Turn r into t, and return the size of the heaviest cluster."""
    r *= np.sqrt(df / np.maximum(1 - r**2, _EPSILON))
    _, mass = plain_join(points, r, graph, marks)
    return float(np.abs(mass).max(initial=0.0))


@twin(plain_largest_mass)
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


@compiled()
def _squares_below(level: float) -> float:
    """Return 0^2 + 1^2 + ... + (level - 1)^2."""
    return (level - 1) * level * (2 * level - 1) / 6


def plain_add_tfce_scores(levels: Array, scores: Array) -> None:
    """Raise the threshold level by level, and add sqrt(extent) * height^2 to each run above it."""
    along_time = [[0, 0, 0], [1, 1, 1], [0, 0, 0]]
    done = 0.0
    for level in np.unique(levels[levels > 0]):
        runs, _ = ndimage.label(levels >= level, along_time)
        extents = np.bincount(runs.ravel())
        extents[0] = 0  # the points outside every run
        scores += (_squares_below(level) - _squares_below(done)) * np.sqrt(extents)[runs]
        done = level


@twin(plain_add_tfce_scores)
@compiled()
def add_tfce_scores(levels: Array, scores: Array) -> None:
    """Add to `scores` for `levels`, rows x times: how many thresholds each positive point exceeds.

    Runs change only at a level that some point has, so the thresholds between two such levels
    are summed in one go, and a huge t costs no more than a small one.
    """
    for row in range(len(levels)):
        own = levels[row]
        done = 0.0
        while True:
            lowest = np.inf
            for level in own:
                if done < level < lowest:
                    lowest = level
            if lowest == np.inf:
                break
            weight = _squares_below(lowest) - _squares_below(done)
            first = 0
            for end in range(len(own) + 1):
                if end == len(own) or own[end] <= done:
                    for point in range(first, end):
                        scores[row, point] += weight * np.sqrt(end - first)
                    first = end + 1
            done = lowest
