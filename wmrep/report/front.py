"""The first page: a card for each paper and what we found, as Markdown drawn from a ledger."""

from collections.abc import Callable
from dataclasses import dataclass

from wmrep.core.errors import InputError
from wmrep.data.registry import read_registry, registry_folder
from wmrep.report import markup
from wmrep.report.standing import NOT_FETCHED, Ledger, Standing, standings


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


def _evidence(paper: Standing) -> list[str]:
    parts = []
    if rows := paper.of_findings("evidence"):
        parts += [paper.evidence_in_brief(), paper.page_link(rows[0], "See the evidence")]
    if rows := paper.rows("missing"):
        parts.append("Missing, because its data have not been fetched.")
        parts.append(paper.page_link(rows[0], "How to get them"))
    return parts


def _card_text(paper: Standing, card: Card, titled: bool) -> str:
    lines = [
        markup.paragraph(paper.name() if titled else "", kind="card-title"),
        markup.paragraph(card.claim or paper.study.title, kind="card-claim"),
        markup.paragraph(markup.strong("Status."), *paper.tested()),
    ]
    if evidence := _evidence(paper):
        lines.append(markup.paragraph(markup.strong("Real evidence."), *evidence))
    if card.caveat:
        lines.append(markup.paragraph(markup.strong("Caveat."), card.caveat))
    return markup.block("card-text", *lines)


def cards(ledger: Ledger, root: str, only: str, image: Callable[[str], str]) -> str:
    """Give each paper, or `only` one, a card. `image` turns a card's `picture` into Markdown."""
    papers = standings(ledger, root, only)
    parts: list[str] = []
    if not only and any(paper.rows("missing") for paper in papers):
        parts.append(markup.notice(NOT_FETCHED, "warning"))
    for paper in papers:
        card = read_card(paper.study.name)
        text = _card_text(paper, card, titled=not only)
        parts.append(f"::::{{div}} wmrep-card\n{text}\n\n{image(card.picture)}\n::::")
    return "\n\n".join(parts)


def evidence(ledger: Ledger, root: str) -> str:
    """List every result on real data, paper by paper."""
    parts = []
    for paper in standings(ledger, root):
        lines = [
            markup.paragraph(
                markup.badge(row["says"]),
                markup.strong(finding["statement"]),
                row["summary"],
                paper.page_link(row, "More"),
            )
            for finding in paper.rows("findings")
            for row in finding["evidence"]
        ]
        if paper.rows("missing"):
            lines.append(markup.paragraph(*_evidence(paper)[-2:]))
        if lines:
            parts.append(markup.beside(paper.name(), *lines))
    return "\n\n".join(parts) or markup.notice("This build holds no results on real data.")


def simulations(ledger: Ledger, root: str) -> str:
    """List what the simulations teach about each paper's method."""
    parts = []
    for paper in standings(ledger, root):
        lines = [
            markup.paragraph(
                markup.badge("simulation"), row["summary"], paper.page_link(row, "More")
            )
            for row in paper.of_findings("simulations")
        ]
        if lines:
            parts.append(markup.beside(paper.name(), *lines))
    return "\n\n".join(parts) or markup.notice("This build holds no such simulation.")
