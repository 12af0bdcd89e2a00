"""The site of a new study: a first page with the key effects, and the chapter's own pages."""

import posixpath
import re
from collections.abc import Container, Mapping, Sequence
from typing import Any

import yaml

from wmrep._folders import book_folder
from wmrep.data import _registry as registry
from wmrep.publish._notebooks import Notebook
from wmrep.publish._site.addresses import DOWNLOADS
from wmrep.publish._site.staging import stage
from wmrep.report import _markup as markup
from wmrep.report import _pictures as pictures
from wmrep.report._effect_plots import CAPTION, effects_figure, effects_table
from wmrep.report._effects import (
    FOUND,
    INCONCLUSIVE,
    NOT_FOUND,
    findings_about_people,
    read_effects,
)
from wmrep.report._showing import SHOW_FIRST
from wmrep.report.style import source_label, stamp_source, use_style

Rows = Sequence[Mapping[str, Any]]
FIRST_PAGE = "book/results"
SHARED_PAGES = ("book/glossary", "book/bibliography")
NOT_TESTED = "not tested"
_LINK = re.compile(r"(?<!!)\[([^\[\]]*)\]\((?![a-z]+:|#)([^)\s#]*)[^)\s]*\)")


def _outcome(study: str, finding: str, rows: Rows) -> str:
    """Sum up a finding's key effects. It is found again only if all of them are."""
    n_planned = sum(effect.finding == finding for effect in read_effects(study).values())
    outcomes = [row["outcome"] for row in rows if row["finding"] == finding]
    if not outcomes:
        return NOT_TESTED
    if NOT_FOUND in outcomes:
        return NOT_FOUND
    return FOUND if outcomes.count(FOUND) == n_planned else INCONCLUSIVE


def outcome_lines(study: str, rows: Rows) -> list[str]:
    """Return each finding's outcome, for the terminal."""
    lines = [
        f"  {_outcome(study, name, rows)}: {text}"
        for name, text in findings_about_people(study).items()
    ]
    return [f"\nThe findings of {study} in your data:", *lines]


def _first_page(
    study: str,
    notebooks: Sequence[Notebook],
    rows: Rows,
    left_out: Mapping[str, str],
    warnings: Sequence[str],
) -> dict[str, bytes]:
    paper, findings = registry.study(study), findings_about_people(study)
    assert paper is not None
    summary = [[text, markup.badge(_outcome(study, name, rows))] for name, text in findings.items()]
    parts = [
        f"# {paper.label} in your data",
        f"These pages run the analyses of {{cite:t}}`{study}` on your own files. They ask whether "
        "new people show the paper's effects. That gives no verdict on the paper's own numbers, "
        "and changes no finding's status in the book.",
        markup.notice(f"{paper.label} is retracted.", "warning") if paper.retracted else "",
        *(markup.notice(text, "warning") for text in warnings),
        markup.table(["The paper's finding", "In your data"], summary, source_label("user")),
        "A finding is *found again* if all its {term}`key effects <key effect>` are, and *not "
        "found* if one of them is. Otherwise it is *inconclusive*, as it also is if some of them "
        "lack data. They need not cover every part of a finding; the assumptions in the plan's "
        "protocol say what they leave out.",
    ]
    files = {}
    use_style()
    for name, statement in findings.items():
        own = [row for row in rows if row["finding"] == name]
        planned = [effect for effect in read_effects(study).values() if effect.finding == name]
        parts += [f"## {name.replace('-', ' ').capitalize()}", statement]
        if own:
            figure = effects_figure(own)
            stamp_source(figure, "user", "Quick scale." if own[0]["scale"] == "quick" else "")
            files[f"book/figures/{name}.png"] = pictures.png(figure)
            parts.append(
                f"```{{image}} /book/figures/{name}.png\n:alt: Key effects: {statement}\n```"
            )
            parts.append(effects_table(own, root="../"))
        if absent := [e.measure for e in planned if e.id not in {row["id"] for row in own}]:
            parts.append(markup.notice(f"Your files give no value for: {'; '.join(absent)}."))
    parts += ["## How to read the figures", CAPTION, "## The pages"]
    pages = [
        f"- {n.title} {left_out[n.name]}"
        if n.name in left_out
        else f"- [{n.title}](../notebooks/{n.name}.ipynb)"
        for n in notebooks
    ]
    return files | {f"{FIRST_PAGE}.md": "\n\n".join([*parts, "\n".join(pages), ""]).encode()}


def _warnings(executed: Mapping[str, Any]) -> list[str]:
    """Return what the pages warn of, such as a departure from the protocol, each once."""
    cells = [cell for notebook in executed.values() for cell in notebook["cells"]]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    texts = [
        "".join(o["data"]["text/plain"]) for o in outputs if SHOW_FIRST in o.get("metadata", {})
    ]
    return list(dict.fromkeys(texts))


def _without_dead_links(text: str, folder: str, pages: Container[str]) -> str:
    def kept(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join("/", folder, link[2])).lstrip("/")
        return link[0] if posixpath.splitext(target)[0] in pages else link[1]

    return _LINK.sub(kept, text)


def site_files(
    study: str,
    notebooks: Sequence[Notebook],
    executed: Mapping[str, Any],
    ledger: Mapping[str, Any],
    left_out: Mapping[str, str],
) -> dict[str, bytes]:
    """Return the source tree for jupyter-book. It holds nothing that was simulated."""
    chapter = [f"notebooks/{name}" for name in executed]
    pages = [*chapter, *SHARED_PAGES]
    for notebook in executed.values():
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                text = "".join(cell["source"])
                cell["source"] = _without_dead_links(text, f"notebooks/{study}", pages)
    book = stage(book_folder(), [n for n in notebooks if n.name in executed], executed, ledger)
    files = {
        name: content
        for name, content in book.items()
        if name.startswith(("_config.yml", "book/_static/", f"{DOWNLOADS}/"))
        or name.endswith(".bib")
        or name.rpartition(".")[0] in pages
    }
    for page in SHARED_PAGES:
        files[f"{page}.md"] = _without_dead_links(
            files[f"{page}.md"].decode(), "book", pages
        ).encode()
    contents = {"format": "jb-book", "root": FIRST_PAGE, "chapters": [{"file": p} for p in pages]}
    files["_toc.yml"] = yaml.safe_dump(contents).encode()
    return files | _first_page(study, notebooks, ledger["effects"], left_out, _warnings(executed))
