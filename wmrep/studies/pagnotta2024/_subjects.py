"""The people of a run: simulated, from the archive or from a user's files."""

from collections.abc import Sequence

from wmrep.io import Sample
from wmrep.studies._new_people import Files
from wmrep.studies._selection import check_delay_end, choose_people
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024._new_subject import RecordedSubject, UserSubject, as_group, needs
from wmrep.studies.pagnotta2024.design import Subject
from wmrep.studies.pagnotta2024.generator import SimulatedSubject
from wmrep.studies.pagnotta2024.loader._archive import archive_subjects


def subjects(
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    sfreq: float = design.SFREQ,
    n_trials: int = design.N_TRIALS,
    signals: bool = True,
    path: str | None = None,
    reading: str | None = None,
    delay: tuple[float, float] = design.DELAY,
) -> list[Subject]:
    """Return the people of the experiment.

    Parameters
    ----------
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
    sfreq : float
        The generator's sampling rate in Hz. The archive comes as it was recorded.
    n_trials : int
        The number of trials of a simulated person.
    signals : bool
        If False, only the behaviour is read from your files, which may then be tables.
    path, reading : str, optional
        Your files as a pattern, and a TOML file or line that says how to read them.
    delay : (float, float)
        The delay in seconds, which your epochs must cover.

    Returns
    -------
    list of Subject
        The people in order of number. Each gives its `behaviour()` and `epochs()` when asked.
        Of your own people, those at chance are left out, and with `signals` also those who have
        fewer than two HP trials or swaps. `page.sample` names them.
    """

    def simulate(number: int) -> Subject:
        return SimulatedSubject(number, seed, effect_size, sfreq, n_trials)

    check_delay_end(source, delay, design.DELAY[1])
    files = None
    if source == "user":
        subject = RecordedSubject if signals else UserSubject
        files = Files(path, reading, needs(signals, delay), subject)
    people = choose_people(
        "pagnotta2024",
        source,
        scale,
        numbers,
        n_subjects=design.N_SUBJECTS,
        n_quick=design.N_QUICK_SUBJECTS,
        simulate=simulate,
        load=archive_subjects,
        files=files,
    )
    return as_group(people) if isinstance(people, Sample) else people
