"""The channels of the encoding model: basis, centring and the slope of a tuning function."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import MAX_BINS, Array, bounded_count, one_of, positive_number
from wmrep.core._circular import angle_bins, wrap
from wmrep.core._errors import InputError


def channel_responses(
    angles: ArrayLike,
    n_channels: int = 8,
    basis_power: float = 7,
    period: float = 360.0,
    basis: str = "graded",
) -> Array:
    """Return the ideal response of each channel to each angle.

    Channel k prefers `k * period / n_channels`. A graded channel responds with
    `abs(cos(pi d / period)) ** basis_power` at distance d (Foster et al. 2016, Methods); a delta
    channel with 1 inside its bin and 0 outside.

    Parameters
    ----------
    angles : array of any shape
        The feature's values, in the unit of `period`.
    n_channels : int
        Number of channels, evenly spaced over the period.
    basis_power : float
        Exponent of the graded basis. A higher power gives narrower channels.
    period : float
        In degrees, 360 for locations and colours and 180 for orientations.
    basis : "graded" or "delta"
        The delta basis assumes no overlap between channels.

    Returns
    -------
    array, ... x channels
        Responses from 0 to 1.

    Examples
    --------
    >>> channel_responses(90, n_channels=4, basis_power=2).round(3).tolist()
    [0.5, 1.0, 0.5, 0.0]
    """
    one_of("basis", basis, ("graded", "delta"))
    if basis == "delta":
        return np.eye(n_channels)[angle_bins(angles, n_channels, period)]
    turns = np.asarray(angles, dtype=float) / period
    preferred = np.arange(n_channels) / n_channels
    distance = turns[..., None] - preferred
    return np.abs(np.cos(np.pi * distance)) ** positive_number("basis_power", basis_power)


def basis_set(n_channels: int = 8, basis_power: float = 7, basis: str = "graded") -> Array:
    """Return the channels' responses at the bin centres, if the channels are distinct.

    The formula is that of `channel_responses`. A basis that is rank deficient is refused.

    Parameters
    ----------
    n_channels : int
        Number of channels, and of bins.
    basis_power : float
        Exponent of the graded basis. A higher power gives narrower channels.
    basis : "graded" or "delta"
        The delta basis assumes no overlap between channels.

    Returns
    -------
    array, bins x channels
        Responses from 0 to 1, with 1 on the diagonal.

    Examples
    --------
    >>> basis_set()[0].round(2).tolist()
    [1.0, 0.57, 0.09, 0.0, 0.0, 0.0, 0.09, 0.57]
    """
    bounded_count("n_bins, the number of channels,", n_channels, minimum=2, most=MAX_BINS)
    centres = np.arange(n_channels)  # in bins, so the period is the number of bins
    matrix = channel_responses(centres, n_channels, basis_power, period=n_channels, basis=basis)
    rank = np.linalg.matrix_rank(matrix, tol=1e-9)
    if rank < n_channels:
        raise InputError(
            f"The basis is rank deficient: {n_channels} channels of power {basis_power:g} span "
            f"only {rank} dimensions, so their responses cannot be told apart. Use a basis_power "
            f"of at least {n_channels - 1}, or fewer channels."
        )
    return matrix


def channel_offsets(n_channels: int = 8, period: float = 360.0) -> Array:
    """Return each channel's offset from the tuned one, for a centred tuning function.

    Parameters
    ----------
    n_channels : int
        Number of channels.
    period : float
        In degrees, 360 for locations and colours and 180 for orientations.

    Returns
    -------
    array, channels
        Offsets in the unit of `period`, in steps of `period / n_channels`, with 0 at index
        `n_channels // 2`.

    Examples
    --------
    >>> channel_offsets(4, period=180).tolist()
    [-90.0, -45.0, 0.0, 45.0]
    """
    return (np.arange(n_channels) - n_channels // 2) * period / n_channels


def centre(responses: ArrayLike, bins: ArrayLike | None = None) -> Array:
    """Shift each row of responses circularly, so that the channel of its bin is in the middle.

    Parameters
    ----------
    responses : array, ... x rows x channels
        A row holds the responses to one bin or on one trial.
    bins : integer array, rows, optional
        Each row's bin, counted from 0. By default row k belongs to bin k.

    Returns
    -------
    array, ... x rows x channels
        The same values, with the tuned channel at index `n_channels // 2`.

    Examples
    --------
    >>> centre([[9, 1, 0, 1], [1, 9, 1, 0]]).tolist()
    [[0, 1, 9, 1], [0, 1, 9, 1]]
    """
    responses = np.asarray(responses)
    n_rows, n_channels = responses.shape[-2:]
    tuned = np.arange(n_rows) if bins is None else np.asarray(bins)
    columns = (tuned[:, None] + np.arange(n_channels) - n_channels // 2) % n_channels
    return responses[..., np.arange(n_rows)[:, None], columns]


def ctf_slope(ctf: ArrayLike) -> Array:
    """Return the slope of centred channel tuning functions (CTFs), a measure of selectivity.

    Channels equally far from the centre are averaged, and a line is fitted by least squares from
    the farthest to the tuned one. The graded basis of 8 channels and power 7 itself scores 0.2573.

    Parameters
    ----------
    ctf : array, ... x channels
        Responses with the tuned channel at index `n_channels // 2`, as from `centre`.

    Returns
    -------
    array, ...
        The rise in response per channel step toward the tuned channel. A flat function scores 0.

    Examples
    --------
    >>> round(float(ctf_slope([0, 1, 2, 3, 4, 3, 2, 1])), 6)
    1.0
    """
    ctf = np.asarray(ctf, dtype=float)
    n_channels = ctf.shape[-1]
    steps = wrap(np.arange(n_channels) - n_channels // 2, n_channels)
    distance = np.abs(steps).round().astype(int)
    closeness = distance.max() / 2 - np.arange(distance.max() + 1)
    # The slope is a weighted sum, and channels at one distance share that distance's weight.
    line_weights = closeness / (closeness @ closeness)
    shared_weights = line_weights / np.bincount(distance)
    return ctf @ shared_weights[distance]
