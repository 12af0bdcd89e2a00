"""The template cortex that nilearn ships (fsaverage5), and the paper's regions on it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import nibabel
import numpy as np
from scipy import sparse, spatial

from wmrep.core._checks import Array, one_of, whole_number
from wmrep.data._registry import dataset
from wmrep.studies.mamashli2021 import design

ATLAS = "fsaverage-desikan"
N_VERTICES = 10_242
N_DECODED_POINTS = 2_562  # per hemisphere in the ico4 source space of the authors' mvpa_source_2.py
N_SIMULATED_POINTS = 642  # the next coarser grid, which still resolves the generator's sources


@dataclass(frozen=True)
class Hemisphere:
    """Vertices x 3 in mm on three surfaces, the triangles, and each vertex's sulcal depth."""

    pial: Array
    inflated: Array
    sphere: Array
    faces: Array
    depth: Array


@cache
def hemisphere(side: str) -> Hemisphere:
    """Return the "left" or "right" hemisphere."""
    from nilearn.datasets import fetch_surf_fsaverage  # slow to import; reads its own files

    one_of("side", side, design.HEMISPHERES)
    files = fetch_surf_fsaverage("fsaverage5")

    def read(name: str) -> Any:
        return nibabel.GiftiImage.from_filename(files[f"{name}_{side}"]).agg_data()

    pial, faces = read("pial")
    inflated, _ = read("infl")
    sphere, _ = read("sphere")
    return Hemisphere(pial, inflated, sphere, faces, depth=read("sulc"))


def regions(side: str) -> dict[str, Array]:
    """Return the vertices of each of the paper's areas. Needs the fetched atlas."""
    (path,) = dataset(ATLAS).paths(f"{side[0]}h.aparc.annot")
    labels, _, names = nibabel.freesurfer.read_annot(path)
    named = np.array([name.decode() for name in (*names, b"none")])[labels[:N_VERTICES]]
    return {area: np.flatnonzero(np.isin(named, parts)) for area, parts in design.DESIKAN.items()}


def source_points(side: str, n_points: int) -> Array:
    """Return `n_points` vertices spread evenly over a hemisphere, or all of them."""
    if whole_number("n_points", n_points, minimum=12) >= N_VERTICES:
        return np.arange(N_VERTICES)
    sphere = hemisphere(side).sphere
    gap = np.full(N_VERTICES, np.inf)
    chosen = [0]
    for _ in range(n_points - 1):
        gap = np.minimum(gap, ((sphere - sphere[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(gap.argmax()))
    return np.sort(chosen)


def positions(n_points: int) -> Array:
    """Return the source points of the right and then the left hemisphere, in mm."""
    return np.vstack([hemisphere(s).pial[source_points(s, n_points)] for s in design.HEMISPHERES])


def adjacency(n_points: int) -> sparse.sparray:
    """Return which of `positions` are neighbours on the cortex."""
    blocks = []
    for side in design.HEMISPHERES:
        points = hemisphere(side).sphere[source_points(side, n_points)]
        corners = spatial.ConvexHull(points).simplices
        ends = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
        edges = sparse.coo_array((np.ones(corners.size), ends), shape=(len(points), len(points)))
        blocks.append((edges + edges.T) > 0)
    return sparse.block_diag(blocks, format="csr")


def spread(side: str, values: Array) -> Array:
    """Give every vertex the value of its nearest source point."""
    sphere = hemisphere(side).sphere
    points = sphere[source_points(side, len(values))]
    _, nearest = spatial.KDTree(points).query(sphere)
    return values[nearest]
