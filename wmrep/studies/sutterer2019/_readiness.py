"""What `wmrep replicate` needs of Sutterer's archive. Every notebook reads the same people."""

from collections.abc import Collection, Iterator

from wmrep.compute._parallel import for_each
from wmrep.data._archive import Archive
from wmrep.studies._archive_checks import check_subject_count
from wmrep.studies._groups import Group, cost_of_count
from wmrep.studies._selection import choose_subjects
from wmrep.studies.sutterer2019 import design, loader

N_TRIED = 5  # if so many in a row seem excluded, the files are more likely misread


class _Everyone(Group):
    def files(self) -> list[str]:
        """Name the files of excluded people too, since only their files show who they are."""
        found, layout = loader.listed_subjects(self.archive), self.archive.layout
        key = "files.subjects"
        if self.scale == "paper" and len(found) < design.N_SUBJECTS and not layout[key]:
            check_subject_count(layout, found, design.N_SUBJECTS, where="the archive", key=key)
        chosen = choose_subjects(found, None, self.scale, design.N_QUICK_SUBJECTS)
        return [name for own in loader.subject_files(self.archive, chosen).values() for name in own]

    def remarks(self) -> Iterator[str]:
        """Warn of too few people. More than the paper's may still come right by its exclusions."""
        found = loader.listed_subjects(self.archive)
        chosen = choose_subjects(found, None, self.scale, design.N_QUICK_SUBJECTS)
        return cost_of_count(min(len(chosen), design.N_SUBJECTS), design.N_SUBJECTS)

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
