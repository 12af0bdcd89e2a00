"""The experiment of Pagnotta et al. 2024. Times are in seconds, angles in degrees."""

from typing import Protocol

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wmrep.core._errors import InputError

__all__ = [
    "BASELINE", "DELAY", "EPOCH", "N_PRONOUNCED", "N_SUBJECTS", "SWAP_TYPES", "TRIAL_TYPES",
    "Subject",
]  # fmt: skip

N_SUBJECTS, N_QUICK_SUBJECTS = 26, 8
N_TRIALS, TRIALS_PER_BLOCK, N_ITEMS = 500, 50, 3
N_SENSORS = 208
SFREQ = 1000.0
EPOCH = (-1.0, 2.7)
BASELINE, STIMULUS, DELAY = (-1.0, 0.0), (0.0, 0.2), (0.2, 2.2)

HALF_ARC = 80  # items lie this far at most from the horizontal meridian
MIN_GAP = 15  # between items: degrees of polar angle, and segments of the colour wheel
N_COLOURS = 180
WHEEL_CENTRE, WHEEL_RADIUS = (54.0, 18.0, -8.0), 59.0  # CIELAB

PRESENTED = [f"presented_{k}" for k in range(1, N_ITEMS + 1)]
REPORTED = [f"reported_{k}" for k in range(1, N_ITEMS + 1)]
TRIAL_TYPES = ("HP", "LP", "swap")  # high performance, low performance, swap
SWAP_TYPES = ("single", "reciprocal")
TARGET_THRESHOLD, SWAP_THRESHOLD = 0.95, 0.70  # on a report's posterior probability
# The sensors at which the paper says that each effect was most pronounced (2.2 to 2.4).
N_PRONOUNCED = {"ppi": 25, "fsv": 20}


class Subject(Protocol):
    """One person, simulated, from the archive or from a user's files."""

    @property
    def number(self) -> int:
        """The subject's number."""

    @property
    def exchanged(self) -> bool:
        """Whether left and right sensors are already exchanged on left-hemifield trials."""

    def behaviour(self) -> pd.DataFrame:
        """Return every trial, indexed from 0, also those whose MEG was rejected.

        Columns: `PRESENTED` and `REPORTED` (polar angles, counter-clockwise from the right, in
        order of report), `hemifield` ("left" or "right") and `has_meg`.
        """

    def info(self) -> mne.Info:
        """Return the sampling rate and the sensors, with their positions."""

    def epochs(self, trials: ArrayLike | None = None) -> mne.BaseEpochs:
        """Return these rows of `behaviour`, in this order; by default all that have MEG.

        The data are in SI units, with the rows as metadata. A whole subject takes several GB, so
        ask for a few dozen trials at a time. A trial is the same in any piece.
        """


def rows_with_meg(table: pd.DataFrame, trials: ArrayLike | None, number: int) -> pd.DataFrame:
    """Return the rows of subject `number`'s behaviour that `Subject.epochs(trials)` stands for."""
    recorded = table.index[table["has_meg"]]
    chosen = recorded if trials is None else pd.Index(np.atleast_1d(trials))
    if chosen.empty or chosen.dtype == bool or not chosen.isin(recorded).all():
        raise InputError(
            f"Subject {number} has no MEG for trials {list(chosen.difference(recorded))}. "
            "Give the numbers of one or more rows of behaviour() whose has_meg is true."
        )
    return table.loc[chosen]
