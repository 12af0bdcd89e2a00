"""Self-checks for exercises: gentle with a student's answer, strict with the book's solution."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from IPython.display import display
from numpy.typing import ArrayLike

from wmrep.core.errors import WmrepError
from wmrep.report import markup


class WrongAnswerError(WmrepError):
    """An answer failed its self-check."""


def _require_answer(answer: object) -> None:
    if answer is None or answer is ...:
        raise NotImplementedError


def _brief(values: ArrayLike) -> str:
    return np.array2string(np.asarray(values), precision=4, threshold=8, suppress_small=True)


def expect(answer: Any, expected: ArrayLike, hint: str, *, tolerance: float = 1e-6) -> None:
    """Inside a self-check: `answer` must have the shape of `expected` and lie within `tolerance`.

    `tolerance` is absolute. `hint` is shown if the answer is wrong; `backticks` mark code. To
    keep the right value secret, pass a condition and expect True.
    """
    _require_answer(answer)
    wanted = np.asarray(expected)
    try:
        given = np.asarray(answer, dtype=complex if np.iscomplexobj(answer) else float)
    except (TypeError, ValueError):
        raise WrongAnswerError(f"Expected numbers, not {type(answer).__name__}. {hint}") from None
    if given.shape != wanted.shape:
        raise WrongAnswerError(f"Expected shape {wanted.shape}, not {given.shape}. {hint}")
    if not np.all(np.abs(given - wanted) <= tolerance):
        values = f"Expected {_brief(wanted)}, not {_brief(given)}. "
        raise WrongAnswerError(hint if wanted.dtype == bool else values + hint)


def _tell(text: str, kind: str) -> None:
    display({"text/html": markup.notice(text, kind), "text/plain": text}, raw=True)


@dataclass(frozen=True)
class SelfCheck:
    """A test of one exercise's answer, which is a function or a value. See `self_check`."""

    test: Callable[[Any], None]

    def _run(self, answer: Any) -> None:
        _require_answer(answer)
        self.test(answer)

    def __call__(self, answer: Any) -> None:
        """Tell a student how `answer` did. Only an error in their own code stops the notebook."""
        try:
            self._run(answer)
        except NotImplementedError:
            _tell("Not yet: write your answer above, then run this cell again.", "note")
        except WrongAnswerError as error:
            _tell(f"Not right yet. {error}", "warning")
        else:
            _tell("Correct.", "note")

    def solution(self, answer: Any) -> None:
        """Check the book's own solution; a wrong or unfinished one fails the build."""
        try:
            self._run(answer)
        except NotImplementedError:
            raise WrongAnswerError(
                f"The solution for {self.test.__name__} is unfinished. Complete it."
            ) from None
        _tell("This solution passes the self-check.", "note")


def self_check(test: Callable[[Any], None]) -> SelfCheck:
    """Turn a function that calls `expect` on an answer into an exercise's self-check.

    An exercise is four cells: its text, this check, a stub that ends in `check(answer)`, and a
    cell tagged `solution` that ends in `check.solution(answer)`. A stub is a function that
    raises NotImplementedError, or a value of `...`. Nothing may depend on a solution cell,
    since `wmrep init --student` removes it.
    """
    return SelfCheck(test)
