"""The people of an archive in groups, by which `wmrep replicate` checks its files beforehand.

Each study's module `_readiness` has a function `groups(archive, scale, pages)`. It returns the
groups that these notebooks read, or those of all its notebooks if `pages` is empty.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from wmrep.core._errors import WmrepError
from wmrep.data._archive import Archive
from wmrep.studies._archive_checks import Trouble


@dataclass(frozen=True)
class Group(ABC):
    """People who are read alike, such as those of one experiment."""

    name: str
    archive: Archive
    scale: str

    @abstractmethod
    def files(self) -> list[str]:
        """Name the archive's files that the notebooks read of these people."""

    @abstractmethod
    def counts(self) -> tuple[int, int]:
        """Return how many people the notebooks will analyse, and how many the paper has."""

    @abstractmethod
    def people(self, everyone: bool) -> Sequence[Any]:
        """Fetch and return the first person, or `everyone`."""

    @abstractmethod
    def load(self, person: Any) -> str:
        """Read a person as the notebooks will, which checks the files, and say what they hold."""

    def remarks(self) -> Iterator[str]:
        """Say what else there is to know of the whole group."""
        yield from ()


def files_of(groups: Iterable[Group]) -> tuple[list[str], list[Trouble]]:
    """Return the files that the analysis reads, and why any group's were not found."""
    names, troubles = [], []
    for group in groups:
        try:
            names += group.files()
        except WmrepError as error:
            troubles.append(Trouble(error))
    return list(dict.fromkeys(names)), troubles


def load_each(groups: Iterable[Group], everyone: bool) -> Iterator[str]:
    """Load the first person of each group, or `everyone`, and give a line or `Trouble` for each."""
    for group in groups:
        n_people, n_in_paper = group.counts()
        if n_people != n_in_paper:
            yield (
                f"{group.name}: the paper has {n_in_paper} subjects, not {n_people}, so the "
                "claims on them get no verdict."
            )
        yield from group.remarks()
        for person in group.people(everyone):
            try:
                yield f"{group.name}, subject {person.number}: {group.load(person)}."
            except WmrepError as error:
                yield Trouble(error)
