"""The p-values of each chapter's tests, in many studies without an effect."""

import math
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from wmrep.calibration import _stored as stored
from wmrep.compute._package_code import matching_modules
from wmrep.compute._parallel import for_each
from wmrep.core._errors import InputError, unknown_name
from wmrep.core._seeds import stream
from wmrep.core.stats import proportion_interval
from wmrep.data import _registry as registry

# The cache reads this line, so that a change in any of these makes old results stale.
LOADED_BY_NAME = ("wmrep.calibration._papers.*.false_alarms",)

# It takes a seed, simulates one small study, and returns a p-value for each of its tests.
NullStudy = Callable[[int], dict[str, float]]


def _paper(name: str) -> registry.Study:
    # The packaged entry comes first, so that a label edited in a book changes no key.
    paper = registry.packaged_study(name) or registry.study(name)
    if paper is None:
        raise InputError(
            f"The study {name} has a false_alarms.py but is not in the registry. Describe it in "
            f"data_registry/studies/{name}.toml."
        )
    return paper


def _place_in_book(paper: registry.Study) -> tuple[float, int]:
    """Return the key that sorts papers. A book's older registry may give no order."""
    own = registry.study(paper.name)
    if own is not None and math.isfinite(own.order):
        return own.order, paper.year
    return paper.order, paper.year


def find_null_studies() -> dict[str, NullStudy]:
    """Return each paper's `null_study` in the book's order, then that of your data."""
    parts = {module.split(".")[-2]: module for module in matching_modules(*LOADED_BY_NAME)}
    of_your_data = parts.pop("your_data")
    modules = {_paper(part): module for part, module in parts.items()}
    found = {}
    for paper in sorted(modules, key=_place_in_book):
        chapter = paper.label.replace(" et al.", "")
        if chapter in found:
            raise InputError(
                f"Two studies are both called {chapter}. Give {paper.name} another label in "
                f"data_registry/studies/{paper.name}.toml."
            )
        found[chapter] = import_module(modules[paper]).null_study
    found["Your data"] = import_module(of_your_data).null_study
    return found


NULL_STUDIES = find_null_studies()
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


def measure(part: str, seed: int, n_studies: int, out: Path | None = None) -> Path:
    """Simulate the studies of one part of the book, and store their p-values."""
    command = f"python -m wmrep.calibration false-alarms {part} --studies {n_studies} --seed {seed}"
    origin = {"command": command, "seed": seed, "version": stored.version()}
    p_values = {
        test: [stored.rounded(p) for p in values]
        for test, values in simulate(part, seed, n_studies).items()
    }
    return stored.write(f"false_alarms/{part}", origin | {"p_values": p_values}, out)


def read(part: str) -> dict[str, Any] | None:
    """Return a part's stored run, with its `command`, `seed`, `version` and `p_values`."""
    return stored.read(f"false_alarms/{part}")


def rejection_rates(
    p_values: Sequence[Mapping[str, float]], alpha: float = 0.05, confidence: float = 0.95
) -> pd.DataFrame:
    """Return each test's share of studies with p <= `alpha`, and its exact interval, in percent."""
    table = pd.DataFrame(p_values)
    rows = {}
    for test, n_rejected in (table <= alpha).sum().items():
        low, high = proportion_interval(n_rejected, len(table), confidence)
        rows[test] = [n_rejected / len(table), low, high]
    return 100 * pd.DataFrame.from_dict(rows, orient="index", columns=["rate", "low", "high"])
