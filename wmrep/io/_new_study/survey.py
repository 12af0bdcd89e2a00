"""A first pass over everyone's epochs, so that a fault shows before the long work."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from wmrep.compute._fingerprint import fingerprint
from wmrep.compute._parallel import for_each
from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError
from wmrep.io._epochs.loading import Selection, Subject
from wmrep.io._epochs.recordings import RecordingFile, find_recordings
from wmrep.io._epochs.survey import (
    Survey,
    check_band,
    compare_subjects,
    doubt_missing_code,
    doubt_orientations,
    doubt_period,
)
from wmrep.io._files import first_names
from wmrep.io._new_study.needs import Needs
from wmrep.io._new_study.participant import Account, Source
from wmrep.io._new_study.reading import Reading, advising
from wmrep.io._new_study.signals import Opened, open_person
from wmrep.io._new_study.trials import doubt_reports


def recordings_of(reading: Reading) -> list[RecordingFile]:
    subject = reading.columns.get("subject")
    is_of_files = subject == "file" or "{subject}" in str(subject)  # or it names a table's column
    return find_recordings(reading.path, reading.labels, subject if is_of_files else None)


def _described(recording: RecordingFile, reading: Reading, needs: Needs) -> Opened:
    return open_person(recording, reading, needs)[1]


def _check_length(recording: RecordingFile, found: Survey, needs: Needs) -> None:
    """Refuse epochs that do not cover the page's window, or that its filter does not fit."""
    assert needs.window is not None
    (contents,), (start, stop) = found.subjects, needs.window
    first, last, sample = contents.times[0], contents.times[-1], 1 / contents.sfreq
    if first > start + 1.5 * sample or last < stop - 1.5 * sample:
        remedy = "Cut longer epochs, with time 0 at the onset of the stimulus."
        if first <= start + 1.5 * sample and last > 0:
            end = np.floor(20 * last + 1e-6) / 20
            remedy += (
                " Or if your delay is shorter, give its start and end in seconds. Add to `reading` "
                f"a line such as:\n    delay = [{min(0.25, end / 2):g}, {end:g}]"
            )
        raise InputError(
            f"The epochs of {recording.path.name} are too short: they run from {first:g} to "
            f"{last:g} s, and this page analyses {start:g} to {stop:g} s. {remedy}"
        )
    if needs.band:
        try:
            check_band(found, needs.band)
        except InputError as error:
            raise InputError(f"{recording.path.name}: {error}") from None


def _doubt_angles(
    recordings: Sequence[RecordingFile], found: Survey, selection: Selection, needs: Needs
) -> None:
    """Give the warnings of the encoding report, for angles whose period the user did not state."""
    wanted = selection.columns
    if needs.period == 360:
        doubt_period(found, str(wanted.angle), wanted.unit)
    elif wanted.unit != "bins" and max(np.ptp(s.degrees) for s in found.subjects) > 1.1 * 180:
        doubt(
            "The angles were taken as orientations, which repeat after half a turn, but they go "
            "further. If they are directions or colours, set `period` to a full turn."
        )
    if needs.period == 360 and needs.band and needs.window:
        people = [Subject(recording, selection) for recording in recordings]
        doubt_orientations(people, needs.band, np.linspace(*needs.window, 20))


def _shared_channels(opened: Sequence[Opened], account: Account) -> tuple[str, ...]:
    common = set.intersection(*({name.casefold() for name in one.info.ch_names} for one in opened))
    shared = [name for name in opened[0].info.ch_names if name.casefold() in common]
    lost = {name for one in opened for name in one.info.ch_names if name.casefold() not in common}
    if not set(shared) - {"HEOG", "VEOG"}:
        raise InputError("These people have no good channel in common. Name the channels alike.")
    if lost:
        account.assumed.append(
            f"Channels that someone lacks are left out for everyone: {first_names(sorted(lost))}."
        )
    return tuple(shared)


def people_from_epochs(needs: Needs, account: Account) -> list[tuple[Any, ...]]:
    reading = account.reading
    with advising(None, reading, []):
        recordings = recordings_of(reading)
    opened = for_each(_described, recordings, reading=reading, needs=needs)
    selection = opened[0].selection
    found = compare_subjects([one.contents for one in opened], selection)
    account.survey = found, selection
    account.assumed += [sentence for one in opened for sentence in one.assumed]
    if needs.band:
        account.assumed.append("What the figures shade as the stimulus is the time before `delay`.")
    if needs.window:
        for recording, contents in zip(recordings, found.subjects, strict=True):
            _check_length(recording, Survey([contents], []), needs)
    if selection.columns.angle:
        doubt_missing_code(found, selection.columns.unit)
        if reading.period is None:
            _doubt_angles(recordings, found, selection, needs)
    everyone = [one.trials.assign(subject=one.contents.name) for one in opened]
    doubt_reports(pd.concat(everyone, ignore_index=True), reading, needs)

    # Everyone gets the lowest rate, and the times that all have.
    sfreq = min(contents.sfreq for contents in found.subjects)
    first, last = int(np.ceil(found.span[0] * sfreq - 1e-6)), int(found.span[1] * sfreq + 1e-6)
    times = (first / sfreq, last - first + 1, sfreq)
    channels = _shared_channels(opened, account) if needs.same_channels else ()
    people = []
    for recording, one in zip(recordings, opened, strict=True):
        spelt = [name.casefold() for name in one.info.ch_names]
        info = mne.pick_info(one.info, [spelt.index(name.casefold()) for name in channels or spelt])
        with info._unlock():
            info["sfreq"] = sfreq
        source = Source(recording, reading, needs, times, channels)
        people.append((recording.name, fingerprint(source), (one.trials, info, source)))
    return people
