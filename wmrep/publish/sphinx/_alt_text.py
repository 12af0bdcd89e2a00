"""A Sphinx extension that makes a figure's caption its alt text, which myst-nb leaves out."""

import html
import re
from typing import Any

from docutils import nodes


def _add_alt_text(app: Any, doctree: nodes.document, name: str) -> None:
    for image in doctree.findall(nodes.image):
        after = image.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.raw) and after.astext().startswith('<p class="wmrep-caption'):
            image["alt"] = html.unescape(re.sub("<[^>]*>", "", after.astext())).strip()


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("doctree-resolved", _add_alt_text)
    return {"parallel_read_safe": True}
