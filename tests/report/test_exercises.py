from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest
from nbclient import execute
from nbformat.v4 import new_code_cell, new_notebook

from wmrep.report import _exercises as exercises
from wmrep.report._exercises import WrongAnswerError, expect, self_check


@self_check
def check_double(double):
    expect(double(np.array([1, 2])), [2, 4], "Use `*`, not <b>.", tolerance=0.01)


@self_check
def check_value(value):
    expect(value, 1j, "Turn a quarter.")


def stub(x):
    raise NotImplementedError


def scaffold(x):
    factor = ...
    doubled = ...  # noqa: F841
    return factor * x


@pytest.fixture
def shown(monkeypatch):
    outputs = []

    def display(data, raw, display_id=False):
        outputs.append(data)
        return SimpleNamespace(update=lambda new, raw: data.update(new)) if display_id else None

    monkeypatch.setattr(exercises, "display", display)
    return outputs


UNFINISHED = [
    (check_double, stub),
    (check_double, scaffold),
    (check_double, lambda x: None),
    (check_double, lambda x: ...),
    (check_value, ...),
]
WRONG = [
    (check_double, lambda x: 2 * x + 0.02, "[2 4], not [2.02 4.02]"),
    (check_double, lambda x: x * np.nan, "nan"),
    (check_double, lambda x: 2 * x + 1j, "j"),
    (check_double, lambda x: 2 * x[None], "shape (2,), not (1, 2)"),
    (check_double, lambda x: "two", "not str"),
    (check_double, lambda x: [1, [2, 3]], "not list"),
    (check_value, -1j, "Turn a quarter"),
]


@pytest.mark.parametrize(("check", "answer"), UNFINISHED)
def test_a_stub_is_not_yet_for_a_student_and_an_error_as_a_solution(check, answer, shown):
    check(answer)
    assert shown[0]["text/plain"].startswith("Not yet")
    with pytest.raises(WrongAnswerError, match="unfinished"):
        check.solution(answer)


@pytest.mark.parametrize(("check", "answer", "words"), WRONG)
def test_a_wrong_answer_gets_a_hint_and_fails_as_a_solution(check, answer, words, shown):
    check(answer)
    assert shown[0]["text/plain"].startswith("Not right yet") and words in shown[0]["text/plain"]
    with pytest.raises(WrongAnswerError):
        check.solution(answer)
    assert len(shown) == 1


def test_a_right_answer_passes_within_the_tolerance(shown):
    check_double(lambda x: tuple(2 * x + 0.005))
    check_value.solution(np.exp(0.5j * np.pi))
    assert [data["text/plain"] for data in shown] == [
        "Correct.",
        "This solution passes the self-check.",
    ]


def test_a_condition_shows_only_its_hint(shown):
    self_check(lambda value: expect(value == 42, True, "Think again."))(41)
    assert shown[0]["text/plain"] == "Not right yet. Think again."


def test_a_hint_stays_text(shown):
    check_double(lambda x: x)
    assert "Use <code>*</code>, not &lt;b&gt;." in shown[0]["text/html"]


def test_a_students_own_error_keeps_its_traceback():
    with pytest.raises(IndexError):
        check_double(lambda x: x[5])


def test_a_scaffold_is_told_its_blanks_and_a_forgotten_return_is_named(shown):
    check_double(scaffold)
    check_double(lambda x: None)
    assert "`...` of `factor`, `doubled`" in shown[0]["text/plain"]
    assert "None" in shown[1]["text/plain"] and "`return`" in shown[1]["text/plain"]


def test_an_ellipsis_in_an_index_is_no_blank(shown):
    def triple(x):
        same = x[...]
        return 3 * same

    check_double(triple)
    assert shown[0]["text/plain"].startswith("Not right yet")


@pytest.mark.parametrize(
    ("answer", "expected", "reply"),
    [
        (0.23712, 0.23714, "Expected 0.23714, not 0.23712. Hint."),
        (190.0, 10, "Expected 10, not 190. Hint."),
        (-1e-17, 0.2, "Expected 0.2, not 0. Hint."),
        (0, np.nan, "Expected nan, not 0. Hint."),
        (np.eye(30)[17], np.zeros(30), "Expected 0 at index [17], not 1. Hint."),
    ],
)
def test_a_reply_shows_where_the_values_differ(answer, expected, reply):
    with pytest.raises(WrongAnswerError) as error:
        expect(answer, expected, "Hint.")
    assert str(error.value) == reply


def test_a_usual_mistake_gets_its_own_hint(shown):
    check = self_check(lambda x: expect(x, 1, "General.", mistakes={"Sign.": -1, "Same.": 1}))
    for answer in (-1, 5, 1):
        check(answer)
    assert [data["text/plain"].split()[-1] for data in shown] == ["Sign.", "General.", "Correct."]


def test_passed_follows_the_last_answer(shown):
    check = self_check(check_double.test)
    assert not check.passed
    for wrong in (stub, lambda x: x, lambda x: x[5]):
        check(lambda x: 2 * x)
        assert check.passed
        with suppress(IndexError):
            check(wrong)
        assert not check.passed
    check.solution(lambda x: x + x)
    assert check.passed


def test_the_solution_erases_a_not_yet_but_no_reply_to_an_attempt(shown):
    for attempt in (stub, lambda x: x):
        check_double(attempt)
        check_double.solution(lambda x: 2 * x)
    assert shown[0] == {"text/html": "", "text/plain": ""}
    assert shown[2]["text/plain"].startswith("Not right yet")


@pytest.mark.slow
def test_in_a_kernel_only_an_exercise_without_its_solution_keeps_its_not_yet():
    sources = [
        "from wmrep.report._exercises import expect, self_check\n"
        "solved, unsolved = (self_check(lambda x: expect(x, 1, 'One.')) for _ in range(2))",
        "solved(...)",
        "unsolved(...)",
        "solved.solution(1)",
    ]
    notebook = execute(new_notebook(cells=[new_code_cell(source) for source in sources]))
    replies = [cell.outputs[0].data["text/plain"][:7] for cell in notebook.cells[1:]]
    assert replies == ["", "Not yet", "This so"]
