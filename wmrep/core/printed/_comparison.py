"""What all checks of printed numbers share."""

from collections.abc import Sequence
from dataclasses import dataclass

from wmrep.core._errors import InputError
from wmrep.core.printed._intervals import Interval, Printed, rounded


@dataclass(frozen=True)
class Comparison:
    """The result of a check.

    Attributes
    ----------
    printed : str
        The numbers that were checked, in words.
    computed : str
        What the other numbers give.
    fits : bool
        Whether the two can both be true.
    """

    printed: str
    computed: str
    fits: bool


def pair(name: str, values: Sequence[Printed], truncated: bool) -> tuple[Interval, Interval]:
    """Return the intervals of two printed `values`, such as a range, or refuse any other count."""
    if not isinstance(values, list | tuple) or len(values) != 2:
        raise InputError(f"{name} must be a list of two numbers, not {values!r}.")
    return rounded(values[0], truncated), rounded(values[1], truncated)
