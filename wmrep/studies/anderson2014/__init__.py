"""Anderson, Serences, Vogel & Awh 2014 (retracted): alpha and a remembered orientation."""

from collections.abc import Sequence

from wmrep.core.checks import one_of
from wmrep.core.errors import InputError
from wmrep.data.registry import require_archive
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014.generator import SimulatedSubject
from wmrep.studies.selection import choose_subjects

MIN_SUBJECTS = 4  # a median split needs two in each half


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
    n_quick: int = design.N_QUICK_SUBJECTS,
) -> list[SimulatedSubject]:
    """Return the people of one experiment: those in `numbers`, or as many as `scale` takes.

    `seed`, `effect_size`, `link` and `eye_drift` are those of `SimulatedSubject`.
    """
    one_of("experiment", experiment, design.EXPERIMENTS)
    require_simulated(source)
    if not 0 <= link <= 1:
        raise InputError(f"link is a correlation from 0 to 1, not {link!r}.")
    chosen = choose_subjects(range(1, design.N_SUBJECTS[experiment] + 1), numbers, scale, n_quick)
    if len(chosen) < MIN_SUBJECTS:
        raise InputError(
            f"This chapter's group tests need at least {MIN_SUBJECTS} subjects, not {chosen}. "
            "Name more, or leave subjects unset."
        )
    return [SimulatedSubject(experiment, n, seed, effect_size, link, eye_drift) for n in chosen]


def require_simulated(source: str) -> None:
    """Refuse any source but the generator."""
    one_of("source", source, ("simulated", "archive"))
    if source == "archive":
        require_archive("anderson2014")
