"""The first page: a card for each paper and what we found, as Markdown drawn from a ledger."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from wmrep._folders import registry_folder
from wmrep.core._errors import InputError
from wmrep.data._registry import read_registry
from wmrep.publish._site.study_status import (
    NOT_FETCHED,
    REHEARSED,
    VERBS,
    Ledger,
    Standing,
    overall,
    standings,
)
from wmrep.report import _markup as markup


@dataclass(frozen=True)
class Card:
    """What is written about a paper beforehand. `picture` is as in a `figure` marker."""

    claim: str = ""
    caveat: str = ""
    picture: str = ""


def read_card(study: str) -> Card:
    """Return a paper's entry in `data_registry/cards.toml`, or an empty card."""
    entries = read_registry("cards") if (registry_folder() / "cards.toml").is_file() else {}
    try:
        return Card(**entries.get(study, {}))
    except TypeError:
        raise InputError(
            f"[{study}] in data_registry/cards.toml takes the fields claim, caveat and picture."
        ) from None


def _missing(paper: Standing) -> list[str]:
    if not (rows := paper.rows("missing")):
        return []
    link = paper.page_link(rows[0], "How to get them")
    return ["Missing, because the data have not been fetched.", link]


def _evidence(paper: Standing) -> list[str]:
    if not (rows := paper.of_findings("evidence")):
        return _missing(paper)
    link = paper.page_link(rows[0], "See the evidence")
    return [paper.evidence_in_brief(), link, *_missing(paper)]


def _card_text(paper: Standing, card: Card, titled: bool) -> str:
    lines: list[str] = [
        markup.paragraph(paper.name() if titled else "", kind="card-title"),
        markup.paragraph(
            markup.strong("Claim."), card.claim or paper.study.title, kind="card-claim"
        ),
        markup.paragraph(markup.strong("Status."), *paper.tested()),
    ]
    if rehearsed := paper.rehearsed():
        lines.append(markup.paragraph(markup.strong("Rehearsal."), rehearsed))
    lines += paper.unfinished()
    if evidence := _evidence(paper):
        lines.append(markup.paragraph(markup.strong("Real evidence."), *evidence))
    if card.caveat:
        lines.append(markup.paragraph(markup.strong("Caveat."), card.caveat))
    return markup.block("card-text", *lines)


def tally(ledger: Ledger, root: str) -> str:
    """Sum up the whole book in three sentences: the findings, the evidence, the printed numbers."""
    papers = [paper for paper in standings(ledger, root) if paper.rows("findings")]
    findings = [finding for paper in papers for finding in paper.rows("findings")]
    statuses = Counter(finding["status"] for finding in findings)
    n_main = sum(paper.rows("findings")[0]["status"] != "untested" for paper in papers)
    sentences = []
    if findings:
        sentences.append(
            f"Of {markup.counted(len(findings), 'finding')}, this build replicates "
            f"{statuses['replicated'] or 'none'}, finds a difference in "
            f"{statuses['differs'] or 'none'} and leaves {statuses['untested'] or 'none'} untested."
        )
    if findings and not n_main:
        sentences.append("No paper's main finding has been tested on its authors' data yet.")
    verbs = Counter(overall(finding["evidence"]) for finding in findings)
    if any(verbs[verb] for verb in VERBS):
        open_questions = verbs["is unclear on"] + verbs["is mixed on"]
        sentences.append(
            f"Real evidence agrees with {verbs['agrees with'] or 'none'} of the findings, "
            f"disagrees with {verbs['disagrees with'] or 'none'} and is unclear on "
            f"{open_questions or 'none'}."
        )
    if checks := ledger.get("printed"):
        outcomes = Counter(row["outcome"] for row in checks)
        sentences.append(
            f"Of {markup.counted(len(checks), 'check')} of printed numbers, "
            f"{outcomes['inconsistent'] or 'none'} fit no reading that we tried, and "
            f"{outcomes['unresolved'] or 'none'} fit only another reading than the plain one."
        )
    return markup.notice(" ".join(sentences)) if sentences else ""


def cards(ledger: Ledger, root: str, only: str, image: Callable[[str], str]) -> str:
    """Give each paper, or `only` one, a card. `image` turns a card's `picture` into Markdown."""
    papers = standings(ledger, root, only)
    parts: list[str] = []
    if not only and any(paper.rows("missing") for paper in papers):
        parts.append(markup.notice(NOT_FETCHED, "warning"))
    if any(paper.is_rehearsal for paper in papers):
        parts.append(markup.notice(REHEARSED, "warning"))
    for paper in papers:
        card = read_card(paper.study.name)
        text = _card_text(paper, card, titled=not only)
        parts.append(f"::::{{div}} wmrep-card\n{text}\n\n{image(card.picture)}\n::::")
    return "\n\n".join(parts)


def evidence(ledger: Ledger, root: str) -> str:
    """List every result on real data, paper by paper."""
    parts = []
    for paper in standings(ledger, root):
        lines = []
        for finding in paper.rows("findings"):
            if finding["evidence"]:
                lines.append(markup.paragraph(markup.strong(finding["statement"])))
            for row in finding["evidence"]:
                link = paper.page_link(row, "Details")
                lines.append(markup.paragraph(markup.badge(row["says"]), row["summary"], link))
        if paper.rows("missing"):
            lines.append(markup.paragraph(*_missing(paper)))
        if lines:
            parts.append(markup.beside(paper.name(), *lines))
    return "\n\n".join(parts) or markup.notice("This build holds no results on real data.")


def simulations(ledger: Ledger, root: str) -> str:
    """List what the simulations teach about each paper's method."""
    parts = []
    for paper in standings(ledger, root):
        lines = [
            markup.paragraph(
                markup.badge("simulation"), row["summary"], paper.page_link(row, "Details")
            )
            for row in paper.of_findings("simulations")
        ]
        if lines:
            parts.append(markup.beside(paper.name(), *lines))
    return "\n\n".join(parts) or markup.notice("This build holds no such simulation.")
