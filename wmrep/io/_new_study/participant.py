"""One person of a new study, who loads their own epochs, and the sample that they belong to."""

from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wmrep.compute._fingerprint import fingerprint
from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.io._epochs.loading import Selection
from wmrep.io._epochs.recordings import RecordingFile
from wmrep.io._epochs.survey import Survey
from wmrep.io._new_study.needs import Needs
from wmrep.io._new_study.reading import Reading
from wmrep.io._new_study.signals import open_person
from wmrep.io._tables.responses import Reports

NEEDS_EPOCHS = "This page needs epochs in .fif, .set or .mat files"
_last_loaded: dict[str, mne.BaseEpochs] = {}


@dataclass(frozen=True)
class Source:
    """Where a person's epochs come from, and the times and channels to bring them to."""

    recording: RecordingFile
    reading: Reading
    needs: Needs
    times: tuple[float, int, float]  # the first in seconds, their number, and the rate in Hz
    channels: tuple[str, ...]  # those that everyone has; here so that the cache depends on them


@dataclass(eq=False)
class Participant:
    """One person of a new study. It holds their trials, and loads their epochs when asked.

    Attributes
    ----------
    number : int
        Their place in the order of names, from 1.
    name : str
        Their id, or the name of their file.
    experiment : int
        The paper's experiment that they stand for.
    trials : pandas.DataFrame
        A row for each usable trial, under our names. Angles are in degrees on the paper's circle,
        counter-clockwise from the right.
    info : mne.Info or None
        The channels and sampling rate of `epochs`. None if they come from a table.
    """

    number: int
    name: str
    experiment: int
    _digest: str  # of the files as they were read. The cache knows a person by this alone.
    _held: InitVar[tuple[pd.DataFrame, mne.Info | None, Source | None]]

    def __post_init__(self, _held: tuple[pd.DataFrame, mne.Info | None, Source | None]) -> None:
        self.trials, self.info, self._source = _held

    @property
    def origin(self) -> str:
        """Their first file or their id, by which a message calls them."""
        return self._source.recording.path.name if self._source else f"Subject {self.name}"

    @property
    def times(self) -> Array:
        """The samples of `epochs` in seconds, which are the same for everyone."""
        first, n_times, sfreq = self._signals().times
        return (round(first * sfreq) + np.arange(n_times)) / sfreq

    def _signals(self) -> Source:
        if self._source is None:
            raise InputError(f"{NEEDS_EPOCHS}, but {self.origin} comes from a table.")
        return self._source

    def _load(self) -> mne.BaseEpochs:
        source = self._signals()
        if fingerprint(source) != self._digest:
            raise InputError(
                f"The files of {self.name} have changed since they were checked. Run the page "
                "again from the cell with start()."
            )
        epochs, _ = open_person(source.recording, source.reading, source.needs)
        assert self.info is not None
        first, n_times, sfreq = source.times
        with mne.use_log_level("error"):
            if not np.isclose(epochs.info["sfreq"], sfreq):
                epochs.resample(sfreq)
            start = max(0, min(round((first - epochs.tmin) * sfreq), len(epochs.times) - n_times))
            spelt = [name.casefold() for name in epochs.ch_names]
            picks = [spelt.index(name.casefold()) for name in self.info.ch_names]
            data = epochs.get_data(copy=False)[..., start : start + n_times]
            data = data if picks == list(range(len(spelt))) else data[:, picks]
            return mne.EpochsArray(data, self.info, tmin=first, metadata=self.trials, proj=False)

    def epochs(self, rows: ArrayLike | None = None) -> mne.BaseEpochs:
        """Return the epochs of these `rows` of `trials`, by default all, with those as metadata.

        The channels of the brain come first, and then "HEOG" and "VEOG" if the files have them.
        """
        if rows is None:
            return self._load()
        if self._digest not in _last_loaded:  # a person's pieces are asked for one after another
            _last_loaded.clear()
            _last_loaded[self._digest] = self._load()
        return _last_loaded[self._digest][np.atleast_1d(rows)]


@dataclass
class Account:
    """What was read for one experiment, in the readers' own records and in sentences."""

    reading: Reading
    warnings: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    departures: list[str] = field(default_factory=list)
    reports: Reports | None = None
    survey: tuple[Survey, Selection] | None = None


class Sample(list[Any]):
    """A list of people, with the `account` of their files that `Page.sample` shows."""

    def __init__(self, people: Sequence[Any] = (), account: Account | None = None) -> None:
        super().__init__(people)
        self.account = account
