import pytest

from wmrep._parameters import checked_values, declared_parameters
from wmrep.core._errors import InputError

CELL = """
source: Source = "simulated"  # where the data come from, # and all
subjects: Optional[list[int]] = None
band: tuple[float, float] = (8, 12)
flag: bool = True
n_permutations: Count | None = None
alpha: Probability = 0.05
split: Split = "unit"
name: Optional[str] = None
columns: dict[str, str] = {}
untyped = 3
"""
DECLARED = declared_parameters(CELL, ['Split = Literal["unit", "subject"]'])


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("subjects", "[1, 2]", [1, 2]),
        ("subjects", "None", None),
        ("band", "[4, 7.5]", (4.0, 7.5)),
        ("flag", "false", False),
        ("flag", "True", True),
        ("n_permutations", "1e3", 1000),
        ("split", "subject", "subject"),
        ("name", "007", "007"),
        ("name", "1e3", "1e3"),
        ("columns", '{"a": "b"}', {"a": "b"}),
        ("untyped", "-4", -4),
    ],
)
def test_values_mean_what_they_say(name, given, meant):
    value = checked_values(DECLARED, {name: given})[name]
    assert (value, type(value)) == (meant, type(meant))


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("n_permutatons", "10", "Did you mean 'n_permutations'"),
        ("n_permutations", "-5", "at least 1"),
        ("n_permutations", "2.5", "whole number"),
        ("n_permutations", "1e9", "n_permutations must be .* at most 10 million"),
        pytest.param("name", "[" * 3000 + "]" * 3000, "name is nested", id="deep"),
        ("name", ["a, b", "c"], "must be text"),
        ("n_permutations", "true", "whole number"),
        ("subjects", "[1, 'a']", "a list"),
        ("band", "[1, 2, 3]", "a list of 2"),
        ("flag", "maybe", "true or false"),
        ("alpha", "NaN", "between 0 and 1"),
        ("source", "real", "simulated or archive"),
    ],
)
def test_wrong_values_are_refused(name, given, message):
    with pytest.raises(InputError, match=message):
        checked_values(DECLARED, {name: given})


def test_the_comment_is_the_help():
    assert DECLARED["source"].help == "where the data come from, # and all"
