import pytest

from tests.publish.tiny_book import write_book
from wmrep.core.errors import InputError
from wmrep.notebook import Paper, start
from wmrep.report import page as page_module
from wmrep.report.claims import Claim

CELL = 'source: Source = "archive"\nn: int = 1000\nband: int = 8\nother: int = 0\nunknown: int = 0'


@pytest.fixture
def verdict(tmp_path, monkeypatch):
    """Return a function that runs a notebook's cells and gives the verdict on 0.5 ± 0.1."""
    monkeypatch.chdir(write_book(tmp_path))
    shown = []
    monkeypatch.setattr(page_module, "display", lambda data, raw, metadata: shown.append(metadata))

    def run(value, mc_error=None, n_subjects=15, **overrides):
        namespace = {"In": [CELL], "start": start, "Paper": Paper, "Source": str}
        exec(CELL, namespace)
        namespace.update(overrides)
        settings = "n=Paper(1000, resamples=True), band=Paper(8), free=('unknown',)"
        page = eval(f"start('study/analysis', {settings})", namespace)
        page.sample(n_subjects, paper=15)
        with pytest.raises(InputError, match="no value for mean"):
            page.claims()
        page.claim("mean", value, mc_error=mc_error)
        page.claims()
        return [m for m in shown if m][-1]["wmrep"]["claims"][0]["verdict"]

    return run


@pytest.mark.parametrize(
    ("value", "options", "expected"),
    [
        (0.55, {}, "replicated"),
        (0.65, {}, "differs"),
        (float("nan"), {}, "differs"),
        (0.5, {"source": "simulated"}, "illustrated"),
        (0.5, {"n_subjects": 8}, "illustrated"),
        (0.5, {"band": 9}, "illustrated"),
        (0.5, {"other": 1}, "illustrated"),
        (0.5, {"unknown": 1}, "replicated"),
        (0.5, {"n": 200}, "illustrated"),
        (0.5, {"n": 199, "mc_error": 0.02}, "illustrated"),
        (0.65, {"n": 200, "mc_error": 0.02}, "replicated"),
        (0.67, {"n": 200, "mc_error": 0.02}, "differs"),
        (0.5, {"n": 5000}, "replicated"),
    ],
)
def test_the_rules_of_evidence(verdict, value, options, expected):
    assert verdict(value, **options) == expected


def test_a_retracted_paper_gets_no_verdict(verdict, tmp_path):
    with open(tmp_path / "data_registry/studies/study.toml", "a") as file:
        file.write("retracted = true\n")
    assert verdict(0.5) == "illustrated"


def test_a_claim_needs_exactly_one_kind_of_criterion():
    described = ("id", "2", "Results", "p", "p < .05", "Why")
    assert Claim(*described, at_most=0.05).verdict(0.06, "model", True) == "differs"
    for criterion in ({}, {"tolerance": 1}, {"tolerance": 1, "at_most": 1}):
        with pytest.raises(InputError, match="needs either"):
            Claim(*described, **criterion)
