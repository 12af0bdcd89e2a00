"""How one paper stands in a ledger, in sentences that several pages share."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from wmrep.data import _registry as registry
from wmrep.report import _markup as markup
from wmrep.report._claims import TOO_CLOSE, read_claims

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
STORED = (
    "Evidence in this build comes from a stored run, because its open data have not been fetched. "
    "To compute it, run `make data` (or `wmrep fetch open`), and build the book again."
)
PEOPLE = {"own": "the paper's own people", "new": "new people"}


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
        """Return a link to the place that recorded `row`."""
        place = f"#{row['anchor']}" if row.get("anchor") else ""
        return markup.link(text, self.root + row["page"] + place)

    @staticmethod
    def short(finding: Mapping[str, Any]) -> str:
        """Return a finding as a clause, or its statement in quotation marks if it has none."""
        return finding.get("short") or f"“{finding['statement'].rstrip('.')}”"

    def decided_on(self, finding: Mapping[str, Any]) -> str:
        """Name the data that a finding's status rests on, or say why there are none."""
        if self.study.retracted:
            return "a retracted paper gets no verdict"
        if finding["status"] == "untested":
            if reason := finding.get("cannot_decide"):
                return reason.rstrip(".")
            if TOO_CLOSE in self._verdicts(finding):
                return "tested, but the noise of resampling leaves it too close to call"
            if "rehearsed" in finding:
                would = WOULD[finding["rehearsed"]]
                return f"{NOT_TESTED}; on a rehearsal's simulated files it {would}"
            if self._awaited_claims() & set(finding["claims"]):
                return f"{NOT_TESTED}, since a page that decides it has not finished"
            run = {(row["source"], row["verdict"]) for row in self.deciding(finding)}
            if ("archive", "illustrated") in run:
                return "run on the authors' data, but not as published; its page says what differs"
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
            if verdict in ("replicated", "differs", TOO_CLOSE)
        ]
        return "; ".join(decided) or NOT_TESTED

    def tested(self) -> list[str]:
        """Say what has been decided, and on what: first the main finding, then the others."""
        if self.study.retracted:
            return ["No. A retracted paper gets no verdict."]
        if not self.is_built:
            return ["This chapter is not in this build."]
        findings = self.rows("findings")
        if not findings:
            return [f"Claims with a verdict: {self.decided_claims()}."]
        main, *others = findings
        verbs = {"replicated": "is replicated", "differs": "differs"}
        parts = ["Not yet."]
        if main["status"] in verbs:
            parts = [f"The main finding {verbs[main['status']]} {self.decided_on(main)}."]
        elif TOO_CLOSE in self._verdicts(main):
            parts = [f"The main finding was {self.decided_on(main)}."]
        alike: dict[str, list[str]] = {}
        for finding in others:
            if finding["status"] in verbs:
                outcome = f"{verbs[finding['status']]} {self.decided_on(finding)}"
            elif self._is_reproduced(finding):
                outcome = "has only its statistics reproduced"
            else:
                continue
            alike.setdefault(outcome, []).append(self.short(finding))
        for outcome, names in alike.items():
            subject = "A lesser finding" if len(names) == 1 else "Each of these"
            parts.append(f"{subject} {outcome}: {'; '.join(names)}.")
        return parts

    def deciding(self, finding: Mapping[str, Any]) -> Rows:
        """Return the recorded claims on which a finding's status rests."""
        return [row for row in self.rows("claims") if row["id"] in finding["claims"]]

    def _awaited_claims(self) -> set[str]:
        """Return the ids of the claims that are registered for its unfinished pages."""
        stems = [PurePosixPath(row["page"]).stem for row in self.rows("unfinished")]
        return {claim for stem in stems for claim in read_claims(f"{self.study.name}/{stem}")}

    def _verdicts(self, finding: Mapping[str, Any]) -> set[str]:
        return {row["verdict"] for row in self.deciding(finding)}

    def _is_reproduced(self, finding: Mapping[str, Any]) -> bool:
        """Say whether all claims of a finding that they cannot decide came out again."""
        return bool(finding.get("cannot_decide")) and self._verdicts(finding) == {"replicated"}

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

    def evidence(self, findings: Iterable[Mapping[str, Any]], people: str = "") -> Rows:
        """Return the evidence on `findings`, or only that from the "own" or the "new" people."""
        rows = sorted((row for f in findings for row in f["evidence"]), key=_people, reverse=True)
        return [row for row in rows if people in ("", _people(row))]

    def evidence_in_brief(self) -> str:
        """Say which findings real data bear on, and what they say of each."""
        return " ".join(
            f"It {overall(finding['evidence'])} the finding that {self.short(finding)}."
            for finding in self.rows("findings")
            if finding["evidence"]
        )

    def result(self, row: Mapping[str, Any]) -> str:
        """Return a piece of evidence or a simulation's result, with a link to its place."""
        if "says" not in row:
            link = self.page_link(row, "See the simulation.")
            return markup.paragraph(markup.badge("simulation"), row["summary"], link)
        whose = markup.Html(f"<em>{PEOPLE[_people(row)].capitalize()}.</em>")
        origin = f"From {row['data']}{', as stored' if row.get('stored') else ''}."
        link = self.page_link(row, origin)
        return markup.paragraph(markup.badge(row["says"]), whose, row["summary"], link)

    def not_fetched(self) -> str:
        """Return a notice if open data were missing, which says what stands in for them."""
        if any(row.get("stored") for row in self.of_findings("evidence")):
            return markup.notice(STORED)
        return markup.notice(NOT_FETCHED, "warning") if self.rows("missing") else ""


def _people(evidence: Mapping[str, Any]) -> str:
    return "new" if evidence["source"] == "open" else "own"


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
