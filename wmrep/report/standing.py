"""How one paper stands in a ledger, in sentences that several pages share."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wmrep.data import registry
from wmrep.report import markup
from wmrep.report.style import SOURCES

Ledger = Mapping[str, Any]
Rows = list[dict[str, Any]]
NOT_TESTED = "not yet tested on the authors' data"
NOT_FETCHED = (
    "Real evidence is missing from this build, because the open data have not been fetched. "
    "Run `make data` (or `wmrep fetch open`), and build the book again."
)


@dataclass(frozen=True)
class Standing:
    """One paper's rows of a ledger. `root` leads from the page being made to the site's top."""

    study: registry.Study
    ledger: Ledger
    root: str

    def rows(self, kind: str) -> Rows:
        """Return the paper's part of one of the ledger's lists. An older ledger lacks some."""
        return [row for row in self.ledger.get(kind, []) if row["study"] == self.study.name]

    def of_findings(self, kind: str) -> Rows:
        """Return the "evidence" or the "simulations" of all its findings."""
        return [row for finding in self.rows("findings") for row in finding[kind]]

    @property
    def is_built(self) -> bool:
        """Whether any of its pages ran in this build."""
        return any(self.rows(kind) for kind in ("figures", "claims", "missing"))

    @property
    def overview(self) -> str:
        """The address of its chapter's first page."""
        return f"{self.root}notebooks/{self.study.name}/overview.html"

    def name(self) -> markup.Html:
        """Return its name as a link to its chapter, with a flag if it is retracted."""
        link = markup.link(self.study.label, self.overview)
        return markup.Html(f"{link} {markup.badge('retracted')}") if self.study.retracted else link

    def page_link(self, row: Mapping[str, Any], text: str) -> markup.Html:
        """Return a link to the page that recorded `row`."""
        return markup.link(text, self.root + row["page"])

    def decided_on(self, finding: Mapping[str, Any]) -> str:
        """Name the data that a finding's status rests on, or say why there are none."""
        if self.study.retracted:
            return "a retracted paper gets no verdict"
        if finding["status"] == "untested":
            return NOT_TESTED
        sources = {
            claim["source"]
            for claim in self.rows("claims")
            if claim["id"] in finding["claims"] and claim["verdict"] == finding["status"]
        }
        return "on " + " and ".join(SOURCES[source][0] for source in sorted(sources))

    def decided_claims(self) -> str:
        """Count the claims that have a verdict, with the data that gave it."""
        if not self.rows("claims"):
            return "not in this build"
        if self.study.retracted:
            return "none, since the paper is retracted"
        counts = Counter((claim["verdict"], claim["source"]) for claim in self.rows("claims"))
        decided = [
            f"{n} {verdict} on {SOURCES[source][0]}"
            for (verdict, source), n in sorted(counts.items())
            if verdict in ("replicated", "differs")
        ]
        return "; ".join(decided) or NOT_TESTED

    def tested(self) -> list[str]:
        """Say what has been decided, and on what: the parts of one paragraph."""
        if self.study.retracted:
            return ["The paper is retracted, so none of its findings gets a verdict."]
        if not self.is_built:
            return ["This chapter is not in this build."]
        findings = self.rows("findings")
        decided = [finding for finding in findings if finding["status"] != "untested"]
        if not findings:
            return [f"Claims with a verdict: {self.decided_claims()}."]
        if not decided:
            return [f"{NOT_TESTED.capitalize()}."]
        parts = []
        for finding in decided:
            basis = f"{self.decided_on(finding)}: “{finding['statement']}”"
            parts += [markup.badge(finding["status"]), basis]
        if others := len(findings) - len(decided):
            subject = "finding is" if others == 1 else f"{others} findings are"
            parts.append(f"The other {subject} {NOT_TESTED}.")
        return parts

    def evidence_in_brief(self) -> str:
        """Count the findings that real data bear on, and name those data."""
        findings = self.rows("findings")
        answers = [{row["says"] for row in finding["evidence"]} for finding in findings]
        counts = Counter(_overall(says) for says in answers if says)
        phrases = [f"{verb} {counts[verb]}" for verb in _VERBS if counts[verb]]
        data = dict.fromkeys(row["data"] for row in self.of_findings("evidence"))
        return (
            f"Of the {markup.counted(len(findings), 'finding')}, it {' and '.join(phrases)}. "
            f"It comes from {', and from '.join(data)}."
        )


_VERBS = ("agrees with", "disagrees with", "is unclear on", "is mixed on")


def _overall(says: set[str]) -> str:
    if len(says) > 1:
        return "is mixed on"
    return "is unclear on" if says == {"unclear"} else f"{min(says)} with"


def standings(ledger: Ledger, root: str, only: str = "") -> list[Standing]:
    """Return each paper's standing, in the book's order, or that of `only` one."""
    chosen = [study for study in registry.studies() if only in ("", study.name)]
    return [Standing(study, ledger, root) for study in chosen]
