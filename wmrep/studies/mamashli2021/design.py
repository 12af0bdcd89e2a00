"""Regions, bands, periods and sample sizes, from the paper and the authors' code."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wmrep.core._checks import one_of

N_LISTENERS, N_SUBJECTS, N_CONNECTIVITY_SUBJECTS, N_QUICK_SUBJECTS = 20, 19, 17, 8
N_CLASSES, N_QUARTERS, CHANCE = 6, 4, 1 / 6
N_TRIALS = 384
N_EPOCHS = 58  # per sound and person, on average, in the maintenance period
SFREQ = 500.0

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
