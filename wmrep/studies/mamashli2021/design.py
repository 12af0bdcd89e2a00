"""Regions, bands, periods and sample sizes, from the paper and the authors' code."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from wmrep.core._checks import Array, one_of, positive_number, whole_number
from wmrep.core._errors import InputError
from wmrep.core._windows import between

__all__ = [
    "AUDITORY", "BANDS", "BAND_EDGES", "CHANCE", "CONNECTIONS", "DELAY", "FREQUENCIES",
    "FRONTOPARIETAL", "MAINTENANCE", "N_CLASSES", "N_CONNECTIVITY_SUBJECTS", "N_DECODED_POINTS",
    "N_EPOCHS", "N_LISTENERS", "N_QUARTERS", "N_SIMULATED_POINTS", "N_SUBJECTS", "N_SUB_REGIONS",
    "OCCIPITAL", "PUBLISHED_STABLE", "SFREQ", "SPANS", "TARGETS", "Case", "Connection",
    "Resolution", "Subject", "cases",
]  # fmt: skip


N_LISTENERS, N_SUBJECTS, N_CONNECTIVITY_SUBJECTS, N_QUICK_SUBJECTS = 20, 19, 17, 8
N_CLASSES, N_QUARTERS, CHANCE = 6, 4, 1 / 6
N_TRIALS = 384
N_EPOCHS = 58  # per sound and person, on average, in the maintenance period
SFREQ = 500.0
N_DECODED_POINTS = 2_562  # per hemisphere in the ico4 source space of the authors' mvpa_source_2.py
N_SIMULATED_POINTS = 642  # the next coarser grid, which still resolves the generator's sources

HEMISPHERES = ("right", "left")
TARGETS = ("CMF", "LOF", "IFG", "RMF", "PC", "SM")
DESIKAN = {
    "STC": ("superiortemporal", "transversetemporal"),
    "CMF": ("caudalmiddlefrontal",),
    "LOF": ("lateralorbitofrontal",),
    "IFG": ("parsopercularis", "parstriangularis", "parsorbitalis"),
    "RMF": ("rostralmiddlefrontal",),
    "PC": ("precentral",),
    "SM": ("supramarginal",),
    "LOC": ("lateraloccipital",),
}
_COUNTS = {"right": (12, 5, 7, 10, 13, 16, 9, 10), "left": (13, 6, 7, 9, 12, 16, 10, 11)}
N_SUB_REGIONS = {
    f"{side} {area}": count
    for side, counts in _COUNTS.items()
    for area, count in zip(DESIKAN, counts, strict=True)
}
AUDITORY = tuple(f"{side} STC" for side in HEMISPHERES)
FRONTOPARIETAL = tuple(f"{side} {area}" for side in HEMISPHERES for area in TARGETS)

BANDS = ("theta", "alpha", "beta", "low gamma", "high gamma")
BAND_EDGES = {  # Hz
    "code": dict(zip(BANDS, [(4, 8), (8, 13), (14, 30), (31, 59), (63, 120)], strict=True)),
    "text": dict(zip(BANDS, [(3, 7), (8, 12), (13, 30), (31, 60), (61, 120)], strict=True)),
}
BAND_CENTRES = tuple((low + high) / 2 for low, high in BAND_EDGES["text"].values())
FREQUENCIES = np.geomspace(3, 120, 73)  # Hz; the text gives these for power
WHOLE_HERTZ = np.arange(2.0, 121)  # as in the authors' coherence_between_fslabels.m

# Seconds from the sound, the retro-cue, or the moment at which the impulse may come.
PERIODS = {
    "encoding": (-0.5, 1.0),
    "maintenance": (0.0, 2.5),
    "around cue": (-1.5, 3.0),  # maintenance, with room for a baseline and for slow wavelets
    "impulse": (-0.5, 1.5),
    "no impulse": (-0.5, 1.5),
}
EPOCHS_PER_TRIAL = {"encoding": 2.0, "impulse": 0.5, "no impulse": 0.5}
WINDOWS = {
    "early": ("maintenance", 0.5, 1.25),
    "late": ("maintenance", 1.25, 2.0),
    "encoding": ("encoding", 0.0, 1.0),
}
MAINTENANCE = ("early", "late")
DELAY = (0.5, 2.0)  # the analysed part of the delay, whose halves are those two windows
# What the analyses of power and of time courses take from each period.
SPANS = {"encoding": (0, 1), "maintenance": (0.5, 2), "impulse": (0, 1.5), "no impulse": (0, 1.5)}


class Connection(NamedTuple):
    """Two regions of one hemisphere."""

    side: str
    seed: str
    target: str

    @property
    def regions(self) -> tuple[str, str]:
        """The seed and the target, such as ("right STC", "right IFG")."""
        return f"{self.side} {self.seed}", f"{self.side} {self.target}"

    def __str__(self) -> str:
        return f"{self.side} {self.seed}-{self.target}"


class Case(NamedTuple):
    """One set of features to decode from."""

    connection: Connection
    band: str
    window: str

    def __str__(self) -> str:
        return f"{self.connection}, {self.band}, {self.window}"


CONNECTIONS = tuple(Connection(side, "STC", area) for side in HEMISPHERES for area in TARGETS)
OCCIPITAL = tuple(
    Connection(side, "LOC", area) for side in HEMISPHERES for area in (*TARGETS, "STC")
)
# The paper's finding: significant in both windows. No figure's simulation plants it.
PUBLISHED_STABLE = (
    *((Connection("right", "STC", area), "high gamma") for area in TARGETS[:5]),
    (Connection("right", "STC", "IFG"), "alpha"),
    (Connection("left", "STC", "PC"), "alpha"),
    (Connection("left", "STC", "SM"), "high gamma"),
)
PUBLISHED_COUNTS = {"early": 12, "late": 8}  # significant tests in each window


def cases(
    connections: Iterable[Connection],
    windows: Sequence[str] = MAINTENANCE,
    bands: Sequence[str] = BANDS,
) -> list[Case]:
    """Return every combination of the connections, bands and windows."""
    for window in windows:
        one_of("window", window, tuple(WINDOWS))
    for band in bands:
        one_of("band", band, BANDS)
    return [Case(pair, band, w) for pair in connections for band in bands for w in windows]


Patterns = dict[Case, Array]  # quarters x sounds x the seed's sub-regions x the target's


@dataclass(frozen=True)
class Resolution:
    """How coherence becomes one value per band and window. The defaults are the authors' code.

    Every `freq_step`-th frequency is used, and one sample every `time_step` seconds. `follow`
    is "code" (its band edges, steps of 1 Hz, median over time) or "text" (the paper's edges, 73
    logarithmic steps, mean over time). `delay` is the analysed part of the delay in seconds from
    the cue, and `sound` that of a sound from its onset.
    """

    freq_step: int = 1
    time_step: float = 1 / SFREQ
    follow: str = "code"
    delay: tuple[float, float] = DELAY
    sound: tuple[float, float] = (0.0, 1.0)

    def __post_init__(self) -> None:
        whole_number("freq_step", self.freq_step, minimum=1)
        positive_number("time_step", self.time_step)
        one_of("follow", self.follow, tuple(BAND_EDGES))
        if not 0 <= self.sound[0] < self.sound[1]:
            raise InputError(f"sound must be a start and a later end in seconds, not {self.sound}.")

    def window(self, name: str) -> tuple[float, float]:
        """Return the seconds that are analysed of a window or a period.

        "early" and "late" are the halves of `delay`, and "maintenance" is all of it. "impulse" and
        "no impulse" last 1.5 s, or as long as `delay` if that is shorter.
        """
        start, stop = self.delay
        middle, after_impulse = (start + stop) / 2, (0.0, min(stop - start, 1.5))
        windows = {"early": (start, middle), "late": (middle, stop), "maintenance": self.delay}
        windows |= {"encoding": self.sound, "impulse": after_impulse, "no impulse": after_impulse}
        one_of("window", name, tuple(windows))
        return windows[name]

    def freqs(self, band: str) -> Array:
        """Return the frequencies of `band`, in Hz."""
        grid = WHOLE_HERTZ if self.follow == "code" else FREQUENCIES
        inside = grid[between(grid, *BAND_EDGES[self.follow][band])]
        left_over = (len(inside) - 1) % self.freq_step
        first = left_over // 2  # centres the chosen frequencies in the band
        return inside[first :: self.freq_step]

    def decim(self, sfreq: float) -> int:
        """Return `time_step` in samples."""
        return max(round(self.time_step * sfreq), 1)


class Subject(Protocol):
    """One person, from whichever source. It holds no data itself."""

    @property
    def number(self) -> int:
        """The person's place in the sample, from 1."""

    def connectivity(self, cases: Sequence[Case], resolution: Resolution) -> Patterns:
        """Return the imaginary coherence of each case."""
