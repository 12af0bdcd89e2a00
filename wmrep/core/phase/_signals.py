"""Preparing signals for the measures of phase."""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError


def refuse_flat(data: Array) -> None:
    """Refuse signals (... x times) that never change, since they have no phase.

    Parameters
    ----------
    data : array, ... x times
        The signals to check.

    Raises
    ------
    InputError
        If a signal is flat. The message gives the index of the first.
    """
    if (data[..., :16] != data[..., :1]).any(axis=-1).all():
        return  # as nearly always, the first few samples settle it
    flat = np.atleast_1d(np.ptp(data, axis=-1) == 0)
    if flat.any():
        first = tuple(int(i) for i in np.unravel_index(flat.argmax(), flat.shape))
        raise InputError(
            f"{flat.sum()} of the {flat.size} signals are flat and have no phase, the first at "
            f"index {first}. Drop those sensors or trials, such as the reference electrode."
        )


def peak_scaled(signals: Array) -> Array:
    """Bring each signal to a peak of 1, so that single precision serves any unit.

    Parameters
    ----------
    signals : array, ... x times
        Signals that are not all zero.

    Returns
    -------
    array, ... x times
        Each signal divided by its largest absolute value.
    """
    peak = np.maximum(signals.max(axis=-1, keepdims=True), -signals.min(axis=-1, keepdims=True))
    return signals / peak
