"""From sensors to one time course at each point of a grid in the template head (paper, 4.7)."""

from collections.abc import Iterator

import mne
import numpy as np
from mne.beamformer import apply_lcmv, make_lcmv

from wmrep.core._checks import Array, positive_number
from wmrep.core._errors import InputError
from wmrep.core._windows import between
from wmrep.studies.pagnotta2024 import design, head
from wmrep.studies.pagnotta2024.sensors import Recording

MARGIN = 10.0  # mm by which the grid reaches beyond the inner skull
REACH = 15 / 12.5  # of a neighbour, in grid steps: the six nearest points
POINTS_PER_BLOCK = 64
DEPARTURE = "sources lie in a sphere around a template head, not in each person's fitted shell"


def source_grid(spacing: float = 12.5) -> Array:
    """Return points x 3 in MNI millimetres, `spacing` apart and symmetric about the midline."""
    if not 5 <= positive_number("spacing", spacing) <= 50:
        raise InputError(f"The grid's spacing must be from 5 to 50 mm, not {spacing:g}.")
    steps = spacing * np.arange(-(130 // spacing), 130 // spacing + 1)
    lattice = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1).reshape(-1, 3)
    on_the_left = lattice.copy()
    on_the_left[:, 0] = -np.abs(lattice[:, 0])
    return lattice[head.outside_skull(on_the_left) <= MARGIN]


def _covariance(data: Array) -> Array:
    """Return sensors x sensors over all samples, with each trial's mean removed."""
    return sum((np.cov(trial) for trial in data), np.zeros(1)) / len(data)


def beamformer(meg: Recording, grid: Array, regularisation: float = 0.05) -> Array:
    """Return points x sensors: weights of unit length that give each point's time course.

    An LCMV filter, from the covariance before the stimulus, gives three dipoles per point.
    Their first singular vector over all trials and times is the direction that is kept.
    `regularisation` is the share of the mean sensor variance added to the diagonal.
    """
    before = between(meg.times, *design.BASELINE)
    baseline = meg.data[..., before[0] : before[-1] + 1]
    n_samples = len(baseline) * (len(before) - 1)
    filters = make_lcmv(
        meg.info,
        head.forward_model(meg.info, grid),
        mne.Covariance(_covariance(baseline), meg.info.ch_names, [], [], n_samples),
        reg=positive_number("regularisation", regularisation),
        pick_ori="vector",
        rank="full",
        weight_norm=None,
        reduce_rank=True,  # a sphere hides the radial dipole
        verbose="error",
    )
    each_sensor = mne.EvokedArray(np.eye(meg.info["nchan"]), meg.info, verbose="error")
    vector = apply_lcmv(each_sensor, filters, verbose="error").data  # points x 3 x sensors
    # The singular vector comes from a 3 x 3 covariance, so the time courses are never held.
    eigenvectors = np.linalg.eigh(vector @ _covariance(meg.data) @ vector.mT).eigenvectors
    directions = eigenvectors[..., -1]  # of the largest eigenvalue
    weights = np.einsum("pd,pds->ps", directions, vector)
    return (weights / np.linalg.norm(weights, axis=1, keepdims=True)).astype(np.float32)


def source_signals(meg: Recording, weights: Array) -> Iterator[Array]:
    """Yield trials x points x times for one block of grid points after another."""
    for first in range(0, len(weights), POINTS_PER_BLOCK):
        yield weights[first : first + POINTS_PER_BLOCK] @ meg.data
