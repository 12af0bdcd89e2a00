"""What `wmrep replicate` needs of Foster's archive, and whether it is as public code says."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from wmrep.compute._parallel import for_each
from wmrep.core._errors import WmrepError
from wmrep.data._archive import Archive
from wmrep.data._layout import LayoutError
from wmrep.studies._archive_checks import SlightTrouble, Trouble
from wmrep.studies._groups import Group
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.loader import ArchiveSubject, archive_subjects, subject_files

# The experiments whose recordings a notebook reads. Figure 1 reads everyone's behaviour alone.
RECORDINGS = {
    "fig1_behaviour": (),
    "fig3_4_tuning": (1,),
    "fig5_eyes": (1,),
    "fig6_7_controls": (2, 3),
}


def _recording_in_words(person: ArchiveSubject) -> str:
    """Load a recording, which checks it, and set what it holds beside what is known."""
    epochs = person.epochs()
    n_trials = len(person.kept())
    words = f"{len(epochs)} of {n_trials} trials are clean"
    if n_trials != design.N_TRIALS:
        words += f" (the paper has {design.N_TRIALS})"
    words += f"; {len(design.SCALP)} electrodes at {epochs.info['sfreq']:g} Hz"
    words += f", from {epochs.tmin:g} to {epochs.tmax:g} s"
    if (round(epochs.tmin, 3), round(epochs.tmax, 3)) != design.EPOCH:
        words += " (other code reads {:g} to {:g} s)".format(*design.EPOCH)
    is_known = (person.experiment, person.number) == (1, 1) and person.layout["expect.fingerprint"]
    if is_known and person.from_osf and not person.rehearsal:
        words += "; the rejected trials are those that other code finds"
    return words


def _try_behaviour(person: ArchiveSubject) -> Iterator[Trouble]:
    try:
        person.behaviour()
    except LayoutError as error:
        # Figure 1 does without experiment 3's accuracy, whose field nobody knows.
        is_slight = error.suggestion and error.suggestion[0] == "experiment3.outcome"
        yield SlightTrouble(error) if is_slight else Trouble(error)
    except WmrepError as error:
        yield Trouble(error)


@dataclass(frozen=True)
class _Experiment(Group):
    number: int
    eeg: bool

    def _files(self, eeg: bool) -> dict[int, list[str]]:
        return subject_files(self.archive, self.number, self.scale, None, eeg=eeg)

    def files(self) -> list[str]:
        return [name for own in self._files(self.eeg).values() for name in own]

    def counts(self) -> tuple[int, int]:
        return len(self._files(eeg=False)), design.N_SUBJECTS

    def remarks(self) -> Iterator[str]:
        """Name the people, and load everyone's behaviour, which is small."""
        people = archive_subjects(self.archive, self.number, self.scale, None, eeg=False)
        yield f"{self.name}: {len(people)} subjects, {[person.number for person in people]}."
        for person in people:
            yield from _try_behaviour(person)

    def people(self, everyone: bool) -> list[ArchiveSubject]:
        if not self.eeg:
            return []
        numbers = None if everyone else list(self._files(eeg=False))[:1]
        return archive_subjects(self.archive, self.number, self.scale, numbers, eeg=True)

    def load(self, person: ArchiveSubject) -> str:
        return for_each(_recording_in_words, [person])[0]  # cached, for a run that goes on later


def groups(archive: Archive, scale: str, pages: Collection[str] = ()) -> list[Group]:
    """Return a group for each experiment that `pages` read."""
    recorded = {e for page in pages or [""] for e in RECORDINGS.get(page, design.EXPERIMENTS)}
    return [
        _Experiment(f"Experiment {e}", archive, scale, e, eeg=e in recorded)
        for e in design.EXPERIMENTS
        if e in recorded or "fig1_behaviour" in pages
    ]
