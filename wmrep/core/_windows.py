"""Choosing samples by time."""

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array, whole_number
from wmrep.core._errors import InputError


def between(times: ArrayLike, start: float, stop: float, step: int = 1) -> Array:
    """Return the index of every `step`-th sample from `start` to `stop`, both ends included.

    Parameters
    ----------
    times : array_like, samples
        The time of each sample.
    start, stop : float
        The ends of the window, in the unit of `times`. A sample that misses an end only by a
        rounding error is inside.
    step : int, default 1
        Keep every n-th sample, beginning with the first one inside.

    Returns
    -------
    array of int
        Indices into `times`, at least one.

    Examples
    --------
    >>> between([0.0, 0.1, 0.2, 0.1 + 0.2, 0.4], 0.1, 0.3).tolist()
    [1, 2, 3]
    """
    times = np.asarray(times, dtype=float)
    rounding = 1e-9 * np.ptp(times)
    inside = np.flatnonzero((times >= start - rounding) & (times <= stop + rounding))
    if not inside.size:
        raise InputError(
            f"No sample lies from {start:g} to {stop:g}; the times run from {times[0]:g} to "
            f"{times[-1]:g}. Check the window and its unit."
        )
    step = whole_number("step", step, minimum=1)
    return inside[::step]
