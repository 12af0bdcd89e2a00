"""What `wmrep replicate` needs of Foster's archive, and whether it is as public code says."""

from collections.abc import Iterator

from wmrep.compute._parallel import for_each
from wmrep.core._errors import WmrepError
from wmrep.data._archive import Archive
from wmrep.data._layout import LayoutError
from wmrep.studies._archive_checks import SlightTrouble, Trouble
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.loader import ArchiveSubject, archive_subjects, subject_files


def needed_files(archive: Archive, scale: str) -> tuple[list[str], list[Trouble]]:
    """Return the files that the analysis reads, and why any experiment's were not found."""
    names, troubles = [], []
    for experiment in design.EXPERIMENTS:
        try:
            for own in subject_files(archive, experiment, scale, None, eeg=True).values():
                names += own
        except WmrepError as error:
            troubles.append(Trouble(error))
    return names, troubles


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


def _try_recording(person: ArchiveSubject) -> str:
    try:
        (words,) = for_each(_recording_in_words, [person])  # cached, for a run that goes on later
    except WmrepError as error:
        return Trouble(error)
    return f"Experiment {person.experiment}, subject {person.number}: {words}."


def try_people(archive: Archive, scale: str, *, everyone: bool) -> Iterator[str]:
    """Load all behaviour, and the EEG of each experiment's first person or of `everyone`."""
    for experiment in design.EXPERIMENTS:
        people = archive_subjects(archive, experiment, scale, None, eeg=False)
        numbers = [person.number for person in people]
        yield f"Experiment {experiment}: {len(numbers)} subjects, {numbers}."
        if len(numbers) != design.N_SUBJECTS:
            yield f"The paper has {design.N_SUBJECTS}, so claims on this experiment get no verdict."
        for person in people:
            yield from _try_behaviour(person)
        chosen = numbers if everyone else numbers[:1]
        for person in archive_subjects(archive, experiment, scale, chosen, eeg=True):
            yield _try_recording(person)
