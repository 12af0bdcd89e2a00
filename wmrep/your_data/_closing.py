"""The end of every report: its methods paragraph, on the page and in a text file."""

from collections.abc import Sequence
from pathlib import Path

from wmrep.compute._files import write_whole
from wmrep.report._markup import literal
from wmrep.report._page import Page


def show_methods(page: Page, paragraphs: Sequence[str], path: Path) -> None:
    """Show and save a paragraph and its references. An example's says that it is one."""
    text, *references = paragraphs
    if page.source != "user":
        text = f"These data are a simulated example. {text}"
    write_whole(path, "\n\n".join([text, *references]) + "\n")
    page.say(literal(text) + "\n\n" + "\n".join(f"- {literal(work)}" for work in references))
