"""A paper's printed numbers, from `data_registry/printed/`, and the outcome of each check."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from wmrep.core import printed
from wmrep.core._errors import InputError, unknown_name
from wmrep.core.printed import Comparison
from wmrep.data._registry import read_registry, registered

OUTCOMES = ("inconsistent", "unresolved", "consistent")
CHECKS: dict[str, Callable[..., Comparison]] = {
    "t_test": printed.t_test,
    "f_test": printed.f_test,
    "r_squared": printed.r_squared,
    "mean_of_counts": printed.mean_of_counts,
    "share_of_counts": printed.share_of_counts,
    "sd_in_range": printed.sd_in_range,
    "paired_t": printed.paired_t,
    "on_grid": printed.on_grid,
    "t_test_power": printed.t_test_power,
    "arithmetic": printed.arithmetic,
}
TRUNCATION = "digits were cut off, not rounded"


@dataclass(frozen=True)
class PrintedCheck:
    """One check of a paper against itself.

    `numbers` are the arguments of the function that `check` names. Each of `readings` names
    another way to read the paper, and gives the arguments that then change. `text` replaces the
    check's own wording of the printed numbers. `note` says what follows from a slip, and
    `affects_conclusion` whether one of the paper's conclusions depends on it.
    """

    id: str
    about: str
    place: str
    check: str
    numbers: Mapping[str, Any]
    readings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    text: str = ""
    note: str = ""
    affects_conclusion: bool | None = None

    def compare(self, **changes: Any) -> Comparison:
        """Run the check, with some of its arguments changed."""
        if self.check not in CHECKS:
            raise unknown_name("check", self.check, CHECKS)
        return CHECKS[self.check](**{**self.numbers, **changes})

    def other_readings(self) -> dict[str, Mapping[str, Any]]:
        """Return the readings to try if the numbers do not fit as they stand, by name."""
        readings = dict(self.readings)
        has_direction = self.check in ("t_test", "r_squared", "t_test_power") or (
            self.check == "f_test" and self.numbers["df"][0] == 1
        )
        if has_direction and self.numbers.get("tails", 2) == 2:
            readings["the test was one-sided"] = {"tails": 1}
        elif has_direction:
            readings["the test was two-sided"] = {"tails": 2}
        df = self.numbers.get("df")
        if self.check == "t_test" and isinstance(df, int):
            readings[f"the test was unpaired, with {2 * df} degrees of freedom"] = {"df": 2 * df}
        readings[TRUNCATION] = {"truncated": True}
        return readings

    def row(self) -> dict[str, Any]:
        """Return the ledger's row, with the outcome and every other reading that fits."""
        as_printed = self.compare()
        tried = {name: self.compare(**changes) for name, changes in self.other_readings().items()}
        fitting = [name for name, comparison in tried.items() if comparison.fits]
        if as_printed.fits:
            outcome, fitting = "consistent", []
        else:
            outcome = "unresolved" if fitting else "inconsistent"
        return {
            "id": self.id,
            "about": self.about,
            "place": self.place,
            "check": self.check,
            "text": self.text or as_printed.printed,
            "computed": as_printed.computed,
            "outcome": outcome,
            "reading": ", or ".join(fitting),
            "note": self.note,
            "affects_conclusion": self.affects_conclusion,
        }


def printed_rows(study: str) -> list[dict[str, Any]]:
    """Check all the printed numbers that are registered for a paper."""
    if study not in registered("printed"):
        return []
    rows = []
    for name, entry in read_registry(f"printed/{study}").items():
        try:
            rows.append({"study": study, **PrintedCheck(name, **entry).row()})
        except (TypeError, ValueError) as error:
            raise InputError(
                f"Correct [{name}] in data_registry/printed/{study}.toml: {error}"
            ) from None
    return rows
