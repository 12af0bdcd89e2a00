"""Pagnotta et al. 2024: alpha phase is less stable on trials that end in a swap error."""

from collections.abc import Sequence

from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024.design import Subject
from wmrep.studies.pagnotta2024.generator import SimulatedSubject
from wmrep.studies.pagnotta2024.loader import archive_subjects
from wmrep.studies.selection import choose_people

__all__ = ["SimulatedSubject", "Subject", "design", "subjects"]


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
    """Return the people of the experiment.

    Parameters
    ----------
    source : "simulated" or "archive"
        Whether the people come from our generator or from the authors' files.
    scale : "quick" or "paper"
        Whether to take a few people or as many as the paper had, if `numbers` is None.
    numbers : sequence of int, optional
        The people to take, whatever the scale.
    seed : int
        The generator's seed.
    effect_size : float
        A factor on the effect that the generator plants; 0 plants none.
    sfreq : float
        The generator's sampling rate in Hz. The archive comes as it was recorded.
    n_trials : int
        The number of trials of a simulated person.

    Returns
    -------
    list of Subject
        The people in order of number. Each gives its `behaviour()` and `epochs()` when asked.
    """

    def simulate(number: int) -> Subject:
        return SimulatedSubject(number, seed, effect_size, sfreq, n_trials)

    return choose_people(
        "pagnotta2024",
        source,
        scale,
        numbers,
        n_subjects=design.N_SUBJECTS,
        n_quick=design.N_QUICK_SUBJECTS,
        simulate=simulate,
        load=archive_subjects,
    )
