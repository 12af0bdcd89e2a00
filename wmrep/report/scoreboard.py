"""The scoreboard, as Markdown drawn from a ledger. `root` leads from a page to the site's top."""

from collections.abc import Mapping
from html import escape
from typing import Any

from wmrep.data import registry
from wmrep.report import markup
from wmrep.report.claims import VERDICTS

Ledger = Mapping[str, Any]


def _studies() -> list[registry.Study]:
    found = filter(None, map(registry.study, registry.registered("studies")))
    return sorted(found, key=lambda study: study.year)


def _of(ledger: Ledger, kind: str, study: registry.Study) -> list[dict[str, Any]]:
    return [row for row in ledger[kind] if row["study"] == study.name]


def summary(ledger: Ledger, root: str, only: str = "") -> str:
    """Count the verdicts of each paper, or of `only` one."""
    rows = []
    for study in _studies():
        if only in ("", study.name):
            claims = _of(ledger, "claims", study)
            name = markup.link(study.label, f"{root}notebooks/{study.name}/overview.html")
            flag = f" {markup.badge('retracted')}" if study.retracted else ""
            sources = escape(", ".join(sorted({claim["source"] for claim in claims})))
            counts = [sum(claim["verdict"] == v for claim in claims) for v in VERDICTS]
            rows.append([markup.Html(name + flag), sources or "not in this build", *counts])
    return markup.table(["Paper", "Data", *map(markup.badge, VERDICTS)], rows)


def scoreboard(ledger: Ledger, root: str) -> str:
    """List every claim, paper by paper. Those that say nothing about the paper are folded."""
    parts = []
    for study in _studies():
        parts.append(f"## {study.label}\n\n[{study.title}](https://doi.org/{study.doi})")
        if study.notice:
            parts.append(markup.notice(study.notice, "warning"))
        claims = _of(ledger, "claims", study)
        if not claims:
            parts.append(markup.notice(f"Not in this build. Run `wmrep build {study.name}`."))
        for verdict in ("differs", "replicated", "not run", "illustrated"):
            if rows := [claim for claim in claims if claim["verdict"] == verdict]:
                state = "" if verdict == "illustrated" else " open"
                title = f"<summary>{len(rows)} {markup.badge(verdict)}</summary>"
                parts.append(f"<details{state}>{title}{markup.claims_table(rows, root)}</details>")
    return "\n\n".join(parts)
