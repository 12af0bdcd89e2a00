from functools import partial

import numpy as np
import pytest

from wmrep.core import _checks as checks
from wmrep.core import encoding, mixture, phase, stats
from wmrep.core._errors import InputError


def test_integers_become_floats_and_single_precision_is_not_copied():
    single = np.ones(3, np.float32)
    assert checks.finite_array("x", single) is single
    assert checks.finite_array("x", [1, 2]).dtype == np.float64


@pytest.mark.parametrize(
    ("check", "value", "message"),
    [
        (checks.numeric_array, [[1], [1, 2]], "rectangular"),
        (checks.numeric_array, [1j], "complex"),
        (checks.finite_array, [], "empty"),
        (checks.finite_array, [[1, np.inf]], r"index \(0, 1\)"),
        (checks.finite_array, np.ma.array([1, 2], mask=[False, True]), r"index \(1,\)"),
        (checks.group_array, [[1, 2]], "2 subjects"),
        (checks.positive_number, 0, "above 0"),
        (checks.positive_number, np.nan, "above 0"),
        (checks.positive_number, True, "above 0"),
        (checks.probability, 0, "above 0"),
        (checks.probability, 5, "at most 1"),
    ],
)
def test_bad_values_are_refused(check, value, message):
    with pytest.raises(InputError, match=message):
        check("x", value)


@pytest.mark.parametrize("value", [0, 3.0, True, "3"])
def test_only_integers_from_the_minimum_are_whole_numbers(value):
    assert checks.whole_number("n", np.int64(1), minimum=1) == 1
    with pytest.raises(InputError, match="n must be a whole number of at least 1"):
        checks.whole_number("n", value, minimum=1)


def test_the_choices_are_listed():
    with pytest.raises(InputError, match="x must be 'a' or 'b', not 'c'"):
        checks.one_of("x", "c", ("a", "b"))


RNG = np.random.default_rng(0)
TRIALS, BINS, GROUP = RNG.normal(size=(96, 12, 200)), np.arange(96) % 8, RNG.normal(size=(40, 3))
HALVES = {"a": phase.Contrast(BINS < 3, BINS >= 3, 0.5)}


@pytest.mark.parametrize(
    ("method", "arguments", "names"),
    [
        (encoding.channel_tuning, (TRIALS, BINS), "n_permutations n_iterations n_bins n_blocks"),
        (partial(mixture.bootstrap_mixture, seed=0), (GROUP, None), "n_resamples"),
        (stats.cluster_test, (GROUP,), "n_permutations"),
        (stats.sign_flip_test, (GROUP,), "n_permutations"),
        (partial(phase.matched_preservation, tmin=0), (TRIALS, 100, [10], HALVES), "n_subsets"),
        (phase.frequency_sliding, (TRIALS, 100, 10), "n_windows"),
    ],
)
def test_a_huge_count_is_refused_by_name(method, arguments, names):
    for name in names.split():
        with pytest.raises(InputError, match=f"{name}.* is too large"):
            method(*arguments, **{name: 10**12})


@pytest.mark.parametrize("name", ["n_bins", "n_iterations"])
def test_counts_that_multiply_have_a_lower_limit(name):
    with pytest.raises(InputError, match=f"{name}.* is too large"):
        encoding.channel_tuning(TRIALS, BINS, **{name: 10**7})


def test_a_huge_count_may_ask_for_an_exact_test():
    assert stats.cluster_test(GROUP[:8], n_permutations=10**12).exact
