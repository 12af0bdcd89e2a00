"""Printed numbers as the intervals that their rounding allows, and arithmetic on intervals."""

import ast
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from wmrep.core._errors import InputError

SLACK = 1e-9  # relative; floating point must not part two intervals that touch
Printed = str | int  # text as a paper prints it, or an exact count

_RELATION = re.compile(r"\s*(<=|>=|<|>|=)?\s*(.*?)\s*", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Interval:
    """All values from `low` to `high`. The result of an operation holds every possible result."""

    low: float
    high: float

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Interval") -> "Interval":
        products = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        return Interval(min(products), max(products))

    def __truediv__(self, other: "Interval") -> "Interval":
        if other.low <= 0 <= other.high:
            raise InputError(f"Cannot divide by a number that may be 0 ({other.in_words()}).")
        return self * Interval(1 / other.high, 1 / other.low)

    def __abs__(self) -> "Interval":
        return Interval(max(self.low, -self.high, 0), max(-self.low, self.high))

    def squared(self) -> "Interval":
        """Return the square, which unlike `x * x` is never negative."""
        return abs(self) * abs(self)

    def root(self) -> "Interval":
        """Return the square root of the part that is not negative."""
        if self.high < 0:
            raise InputError(f"A negative number ({self.in_words()}) has no square root.")
        return Interval(math.sqrt(max(self.low, 0)), math.sqrt(self.high))

    def overlaps(self, other: "Interval") -> bool:
        """Say whether some value lies in both intervals."""
        low, high = max(self.low, other.low), min(self.high, other.high)
        return low <= high or math.isclose(low, high, rel_tol=SLACK)

    def whole_numbers(self) -> range:
        """Return the whole numbers inside."""
        return range(math.ceil(self.low - SLACK), math.floor(self.high + SLACK) + 1)

    def in_words(self, digits: int = 4) -> str:
        """Write both ends to `digits` significant digits, or one if they then look alike."""
        low, high = (f"{float(f'{end:.{digits}g}'):.12g}" for end in (self.low, self.high))
        return low if low == high else f"{low} to {high}"


def exact(value: float) -> Interval:
    """Return the interval of a number that was not rounded."""
    return Interval(value, value)


def rounded(number: Printed, truncated: bool = False) -> Interval:
    """Return the values that a paper could have printed as `number`.

    Text such as "0.050" is good to half of its last digit. An `int` is an exact count. With
    `truncated`, the later digits may also have been cut off in place of being rounded.

    >>> rounded("2.5")
    Interval(low=2.45, high=2.55)
    >>> rounded("-2.5", truncated=True)
    Interval(low=-2.6, high=-2.45)
    """
    if isinstance(number, int) and not isinstance(number, bool):
        return exact(number)
    text = number.strip().replace("−", "-") if isinstance(number, str) else ""
    if not _NUMBER.fullmatch(text):
        raise InputError(
            f"{number!r} is not a printed number. Write it in quotes with the digits that the "
            'paper gives, such as "0.050", or without quotes if it is an exact count.'
        )
    size = abs(Decimal(text))
    last_digit = Decimal(10) ** int(size.as_tuple().exponent)
    above = last_digit if truncated else last_digit / 2
    sizes = Interval(float(size - last_digit / 2), float(size + above))
    return -sizes if text.startswith("-") else sizes


def split_relation(statement: Printed) -> tuple[str, str]:
    """Part a statement such as "< 0.05" into its relation ("=" if it has none) and the rest."""
    if not isinstance(statement, str):
        rounded(statement)  # refuses all but a count
    found = _RELATION.fullmatch(str(statement).replace("≤", "<=").replace("≥", ">="))
    assert found is not None  # the pattern fits any text
    return found[1] or "=", found[2]


def allowed(statement: Printed, truncated: bool = False) -> Interval:
    """Return the values that meet a printed statement: "0.48", "< 0.05" or ">= 3".

    A bound is a threshold, not a rounded result, so "< 0.05" does not allow 0.054.
    """
    relation, number = split_relation(statement)
    if relation == "=":
        return rounded(statement if isinstance(statement, int) else number, truncated)
    rounded(number)  # refuses what is no number
    return beyond(relation, exact(float(number.replace("−", "-"))))


def beyond(relation: str, limit: Interval) -> Interval:
    """Return the values that can stand in `relation` to a value within `limit`."""
    strictly = 0 if "=" in relation else 10 * SLACK
    if relation.startswith("<"):
        return Interval(-math.inf, limit.high - strictly * abs(limit.high))
    if relation.startswith(">"):
        return Interval(limit.low + strictly * abs(limit.low), math.inf)
    return limit


_OPERATORS: dict[type, Callable[[Interval, Interval], Interval]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def evaluate(expression: str, truncated: bool = False) -> Interval:
    """Work out an expression of printed numbers, with + - * /, brackets and sqrt().

    A number with a decimal point is taken as rounded, and a whole number as exact. A tilde marks
    a whole number that was rounded, as in `~1050`. The text is parsed, and never run as code.

    >>> evaluate("41 - 8 - 4 - 1")
    Interval(low=28, high=28)
    >>> evaluate("2 * ~1050").in_words()
    '2099 to 2101'
    """
    text = " ".join(str(expression).replace("−", "-").split())
    refusal = InputError(
        f"Cannot work out {expression!r}. Use numbers, + - * /, brackets, sqrt() and ~ alone."
    )

    def value(node: ast.expr) -> Interval:
        match node:
            case ast.Constant(value=bool()):
                raise refusal
            case ast.Constant(value=int(count)):
                return exact(count)
            case ast.Constant(value=float()):
                return rounded(ast.get_source_segment(text, node) or "", truncated)
            case ast.UnaryOp(op=ast.Invert(), operand=ast.Constant(value=int(whole))):
                return rounded(str(whole), truncated)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -value(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.Call(func=ast.Name(id="sqrt"), args=[inside], keywords=[]):
                return value(inside).root()
        raise refusal

    try:
        return value(ast.parse(text, mode="eval").body)
    except SyntaxError:
        raise refusal from None
