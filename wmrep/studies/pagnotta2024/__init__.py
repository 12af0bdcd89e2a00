"""Pagnotta et al. 2024: alpha phase is less stable on trials that end in a swap error."""

from collections.abc import Sequence

from wmrep.core.checks import one_of
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024.design import Subject
from wmrep.studies.pagnotta2024.generator import SimulatedSubject
from wmrep.studies.selection import choose_subjects


def subjects(
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    sfreq: float = design.SFREQ,
    n_trials: int = design.N_TRIALS,
) -> list[Subject]:
    """Return the people in `numbers`, or as many as `scale` takes.

    The keywords are the generator's; the archive comes as it was recorded.
    """
    one_of("source", source, ("simulated", "archive"))
    if source == "archive":
        from wmrep.studies.pagnotta2024.loader import archive_subjects

        return list(archive_subjects(scale, numbers))
    available = range(1, design.N_SUBJECTS + 1)
    chosen = choose_subjects(available, numbers, scale, design.N_QUICK_SUBJECTS)
    return [SimulatedSubject(number, seed, effect_size, sfreq, n_trials) for number in chosen]
