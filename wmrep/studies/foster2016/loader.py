"""The authors' files of Foster et al. 2016, checked against the paper as they are read."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import mne
import numpy as np
import pandas as pd

from wmrep.compute._files import note_input
from wmrep.compute._progress import announce
from wmrep.core._checks import Array
from wmrep.core._circular import angle_bins, wrap
from wmrep.core._errors import WmrepError
from wmrep.data import _stand_in as stand_in
from wmrep.data._archive import Archive, matches
from wmrep.data._layout import FieldNotFound, Layout, LayoutError
from wmrep.data._remote.http import OSF_API
from wmrep.io._epochs.montage import eeg_info
from wmrep.io._matlab.reader import describe, read_mat, strings
from wmrep.studies import _archive_checks as checks
from wmrep.studies._selection import choose_subjects
from wmrep.studies.foster2016 import design

__all__ = ["ArchiveSubject", "archive_subjects", "report"]


def _range_in_words(values: Array) -> str:
    """Describe a field for an error message, with the NaNs that a range would hide."""
    numbers = values[~np.isnan(values)]
    if not numbers.size:
        return "only NaN"
    words = f"values from {numbers.min():g} to {numbers.max():g}"
    if numbers.size < values.size:
        words += f", and {values.size - numbers.size} NaN"
    return words


@dataclass(frozen=True)
class ArchiveSubject:
    """A `design.Subject` from the archive. `from_osf` says that OSF itself listed the files.

    `rehearsal` says that the archive is known to be a stand-in.
    """

    experiment: int
    number: int
    behaviour_file: Path
    eeg_file: Path | None
    layout: Layout
    from_osf: bool
    rehearsal: bool = False

    def _read(self, file: Path, lazy: bool = False) -> dict[str, Any]:
        variables = read_mat(file, lazy=lazy)
        if not self.rehearsal:
            stand_in.refuse_marked(variables, file)
        return variables

    def _key(self, name: str) -> str:
        return f"experiment{self.experiment}.{name}"

    def _problem(self, what: str, expected: Any, found: Any, key: str, example: Any) -> LayoutError:
        where = f"experiment {self.experiment}, subject {self.number}: {what}"
        return self.layout.problem(where, expected=expected, found=found, key=key, example=example)

    def _stored_centres(self, variables: dict[str, Any], stored: Array) -> Array:
        """Return each trial's bin centre, in the file's own angles."""
        key = self._key("bin")
        try:
            bins = self.layout.numbers(variables, key, self.behaviour_file, len(stored))
        except FieldNotFound:
            if self.layout[key] and self.experiment != 3:
                raise
            return 45.0 * angle_bins(stored)
        centres = checks.bin_centres(stored, bins)
        pinned = self.layout[self._key("first_bin_at_zero")]
        if centres is None or (pinned and (centres != 45 * np.arange(8)).any()):
            found = [
                f"bin {k:g}: angles {stored[bins == k].min():g} to {stored[bins == k].max():g}"
                for k in np.unique(bins[np.isfinite(bins)])
            ]
            expected = "bins 1 to 8, bin k within 23 degrees of 45 (k - 1)"
            raise self._problem("the bins do not fit the angles", expected, found, key, [])
        return centres[bins.astype(int) - 1]

    def _check_trial_count(self, n_trials: int) -> None:
        allowed = self.layout["expect.trials"]
        if n_trials in np.atleast_1d(allowed):
            return
        # A copy of an earlier registry holds one count, and takes no list as its override.
        example = [*allowed, n_trials] if isinstance(allowed, list) else n_trials
        found = f"{n_trials} trials in {self.behaviour_file.name}"
        raise self._problem("wrong trial count", allowed, found, "expect.trials", example)

    def _locations(self, variables: dict[str, Any]) -> pd.DataFrame:
        layout = self.layout
        key = self._key("angle")
        stored = layout.numbers(variables, key, self.behaviour_file)
        self._check_trial_count(len(stored))
        if not 180 < np.ptp(stored) <= 360:
            found = _range_in_words(stored)
            raise self._problem("no angles", "degrees, all round", found, key, "variable.field")
        sign = -1 if layout[self._key("clockwise")] else 1
        zero = layout[self._key("zero")]
        centres = zero + sign * self._stored_centres(variables, stored)
        return pd.DataFrame({"angle": (zero + sign * stored) % 360, "bin": angle_bins(centres)})

    def _with_outcome(self, variables: dict[str, Any], trials: pd.DataFrame) -> pd.DataFrame:
        key = self._key("outcome")
        outcome = self.layout.numbers(variables, key, self.behaviour_file, len(trials))
        found = _range_in_words(outcome)
        missed = np.isnan(outcome)
        given = outcome[~missed]
        if self.experiment == 3:
            if not given.size or not np.isin(given, (0, 1)).all():
                expected = "0 or 1, and NaN for a missed response"
                raise self._problem("no accuracy", expected, found, key, "variable.field")
            correct = pd.Series(outcome == 1)
            if missed.any():
                correct = correct.astype("boolean").mask(missed)
            return trials.assign(correct=correct)
        if not 2 * np.pi < np.abs(given).max(initial=0) <= 360:
            raise self._problem("no response errors", "degrees", found, key, "variable.field")
        sign = -1 if self.layout[self._key("clockwise")] else 1
        return trials.assign(error=wrap(sign * outcome))

    def behaviour(self) -> pd.DataFrame:
        """Return every trial, with angles counter-clockwise from the right and bins from 0."""
        variables = self._read(self.behaviour_file)
        return self._with_outcome(variables, self._locations(variables))

    def _check_fingerprint(self, flagged: list[int]) -> None:
        if self.rehearsal:
            return  # its pages say already that these are not the authors' files
        count, first, last = (self.layout[f"fingerprint.{k}"] for k in ("count", "first", "last"))
        seen = (len(flagged), flagged[: len(first)], flagged[-len(last) :])
        if seen != (count, first, last):
            words = "{} flagged trials, starting {} and ending {}".format
            what = "the artifact flags do not match the known fingerprint"
            error = self._problem(
                what, words(count, first, last), words(*seen), "expect.fingerprint", False
            )
            if self.from_osf:
                raise error
            announce(f"Warning, these may not be the authors' files. {error}")

    def _rejected(self, variables: dict[str, Any], file: Path, n_trials: int) -> Array:
        flags = self.layout.numbers(variables, "eeg.rejected", file, n_trials)
        if not np.isin(flags, (0, 1)).all():
            found = _range_in_words(flags)
            raise self._problem("no artifact flags", "0 or 1", found, "eeg.rejected", "eeg.field")
        share = flags.mean()
        limit = self.layout["expect.most_rejected"]
        if share > limit:
            what = "too many trials are flagged; is this person excluded, or the flag reversed"
            expected = f"at most {limit:.0%}"
            allowed = np.ceil(share * 100) / 100
            raise self._problem(what, expected, f"{share:.1%}", "expect.most_rejected", allowed)
        if (self.experiment, self.number) == (1, 1) and self.layout["expect.fingerprint"]:
            self._check_fingerprint(np.flatnonzero(flags).tolist())
        return flags == 1

    def _eeg_file_if_here(self) -> Path:
        archive = Archive("foster2016", online=False)
        names = _experiment_files(archive, self.experiment)
        name = checks.one_file(archive, names, "files.eeg", self.number)
        note_input(archive.folder / name)  # so that a build runs the page again once it is here
        return archive.get([name])[0]

    def kept(self) -> Array:
        """Return, for each row of `behaviour`, whether the authors kept its EEG.

        The flags are in the large EEG file. If that has not been fetched, this is an error.
        """
        file = self.eeg_file or self._eeg_file_if_here()
        n_trials = len(self._locations(self._read(self.behaviour_file)))
        return ~self._rejected(self._read(file, lazy=True), file, n_trials)

    def _channels(self, labels: list[str], file: Path) -> list[int]:
        lower = [label.lower() for label in labels]
        if any(lower.count(name.lower()) != 1 for name in design.SCALP):
            expected = " ".join(design.SCALP)
            found = " ".join(labels)
            raise self._problem("other electrodes", expected, found, "eeg.labels", "eeg.field")
        eyes = ("eeg.horizontal_eog", "eeg.vertical_eog")
        scalp = [lower.index(name.lower()) for name in design.SCALP]
        return scalp + [checks.pick_channel(self.layout, labels, key, file) for key in eyes]

    def epochs(self) -> mne.BaseEpochs:
        """Return the trials that the authors kept."""
        file = checks.require_eeg(self.eeg_file)
        layout = self.layout
        behaviour = self._read(self.behaviour_file)
        trials = self._locations(behaviour)
        with suppress(LayoutError):  # no analysis of the EEG needs the responses
            trials = self._with_outcome(behaviour, trials)
        variables = self._read(file, lazy=True)
        rate, start, stop = (
            layout.numbers(variables, f"eeg.{name}", file, 1)[0]
            for name in ("rate", "start", "stop")
        )
        if rate != design.SFREQ:
            raise self._problem(
                "wrong rate", f"{design.SFREQ:g} Hz", f"{rate:g}", "eeg.rate", "eeg.field"
            )
        if start > 1000 * design.WINDOW[0] or stop < 1000 * design.WINDOW[1]:
            expected = "-500 to 2000 ms or more"
            found = f"{start:g} to {stop:g}"
            raise self._problem("the epoch is too short", expected, found, "eeg.start", "eeg.field")
        labels = strings(layout.field(variables, "eeg.labels", file))
        channels = self._channels(labels, file)
        data = layout.field(variables, "eeg.data", file)
        shape = (len(trials), len(labels), round((stop - start) * rate / 1000) + 1)
        if getattr(data, "shape", None) != shape:
            expected = "{} trials x {} channels x {} samples".format(*shape)
            raise self._problem(
                "wrong shape", expected, describe(variables), "eeg.data", "eeg.field"
            )
        clean = ~self._rejected(variables, file, len(trials))
        volts = checks.clean_volts(layout, data, clean, channels, file)
        volts[:, len(design.SCALP)] *= np.sign(layout["eeg.horizontal_sign"])
        return mne.EpochsArray(
            volts,
            eeg_info(design.SCALP, rate, design.EOG),
            tmin=start / 1000,
            metadata=trials[clean].reset_index(drop=True),
            verbose="warning",
        )


def _experiment_files(archive: Archive, experiment: int) -> list[str]:
    layout = archive.layout
    key = f"experiment{experiment}.folders"

    def belongs(name: str, other: int) -> bool:
        folders = [str(folder) for folder in PurePosixPath(name).parents]
        return any(matches(folder, layout[f"experiment{other}.folders"]) for folder in folders)

    def own_files(names: list[str]) -> list[str]:
        return [
            name for name in names if name.lower().endswith(".mat") and belongs(name, experiment)
        ]

    names = own_files(checks.usable_files(archive, own_files))
    shared = [name for name in names if sum(belongs(name, e) for e in design.EXPERIMENTS) > 1]
    if shared or not names:
        raise layout.problem(
            f"experiment {experiment} {'shares files with another' if shared else 'has no files'}",
            expected=layout[key],
            found=sorted({f"{PurePosixPath(name).parent}/" for name in shared or archive.names}),
            key=key,
            example="Folder name",
        )
    return names


def _available(archive: Archive, experiment: int, names: list[str], need_all: bool) -> list[int]:
    layout = archive.layout
    key = f"experiment{experiment}.subjects"
    if layout[key]:
        return sorted(layout[key])
    # Only the EEG files' names say who was excluded.
    found = sorted(
        checks.files_by_subject(archive, names, "files.eeg")
        or checks.files_by_subject(archive, names, f"experiment{experiment}.behaviour")
    )
    if not found:
        checks.one_file(archive, names, "files.eeg", 1)  # raises, and lists what is there
    if need_all:
        where = f"experiment {experiment}"
        checks.check_subject_count(layout, found, design.N_SUBJECTS, where=where, key=key)
    return found


def subject_files(
    archive: Archive, experiment: int, scale: str, numbers: Sequence[int] | None, *, eeg: bool
) -> dict[int, list[str]]:
    """Choose an experiment's subjects, and name each one's behaviour file and then EEG file."""
    names = _experiment_files(archive, experiment)
    need_all = scale == "paper" and numbers is None
    available = _available(archive, experiment, names, need_all)
    keys = [f"experiment{experiment}.behaviour", *(["files.eeg"] if eeg else [])]
    return {
        number: [checks.one_file(archive, names, key, number) for key in keys]
        for number in choose_subjects(available, numbers, scale, design.N_QUICK_SUBJECTS)
    }


def archive_subjects(
    archive: Archive, experiment: int, scale: str, numbers: Sequence[int] | None, *, eeg: bool
) -> list[ArchiveSubject]:
    """Choose an experiment's subjects, and fetch the files that they need and no others."""
    files = subject_files(archive, experiment, scale, numbers, eeg=eeg)
    paths = checks.fetch_files(archive, [name for own in files.values() for name in own])
    lock = archive.lock()
    from_osf = lock is not None and lock.service == OSF_API
    others = [f"experiment{other}" for other in design.EXPERIMENTS if other != experiment]
    layout = archive.layout.without(*others)
    people = []
    for number, (table, *recording) in files.items():
        eeg_file = paths[recording[0]] if recording else None
        people.append(
            ArchiveSubject(
                experiment, number, paths[table], eeg_file, layout, from_osf, archive.is_stand_in
            )
        )
    return people


def report(archive: Archive) -> Iterator[str]:
    """Say, for `wmrep inspect`, whom the loader finds and what it reads of the first person."""
    for experiment in design.EXPERIMENTS:
        try:
            names = _experiment_files(archive, experiment)
            found = _available(archive, experiment, names, need_all=False)
            yield f"Experiment {experiment}: {len(found)} subjects (the paper has 15): {found}"
            (person,) = archive_subjects(archive, experiment, "paper", found[:1], eeg=True)
            epochs = person.epochs()
            yield (
                f"    Subject {person.number}: {len(epochs)} clean trials, {len(epochs.ch_names)} "
                f"channels, {epochs.info['sfreq']:g} Hz, {epochs.tmin:g} to {epochs.tmax:g} s"
            )
            yield f"    Behaviour: {', '.join(person.behaviour().columns)}"
        except WmrepError as error:
            yield checks.Trouble(error)
