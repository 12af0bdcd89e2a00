"""The three experiments of Anderson et al. 2014. Times are in seconds, angles in degrees."""

from typing import Protocol

import mne
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core.encoding import channel_offsets

__all__ = [
    "BANDS", "CHANCE", "DELAYS", "EOG", "EPOCH", "EXPERIMENTS", "KINDS", "N_SUBJECTS", "OFFSETS",
    "PERIODS", "PERIOD_OF", "POSTERIOR", "SCALP", "SFREQ", "WINDOW", "Subject",
]  # fmt: skip

EXPERIMENTS = (1, 2, 3)
N_SUBJECTS = {1: 24, 2: 10, 3: 25}  # after the paper's exclusions
N_QUICK_SUBJECTS = 8
N_BLOCKS, TRIALS_PER_BLOCK, N_BINS = 15, 64, 8
PERIOD = 180.0
OFFSETS = channel_offsets(N_BINS, PERIOD)
CHANCE = 1 / N_BINS

SFREQ = 250.0
EPOCH = (-1.0, 2.0)  # the paper gives none; this leaves room for the filters' edges
WINDOW = (-0.5, 1.5)  # the part of the epoch that is analysed
PERIODS = {"baseline": (-0.5, -0.1), "encoding": (0.0, 0.25), "delay": (0.25, 1.5)}
DELAYS = dict.fromkeys(EXPERIMENTS, PERIODS["delay"])
BANDS = {"theta": (4, 7), "alpha": (8, 12), "low beta": (13, 20), "high beta": (21, 30)}
KINDS = ("evoked", "induced")
PERIOD_OF = {"evoked": "encoding", "induced": "delay"}  # over which the paper averages each kind

# The paper names the regions but not their electrodes.
REGIONS = {
    "occipital": ("O1", "O2", "OL", "OR", "PO3", "PO4", "POz"),
    "parietal": ("P3", "Pz", "P4", "T5", "T6"),
    "anterior": ("F3", "Fz", "F4", "T3", "C3", "Cz", "C4", "T4"),
}
POSTERIOR = ("O1", "O2", "OL", "OR", "PO3", "PO4", "POz", "P3", "P4", "Pz")
SCALP = (
    *("F3", "Fz", "F4", "T3", "C3", "Cz", "C4", "T4", "P3", "Pz", "P4", "T5", "T6", "O1", "O2"),
    *("OL", "OR", "PO3", "PO4", "POz"),
)
EOG = ("HEOG", "VEOG")


def edges(period: str | tuple[float, float]) -> tuple[float, float]:
    """Return the start and end of one of the paper's periods, or those that are given."""
    return PERIODS[period] if isinstance(period, str) else period


class Subject(Protocol):
    """One person in one experiment, from whichever source. It holds no data itself."""

    @property
    def experiment(self) -> int:
        """1, 2 or 3."""

    @property
    def number(self) -> int:
        """The subject's number, unique within the experiment."""

    @property
    def times(self) -> Array:
        """The epoch's samples, in seconds from the onset of the bar."""

    def behaviour(self) -> pd.DataFrame:
        """Return every trial, also those that have no epoch.

        Columns: `block` and `bin` (from 0), `angle` (clockwise from vertical, within 11.25 of
        22.5 * bin), `store`, `error` (NaN without a response) and, in experiment 3,
        `distractor_bin` and `distractor_angle`.
        """

    def epochs(self) -> mne.BaseEpochs:
        """Return the usable trials in volts. The metadata keep the index of `behaviour`."""
