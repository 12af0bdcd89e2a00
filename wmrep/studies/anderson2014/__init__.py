"""Anderson, Serences, Vogel & Awh 2014 (retracted): alpha and a remembered orientation."""

from collections.abc import Sequence

from wmrep.core.checks import one_of, whole_number
from wmrep.core.errors import InputError
from wmrep.data.registry import require_archive
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014.generator import SimulatedSubject
from wmrep.studies.selection import choose_subjects

MIN_SUBJECTS = 4  # a median split needs two in each half
MIN_SFREQ = 40


def subjects(
    experiment: int,
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    link: float = 1.0,
    eye_drift: float = 0.0,
    sfreq: float = design.SFREQ,
    n_quick: int = design.N_QUICK_SUBJECTS,
) -> list[SimulatedSubject]:
    """Return the people of one experiment: those in `numbers`, or as many as `scale` takes.

    `seed`, `effect_size`, `link`, `eye_drift` and `sfreq` are those of `SimulatedSubject`.
    """
    one_of("experiment", experiment, design.EXPERIMENTS)
    _check(source, link, sfreq)
    chosen = choose_subjects(range(1, design.N_SUBJECTS[experiment] + 1), numbers, scale, n_quick)
    if len(chosen) < MIN_SUBJECTS:
        raise InputError(
            f"This chapter's group tests need at least {MIN_SUBJECTS} subjects, not {chosen}. "
            "Name more, or leave subjects unset."
        )
    return [
        SimulatedSubject(experiment, number, seed, effect_size, link, eye_drift, sfreq=sfreq)
        for number in chosen
    ]


def population(
    n_people: int,
    source: str = "simulated",
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    link: float = 1.0,
    sfreq: float = design.SFREQ,
) -> list[SimulatedSubject]:
    """Return enough people in Experiment 1 to draw two studies that share nobody."""
    _check(source, link, sfreq)
    numbers = range(1, whole_number("n_people", n_people, minimum=2 * design.N_SUBJECTS[1]) + 1)
    return [SimulatedSubject(1, n, seed, effect_size, link, sfreq=sfreq) for n in numbers]


def _check(source: str, link: float, sfreq: float) -> None:
    one_of("source", source, ("simulated", "archive"))
    if source == "archive":
        require_archive("anderson2014")
    if not 0 <= link <= 1:
        raise InputError(f"link is a correlation from 0 to 1, not {link!r}.")
    if not sfreq >= MIN_SFREQ:
        raise InputError(f"sfreq must be at least {MIN_SFREQ} Hz to hold alpha, not {sfreq!r}.")
