"""What `wmrep replicate` needs of Sutterer's archive. Every notebook reads the same people."""

from collections.abc import Collection, Sequence

from wmrep.compute._parallel import for_each
from wmrep.data._archive import Archive
from wmrep.studies._archive_checks import check_subject_count
from wmrep.studies._groups import Group
from wmrep.studies._selection import choose_subjects
from wmrep.studies.sutterer2019 import design, loader

N_TRIED = 5  # if so many in a row seem excluded, the files are more likely misread


class _Everyone(Group):
    def _chosen(self) -> Sequence[int]:
        found, layout = loader.listed_subjects(self.archive), self.archive.layout
        key = "files.subjects"
        if self.scale == "paper" and len(found) < design.N_SUBJECTS and not layout[key]:
            check_subject_count(layout, found, design.N_SUBJECTS, where="the archive", key=key)
        return choose_subjects(found, None, self.scale, design.N_QUICK_SUBJECTS)

    def files(self) -> list[str]:
        """Name the files of excluded people too, since only their files show who they are."""
        files = loader.subject_files(self.archive, self._chosen())
        return [name for own in files.values() for name in own]

    def counts(self) -> tuple[int, int]:
        """More people than the paper's may still come right by its exclusions."""
        return min(len(self._chosen()), design.N_SUBJECTS), design.N_SUBJECTS

    def people(self, everyone: bool) -> list[loader.ArchiveSubject]:
        if everyone:
            return loader.archive_subjects(self.archive, self.scale, None, eeg=True)
        for number in loader.listed_subjects(self.archive)[:N_TRIED]:
            (person,) = loader.archive_subjects(self.archive, self.scale, [number], eeg=True)
            if person.is_included():
                break
        return [person]

    def load(self, person: loader.ArchiveSubject) -> str:
        return for_each(loader.recording_in_words, [person])[0]


def groups(archive: Archive, scale: str, pages: Collection[str] = ()) -> list[Group]:
    """Return the one group."""
    return [_Everyone("EEG", archive, scale)]
