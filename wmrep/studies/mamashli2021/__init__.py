"""Mamashli et al. 2021: the coupling between regions tells which sound is remembered."""

from collections.abc import Sequence

from wmrep.core.checks import one_of
from wmrep.data.archive import Archive
from wmrep.studies.mamashli2021 import design, loader
from wmrep.studies.mamashli2021.connectivity import Subject
from wmrep.studies.mamashli2021.design import Case
from wmrep.studies.mamashli2021.generator import SimulatedSubject
from wmrep.studies.selection import choose_subjects


def simulated_subjects(
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    code: str = "shared",
    n_epochs: int = design.N_EPOCHS,
    sfreq: float = design.SFREQ,
    n_subjects: int = design.N_SUBJECTS,
) -> list[SimulatedSubject]:
    """Return people with time courses, which only the generator can give."""
    chosen = choose_subjects(range(1, n_subjects + 1), numbers, scale, design.N_QUICK_SUBJECTS)
    return [SimulatedSubject(n, seed, effect_size, code, n_epochs, float(sfreq)) for n in chosen]


def subjects(
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    code: str = "shared",
    n_epochs: int = design.N_EPOCHS,
    sfreq: float = design.SFREQ,
    cases: Sequence[Case] = loader.PARTS["Figure 3"],
) -> list[Subject]:
    """Return the people of the connectivity analyses: `numbers`, or as many as `scale` takes.

    `cases` says which files to fetch from the archive. The other keywords are the generator's.
    """
    one_of("source", source, ("simulated", "archive"))
    if source == "archive":
        return list(loader.archive_subjects(Archive("mamashli2021"), cases, scale, numbers))
    available = range(1, design.N_CONNECTIVITY_SUBJECTS + 1)
    chosen = choose_subjects(available, numbers, scale, design.N_QUICK_SUBJECTS)
    return [SimulatedSubject(n, seed, effect_size, code, n_epochs, float(sfreq)) for n in chosen]


def has_data(source: str, cases: Sequence[Case]) -> bool:
    """Say whether `source` has any of `cases`. The deposit may hold Figure 3's files alone."""
    return source != "archive" or loader.holds_any(Archive("mamashli2021"), cases)
