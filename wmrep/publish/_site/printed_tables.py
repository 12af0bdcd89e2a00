"""The checks of each paper's printed numbers, as tables drawn from a ledger."""

from collections import Counter
from collections.abc import Mapping
from html import escape
from typing import Any

from wmrep.publish._site.study_status import Ledger, Rows, standings
from wmrep.report import _markup as markup
from wmrep.report._printed import OUTCOMES
from wmrep.report.style import source_label


def _slips(rows: Rows) -> Rows:
    slips = [row for row in rows if row["outcome"] != "consistent"]
    return sorted(slips, key=lambda row: OUTCOMES.index(row["outcome"]))


def in_words(rows: Rows) -> str:
    """Say how the checks came out, and whether a conclusion depends on one that failed."""
    slips, checks = _slips(rows), markup.counted(len(rows), "check")
    if not slips:
        return f"We made {checks} of the printed numbers, and found no slip."
    counts = Counter(row["outcome"] for row in rows)
    tally = ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES if counts[outcome])
    words = f"We made {checks} of the printed numbers: {tally}."
    if weighty := [row for row in slips if row["affects_conclusion"]]:
        abouts = ", ".join(f"“{row['about']}”" for row in weighty)
        return f"{words} What bears on a conclusion is {abouts}."
    if all(row["affects_conclusion"] is False for row in slips):
        return f"{words} None of the paper's conclusions depends on those that do not fit."
    return words


def _subject(row: Mapping[str, Any]) -> markup.Html:
    return markup.Html(f"{escape(row['about'])}<br><small>{escape(row['place'])}</small>")


def _consequence(row: Mapping[str, Any]) -> str:
    reading = f"It fits if {row['reading']}." if row["reading"] else ""
    return f"{reading} {row['note']}".strip()


def printed(ledger: Ledger, root: str, only: str = "") -> str:
    """Tabulate a paper's checks: those that do not fit first, and the others folded."""
    parts: list[str] = []
    for paper in standings(ledger, root, only):
        rows = paper.rows("printed")
        if not rows:
            parts.append(markup.notice("No printed numbers are registered for this paper."))
            continue
        parts.append(markup.block("claims", markup.paragraph(markup.strong(in_words(rows)))))
        if slips := _slips(rows):
            body = []
            for row in slips:
                subject = markup.Html(f"{markup.badge(row['outcome'])}<br>{_subject(row)}")
                body.append([subject, row["text"], row["computed"], _consequence(row)])
            header = ["Number", "Printed", "Computed", "What follows"]
            parts.append(markup.block("slips", markup.table(header, body, source_label("printed"))))
        if sound := [row for row in rows if row["outcome"] == "consistent"]:
            body = [[_subject(row), row["text"], row["computed"]] for row in sound]
            table = markup.table(["Number", "Printed", "Computed"], body, source_label("printed"))
            parts.append(markup.fold(markup.counted(len(sound), "consistent check"), table))
    return "\n\n".join(parts)


def printed_in_brief(ledger: Ledger, root: str) -> str:
    """Give each paper's count of checks, and the numbers that no reading fits."""
    parts = []
    for paper in standings(ledger, root):
        if rows := paper.rows("printed"):
            lines = [
                markup.paragraph(
                    markup.badge(row["outcome"]),
                    f"{row['about']}. Printed: {row['text']}. Computed: {row['computed']}.",
                    row["note"] if row["affects_conclusion"] else "",
                )
                for row in rows
                if row["outcome"] == "inconsistent"
            ]
            parts.append(markup.beside(paper.name(), markup.paragraph(in_words(rows)), *lines))
    return "\n\n".join(parts)
