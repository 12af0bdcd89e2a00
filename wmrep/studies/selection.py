"""Which of a study's subjects a run uses."""

from collections.abc import Sequence

from wmrep.core.checks import one_of
from wmrep.core.errors import InputError


def choose_subjects(
    available: Sequence[int], numbers: Sequence[int] | None, scale: str, n_quick: int = 8
) -> list[int]:
    """Return `numbers` if given; else all subjects, or the first `n_quick` at the quick scale."""
    one_of("scale", scale, ("quick", "paper"))
    if numbers is None:
        return list(available[:n_quick] if scale == "quick" else available)
    if unknown := [number for number in numbers if number not in available]:
        raise InputError(f"There is no subject {unknown[0]}. Choose from {list(available)}.")
    if len(set(numbers)) < len(numbers) or not len(numbers):
        raise InputError(f"subjects must name at least one subject, each once, not {numbers}.")
    return sorted(numbers)
