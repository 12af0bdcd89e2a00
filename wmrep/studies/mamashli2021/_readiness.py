"""What `wmrep replicate` needs of Mamashli's deposit. Each of its files holds everyone."""

from collections.abc import Collection

from wmrep.compute._parallel import for_each
from wmrep.data._archive import Archive
from wmrep.studies._groups import Group
from wmrep.studies.mamashli2021 import loader
from wmrep.studies.mamashli2021._connectivity import connectivity_of
from wmrep.studies.mamashli2021.design import N_CONNECTIVITY_SUBJECTS, Resolution

CONTROLS = "fig4_controls"  # the one notebook that reads more than the files of Figure 3


class _Figure(Group):
    def files(self) -> list[str]:
        found = loader.case_files(self.archive, loader.PARTS[self.name])
        return [name for name, _ in found.values()]

    def counts(self) -> tuple[int, int]:
        return len(self.people(everyone=True)), N_CONNECTIVITY_SUBJECTS

    def people(self, everyone: bool) -> list[loader.ArchiveSubject]:
        people = loader.archive_subjects(self.archive, loader.PARTS[self.name], self.scale, None)
        return people if everyone else people[:1]

    def load(self, person: loader.ArchiveSubject) -> str:
        cases = loader.PARTS[self.name]
        (patterns,) = for_each(connectivity_of, [person], cases=cases, resolution=Resolution())
        sizes = [pattern[0, 0].size for pattern in patterns.values()]
        return f"{len(sizes)} cases with {min(sizes)} to {max(sizes)} pairs of sub-regions"


def groups(archive: Archive, scale: str, pages: Collection[str] = ()) -> list[Group]:
    """Return a group for the files of each figure.

    The deposit may lack those of the controls. A run of all notebooks then goes on without them,
    but a run for the finding of Figure 4 would be in vain.
    """
    names = ["Figure 3", "Figure 4"] if CONTROLS in pages else ["Figure 3"]
    if CONTROLS in pages or not pages:
        optional = [name for name in loader.PARTS if name not in names]
        names += [name for name in optional if loader.holds_any(archive, loader.PARTS[name])]
    return [_Figure(name, archive, scale) for name in names]
