"""Joining the results of batches into the one result that a single call would have given."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import joblib
import numpy as np
import pandas as pd

from wmrep.core._errors import InputError, unknown_name

ROUNDING = 1e-9  # relative to an array's largest value; batches may add up in another order


def _same_arrays(first: np.ndarray, second: np.ndarray) -> bool:
    if first.shape != second.shape:
        return False
    if first.dtype.kind == "O" or second.dtype.kind == "O":
        return _same(first.ravel().tolist(), second.ravel().tolist())
    if first.dtype.kind in "fc" and second.dtype.kind in "fc":
        scale = np.abs(first[np.isfinite(first)]).max(initial=0)
        return np.allclose(first, second, rtol=0, atol=ROUNDING * scale, equal_nan=True)
    return np.array_equal(first, second)


def _same(first: Any, second: Any) -> bool:
    """Say whether two results are equal, but for rounding. NaN equals NaN."""
    numeric = float | complex | np.ndarray | np.number
    if isinstance(first, numeric) and isinstance(second, numeric):
        return _same_arrays(np.asarray(first), np.asarray(second))
    if type(first) is not type(second):
        return False
    if isinstance(first, pd.DataFrame | pd.Series):
        labels_agree = all(a.equals(b) for a, b in zip(first.axes, second.axes, strict=True))
        return labels_agree and _same_arrays(first.to_numpy(), second.to_numpy())
    if isinstance(first, pd.Index):
        return bool(first.equals(second))
    if isinstance(first, list | tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, dict):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    if is_dataclass(first):
        return all(_same(getattr(first, f.name), getattr(second, f.name)) for f in fields(first))
    # Other objects, such as MNE's and scikit-learn's, may have no usable `==`.
    return bool(joblib.hash(first) == joblib.hash(second))


def _end_to_end(parts: Sequence[Any], where: str) -> Any:
    first = parts[0]
    if all(isinstance(part, list | tuple | range) for part in parts):
        rows = [row for part in parts for row in part]
        return tuple(rows) if isinstance(first, tuple) else rows
    if all(isinstance(part, pd.DataFrame | pd.Series) for part in parts):
        return pd.concat(parts)
    if all(isinstance(part, np.ndarray) and part.ndim for part in parts):
        if len({part.shape[1:] for part in parts}) == 1:
            return np.concatenate(parts)
        shapes = ", ".join(dict.fromkeys(str(part.shape) for part in parts))
        raise InputError(
            f"Cannot join {where}: its batches have the shapes {shapes}. They are joined along "
            "the first axis, so put the axis of the batch first."
        )
    raise InputError(
        f"Cannot join {where}, which is of the type {type(first).__name__}. Return a list, an "
        "array or a table, with a row for each value of the batch."
    )


@dataclass
class Joiner:
    """Joins each item's batches. `join` and the rules are those of `for_each_batch`."""

    join: Collection[Any] | bool | None
    batch_sizes: list[int]
    _seen: dict[Any, None] = field(default_factory=dict)

    def joined(self, parts: Sequence[Any]) -> Any:
        """Return the one result of `parts`, which holds what each batch returned."""
        if self.join is True:
            return _end_to_end(parts, "the result")
        return self._merged(parts, "the result", None)

    def check_names(self) -> None:
        """Refuse a name in `join` that no result had, since it is probably misspelt."""
        if isinstance(self.join, Collection):
            for name in self.join:
                if name not in self._seen:
                    raise unknown_name("key or field in join", str(name), map(str, self._seen))

    def _has_a_row_for_each_value(self, parts: Sequence[Any]) -> bool:
        kinds = list | tuple | range | np.ndarray | pd.DataFrame | pd.Series
        if not all(isinstance(part, kinds) and getattr(part, "ndim", 1) for part in parts):
            return False
        return [len(part) for part in parts] == self.batch_sizes

    def _member(self, parts: Sequence[Any], where: str, name: Any, is_field: bool) -> Any:
        self._seen[name] = None
        if isinstance(self.join, Collection) and name in self.join:
            return _end_to_end(parts, where)
        # Released notebooks pass no `join`, and count on a dataclass' nulls being joined.
        if self.join is None and is_field and name.startswith("null"):
            constant = all(_same(parts[0], part) for part in parts[1:])
            if not constant or self._has_a_row_for_each_value(parts):
                return _end_to_end(parts, where)
        return self._merged(parts, where, name)

    def _merged(self, parts: Sequence[Any], where: str, name: Any) -> Any:
        first = parts[0]
        if all(isinstance(part, dict) for part in parts):
            merged = {}
            for key in dict.fromkeys(key for part in parts for key in part):
                values = [part[key] for part in parts if key in part]
                merged[key] = self._member(values, f"{where}[{key!r}]", key, is_field=False)
            return merged
        if is_dataclass(first) and all(type(part) is type(first) for part in parts):
            whole = copy(first)
            for member in fields(first):
                values = [getattr(part, member.name) for part in parts]
                value = self._member(values, f"{where}.{member.name}", member.name, is_field=True)
                object.__setattr__(whole, member.name, value)  # the class may be frozen
            return whole
        return self._shared(parts, where, name)

    def _shared(self, parts: Sequence[Any], where: str, name: Any) -> Any:
        """Return the value that all batches gave, or refuse to drop those that differ."""
        remedy = "join=True" if name is None else f"join=[{name!r}]"
        if not all(_same(parts[0], part) for part in parts[1:]):
            raise InputError(
                f"Batches differ in {where}, so all but the first would be lost. If it has a row "
                f"for each value of the batch, pass {remedy} to for_each_batch. Otherwise give "
                "each batch's value a key of its own, or seed it so that all batches agree."
            )
        if self.join is None and len(parts) > 1 and self._has_a_row_for_each_value(parts):
            raise InputError(
                f"Every batch gives the same for {where}, but it is as long as the batch. Pass "
                f"{remedy} to for_each_batch to join the batches, or join=[] to keep it once."
            )
        return parts[0]
