"""Key effects: their rows, their outcomes, and how often each outcome comes."""

import json

import numpy as np
import pingouin
import pytest
from scipy import stats

from wmrep._folders import packaged_book
from wmrep.core._errors import InputError
from wmrep.data import _registry as registry
from wmrep.data._open.reanalysis import bender2025
from wmrep.report._claims import read_claims
from wmrep.report._effects import KeyEffect, read_effects
from wmrep.report._findings import read_findings
from wmrep.report._page import Page


def effect(direction, **size):
    return KeyEffect("id", "finding", "page", "Measure", "unit", direction, 20, "Printed.", **size)


def sample(dz, n):
    values = stats.norm.ppf((np.arange(n) + 0.5) / n)
    return values / values.std(ddof=1) + dz


def test_a_row_has_the_t_test_and_the_dz_of_libraries():
    values = np.random.default_rng(0).normal(7, 3, 17)
    row = effect("below", against=10, t=-4.0).row(values, "user")
    assert row["p"] == pytest.approx(stats.ttest_1samp(values, 10).pvalue)
    assert row["effect"] == pytest.approx(-pingouin.compute_effsize(values, 10, eftype="cohen"))
    assert row["low"] < row["effect"] < row["high"]
    assert row["original"] == pytest.approx(4 / np.sqrt(20))


@pytest.mark.parametrize(
    ("direction", "dz", "n", "outcome"),
    [
        ("above", 0.8, 20, "found again"),
        ("above", -0.8, 20, "not found"),  # significant, but the other way
        ("below", -0.8, 20, "found again"),
        ("above", 0.0, 100, "not found"),
        ("above", 0.0, 8, "inconclusive"),
        ("above", 0.3, 20, "inconclusive"),
        ("above", 5.0, 2, "inconclusive"),
        ("absent", 0.0, 100, "found again"),
        ("absent", 0.0, 8, "inconclusive"),  # lack of significance is no success
        ("absent", 0.8, 20, "not found"),
    ],
)
def test_the_outcome_follows_the_rules_and_only_new_people_get_one(direction, dz, n, outcome):
    assert effect(direction).row(sample(dz, n), "user")["outcome"] == outcome
    for source in ("simulated", "archive", "rehearsal"):
        assert effect(direction).row(sample(dz, n), source)["outcome"] is None


@pytest.mark.parametrize(("n", "outcome"), [(5, "inconclusive"), (6, "found again")])
def test_people_who_are_all_alike_get_a_sign_test_and_no_infinite_number(n, outcome):
    row = effect("below", against=0.02).row(np.full(n, 1e-10), "user")
    assert row["p"] == pytest.approx(stats.binomtest(n, n).pvalue)
    assert (row["effect"], row["outcome"]) == (None, outcome)
    json.dumps(row, allow_nan=False)


@pytest.mark.parametrize("study", registry.registered("studies"))
def test_every_finding_about_people_has_key_effects_on_a_page_that_takes_files(study):
    effects = read_effects(study).values()
    without = set(read_findings(study)) - {one.finding for one in effects}
    assert without <= {"no-artifact", "coupling-predicts-score"}  # a model; no number a person
    for one in effects:
        assert one.finding in read_findings(study) and one.size_from.endswith(".")
        page = (packaged_book() / f"notebooks/{study}/{one.notebook}.py").read_text("utf-8")
        assert "page.effects()" in page and "\nreading: " in page
        assert one.direction == "absent" or one.original is None or one.original > 0


def test_the_sizes_from_the_reanalysis_are_those_of_its_figures(fetched):
    fetched("bender2025-reanalysis")
    results, effects = bender2025(), read_effects("foster2016")
    for name, values in (
        ("slope-throughout-delay", results["foster2016_exp1"].delay),
        ("exp2-total-stimulus", results["foster2016_exp2"].stimulus),
        ("exp3-total-delay", results["foster2016_exp3"].delay),
    ):
        assert effects[name].original == pytest.approx(
            values.mean() / values.std(ddof=1), abs=0.002
        )


def test_a_page_refuses_an_unknown_effect_and_values_that_are_not_one_a_person():
    name = "foster2016/fig3_4_tuning"
    page = Page(name, "user", "paper", read_claims(name))
    with pytest.raises(InputError, match="Unknown key effect"):
        page.effect("slope-throughout-delay", [1, 2], "ab")
    with pytest.raises(InputError, match="one value for each of the 2 people"):
        page.effect("delta-basis-gradient", [[1, 2], [3, 4]], "ab")
