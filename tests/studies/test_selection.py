"""Every study chooses its people in the same way."""

import inspect
from functools import partial
from importlib import import_module

import pytest

from wmrep.core._errors import InputError
from wmrep.data import _registry as registry
from wmrep.studies import anderson2014

STUDIES = registry.registered("studies")


def subjects_of(name):
    subjects = import_module(f"wmrep.studies.{name}").subjects
    if "experiment" in inspect.signature(subjects).parameters:
        return partial(subjects, 1)
    return subjects


@pytest.mark.parametrize("name", STUDIES)
def test_scale_and_numbers_choose_the_people(name):
    subjects = subjects_of(name)
    everyone = subjects("simulated", "paper", seed=3)
    assert [person.number for person in everyone] == list(range(1, len(everyone) + 1))
    assert len(everyone) > 8
    assert [person.number for person in subjects("simulated", "quick")] == list(range(1, 9))
    named = subjects("simulated", "quick", [9, 2, 5, 1], seed=3)
    assert [(person.number, person.seed) for person in named] == [(1, 3), (2, 3), (5, 3), (9, 3)]


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("real",), "source must be 'simulated' or 'archive' or 'user'"),
        (("archive", "full"), "scale must be 'quick' or 'paper'"),  # before any listing
        (("simulated", "quick", [1, 2, 3, 99]), "no subject 99"),
        (("simulated", "quick", [1, 2, 3, 3]), "each once"),
    ],
)
def test_bad_choices_are_refused_alike(name, arguments, message):
    with pytest.raises(InputError, match=message):
        subjects_of(name)(*arguments)


@pytest.mark.parametrize("name", ["foster2016", "sutterer2019", "pagnotta2024", "mamashli2021"])
def test_a_delay_that_outlasts_the_generators_is_refused(name):
    with pytest.raises(InputError, match="delay"):
        subjects_of(name)("simulated", delay=(0.5, 4.0))


def test_simulated_people_never_stand_in_for_an_archive(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no archive for Anderson"):
        anderson2014.subjects(1, "archive")
    (tmp_path / "data_registry").mkdir()  # a book whose registry does not know the paper
    monkeypatch.setenv("WMREP_BOOK", str(tmp_path))
    with pytest.raises(InputError, match="no loader"):
        anderson2014.subjects(1, "archive")
    with pytest.raises(InputError, match="no loader"):
        anderson2014.generator.population(100, "archive")
