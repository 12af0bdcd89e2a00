import pytest

from tests.publish.tiny_book import write_book
from wmrep.core._errors import InputError
from wmrep.data._registry import Study
from wmrep.publish._site.markers import Markers
from wmrep.publish._site.study_status import Standing
from wmrep.report import _showing as showing
from wmrep.report._claims import read_claims
from wmrep.report._findings import Finding, check_claims_exist, read_findings, weigh
from wmrep.report._ledger import make_ledger
from wmrep.report._page import Page

FINDINGS = '[half]\nstatement = "It is <b>a half</b>,\\n\\n*$x$*."\nclaims = ["mean"]\n'
MARKERS = ("cards", "findings study", "printed study", "summary", "evidence", "slips", "scoreboard")


@pytest.mark.parametrize(
    ("verdicts", "status"),
    [
        ({"a": "replicated", "b": "replicated", "detail": "differs"}, "replicated"),
        ({"a": "replicated", "b": "differs", "detail": "replicated"}, "differs"),
        ({"a": "not run", "b": "differs"}, "differs"),
        ({"a": "replicated", "b": "illustrated"}, "untested"),
        ({"a": "replicated", "b": "not run"}, "untested"),
        ({"a": "replicated", "detail": "replicated"}, "untested"),
        ({}, "untested"),
    ],
)
def test_only_its_own_claims_decide_a_finding(verdicts, status):
    claims = [{"id": name, "verdict": verdict} for name, verdict in verdicts.items()]
    finding = Finding("id", "Statement.", ["a", "b"])
    assert finding.status(claims) == status
    assert finding.status(claims, retracted=True) == "untested"


def test_evidence_that_points_both_ways_or_neither_is_unclear():
    says = [weigh(agrees=a, disagrees=d) for a in (True, False) for d in (True, False)]
    assert says == ["unclear", "agrees", "disagrees", "unclear"]


@pytest.fixture
def findings_file(tmp_path, monkeypatch):
    monkeypatch.chdir(write_book(tmp_path))
    (tmp_path / "data_registry/findings").mkdir()
    (tmp_path / "data_registry/findings/study.toml").write_text(FINDINGS)
    return tmp_path / "data_registry/findings/study.toml"


@pytest.fixture
def record(findings_file, monkeypatch):
    """Return a function that runs `cells(page)` and gives the ledger and the filled markers."""

    def run(source, cells):
        outputs = []
        monkeypatch.setattr(
            showing,
            "display",
            lambda data, raw, metadata: outputs.append({"metadata": metadata}),
        )
        cells(Page("study/analysis", source, "paper", read_claims("study/analysis")))
        ledger = make_ledger({"study/analysis": {"cells": [{"outputs": outputs}]}}, ())
        text = "\n".join(
            f"<!-- wmrep: {marker} -->" for marker in (*MARKERS, "simulations", "tally")
        )
        return ledger, Markers({}, ledger).fill(text, "../")

    return run


def everything(page):
    page.section("open").evidence("half", "disagrees", "<i>No</i>.", data="<u>us</u>", limit="<s>")
    page.section("simulated").simulation("half", "<script>A toy.</script>")
    page.claim("mean", 0.5)
    page.claims()


@pytest.mark.parametrize(
    ("source", "status"),
    [
        ("archive", "replicated"),
        ("model", "replicated"),
        ("reanalysis", "untested"),
        ("printed", "untested"),
        ("open", "untested"),
        ("simulated", "untested"),
    ],
)
def test_the_source_decides_and_evidence_does_not(record, source, status):
    ledger, site = record(source, everything)
    (finding,) = ledger["findings"]
    assert (finding["study"], finding["claims"], finding["status"]) == ("study", ["mean"], status)
    (evidence,), (simulation,) = finding["evidence"], finding["simulations"]
    page = "notebooks/study/analysis.html"
    assert evidence.items() >= {"source": "open", "says": "disagrees", "page": page}.items()
    assert simulation["source"] == "simulated"
    assert ("ot yet tested on the authors" in site) == (status == "untested")
    assert ("this build replicates 1," in site) == (status == "replicated")
    assert "agrees with none of the findings, disagrees with 1 " in site
    assert "It disagrees with the main finding." in site


def test_users_text_stays_text(record):
    _, site = record("open", everything)
    assert not [tag for tag in ("<b>", "<i>", "<u>", "<s>", "<script>", "\n*$x$") if tag in site]
    assert "&lt;b&gt;a half" in site


@pytest.mark.parametrize("source", ["simulated", "model", "user", "printed"])
def test_only_real_data_are_evidence(record, source):
    with pytest.raises(InputError, match="no evidence"):
        record(source, lambda page: page.evidence("half", "agrees", "S", data="D", limit="L"))


def test_real_data_are_no_simulation_and_names_are_checked(record):
    with pytest.raises(InputError, match="simulated"):
        record("archive", lambda page: page.simulation("half", "S"))
    with pytest.raises(InputError, match="Did you mean 'half'"):
        record("simulated", lambda page: page.simulation("halve", "S"))
    with pytest.raises(InputError, match="agrees"):
        record("open", lambda page: page.evidence("half", "yes", "S", data="D", limit="L"))


def test_missing_data_are_named_on_the_first_page(record):
    def needs(page):
        with pytest.raises(SystemExit):
            page.needs("tiny")

    ledger, site = record("open", needs)
    assert [row["data"] for row in ledger["missing"]] == ["tiny"]
    assert site.startswith('<div class="wmrep-notice') and "make data" in site.split("\n")[0]


def test_a_registry_without_findings_still_gives_a_site(record, findings_file):
    findings_file.unlink()
    ledger, site = record("archive", everything)
    assert ledger["findings"] == ledger["printed"] == []
    assert "1 replicated on the authors" in site and "ot yet tested" not in site


@pytest.mark.parametrize(
    "text",
    ['[a]\nstatement = "S"\nclaims = []', '[a]\nstatement = "S"\nclaims = "mean"', "a = 1"],
)
def test_a_finding_needs_a_statement_and_claims(findings_file, text):
    findings_file.write_text(text)
    with pytest.raises(InputError, match=r"\[a\] in data_registry/findings/study.toml"):
        read_findings("study")


def test_a_misspelt_claim_is_refused(findings_file):
    findings_file.write_text(FINDINGS.replace('"mean"', '"maen"'))
    with pytest.raises(InputError, match="Did you mean 'mean'"):
        check_claims_exist("study", read_findings("study").values())


def test_a_card_sums_up_many_verdicts_and_quotes_what_differs():
    statuses = ["replicated", "replicated", "differs", "untested"]
    findings = [
        {"study": "s", "statement": f"Finding {k}.", "claims": [k], "status": status}
        for k, status in enumerate(statuses)
    ]
    claims = [
        {"study": "s", "id": k, "source": "archive", "verdict": status}
        for k, status in enumerate(statuses[:3])
    ]
    paper = Standing(Study("s", "S", "T", "1/1", 1), {"findings": findings, "claims": claims}, "")
    assert paper.tested() == [
        "The main finding is replicated on the authors' own data or stored results.",
        "The 3 other findings: 1 replicated, 1 differing, 1 untested.",
        "This differs: “Finding 2.”",
    ]
