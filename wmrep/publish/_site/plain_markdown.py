"""A page's MyST as plain Markdown, for a notebook or page that is read away from the site."""

import re
from collections.abc import Mapping
from pathlib import Path

from pybtex.database import parse_file

_DIRECTIVE = re.compile(r"^(:{3,}|`{3,})\{([\w-]+)\} *(.*?)\n(.*?)^\1 *$", re.MULTILINE | re.DOTALL)
_OPTIONS = re.compile(r"\A(?::[\w-]+:.*\n)*")
_LABELS = re.compile(r"^\([\w:-]+\)=\n|(?<=\$\$) \([\w:-]+\)$", re.MULTILINE)
# Code and maths are matched first, so that nothing inside them is taken for a role or a link.
_INLINE = re.compile(
    r"(?P<verbatim>^```.*?^```|`[^`]+`|\$\$.*?\$\$|\$[^$\n]+\$)"
    r"|\{(?P<role>[\w:-]+)\}`(?P<content>[^`]+)`"
    r"|(?<!!)\[(?P<text>[^\[\]]*)\]\((?![a-z]+:)[^)\s]*\)",
    re.MULTILINE | re.DOTALL,
)
_RELATIVE_ANCHOR = re.compile(r'<a [^>]*?href="(?![a-z]+:|#)[^"]*"[^>]*>(.*?)</a>', re.DOTALL)
CODE_ROLES = ("func", "class", "meth", "mod", "obj", "code", "nb-download", "download")
Works = Mapping[str, tuple[str, str, str]]  # authors, year and DOI, by citation key


def cited_works(book: Path) -> Works:
    """Read the authors, year and DOI of each work in the book's BibTeX files."""
    works = {}
    for file in sorted((book / "book").glob("*.bib")):
        for key, entry in parse_file(str(file), encoding="utf-8").entries.items():
            names = [
                " ".join(str(part) for part in (*p.rich_prelast_names, *p.rich_last_names))
                for p in entry.persons.get("author", [])
            ]
            authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
            works[key] = (authors or key, entry.fields.get("year", ""), entry.fields.get("doi", ""))
    return works


def _citation(keys: str, in_text: bool, works: Works) -> str:
    cited = []
    for key in (key.strip() for key in keys.split(",")):
        authors, year, doi = works.get(key, (key, "", ""))
        words = f"{authors} ({year})" if in_text else f"{authors}, {year}"
        words = words if year else authors
        cited.append(f"[{words}](<https://doi.org/{doi}>)" if doi else words)
    return "; ".join(cited) if in_text else f"({'; '.join(cited)})"


def _quoted(directive: re.Match[str]) -> str:
    """Turn a box into a quotation under its title."""
    _, kind, title, body = directive.groups()
    body = _DIRECTIVE.sub(_quoted, _OPTIONS.sub("", body)).strip()
    if kind == "math":
        return f"$$\n{body}\n$$"
    if kind in ("code", "code-block"):
        return f"```{title}\n{body}\n```"
    if kind in ("image", "figure"):
        return body  # the picture is a file of the site
    lines = [f"**{title or kind.capitalize()}**", "", *body.splitlines()]
    return "\n".join(f"> {line}".rstrip() for line in lines)


def without_site_links(html: str) -> str:
    """Replace each link to another page of the site with its text."""
    return _RELATIVE_ANCHOR.sub(r"\1", html)


def plain_markdown(text: str, works: Works) -> str:
    """Return `text` with citations spelt out, boxes as quotations, and no links into the site."""

    def plain(found: re.Match[str]) -> str:
        if found["verbatim"]:
            return found[0]
        if not (role := found["role"]):
            return found["text"]
        if role.startswith("cite"):
            return _citation(found["content"], role.startswith("cite:t"), works)
        if role == "math":
            return f"${found['content']}$"
        words = re.sub(r"\s*<[^>]*>\Z", "", found["content"])
        return f"`{words.lstrip('~')}`" if role.split(":")[-1] in CODE_ROLES else words

    text = _LABELS.sub("", _DIRECTIVE.sub(_quoted, text))
    return without_site_links(_INLINE.sub(plain, text))
