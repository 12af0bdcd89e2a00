"""The template head that MNE ships, an approximate helmet, and the forward model between them.

Places in the brain are MNI millimetres (x right, y forward, z up); sensors are in metres.
"""

from functools import cache
from pathlib import Path

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.transforms import Transform, apply_trans, invert_transform, translation
from scipy.spatial import KDTree

from wmrep.core._checks import Array
from wmrep.io._epochs.montage import fitted_centre

_TEMPLATE = Path(mne.__file__).parent / "data" / "fsaverage"
HELMET_RADII = np.array([0.108, 0.128, 0.11])  # about those of MNE's KIT helmet
LAYOUT_VERTEX = np.array([0.49, 0.55])  # where the rings of the flat layout have their centre
LOWEST_SENSOR = np.radians(115)  # from the vertex
APPROXIMATE = "the sensor positions are approximate"  # the description of such an info


@cache
def _inner_skull() -> tuple[Array, Array]:
    path = _TEMPLATE / "fsaverage-inner_skull-bem.fif"
    (surface,) = mne.read_bem_surfaces(path, verbose="error")
    return 1000 * surface["rr"], surface["nn"]


def outside_skull(places: Array) -> Array:
    """Return how many millimetres each place lies outside the inner skull; inside is negative."""
    vertices, normals = _inner_skull()
    distance, nearest = KDTree(vertices).query(places)
    return distance * np.sign(((places - vertices[nearest]) * normals[nearest]).sum(axis=-1))


def skull_centre() -> Array:
    """Return the centre of the sphere that stands in for the inner skull."""
    vertices, _ = _inner_skull()
    return fitted_centre(vertices)


def _in_head_frame(places: Array) -> Array:
    to_mni = mne.read_trans(_TEMPLATE / "fsaverage-trans.fif", verbose="error")
    return apply_trans(invert_transform(to_mni), places / 1000)


def sensor_positions(info: mne.Info) -> Array:
    """Return sensors x 3 in the helmet's frame."""
    return np.array([channel["loc"][:3] for channel in info["chs"]])


def unit_vectors(vectors: Array) -> Array:
    """Scale each of vectors x 3 to a length of 1."""
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def gradiometers(
    names: list[str], sfreq: float, positions: Array, normals: Array, across: Array
) -> mne.Info:
    """Describe KIT gradiometers around the template head; `across` lies in each coil's plane."""
    info = mne.create_info(names, sfreq, "mag")
    frames = np.hstack([positions, across, np.cross(normals, across), normals])
    for channel, frame in zip(info["chs"], frames, strict=True):
        channel["loc"] = frame
        channel["coil_type"] = FIFF.FIFFV_COIL_KIT_GRAD
    return seated(info)


def helmet(sfreq: float) -> mne.Info:
    """Describe 208 axial gradiometers. Their positions are approximate.

    MNE has only a flat layout of the Abu Dhabi system. It is wrapped around an ellipsoid, with
    each coil facing outward.
    """
    layout = mne.channels.read_layout("KIT-AD")
    x, y = (layout.pos[:, :2] - LAYOUT_VERTEX).T
    polar = LOWEST_SENSOR * np.hypot(x, y) / np.hypot(x, y).max()
    azimuth = np.arctan2(y, x)
    outward = np.column_stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
    )
    normals = unit_vectors(outward / HELMET_RADII)
    across = unit_vectors(np.cross(normals, [0, 0, 1]))
    info = gradiometers(layout.names, sfreq, HELMET_RADII * outward, normals, across)
    info["description"] = APPROXIMATE
    return info


def seated(info: mne.Info) -> mne.Info:
    """Return `info` with the template head centred in the helmet, if it has no head position."""
    if info["dev_head_t"] is not None and not np.allclose(info["dev_head_t"]["trans"], np.eye(4)):
        return info
    shift = _in_head_frame(skull_centre()) - fitted_centre(sensor_positions(info))
    info = info.copy()
    info["dev_head_t"] = Transform("meg", "head", translation(*shift))
    return info


def forward_model(info: mne.Info, places: Array) -> mne.Forward:
    """Return the fields of three dipoles at each of places x 3, in a conducting sphere."""
    points = {"rr": _in_head_frame(places), "nn": np.tile([0.0, 0, 1], (len(places), 1))}
    sources = mne.setup_volume_source_space(pos=points, verbose="error")
    sphere = mne.make_sphere_model(_in_head_frame(skull_centre()), None, verbose="error")
    return mne.make_forward_solution(
        seated(info), None, sources, sphere, eeg=False, ignore_ref=True, verbose="error"
    )
