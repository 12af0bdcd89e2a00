"""Stage 6: checks of everyone's epochs and angles, so that a fault shows before the slow work."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from wmrep.compute._parallel import for_each
from wmrep.core._checks import Array, Seed, positive_number
from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError
from wmrep.core._seeds import stream
from wmrep.core.spectral import analytic_band
from wmrep.io._epochs.labels import LabelColumns, spelt_levels
from wmrep.io._epochs.loading import Contents, Selection, Subject, load
from wmrep.io._epochs.recordings import Recording, random_key
from wmrep.io._files import first_names, natural_key

MAX_CONDITIONS = 6
ROUNDING = 1e-6  # seconds
FILTER_CYCLES = 3  # of a band's lower edge; the signal must be three filters long
N_SHUFFLES = 200
CLEAR_Z = 6  # at worst the null is a chi-square with 2 df, which exceeds this once in 1000
_ORIENTATION = re.compile(r"(?<![a-z])ori(?![a-z])|orient|tilt|gabor|grating", re.IGNORECASE)
_PERIOD_REMEDY = (
    "For orientations set `period` to 180, or to 3.1416 in radians. If the angles do go all "
    "round, set it to a full turn."
)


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
    return compare_subjects(for_each(contents_of, recordings, selection=selection), selection)


def compare_subjects(
    subjects: list[Contents], selection: Selection, most_conditions: float = MAX_CONDITIONS
) -> Survey:
    """Refuse subjects that lack a condition or differ in their sensors, and issue their notes."""
    found = {str(level) for subject in subjects for level in subject.condition}
    levels = spelt_levels(selection.levels, found)
    conditions = list(dict.fromkeys(levels)) or sorted(found, key=natural_key)
    if len(conditions) > most_conditions:
        raise InputError(
            f"{selection.columns.condition} has {len(conditions)} values ({conditions[0]}, "
            f"{conditions[1]}, ...); the limit is {most_conditions}. Choose some with levels."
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


def edge(bands: Sequence[tuple[float, float]]) -> float:
    """Return half the length of the longest filter, in seconds."""
    for low, high in bands:
        if not 0 < low < high:
            raise InputError(f"A band must be [low, high] in Hz, above 0, not {[low, high]}.")
    return FILTER_CYCLES / 2 / min(low for low, _ in bands)


def check_band(found: Survey, band: tuple[float, float]) -> None:
    """Refuse a band whose filter is too long for some subject's epochs."""
    edge([band])
    for subject in found.subjects:
        n_samples, sfreq = len(subject.times), subject.sfreq
        if 3 * FILTER_CYCLES * int(sfreq / band[0]) >= n_samples:
            longest_cycle = (n_samples - 1) // (3 * FILTER_CYCLES)  # in whole samples
            lowest = np.floor(10 * sfreq / (longest_cycle + 1) + 1 + 1e-9) / 10
            raise InputError(
                f"The epochs of {subject.name} last {n_samples / sfreq:.3g} s, which is too short "
                f"for a band from {band[0]:g} Hz: its filter needs {3 * FILTER_CYCLES} cycles, or "
                f"{3 * FILTER_CYCLES / band[0]:.3g} s. The lowest band that fits starts at "
                f"{lowest:g} Hz. Raise band, or cut longer epochs."
            )


def doubt_period(found: Survey, column: str, unit: str) -> None:
    """Warn if angles that were taken to go all round look like orientations."""
    angles = np.unique(np.concatenate([s.degrees for s in found.subjects]) % 360)
    widest_gap = np.diff(angles, append=angles[0] + 360).max()
    if unit != "bins" and len(angles) >= 4 and widest_gap >= 179.5:
        doubt(f"All angles lie within half a turn, as orientations do. {_PERIOD_REMEDY}")
    elif _ORIENTATION.search(column):
        doubt(
            f"The angles were taken to go all round, but their column is called {column!r}. "
            f"{_PERIOD_REMEDY}"
        )


def doubt_missing_code(found: Survey, unit: str) -> None:
    """Warn of one value that is far more frequent than the others, or the only negative one."""
    degrees = np.concatenate([subject.degrees for subject in found.subjects])
    written = np.radians(degrees) if unit == "radians" else degrees
    values, counts = np.unique(written.round(6), return_counts=True)
    if unit == "bins" or len(values) < 3:
        return
    top = counts.argmax()
    chance = len(values) * stats.binom.sf(counts[top] - 1, len(degrees), 1 / len(values))
    is_frequent = counts[top] > max(3 * np.median(counts), 0.02 * len(degrees)) and chance < 1e-6
    is_apart = values[0] in (-1, -9, -99) and values[1] >= 0 and degrees.max() > 90
    if is_frequent or is_apart:
        k = top if is_frequent else 0
        doubt(
            f"{counts[k]} of {len(degrees)} epochs have the angle {values[k]:g}, which looks like "
            f"a code for a missing value. It was used as an angle. If it is such a code, set "
            f"`missing` to {values[k]:g}."
        )


def doubt_angles(found: Survey, wanted: LabelColumns, period: float | None) -> None:
    """Warn of a code among the angles, and of orientations if the user gave no `period`."""
    if wanted.angle is not None:
        doubt_missing_code(found, wanted.unit)
        if period is None:
            doubt_period(found, wanted.angle, wanted.unit)


def harmonic_strengths(patterns: Array, degrees: Array, seed: Seed) -> Array:
    """Return z for how much patterns (trials x features) vary once, and twice, in a full turn.

    The statistic is the squared Fourier coefficient over the angle, summed over the standardised
    features. It is compared with its values for shuffled angles.
    """
    rng = np.random.default_rng(seed)
    centred = patterns - patterns.mean(axis=0)
    scaled = centred / centred.std(axis=0).clip(np.finfo(centred.dtype).tiny)
    orders = np.array([degrees, *(rng.permutation(degrees) for _ in range(N_SHUFFLES))])
    strengths = []
    for harmonic in (1, 2):
        phase = harmonic * np.radians(orders)
        energy = ((np.cos(phase) @ scaled) ** 2 + (np.sin(phase) @ scaled) ** 2).sum(axis=1)
        strengths.append((energy[0] - energy[1:].mean()) / energy[1:].std())
    return np.array(strengths)


def band_harmonics(
    recording: Recording,
    selection: Selection,
    band: tuple[float, float],
    times: Array,
    power: str,
) -> Array:
    """Return `harmonic_strengths` of one subject's total power, or evoked signal, in a band."""
    data, contents = load(recording, selection, warn=False)
    signal = analytic_band(data, contents.sfreq, *band, keep=nearest_samples(contents, times))
    parts = [np.abs(signal)] if power == "total" else [signal.real, signal.imag]
    patterns = np.concatenate(parts, axis=1).reshape(len(data), -1).astype(float)
    return harmonic_strengths(patterns, contents.degrees, stream(0, random_key(recording)))


def doubt_opposite_angles(strengths: Array) -> None:
    """Warn if opposite angles give the same pattern. `strengths` is subjects x 2 harmonics."""
    once, twice = np.sum(strengths, axis=0) / np.sqrt(len(strengths))
    if twice > max(CLEAR_Z, 3 * once):
        doubt(
            "Opposite angles give nearly the same pattern, as orientations do that are coded over "
            f"a full turn. The slopes would then miss the tuning. {_PERIOD_REMEDY}"
        )


def doubt_orientations(
    people: Sequence[Subject], band: tuple[float, float], times: Array, power: str = "total"
) -> None:
    """Warn if opposite angles give the same pattern of `power` in `band` (Hz) at `times` (s)."""
    options = {"selection": people[0].selection, "band": band, "times": times, "power": power}
    strengths = for_each(band_harmonics, [person.recording for person in people], **options)
    doubt_opposite_angles(np.array(strengths))
