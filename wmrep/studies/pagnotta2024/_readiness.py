"""What `wmrep replicate` needs of Pagnotta's archive.

Even the behaviour needs the files of MEG, since these say which trials were kept.
"""

from collections.abc import Collection

from wmrep.compute._parallel import for_each
from wmrep.data._archive import Archive
from wmrep.studies._groups import Group
from wmrep.studies.pagnotta2024.design import N_SUBJECTS
from wmrep.studies.pagnotta2024.loader._archive import (
    ArchiveSubject,
    archive_subjects,
    subject_files,
)


def _recording_in_words(person: ArchiveSubject) -> str:
    """Load every trial, which checks it, and say what was taken for the behaviour and the MEG."""
    epochs = person.epochs()
    counts = f"{len(epochs)} trials of {len(epochs.ch_names)} sensors"
    return "\n    ".join([counts, *person.describe()])


class _Everyone(Group):
    def files(self) -> list[str]:
        _, owners = subject_files(self.archive, self.scale, None)
        return list(owners)

    def counts(self) -> tuple[int, int]:
        numbers, _ = subject_files(self.archive, self.scale, None)
        return len(numbers), N_SUBJECTS

    def people(self, everyone: bool) -> list[ArchiveSubject]:
        numbers, _ = subject_files(self.archive, self.scale, None)
        return archive_subjects(self.scale, numbers if everyone else numbers[:1], self.archive)

    def load(self, person: ArchiveSubject) -> str:
        return for_each(_recording_in_words, [person])[0]


def groups(archive: Archive, scale: str, pages: Collection[str] = ()) -> list[Group]:
    """Return the one group."""
    return [_Everyone("MEG", archive, scale)]
