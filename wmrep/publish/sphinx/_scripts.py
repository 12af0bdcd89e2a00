"""A Sphinx extension that keeps each script once on a page.

Jupyter Book adds Thebe's settings twice, and the browser refuses the second with an error.
"""

from typing import Any


def _drop_repeats(app: Any, name: str, template: str, context: Any, doctree: Any) -> None:
    scripts = context["script_files"]
    by_content = {(s.filename or "", s.attributes.get("body")): s for s in scripts}
    scripts[:] = by_content.values()


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("html-page-context", _drop_repeats)
    return {"parallel_read_safe": True}
