import math

import numpy as np
import pytest

from wmrep.core._errors import InputError
from wmrep.core.printed._intervals import Interval, allowed, evaluate, exact, rounded


@pytest.mark.parametrize(
    ("number", "ends"),
    [
        ("0.05", (0.045, 0.055)),
        ("0.050", (0.0495, 0.0505)),
        (".5", (0.45, 0.55)),
        ("−1.6", (-1.65, -1.55)),
        ("1050", (1049.5, 1050.5)),
        ("4e-6", (3.5e-6, 4.5e-6)),
        (24, (24, 24)),
    ],
)
def test_a_printed_number_is_good_to_half_its_last_digit(number, ends):
    assert rounded(number) == Interval(*ends)


def test_every_value_lies_in_the_interval_of_its_printed_form():
    rng = np.random.default_rng(0)
    for value, digits in zip(rng.normal(0, 30, 500), rng.integers(0, 5, 500), strict=True):
        cut = math.trunc(value * 10**digits) / 10**digits
        assert rounded(f"{value:.{digits}f}").overlaps(exact(value))
        assert rounded(f"{math.copysign(cut, value):.{digits}f}", True).overlaps(exact(value))


@pytest.mark.parametrize("number", [0.05, True, None, "", "1,050", "0,05", "nan", "ten", [1]])
def test_what_is_no_printed_number_is_refused(number):
    for read in (rounded, allowed):
        with pytest.raises(InputError, match="in quotes"):
            read(number)


@pytest.mark.parametrize(
    ("statement", "value", "fits"),
    [
        ("< 0.05", 0.054, False),
        ("< 0.05", 0.05, False),
        ("<0.05", 0.0499, True),
        ("≤ 0.05", 0.05, True),
        ("> 0.22", 0.22, False),
        ("> 0.22", 0.9, True),
        ("= 0.05", 0.054, True),
    ],
)
def test_a_bound_is_a_threshold_and_not_a_rounded_number(statement, value, fits):
    assert allowed(statement).overlaps(exact(value)) == fits


def test_an_expression_holds_every_result_that_its_numbers_allow_and_no_more():
    a, b, c = np.random.default_rng(0).uniform(-0.5, 0.5, (3, 100_000))
    results = np.sqrt(2.5 + a / 10) * -(7 + b) / (3 - (0.40 + c / 100))
    interval = evaluate("sqrt(2.5) * -~7 / (3 - 0.40)")
    assert interval.low <= results.min() < results.max() <= interval.high
    assert [results.min(), results.max()] == pytest.approx([interval.low, interval.high], rel=3e-3)


@pytest.mark.parametrize(
    "expression", ["print(1)", "x + 1", "2 ** 9", "1 +", "'1'", "True", "1,750", "~1.5", ""]
)
def test_an_expression_is_arithmetic_alone(expression):
    with pytest.raises(InputError, match="Cannot work out"):
        evaluate(expression)


def test_undefined_results_are_refused():
    with pytest.raises(InputError, match="may be 0"):
        evaluate("1 / 0.0")
    with pytest.raises(InputError, match="no square root"):
        evaluate("sqrt(1 - 2)")
