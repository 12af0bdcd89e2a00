"""The rules by which a user keeps some rows, such as `practice=no, block>1`. They are never run."""

import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.io._tables.headers import NOT_AVAILABLE, NUMBER, clean_row, numeral

Where = str | Mapping[Any, Any] | Sequence[str] | None
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_RULE = re.compile(r"([^=!<>]+)(==|!=|<=|>=|=|<|>)(.*)", re.DOTALL)
_QUOTED = re.compile(r""""[^"]*"|(?<!\w)'[^']*'""")
_HOW = "Write rules such as `practice=no`, `block>1` or `cue=left|right`, with commas between."


def _comparable(text: str) -> float | str:
    """Make 2 equal 2.0, TRUE equal true, and NA equal a blank."""
    if re.fullmatch("[0-9]{16,99}", text):  # an id with more digits than a float keeps
        return int(text)
    if NUMBER.fullmatch(numeral(text)):
        return float(numeral(text).replace(",", "."))
    return "" if text.casefold() in NOT_AVAILABLE else text.casefold()


@dataclass(frozen=True)
class Rule:
    """A column, a comparison, and the values of which one must meet it."""

    column: str
    sign: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.column}{self.sign}{'|'.join(self.values)}"

    def holds(self, cells: Sequence[str]) -> Array:
        """Return whether each cell passes. A blank or a word is neither larger nor smaller."""
        wanted = list(map(_comparable, self.values))
        passes = {}
        for cell in set(cells):
            own = _comparable(cell)
            if self.sign in ORDERINGS:
                passes[cell] = not isinstance(own, str) and ORDERINGS[self.sign](own, wanted[0])
            else:
                passes[cell] = (own in wanted) == (self.sign == "=")
        return np.array([passes[cell] for cell in cells], dtype=bool)

    def absent_words(self, cells: Sequence[str]) -> list[str]:
        """Return the rule's words that no cell holds, which may be misspelt."""
        present = set(map(_comparable, set(cells)))
        words = [value for value in self.values if value and not NUMBER.fullmatch(value)]
        return [word for word in words if _comparable(word) not in present]

    def cannot_exclude(self, cells: Sequence[str]) -> bool:
        """Whether a `!=` rule names a word that is absent, or a number in a column of words."""
        if self.sign != "!=" or "" in self.values or not self.holds(cells).all():
            return False
        has_numbers = any(not isinstance(_comparable(cell), str) for cell in set(cells))
        return bool(self.absent_words(cells)) or not has_numbers


def _masked(text: str) -> str:
    """Hide what stands in quotes, and keep every position."""
    return _QUOTED.sub(lambda found: "_" * len(found[0]), text)


def _split(text: str, separator: str) -> list[str]:
    parts, start = [], 0
    for found in re.finditer(separator, _masked(text)):
        parts.append(text[start : found.start()])
        start = found.end()
    return clean_row([*parts, text[start:]])


def _unquoted(text: str) -> str:
    return text[1:-1] if _QUOTED.fullmatch(text) else text


def _rule(text: str) -> Rule:
    found = _RULE.fullmatch(_masked(text))
    if not found or re.search("[=<>]", found[3]):
        raise InputError(f"where cannot be understood at {text[:60]!r}. {_HOW}")
    values = tuple(map(_unquoted, _split(text[found.start(3) :], r"\|")))
    rule = Rule(_unquoted(text[: found.end(1)].strip()), found[2].replace("==", "="), values)
    if rule.sign in ORDERINGS and (len(values) > 1 or not NUMBER.fullmatch(numeral(values[0]))):
        raise InputError(f"where needs one number after {rule.sign} in {text[:60]!r}. {_HOW}")
    return rule


def parse_where(where: Where) -> list[Rule]:
    """Return the rules of a text, of several texts, or of a mapping from column to value(s)."""
    if isinstance(where, Mapping):
        rules = []
        for column, given in where.items():
            values = given if isinstance(given, list | tuple | set) else [given]
            rules.append(Rule(str(column), "=", tuple(map(str, values))))
        return rules
    texts = [where] if isinstance(where, str) else where or []
    return [_rule(part) for text in texts for part in _split(text, r"[,;&]| and ") if part]
