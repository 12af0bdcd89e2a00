"""The analysed samples and the periods of a trial, for any delay and sampling rate."""

from dataclasses import dataclass
from typing import Self

from numpy.typing import ArrayLike

from wmrep.core._checks import Array
from wmrep.core._windows import between
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014._new_subject import UserSubject
from wmrep.studies.anderson2014.generator import SimulatedSubject
from wmrep.studies.anderson2014.measures import period_mean

SHORTEST_ENCODING = 0.1  # seconds; a briefer bar is gone before the response to it begins
EARLY_SHARE = 0.4  # of the delay, which is 500 ms of the paper's


@dataclass(frozen=True, eq=False)
class Timing:
    """Which samples of an experiment are analysed, and when its periods lie.

    Attributes
    ----------
    keep : array of int
        The places of the analysed samples in an epoch.
    times : array
        Their times, in seconds from the onset of the bar.
    periods : dict
        The start and end of "baseline", "encoding", "delay" and "late", which is the last 60% of
        the delay.
    """

    keep: Array
    times: Array
    periods: dict[str, tuple[float, float]]

    @classmethod
    def of(
        cls,
        person: SimulatedSubject | UserSubject,
        delay: tuple[float, float],
        decim: int,
        start: float = design.WINDOW[0],
    ) -> Self:
        """Take every `decim`-th sample from `start` to the end of the `delay`, in seconds.

        In a user's files the step is `decim` times 4 ms, as nearly as their rate allows.
        """
        times, (first, last) = person.times, delay
        if isinstance(person, UserSubject):
            decim = max(1, round(decim / design.SFREQ / (times[1] - times[0])))
        keep = between(times, start, last, decim)
        earliest, latest = design.PERIODS["baseline"]
        periods = {
            "baseline": (max(earliest, float(times[0])), latest),
            "encoding": (0.0, max(first, SHORTEST_ENCODING)),
            "delay": (first, last),
            "late": (first + EARLY_SHARE * (last - first), last),
        }
        return cls(keep, times[keep], periods)

    def mean(self, values: ArrayLike, period: str, axis: int = -1) -> Array:
        """Average the `axis` of `times` over one of the `periods`."""
        return period_mean(values, self.times, self.periods[period], axis)

    def in_words(self, period: str) -> str:
        """Return a period as a caption gives it, such as "250 to 1500 ms"."""
        first, last = self.periods[period]
        return f"{1000 * first:.0f} to {1000 * last:.0f} ms".replace("-", "−")
