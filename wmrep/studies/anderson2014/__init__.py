"""Anderson, Serences, Vogel & Awh 2014 (retracted): alpha and a remembered orientation."""

from collections.abc import Sequence

from wmrep.core.checks import one_of, whole_number
from wmrep.core.errors import InputError
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014.generator import SimulatedSubject
from wmrep.studies.selection import choose_people

__all__ = ["MIN_SFREQ", "MIN_SUBJECTS", "SimulatedSubject", "design", "population", "subjects"]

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
    """Return the people of one experiment.

    Parameters
    ----------
    experiment : 1, 2 or 3
        The experiment's number in the paper.
    source : "simulated"
        This paper has no public data, so "archive" is refused.
    scale : "quick" or "paper"
        Whether to take a few people or as many as the paper had, if `numbers` is None.
    numbers : sequence of int, optional
        The people to take, whatever the scale.
    seed : int
        The generator's seed.
    effect_size : float
        A factor on the effect that the generator plants; 0 plants none.
    link : float
        The correlation, from 0 to 1, of log tuning width with log memory SD.
    eye_drift : float
        How fast the eyes move along the bar, in microvolts of EOG a second.
    sfreq : float
        The generator's sampling rate in Hz.
    n_quick : int
        How many people the quick scale takes.

    Returns
    -------
    list of SimulatedSubject
        At least four people, in order of number.
    """
    one_of("experiment", experiment, design.EXPERIMENTS)
    _check_generator(link, sfreq)

    def simulate(number: int) -> SimulatedSubject:
        return SimulatedSubject(experiment, number, seed, effect_size, link, eye_drift, sfreq=sfreq)

    people = choose_people(
        "anderson2014",
        source,
        scale,
        numbers,
        n_subjects=design.N_SUBJECTS[experiment],
        n_quick=n_quick,
        simulate=simulate,
        load=None,
    )
    if len(people) < MIN_SUBJECTS:
        chosen = [person.number for person in people]
        raise InputError(
            f"This chapter's group tests need at least {MIN_SUBJECTS} subjects, not {chosen}. "
            "Name more, or leave subjects unset."
        )
    return people


def population(
    n_people: int,
    source: str = "simulated",
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    link: float = 1.0,
    sfreq: float = design.SFREQ,
) -> list[SimulatedSubject]:
    """Return enough people in Experiment 1 to draw two studies that share nobody.

    Parameters
    ----------
    n_people : int
        How many; at least twice as many as the experiment had.
    source, seed, effect_size, link, sfreq
        As in `subjects`.

    Returns
    -------
    list of SimulatedSubject
        The people in order of number.
    """
    _check_generator(link, sfreq)
    n_people = whole_number("n_people", n_people, minimum=2 * design.N_SUBJECTS[1])

    def simulate(number: int) -> SimulatedSubject:
        return SimulatedSubject(1, number, seed, effect_size, link, sfreq=sfreq)

    return choose_people(
        "anderson2014",
        source,
        "paper",
        None,
        n_subjects=n_people,
        n_quick=n_people,
        simulate=simulate,
        load=None,
    )


def _check_generator(link: float, sfreq: float) -> None:
    if not 0 <= link <= 1:
        raise InputError(f"link is a correlation from 0 to 1, not {link!r}.")
    if not sfreq >= MIN_SFREQ:
        raise InputError(f"sfreq must be at least {MIN_SFREQ} Hz to hold alpha, not {sfreq!r}.")
