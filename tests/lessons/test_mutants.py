"""No mechanical change to a solution passes its self-check, unless its results are the same."""

import ast
from copy import deepcopy
from itertools import product

import numpy as np
import pytest

from tests.lessons.mutants import mutants
from tests.lessons.test_exercises import EXERCISES
from wmrep.publish._notebooks import read_notebook

pytestmark = pytest.mark.filterwarnings("ignore")  # mutants divide by zero, and worse
ALSO_RIGHT = {  # these give other numbers than the solution, by another right method
    "return np.std(estimates)",  # the exercise does not say which SD to take
    "return np.std(estimates, ddof=0)",
    "subset = -rng.permutation(len(advance))[:n]",  # as random a subset, counted from the end
    "for k in fold:",  # the accuracy of all trials together, and not the mean of the folds
}


def arrows(rng, *shape):
    return np.exp(1j * rng.vonmises(1, 1, shape))


def runs_and_labels(rng, n):
    runs = np.repeat(np.arange(n), rng.integers(4, 9, n))
    return rng.integers(2, size=n)[runs], runs


# Cases that owe nothing to the checks: the arguments for a generator and a size.
CASES = {
    "check_apart": lambda r, n: (lambda x: x.cumsum(axis=n % 3),),
    "check_clean": lambda r, n: (r.normal(0, 20, (50, n, 30)), r.uniform(80, 110)),
    "check_baseline": lambda r, n: (r.normal(size=(n, 3, 25)), r.random(25) < 0.4),
    "check_peak": lambda r, n: (np.arange(30.0), r.random(30), n, n + 3),
    "check_mean": lambda r, n: (r.uniform(0, 40 * n, n), 40 * n),
    "check_posterior": lambda r, n: (*r.normal(size=2), r.normal(size=n), n, *r.random(2) / 3),
    "check_recovery": lambda r, n: (r, 20 * n, n, 1 / n),
    "check_power": lambda r, n: (r.random((n, 4)) * arrows(r, n, 4),),
    "check_cycles": lambda r, n: (n, r.random()),
    "check_decibels": lambda r, n: (r.exponential(size=(n, 25)), r.random(25) < 0.4),
    "check_exponents": lambda r, n: (),
    "check_slope": lambda r, n: (r.normal(size=8),),
    "check_transfer": lambda r, n: r.normal(size=(2, 8, 5 + n)),
    "check_p": lambda r, n: (r.integers(-3, 4), r.integers(-5, 6, 9 * n)),
    "check_max_t": lambda r, n: (
        r.normal(0.3, 1, (n, 9)),
        np.array(list(product([1, -1], repeat=n)))[: 5 * n],
    ),
    "check_d": lambda r, n: r.normal(size=(2, n, 60)).cumsum(axis=2),
    "check_subsets": lambda r, n: (r, arrows(r, 3 * n, 4), n),
    "check_pairwise": lambda r, n: (arrows(r, n, 30),),
    "check_variability": lambda r, n: (r.normal(10, 1, (n, 30)),),
    "check_diffusion": lambda r, n: (np.sort(r.random(n)), np.sort(r.random(n))[::-1]),
    "check_delay": lambda r, n: (np.sort(r.uniform(5, 30, n)), arrows(r, n)),
    "check_induced": lambda r, n: r.normal(size=(2, n, 400)),
    "check_corrected": lambda r, n: (r.random(n) * arrows(r, n),),
    "check_balanced": lambda r, n: r.integers(n, size=(2, 90)),
    "check_selection": lambda r, n: (
        r.normal(size=(90, 70)),
        *r.integers([[2], [n]], size=(2, 90)),
    ),
    "check_shuffle": lambda r, n: (r, *runs_and_labels(r, n)),
}


def solution_of(exercise):
    """Return the solution as a function's syntax tree, also where the answer is a value."""
    cells = read_notebook(exercise.lesson.path).cells
    (source,) = (cell.source for cell in cells if f"{exercise.check}.solution(" in cell.source)
    *steps, call = ast.parse(source).body
    if isinstance(steps[0], ast.FunctionDef):
        return steps[0]
    function = ast.parse(f"def value(): return {call.value.args[0].id}").body[0]
    function.body[:0] = steps
    return function


def function_of(source, exercise):
    names = exercise.lesson.names | {"first_values": {}}
    exec(source, names)
    return names[ast.parse(source).body[0].name]


def passes(source, exercise, seed=0):
    try:
        answer = function_of(source, exercise)
        answer = answer() if answer.__name__ == "value" else answer
        return getattr(exercise.lesson, exercise.check).judge(answer, seed)[0] == "correct"
    except Exception:
        return False


def results(source, exercise):
    function, rng = function_of(source, exercise), np.random.default_rng(7)
    sizes = range(4, 6 if exercise.check == "check_recovery" else 12)  # that one is slow
    cases = [CASES[exercise.check](rng, n) for n in sizes]
    return np.concatenate([np.ravel(function(*deepcopy(case))) for case in cases]).astype(complex)


def as_case(exercise):
    is_slow = exercise.check == "check_recovery"  # every mutant fits 40 people
    return pytest.param(exercise, id=exercise.check, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("exercise", [as_case(exercise) for exercise in EXERCISES])
def test_every_mutant_that_gives_other_results_is_refused(exercise):
    solution = solution_of(exercise)
    tried, wanted = mutants(solution), results(ast.unparse(solution), exercise)
    assert passes(ast.unparse(solution), exercise) and len(tried) >= 20
    lucky = [
        line
        for line, source in tried.items()
        if line not in ALSO_RIGHT
        and passes(source, exercise)
        and not np.allclose(results(source, exercise), wanted, equal_nan=True)
    ]
    assert not lucky
