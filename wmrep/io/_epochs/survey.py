"""A first pass over all recordings, so that a fault shows before the slow work begins."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array, positive_number
from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError
from wmrep.io._epochs.epochs import Contents, Recording, Selection, load
from wmrep.io._epochs.levels import spelt_levels
from wmrep.io._files import first_names, natural_key

MAX_CONDITIONS, MAX_FREQUENCIES = 6, 200
ROUNDING = 1e-6  # seconds


@dataclass(frozen=True)
class Survey:
    """Every subject's contents, and the conditions that all of them have."""

    subjects: list[Contents]
    conditions: list[str]

    @property
    def span(self) -> tuple[float, float]:
        """The first and last time, in seconds, that every subject has."""
        return max(s.times[0] for s in self.subjects), min(s.times[-1] for s in self.subjects)

    @property
    def warnings(self) -> list[str]:
        """What had to be assumed, and what differs between subjects."""
        notes = list(dict.fromkeys(note for subject in self.subjects for note in subject.notes))
        rates = sorted({round(s.sfreq, 3) for s in self.subjects})
        if len(rates) > 1:
            notes.append(f"The sampling rates differ, from {rates[0]:g} to {rates[-1]:g} Hz.")
        owners: dict[bytes, str] = {}
        for subject in self.subjects:
            others = {owners.setdefault(digest, subject.name) for digest in subject.digests}
            if others := others - {subject.name}:
                notes.append(
                    f"{subject.name} holds the same epochs as {min(others)}, but they were counted "
                    "as two people. Narrow `path`, so that it takes each person's trials once."
                )
        return notes

    def table(self) -> pd.DataFrame:
        """Return a row per subject: the epochs stored, dropped and kept, and the channels."""
        return pd.DataFrame(
            {
                "Subject": s.name,
                "Labels from": s.labels_from,
                "Epochs": len(s.condition) + sum(s.dropped.values()),
                **s.dropped,
                "Kept": " + ".join(str(np.sum(s.condition == c)) for c in self.conditions),
                "Channels": f"{len(s.channels)} {s.channel_type}",
                "Left out": first_names(s.left_out),
            }
            for s in self.subjects
        )

    def times(self, window: tuple[float, float] | None, step: float, margin: float) -> Array:
        """Return multiples of `step` in `window`, by default the epoch less `margin` each end."""
        first, last = self.span
        start, stop = window or (first + margin, last - margin)
        if positive_number("step", step) < 1 / min(s.sfreq for s in self.subjects) - ROUNDING:
            raise InputError(f"step ({step:g} s) is shorter than a sample. Make it longer.")
        if window is None and stop - start < 2 * step:
            raise InputError(
                f"The epochs, {first:g} to {last:g} s, are too short: the filter distorts "
                f"{margin:.3g} s at each end, which leaves less than two steps of {step:g} s. "
                "Raise the lowest frequency, shorten step, or cut longer epochs."
            )
        if start < first - ROUNDING or stop > last + ROUNDING or stop - start < 2 * step:
            raise InputError(
                f"The window {start:g} to {stop:g} s must span two steps of {step:g} s and lie in "
                f"the epochs, {first:g} to {last:g} s. Set window and step, in seconds."
            )
        numbers = np.arange(np.ceil((start - ROUNDING) / step), (stop + ROUNDING) // step + 1)
        return (numbers * step).round(9) + 0.0  # adding zero turns -0.0 into 0.0


def frequency_grid(first: float, last: float, step: float) -> Array:
    """Return the frequencies of a map, in Hz."""
    if not (first > 0 and step > 0 and 1 <= (last - first) / step <= MAX_FREQUENCIES):
        raise InputError(
            f"freqs must be [first, last, step] in Hz, such as [4, 30, 2], and give 2 to "
            f"{MAX_FREQUENCIES} frequencies, not {[first, last, step]}."
        )
    return np.arange(first, last + step / 1000, step).round(9)


def nearest_samples(contents: Contents, times: Array) -> Array:
    """Return the index of this subject's sample nearest to each time."""
    places = np.floor((times - contents.times[0]) * contents.sfreq + 0.5 + ROUNDING)
    return places.astype(int).clip(0, len(contents.times) - 1)


def contents_of(recording: Recording, selection: Selection) -> Contents:
    """Load a recording, and keep only its description."""
    _, contents = load(recording, selection, warn=False)
    return contents


def survey(recordings: Sequence[Recording], selection: Selection) -> Survey:
    """Read every recording once, and refuse subjects that cannot be compared."""
    return _compared(for_each(contents_of, recordings, selection=selection), selection)


def _compared(subjects: list[Contents], selection: Selection) -> Survey:
    found = {str(level) for subject in subjects for level in subject.condition}
    levels = spelt_levels(selection.levels, found)
    conditions = list(dict.fromkeys(levels)) or sorted(found, key=natural_key)
    if len(conditions) > MAX_CONDITIONS:
        raise InputError(
            f"{selection.columns.condition} has {len(conditions)} values ({conditions[0]}, "
            f"{conditions[1]}, ...); the limit is {MAX_CONDITIONS}. Choose some with levels."
        )
    for subject in subjects:
        absent = [level for level in conditions if level not in subject.condition]
        if absent:
            raise InputError(
                f"{subject.name} has no usable epoch of condition {absent[0]!r}. Check its "
                "spelling, set levels, or leave that subject out."
            )
        if subject.channel_type != subjects[0].channel_type:
            raise InputError(
                f"{subjects[0].name} has {subjects[0].channel_type} channels but {subject.name} "
                f"has {subject.channel_type}. Analyse them apart."
            )
    everyone = {channel.casefold() for subject in subjects for channel in subject.left_out}
    for channel in selection.exclude:
        if channel.casefold() not in everyone:
            raise InputError(f"No subject has a channel {channel!r} to exclude. Check its name.")
    result = Survey(subjects, conditions)
    for warning in result.warnings:
        doubt(warning)
    return result
