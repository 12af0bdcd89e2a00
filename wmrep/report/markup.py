"""HTML for tables and notices. Every piece of text is escaped here."""

import re
import string
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

NO_MATHS = "tex2jax_ignore mathjax_ignore"


class Html(str):
    """Text that is HTML already."""


def literal(value: object) -> str:
    """Escape a user's text for Markdown, so that `<b>x</b>` or `$a_b$` is shown as typed."""
    text = " ".join(str(value).split())
    coded = "".join(f"&#{ord(c)};" if c in string.punctuation else c for c in text)
    return f'<span class="{NO_MATHS}">{coded}</span>'


def number(value: Any) -> str:
    """Format a value for a reader: three significant digits, and a dash for nothing."""
    if value is None or (isinstance(value, Real) and value != value):
        return "–"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{float(value):.0f}" if 100 <= abs(float(value)) < 1e9 else f"{float(value):.3g}"
    return str(value)


def _text(value: Any) -> str:
    return value if isinstance(value, Html) else escape(number(value))


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], caption: str = "") -> Html:
    """Return a table that scrolls sideways on a narrow screen."""
    head = "".join(f"<th>{_text(cell)}</th>" for cell in header)
    body = "".join(f"<tr>{''.join(f'<td>{_text(c)}</td>' for c in row)}</tr>" for row in rows)
    title = f'<p class="wmrep-caption">{escape(caption)}</p>' if caption else ""
    return Html(
        f'<div class="wmrep-table {NO_MATHS}">{title}<div style="overflow-x:auto"><table>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div></div>"
    )


def notice(text: str, kind: str = "note") -> Html:
    """Return a box with `text`, in which `backticks` mark code."""
    content = re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
    return Html(f'<div class="wmrep-notice wmrep-{kind} {NO_MATHS}">{content}</div>')


def link(text: str, address: str) -> Html:
    """Return a link."""
    return Html(f'<a href="{escape(address)}">{escape(text)}</a>')


def badge(verdict: str) -> Html:
    """Return a verdict as a coloured label."""
    kind = escape(verdict.replace(" ", "-"))
    return Html(f'<span class="wmrep-badge wmrep-{kind}">{escape(verdict)}</span>')


def claims_table(claims: Iterable[Mapping[str, Any]], root: str | None = None) -> Html:
    """Tabulate ledger rows. With `root`, the way up to the site's top, they link to their pages."""
    rows = []
    for claim in claims:
        unit, published = claim["unit"], claim["published"]
        unit = unit if unit in ("", "°", "%") else f" {unit}"
        statement = claim["statement"]
        title = escape(statement) if root is None else link(statement, root + claim["page"])
        detail = f"{escape(claim['place'])}. {escape(claim['reason'])}"
        criterion = f"<details><summary>{escape(claim['criterion'])}</summary>{detail}</details>"
        missing = "no value" if claim["verdict"] != "not run" else claim["missing"]
        rows.append(
            [
                claim["figure"],
                Html(title),
                published if isinstance(published, str) else f"{published:g}{unit}",
                missing if claim["value"] is None else number(claim["value"]) + unit,
                Html(criterion),
                Html(f"{badge(claim['verdict'])}<br><small>{escape(claim['source'])}</small>"),
            ]
        )
    return table(["Fig.", "Claim", "Published", "This run", "Criterion", "Verdict"], rows)
