"""The channels of the encoding model: basis, centring and the slope of a tuning function."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, one_of, positive_number, whole_number
from wmrep.core.circular import angle_bins, wrap
from wmrep.core.errors import InputError


def channel_responses(
    angles: ArrayLike,
    n_channels: int = 8,
    basis_power: float = 7,
    period: float = 360.0,
    basis: str = "graded",
) -> Array:
    """Return the response of each channel to each angle, ... x channels.

    Channel k prefers k * period / n_channels. A graded channel responds with
    |cos(pi d / period)| ** basis_power at distance d (Foster et al. 2016, Methods); a delta
    channel with 1 inside its bin and 0 outside.
    """
    one_of("basis", basis, ("graded", "delta"))
    if basis == "delta":
        return np.eye(n_channels)[angle_bins(angles, n_channels, period)]
    distance = np.asarray(angles, dtype=float)[..., None] / period - (
        np.arange(n_channels) / n_channels
    )
    return np.abs(np.cos(np.pi * distance)) ** positive_number("basis_power", basis_power)


def basis_set(n_channels: int = 8, basis_power: float = 7, basis: str = "graded") -> Array:
    """Return the channels' responses at the bin centres, bins x channels, if they are distinct."""
    whole_number("the number of bins or channels", n_channels, minimum=2)
    matrix = channel_responses(np.arange(n_channels), n_channels, basis_power, n_channels, basis)
    rank = np.linalg.matrix_rank(matrix, tol=1e-9)
    if rank < n_channels:
        raise InputError(
            f"The basis is rank deficient: {n_channels} channels of power {basis_power:g} span "
            f"only {rank} dimensions, so their responses cannot be told apart. Use a basis_power "
            f"of at least {n_channels - 1}, or fewer channels."
        )
    return matrix


def channel_offsets(n_channels: int = 8, period: float = 360.0) -> Array:
    """Return the offsets of a centred tuning function; 0 is at index n_channels // 2."""
    return (np.arange(n_channels) - n_channels // 2) * period / n_channels


def centre(responses: ArrayLike, bins: ArrayLike | None = None) -> Array:
    """Shift each row of ... x rows x channels so that the channel of its bin is in the middle.

    By default row k belongs to bin k.
    """
    responses = np.asarray(responses)
    n_rows, n_channels = responses.shape[-2:]
    tuned = np.arange(n_rows) if bins is None else np.asarray(bins)
    columns = (tuned[:, None] + np.arange(n_channels) - n_channels // 2) % n_channels
    return responses[..., np.arange(n_rows)[:, None], columns]


def ctf_slope(ctf: ArrayLike) -> Array:
    """Return the slope of centred tuning functions (... x channels), per channel step.

    Channels equally far from the centre are averaged, and a line is fitted from the farthest
    to the tuned one. The graded basis of 8 channels and power 7 itself scores 0.2573.
    """
    ctf = np.asarray(ctf, dtype=float)
    n_channels = ctf.shape[-1]
    distance = np.abs(wrap(np.arange(n_channels) - n_channels // 2, n_channels)).round().astype(int)
    closeness = distance.max() / 2 - np.arange(distance.max() + 1)
    return ctf @ (closeness / (closeness @ closeness) / np.bincount(distance))[distance]
