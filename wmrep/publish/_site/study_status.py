"""How one paper stands in a ledger, in sentences that several pages share."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wmrep.data import _registry as registry
from wmrep.report import _markup as markup

Ledger = Mapping[str, Any]
Rows = list[dict[str, Any]]
NOT_TESTED = "not yet tested on the authors' data"
DECIDED_ON = {
    "archive": "the authors' own data or stored results",
    "model": "a rerun of the paper's own simulation",
}
WOULD = {"replicated": "would pass", "differs": "would fail", "untested": "would stay undecided"}
REHEARSED = (
    "This build holds a rehearsal. Its files were simulated in the layout of an archive, to try "
    "the steps of a real run. They are not the authors' data, and say nothing about the paper."
)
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
    def is_rehearsal(self) -> bool:
        """Whether a stand-in took the place of its archive."""
        shown = any(row["source"] == "rehearsal" for row in self.rows("figures"))
        return shown or any(row["rehearsal"] for row in self.rows("unfinished"))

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
            if "rehearsed" in finding:
                would = WOULD[finding["rehearsed"]]
                return f"{NOT_TESTED}; on a rehearsal's simulated files it {would}"
            pages = {row["page"] for row in self.rows("claims") if row["id"] in finding["claims"]}
            if any(row["page"] in pages for row in self.rows("unfinished")):
                return f"{NOT_TESTED}, since a page that decides it has not finished"
            if any(row["source"] == "archive" for row in finding["evidence"]):
                return "the authors' stored results bear on it, but cannot decide it"
            return NOT_TESTED
        sources = {
            claim["source"]
            for claim in self.rows("claims")
            if claim["id"] in finding["claims"] and claim["verdict"] == finding["status"]
        }
        return "on " + " and ".join(DECIDED_ON[source] for source in sorted(sources))

    def decided_claims(self) -> str:
        """Count the claims that have a verdict, with the data that gave it."""
        if not self.rows("claims"):
            return "not in this build"
        if self.study.retracted:
            return "none, since the paper is retracted"
        counts = Counter((claim["verdict"], claim["source"]) for claim in self.rows("claims"))
        decided = [
            f"{n} {verdict} on {DECIDED_ON[source]}"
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
        if len(decided) > 2:
            return self._tested_in_brief()
        parts = []
        if findings[0] not in decided:  # said first, so that a lesser result is not taken for it
            parts.append(f"The main finding is {NOT_TESTED}.")
        for finding in decided:
            which = "The main finding" if finding is findings[0] else "Another finding"
            verb = "is replicated" if finding["status"] == "replicated" else "differs"
            parts.append(f"{which} {verb} {self.decided_on(finding)}: “{finding['statement']}”")
        if findings[0] in decided and len(decided) < len(findings):
            parts.append(f"The rest is {NOT_TESTED}.")
        return parts

    def _tested_in_brief(self) -> list[str]:
        """Give the main finding's status, count the others, and quote those that differ."""
        main, *others = self.rows("findings")
        verbs = {"replicated": "is replicated ", "differs": "differs ", "untested": "is "}
        counts = Counter(finding["status"] for finding in others)
        names = {"replicated": "replicated", "differs": "differing", "untested": "untested"}
        tally = ", ".join(f"{counts[key]} {name}" for key, name in names.items() if counts[key])
        return [
            f"The main finding {verbs[main['status']]}{self.decided_on(main)}.",
            f"The {len(others)} other findings: {tally}.",
            *(f"This differs: “{f['statement']}”" for f in others if f["status"] == "differs"),
        ]

    def rehearsed(self) -> str:
        """Say how its findings fared in a rehearsal, or nothing if there was none."""
        counts = Counter(finding.get("rehearsed") for finding in self.rows("findings"))
        phrases = [
            f"{markup.counted(counts[status], 'finding')} {would}"
            for status, would in WOULD.items()
            if counts[status]
        ]
        return f"On simulated files, {', '.join(phrases)}." if phrases else ""

    def unfinished(self) -> list[str]:
        """Name the pages that a run on the archive left unfinished, each with a link to why."""
        return [
            markup.paragraph(
                markup.strong("Not finished."),
                self.page_link(row, row["title"]),
                row["reason"].splitlines()[0],
            )
            for row in self.rows("unfinished")
        ]

    def evidence_in_brief(self) -> str:
        """Say what real data say of the main finding and of the others, and name those data."""
        main, *others = [overall(finding["evidence"]) for finding in self.rows("findings")]
        words = f"It {main} the main finding." if main else "There is none on the main finding."
        counts = Counter(others)
        if phrases := [f"{verb} {counts[verb]}" for verb in VERBS if counts[verb]]:
            words += f" Among the {len(others)} other findings, it {' and '.join(phrases)}."
        data = dict.fromkeys(row["data"] for row in self.of_findings("evidence"))
        return f"{words} The data are {', and '.join(data)}."


VERBS = ("agrees with", "disagrees with", "is unclear on", "is mixed on")


def overall(evidence: Rows) -> str:
    """Return the one of `VERBS` that sums up a finding's evidence, or nothing if it has none."""
    says = {row["says"] for row in evidence}
    if len(says) > 1:
        return "is mixed on"
    verbs = {"agrees": "agrees with", "disagrees": "disagrees with", "unclear": "is unclear on"}
    return verbs[says.pop()] if says else ""


def standings(ledger: Ledger, root: str, only: str = "") -> list[Standing]:
    """Return each paper's standing, in the book's order, or that of `only` one."""
    chosen = [study for study in registry.studies() if only in ("", study.name)]
    return [Standing(study, ledger, root) for study in chosen]
