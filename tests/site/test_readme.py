"""The README's headline counts are those of the built book."""

import json
from collections import Counter

import pytest

from tests.conftest import unavailable
from tests.site.built import BUILD
from wmrep._folders import PACKAGE
from wmrep.calibration._tables import MAX_PASSED, criterion_rates
from wmrep.publish._site.study_status import overall

pytestmark = pytest.mark.site


def words(count):
    return ("none", "one", "two")[count] if count < 3 else str(count)


def test_the_headline_counts():
    ledger = json.loads((BUILD / "ledger.json").read_bytes())
    if ledger["missing"]:
        unavailable("needs a book that was built with the open data")
    findings, claims, printed = ledger["findings"], ledger["claims"], ledger["printed"]
    status = Counter(finding["status"] for finding in findings)
    decided = Counter(c["study"] for c in claims if c["verdict"] in ("replicated", "differs"))
    evidence = Counter(overall(finding["evidence"]) for finding in findings)
    outcome = Counter(row["outcome"] for row in printed)
    rates = criterion_rates()
    too_often = [f"{rate:.0f}%" for rate in sorted(rates["passed"]) if rate > MAX_PASSED]
    assert rates["replicated"].min() > 99

    readme = " ".join((PACKAGE.parent / "README.md").read_text(encoding="utf-8").split())
    for sentence in (
        f"Of {len(findings)} findings, {words(status['replicated'])} are replicated",
        f"{words(status['differs']).capitalize()} differs, and the rest are untested.",
        f"Of {len(claims)} claims, {decided.total()} have a verdict: {decided['sutterer2019']} "
        f"from Sutterer's simulation and {decided['mamashli2021']} from Mamashli's",
        f"replicate each of {len(rates)} findings in over 99% of cases",
        f"at most {MAX_PASSED:g}% for {len(rates) - len(too_often)} of them, and in "
        f"{' and '.join(too_often)} for the other {words(len(too_often))}.",
        f"agrees with {evidence['agrees with']} findings, is unclear on "
        f"{evidence['is unclear on'] + evidence['is mixed on']} and disagrees with "
        f"{words(evidence['disagrees with'])}.",
        f"Of {len(printed)} checks of the printed numbers, {outcome['inconsistent']} are "
        f"inconsistent and {outcome['unresolved']} fit only another reading.",
    ):
        assert sentence in readme
