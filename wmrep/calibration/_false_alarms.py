"""The p-values of each chapter's tests, in many studies without an effect."""

from pathlib import Path
from typing import Any

from wmrep.calibration import _stored as stored
from wmrep.calibration._null_studies import NULL_STUDIES
from wmrep.compute._parallel import for_each
from wmrep.core._errors import unknown_name
from wmrep.core._seeds import stream

FEW_STUDIES = 20  # enough to expose a gross fault, in about a minute
# The package that holds each chapter's study names its file, such as "foster2016".
CHAPTERS = {study.__module__.split(".")[-2]: name for name, study in NULL_STUDIES.items()}


def study_seeds(seed: int, n_studies: int) -> list[int]:
    """Return a seed for each study. A longer list begins with the shorter one."""
    return stream(seed, "null studies").integers(2**31, size=n_studies).tolist()


def simulate(part: str, seed: int, n_studies: int) -> dict[str, list[float]]:
    """Return, for each test of a part of the book, its p-value in each study without an effect."""
    if part not in CHAPTERS:
        raise unknown_name("part", part, CHAPTERS)
    studies = for_each(NULL_STUDIES[CHAPTERS[part]], study_seeds(seed, n_studies))
    return {test: [study[test] for study in studies] for test in studies[0]}


def measure(part: str, seed: int, n_studies: int) -> Path:
    """Simulate the studies of one part of the book, and store their p-values."""
    command = f"python -m wmrep.calibration false-alarms {part} --studies {n_studies} --seed {seed}"
    origin = {"command": command, "seed": seed, "version": stored.version()}
    p_values = {
        test: [stored.rounded(p) for p in values]
        for test, values in simulate(part, seed, n_studies).items()
    }
    return stored.write(f"false_alarms/{part}", origin | {"p_values": p_values})


def read(part: str) -> dict[str, Any] | None:
    """Return a part's stored run, with its `command`, `seed`, `version` and `p_values`."""
    return stored.read(f"false_alarms/{part}")
