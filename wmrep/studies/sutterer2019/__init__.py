"""Sutterer, Foster, Adam, Vogel & Awh 2019: alpha holds two remembered locations at once."""

from collections.abc import Sequence

from wmrep.core.checks import one_of
from wmrep.data.archive import Archive
from wmrep.studies.selection import choose_subjects
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.design import Subject
from wmrep.studies.sutterer2019.generator import MINDS, QUICK_SFREQ, SimulatedSubject
from wmrep.studies.sutterer2019.loader import archive_subjects
from wmrep.studies.sutterer2019.selectivity import simulate_selectivity

__all__ = ["simulate_selectivity", "subjects"]


def subjects(
    source: str = "simulated",
    scale: str = "quick",
    numbers: Sequence[int] | None = None,
    *,
    seed: int = 0,
    effect_size: float = 1.0,
    mind: str = "holds both",
    eeg: bool = True,
) -> list[Subject]:
    """Return the people in `numbers`, or as many as `scale` takes.

    `seed`, `effect_size` and `mind` ("holds both" or "switches") are the generator's; at the quick
    scale it samples at 125 Hz. With `eeg=False` the archive's EEG is fetched only if it is needed
    to tell who was excluded.
    """
    one_of("source", source, ("simulated", "archive"))
    one_of("scale", scale, ("quick", "paper"))
    one_of("mind", mind, tuple(MINDS))
    if source == "archive":
        return list(archive_subjects(Archive("sutterer2019"), scale, numbers, eeg=eeg))
    available = range(1, design.N_SUBJECTS + 1)
    chosen = choose_subjects(available, numbers, scale, design.N_QUICK_SUBJECTS)
    sfreq = QUICK_SFREQ if scale == "quick" else design.SFREQ
    return [SimulatedSubject(number, seed, effect_size, MINDS[mind], sfreq) for number in chosen]
