"""False-positive rates of the book's tests, from studies with no planted effect."""

import math
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module

import pandas as pd

from wmrep.compute._package_code import matching_modules
from wmrep.core._errors import InputError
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
            f"The study {name} has a calibration.py but is not in the registry. Describe it in "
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
    """Return each paper's `calibration.null_study` in the book's order, then that of your data."""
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
