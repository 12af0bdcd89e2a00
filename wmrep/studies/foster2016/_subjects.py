"""The people of a run, from the generator, the archive or a user's files."""

from collections.abc import Sequence
from functools import partial

from wmrep.core._checks import one_of
from wmrep.studies._new_people import Files
from wmrep.studies._selection import check_delay_end, choose_people
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016._new_subject import RecordedSubject, UserSubject, needs
from wmrep.studies.foster2016.design import Subject
from wmrep.studies.foster2016.generator import SimulatedSubject
from wmrep.studies.foster2016.loader import archive_subjects


def subjects(
    experiment: int,
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    eeg: bool = True,
    path: str | None = None,
    reading: str | None = None,
    delay: tuple[float, float] | None = None,
    band: tuple[float, float] = (8, 12),
) -> list[Subject]:
    """Return the people of one experiment.

    Parameters
    ----------
    experiment : 1, 2 or 3
        The experiment's number in the paper.
    source : "simulated", "archive" or "user"
        Whether the people come from our generator, from the authors' files or from yours.
    scale : "quick" or "paper"
        Whether to take a few people or as many as the paper had, if `numbers` is None.
    numbers : sequence of int, optional
        The people to take, whatever the scale.
    seed : int
        The generator's seed.
    effect_size : float
        A factor on the effect that the generator plants; 0 plants none.
    eeg : bool
        If False, only the behaviour is fetched from the archive, and your files may be tables.
    path, reading : str, optional
        Your files as a pattern, and a TOML file or line that says how to read them.
    delay, band : (float, float), optional
        The delay in seconds and a band in Hz, which your epochs must be long enough for.

    Returns
    -------
    list of Subject
        The people in order of number. Each gives its `behaviour()` and `epochs()` when asked.
        The list is empty if your files stand for another experiment.
    """
    one_of("experiment", experiment, design.EXPERIMENTS)
    check_delay_end(source, delay, design.DELAYS[experiment][1])

    def simulate(number: int) -> Subject:
        return SimulatedSubject(experiment, number, seed, effect_size)

    wanted, subject = needs(experiment, eeg, delay, band), RecordedSubject if eeg else UserSubject
    return choose_people(
        "foster2016",
        source,
        scale,
        numbers,
        n_subjects=design.N_SUBJECTS,
        n_quick=design.N_QUICK_SUBJECTS,
        simulate=simulate,
        load=partial(archive_subjects, experiment=experiment, eeg=eeg),
        files=Files(path, reading, wanted, subject, experiment, len(design.EXPERIMENTS)),
    )
