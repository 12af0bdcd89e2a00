import numpy as np
import pytest

from wmrep.report import exercises
from wmrep.report.exercises import WrongAnswerError, expect, self_check


@self_check
def check_double(double):
    expect(double(np.array([1, 2])), [2, 4], "Use `*`, not <b>.", tolerance=0.01)


@self_check
def check_value(value):
    expect(value, 1j, "Turn a quarter.")


def stub(x):
    raise NotImplementedError


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(exercises, "display", lambda data, raw: outputs.append(data))
    return outputs


UNFINISHED = [
    (check_double, stub),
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
