"""Cutting a subject's bands or permutations into batches, so that a cluster can share them out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, is_dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from wmrep.compute import parallel
from wmrep.core.checks import whole_number
from wmrep.core.errors import InputError


def _joined(parts: Sequence[Any]) -> Any:
    first = parts[0]
    if isinstance(first, dict):
        keys = dict.fromkeys(key for part in parts for key in part)
        return {key: _joined([part[key] for part in parts if key in part]) for key in keys}
    if len(parts) > 1 and is_dataclass(first) and not isinstance(first, type):
        nulls = [field.name for field in fields(first) if field.name.startswith("null")]
        return replace(first, **{n: np.concatenate([getattr(p, n) for p in parts]) for n in nulls})
    return first


def for_each_batch(
    function: Callable[[Any, Any], Any], items: Iterable[Any], values: Sequence[Any], *, size: int
) -> list[Any]:
    """Call `function(item, batch)` as `for_each` would, with `size` of the `values` at a time.

    Returns one result for each item, joined from its batches. Dictionaries get the keys of all
    batches, a dataclass gets their rows in each field whose name starts with `null`, and anything
    else is the first batch's.
    """
    if not len(values):
        raise InputError("There are no bands or permutations to work on. Give at least one.")
    starts = range(0, len(values), whole_number("size", size, minimum=1))
    batches = [values[first : first + size] for first in starts]
    parts = parallel.run_calls(function, list(product(items, batches)), {})
    joined = []
    while parts:  # the parts can be large, so each is let go once it is joined
        joined.append(_joined(parts[: len(batches)]))
        del parts[: len(batches)]
    return joined
