"""Foster, Sutterer, Serences, Vogel & Awh 2016: alpha topography tracks a remembered location."""

from collections.abc import Sequence

from wmrep.core.checks import one_of
from wmrep.data.archive import Archive
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.design import Subject
from wmrep.studies.foster2016.generator import SimulatedSubject
from wmrep.studies.foster2016.loader import archive_subjects
from wmrep.studies.selection import choose_subjects


def subjects(
    experiment: int,
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    eeg: bool = True,
) -> list[Subject]:
    """Return the people of one experiment: those in `numbers`, or as many as `scale` takes.

    `seed` and `effect_size` are the generator's. With `eeg=False` only the behaviour is fetched
    from the archive.
    """
    one_of("experiment", experiment, design.EXPERIMENTS)
    one_of("source", source, ("simulated", "archive"))
    if source == "archive":
        return list(archive_subjects(Archive("foster2016"), experiment, scale, numbers, eeg=eeg))
    available = range(1, design.N_SUBJECTS + 1)
    chosen = choose_subjects(available, numbers, scale, design.N_QUICK_SUBJECTS)
    return [SimulatedSubject(experiment, number, seed, effect_size) for number in chosen]
