"""What `wmrep replicate` needs of Foster's archive, and whether it is as public code says."""

from collections.abc import Iterator

from wmrep.compute.parallel import for_each
from wmrep.core.errors import WmrepError
from wmrep.data.archive import Archive
from wmrep.data.layout import LayoutError
from wmrep.studies.archive_checks import SlightTrouble, Trouble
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


def _try_person(person: ArchiveSubject) -> Iterator[str]:
    try:
        (words,) = for_each(_recording_in_words, [person])  # cached, for a run that goes on later
    except WmrepError as error:
        yield Trouble(error)
        return
    yield f"Experiment {person.experiment}, subject {person.number}: {words}."
    try:
        person.behaviour()
    except LayoutError as error:
        # Figure 1 does without experiment 3's accuracy, whose field nobody knows.
        yield SlightTrouble(error) if person.experiment == 3 else Trouble(error)


def try_people(archive: Archive, scale: str, *, everyone: bool) -> Iterator[str]:
    """Load the first person of each experiment, or `everyone`, and say what came of it."""
    for experiment in design.EXPERIMENTS:
        numbers = list(subject_files(archive, experiment, scale, None, eeg=True))
        yield f"Experiment {experiment}: {len(numbers)} subjects, {numbers}."
        chosen = numbers if everyone else numbers[:1]
        for person in archive_subjects(archive, experiment, scale, chosen, eeg=True):
            yield from _try_person(person)
