"""Choosing samples by time."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core.checks import Array, whole_number
from wmrep.core.errors import InputError


def between(times: ArrayLike, start: float, stop: float, step: int = 1) -> Array:
    """Return the index of every `step`-th sample from `start` to `stop`, both ends included."""
    times = np.asarray(times, dtype=float)
    rounding = 1e-9 * np.ptp(times)
    inside = np.flatnonzero((times >= start - rounding) & (times <= stop + rounding))
    if not inside.size:
        raise InputError(
            f"No sample lies from {start:g} to {stop:g}; the times run from {times[0]:g} to "
            f"{times[-1]:g}. Check the window and its unit."
        )
    return inside[:: whole_number("step", step, minimum=1)]
