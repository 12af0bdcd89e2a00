"""Which of a study's subjects a run uses, and which bands their epochs allow."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import mne

from wmrep.compute import _provenance as origins
from wmrep.core._checks import one_of
from wmrep.core._errors import InputError
from wmrep.core.spectral._filtering import filter_fits
from wmrep.data._archive import Archive
from wmrep.data._registry import require_archive
from wmrep.studies._new_people import Files

SOURCES = ("simulated", "archive", "user")
SCALES = ("quick", "paper")

Person = TypeVar("Person")


def choose_people(
    study: str,
    source: str,
    scale: str,
    numbers: Sequence[int] | None,
    *,
    n_subjects: int,
    n_quick: int,
    simulate: Callable[[int], Person],
    load: Callable[..., Sequence[Person]] | None,
    files: Files | None = None,
) -> list[Person]:
    """Return the people of a run, from whichever source. This is every study's way in.

    Parameters
    ----------
    study : str
        The study's name in the registry, such as "foster2016".
    source : "simulated", "archive" or "user"
        Whether the people come from `simulate`, from `load` or from `files`.
    scale : "quick" or "paper"
        Whether to take the first `n_quick` people or everyone, if `numbers` is None. A user's own
        people are all taken at either scale.
    numbers : sequence of int or None
        The people to take, whatever the scale.
    n_subjects, n_quick : int
        How many people are simulated at the paper's scale and at the quick one.
    simulate : callable
        Returns the simulated person with a given number, counted from 1.
    load : callable or None
        The loader's `archive_subjects`, with the study's own arguments filled in. It is called
        with the keywords `archive`, `scale` and `numbers`. None if the study has no loader.
    files : Files, optional
        A user's files, and what the page needs of them.

    Returns
    -------
    list
        The people, in order of number.

    Raises
    ------
    InputError
        For an unknown source, scale or number, and for the archive of a study that has none.
    """
    one_of("source", source, SOURCES)
    one_of("scale", scale, SCALES)
    origins.note_people(source)
    if source == "simulated":
        chosen = choose_subjects(range(1, n_subjects + 1), numbers, scale, n_quick)
        return [simulate(number) for number in chosen]
    if source == "user":
        if files is None:
            raise InputError(
                f"This part of {study} cannot run on your files. Choose another source."
            )
        return files.people(lambda everyone: choose_subjects(everyone, numbers, "paper"))
    require_archive(study)
    if load is None:
        raise InputError(f"wmrep has no loader for an archive of {study}. Set source to simulated.")
    archive = Archive(study)
    if archive.is_stand_in:
        origins.note_people(origins.REHEARSAL)
    return list(load(archive=archive, scale=scale, numbers=numbers))


def check_delay_end(source: str, delay: tuple[float, float] | None, end: float) -> None:
    """Refuse a delay that outlasts the paper's, which ends at `end` s, unless it is a user's."""
    if source != "user" and delay and delay[1] > end + 1e-9:
        raise InputError(
            f"In the paper's task the delay ends at {end:g} s, so these people have none until "
            f"{delay[1]:g} s. Let delay end by then, or give your own files."
        )


def filterable(epochs: mne.BaseEpochs, low: float, high: float) -> bool:
    """Say whether `epochs` are long and fast enough for `analytic_band`, with edges in Hz."""
    return filter_fits(epochs.info["sfreq"], len(epochs.times), low, high)


def choose_subjects(
    available: Sequence[int], numbers: Sequence[int] | None, scale: str, n_quick: int = 8
) -> list[int]:
    """Return `numbers` if given; else all subjects, or the first `n_quick` at the quick scale."""
    one_of("scale", scale, SCALES)
    if numbers is None:
        return list(available[:n_quick] if scale == "quick" else available)
    unknown = [number for number in numbers if number not in available]
    if unknown:
        raise InputError(f"There is no subject {unknown[0]}. Choose from {list(available)}.")
    if len(set(numbers)) < len(numbers) or len(numbers) == 0:
        raise InputError(f"subjects must name at least one subject, each once, not {numbers}.")
    return sorted(numbers)
