"""Which of the paper's regions, bands and periods a sample allows, and what the others need."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from wmrep.studies.mamashli2021 import design
from wmrep.studies.mamashli2021._new_subject import FEWEST_EPOCHS, PERIODS, RecordedSubject
from wmrep.studies.mamashli2021._power import BASELINE
from wmrep.studies.mamashli2021.design import Case, Connection, Resolution, Subject

N_CYCLES = 7  # of a wavelet
MARGIN = 2.5  # SDs of a wavelet. Nearer to an epoch's end, a rhythm loses over 1% of its power.


@dataclass(frozen=True)
class Coverage:
    """What everyone in a sample has. The defaults are the paper's.

    `sizes` gives each region's number of sub-regions. `bands_over_time` are the bands whose power
    can be followed from the baseline to the end of the delay.
    """

    sizes: dict[str, int] = field(default_factory=design.N_SUB_REGIONS.copy)
    n_sounds: int = design.N_CLASSES
    periods: tuple[str, ...] = PERIODS
    bands: tuple[str, ...] = design.BANDS
    bands_over_time: tuple[str, ...] = design.BANDS

    @property
    def chance(self) -> float:
        """The accuracy of guessing."""
        return 1 / self.n_sounds

    def cases(
        self, connections: Iterable[Connection], windows: Sequence[str] = design.MAINTENANCE
    ) -> list[Case]:
        """Return those of `design.cases` that the sample allows."""
        pairs = [pair for pair in connections if set(pair.regions) <= set(self.sizes)]
        windows = [name for name in windows if design.WINDOWS[name][0] in self.periods]
        return design.cases(pairs, windows, self.bands)

    def example(self, connection: Connection) -> Case:
        """Return the early window of the highest band, in `connection` or else in the first."""
        cases = self.cases([connection]) or self.cases(design.CONNECTIONS)
        return Case(cases[0].connection, self.bands[-1], "early")

    def note(self, used: Sequence[str], wanted: Sequence[str]) -> str:
        """Say how a mean over the bands and the regions `used` differs from the registered one.

        That one takes all five bands and the regions `wanted`. If this does too, "" is returned.
        """
        fewer = [self.bands] if self.bands != design.BANDS else []
        fewer += [tuple(dict.fromkeys(used))] if set(used) != set(wanted) else []
        return "here only " + " in ".join(map(", ".join, fewer)) if fewer else ""


class _Page(Protocol):
    """A `Page`. Importing that class would make every analysis depend on the plots."""

    def notice(self, text: str, /) -> None: ...

    def has(self, condition: bool, what: str, needs: str, /) -> bool: ...


def coverage(page: _Page, people: Sequence[Subject], resolution: Resolution) -> Coverage:
    """Return what these people allow, and say on the `page` which regions and bands they lack."""
    recorded = [person for person in people if isinstance(person, RecordedSubject)]
    if not recorded:
        return Coverage()
    times, first = recorded[0].times, recorded[0]
    sample = 1 / first.sfreq
    sizes = {region: len(names) for region, names in first.sub_regions.items()}
    if absent := [region for region in design.N_SUB_REGIONS if region not in sizes]:
        page.notice(f"The files have no channel of these regions: {', '.join(absent)}.")

    periods = [p for p in PERIODS if all(one.counts(p).min() >= FEWEST_EPOCHS for one in recorded)]
    if "encoding" in periods and resolution.sound[1] > times[-1] + 1.5 * sample:
        periods.remove("encoding")

    bands, over_time = [], []
    start, stop = resolution.window("early")
    room = min(BASELINE[0] - times[0], times[-1] - resolution.delay[1])
    for band, (low, high) in design.BAND_EDGES[resolution.follow].items():
        needs = f"a sampling rate above {2 * high} Hz"
        if is_fast := 2 * high < first.sfreq:
            needs = f"epochs of {N_CYCLES / low:.2f} s, and {2 / low:.2f} s between the ends of "
            needs += f"`delay`, for its lowest frequency of {low} Hz"
        is_long = len(times) * sample >= N_CYCLES / low and stop - start >= 1 / low
        if page.has(is_fast and is_long, f"The {band} band", needs):
            bands.append(band)
            if room >= MARGIN * N_CYCLES / (2 * np.pi * low):
                over_time.append(band)
    return Coverage(sizes, len(first.sounds), tuple(periods), tuple(bands), tuple(over_time))
