"""The people of a run, from whichever source."""

from collections.abc import Sequence
from functools import partial

from wmrep.core._checks import one_of
from wmrep.io import Sample
from wmrep.studies._new_people import Files
from wmrep.studies._selection import check_delay_end, choose_people
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019._new_subject import (
    RecordedSubject,
    UserSubject,
    describe_design,
    needs,
)
from wmrep.studies.sutterer2019.design import Subject
from wmrep.studies.sutterer2019.generator import MINDS, QUICK_SFREQ, SimulatedSubject
from wmrep.studies.sutterer2019.loader import archive_subjects


def subjects(
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    mind: str = "holds both",
    eeg: bool = True,
    path: str | None = None,
    reading: str | None = None,
    delay: tuple[float, float] | None = None,
    band: tuple[float, float] = (8, 12),
) -> list[Subject]:
    """Return the people of the experiment.

    Parameters
    ----------
    source : "simulated", "archive" or "user"
        Whether the people come from our generator, from the authors' files or from yours.
    scale : "quick" or "paper"
        Whether to take a few people or as many as the paper had, if `numbers` is None. At the
        quick scale the generator samples at 125 Hz.
    numbers : sequence of int, optional
        The people to take, whatever the scale.
    seed : int
        The generator's seed.
    effect_size : float
        A factor on the effect that the generator plants; 0 plants none.
    mind : "holds both" or "switches"
        What a simulated person does with two items.
    eeg : bool
        If False, the archive's EEG is fetched only if it is needed to tell who was excluded,
        and your files may be tables.
    path, reading : str, optional
        Your files as a pattern, and a TOML file or line that says how to read them.
    delay, band : (float, float), optional
        The delay in seconds and a band in Hz, which your epochs must be long enough for.

    Returns
    -------
    list of Subject
        The people in order of number. Each gives its `behaviour()` and `epochs()` when asked.
    """
    one_of("mind", mind, tuple(MINDS))
    check_delay_end(source, delay, design.DELAY[1])

    def simulate(number: int) -> Subject:
        sfreq = QUICK_SFREQ if scale == "quick" else design.SFREQ
        return SimulatedSubject(number, seed, effect_size, MINDS[mind], sfreq)

    people = choose_people(
        "sutterer2019",
        source,
        scale,
        numbers,
        n_subjects=design.N_SUBJECTS,
        n_quick=design.N_QUICK_SUBJECTS,
        simulate=simulate,
        load=partial(archive_subjects, eeg=eeg),
        files=Files(
            path, reading, needs(eeg, delay, band), RecordedSubject if eeg else UserSubject
        ),
    )
    if isinstance(people, Sample):
        describe_design(people, eeg)
    return people
