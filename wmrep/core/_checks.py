"""Checks of arguments that several methods share.

Each raises an `InputError` that names the argument if the check fails.
"""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmrep.core._errors import InputError

Array = NDArray[Any]
Seed = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None
MAX_COUNT = 10_000_000  # of anything counted: more fits in no memory, and would never finish
MAX_BINS = 3600  # their basis set is a square matrix


def numeric_array(name: str, values: ArrayLike, *, allow_complex: bool = False) -> Array:
    """Return `values` as a floating-point array, with masked entries as NaN.

    Parameters
    ----------
    name : str
        What the error message calls the argument.
    values : array_like
        The numbers to check.
    allow_complex : bool, default False
        Whether complex numbers are accepted.

    Returns
    -------
    array
        The same shape. Floating-point input keeps its precision, and is not copied unless it is
        masked.
    """
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fc":
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers ({error}).") from None
    if array.dtype.kind == "c" and not allow_complex:
        raise InputError(f"{name} is complex; pass the real signal.")
    if np.ma.is_masked(values):
        array = np.where(np.ma.getmask(values), np.nan, array)
    return array


def finite_array(name: str, values: ArrayLike, *, allow_complex: bool = False) -> Array:
    """Return `values` as a floating-point array that is not empty and holds no NaN or infinity.

    Parameters
    ----------
    name : str
        What the error message calls the argument.
    values : array_like
        The numbers to check.
    allow_complex : bool, default False
        Whether complex numbers are accepted.

    Returns
    -------
    array
        The same shape, converted as by `numeric_array`.
    """
    array = numeric_array(name, values, allow_complex=allow_complex)
    if array.size == 0:
        raise InputError(f"{name} is empty (shape {array.shape}); check your selection.")
    if not np.isfinite(array).all():
        bad = ~np.isfinite(array)
        first = tuple(int(i) for i in np.unravel_index(bad.argmax(), bad.shape))
        raise InputError(
            f"{name} holds {bad.sum()} NaN or infinite values, the first at index {first}. "
            "Drop or repair those entries first."
        )
    return array


def group_array(name: str, values: ArrayLike) -> Array:
    """Return a finite array of subjects x ... that holds enough subjects to have a variance.

    Parameters
    ----------
    name : str
        What the error message calls the argument.
    values : array_like, subjects x ...
        The numbers to check.

    Returns
    -------
    array, subjects x ...
        Floating-point values of at least two subjects.
    """
    array = np.atleast_1d(finite_array(name, values))
    if len(array) < 2:
        raise InputError(
            f"A group statistic needs at least 2 subjects on the first axis of {name}, which has "
            f"shape {array.shape}. Analyse more subjects."
        )
    return array


def whole_number(name: str, value: Any, *, minimum: int) -> int:
    """Return `value` if it is an integer of at least `minimum`.

    Parameters
    ----------
    name : str
        What the error message calls the argument.
    value : object
        The value to check. Booleans and floats such as 3.0 are refused.
    minimum : int
        The smallest value that is allowed.

    Returns
    -------
    int
        The value as a Python integer.
    """
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def bounded_count(name: str, value: Any, *, minimum: int, most: int = MAX_COUNT) -> int:
    """Return a `whole_number` that sets how much memory or time a method needs."""
    if whole_number(name, value, minimum=minimum) > most:
        raise InputError(f"{name} is too large: give at most {most:,}, not {value:,}.")
    return int(value)


def positive_number(name: str, value: Any) -> float:
    """Return `value` if it is a finite number above zero.

    Parameters
    ----------
    name : str
        What the error message calls the argument.
    value : object
        The value to check. Booleans are refused.

    Returns
    -------
    float
        The value as a Python float.
    """
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def probability(name: str, value: Any) -> float:
    """Return `value` if it can be the level of a test: above 0 and at most 1.

    Parameters
    ----------
    name : str
        What the error message calls the argument.
    value : object
        The value to check. Booleans are refused.

    Returns
    -------
    float
        The value as a Python float.
    """
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, such as 0.05, not {value!r}.")
    return float(value)


def one_of(name: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse a `value` that is not among `choices`.

    Parameters
    ----------
    name : str
        What the error message calls the argument.
    value : object
        The value to check.
    choices : sequence
        The values that are allowed.

    Raises
    ------
    InputError
        If `value` is not allowed. The message lists the choices.
    """
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")
