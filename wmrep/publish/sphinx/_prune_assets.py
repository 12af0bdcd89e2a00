"""A Sphinx extension that removes what the theme loads on every page and this one does not use."""

import re
from pathlib import Path
from typing import Any

# Each script or style sheet, with a pattern for the content of a page that needs it.
NEEDED_BY = {
    "tex-chtml.js": r'class="[^"]*\bmath\b|class="output text_latex',
    "thebe": r"thebe-launch-button",
    "design-tabs.js": r'class="[^"]*\bsd-tab',
    "sphinx-design": r'class="[^"]*\bsd-(?!sphinx-override)',
    "searchtools.js": r'id="search-results"',
    "language_data.js": r'id="search-results"',
    "searchindex.js": r'id="search-results"',
}
# The theme's style sheet draws the same icons with a font a tenth the size of this script.
ICON_SCRIPT = "scripts/fontawesome.js"
ASSET = re.compile(r'<script\b[^>]*>.*?</script>|<link\b[^>]*rel="stylesheet"[^>]*>', re.DOTALL)
# MathJax comes in many builds, of which the pages use one. Source maps serve the theme's authors.
UNUSED_FILES = ("mathjax/*.js", "mathjax/output/svg/**/*.js", "**/*.map", ICON_SCRIPT)


def lighter(page: str) -> str:
    """Return a page without the scripts and style sheets that it has no use for."""
    head, divider, body = page.partition("</head>")
    unused = [name for name, pattern in NEEDED_BY.items() if not re.search(pattern, body)]

    def if_used(asset: re.Match[str]) -> str:
        return "" if any(name in asset[0] for name in (*unused, ICON_SCRIPT)) else asset[0]

    return ASSET.sub(if_used, head) + divider + body


def _lighten_site(app: Any, error: Exception | None) -> None:
    if error is not None:
        return
    site = Path(app.outdir)
    for path in site.rglob("*.html"):
        if "_static" not in path.parts and path.name != "search.html":
            path.write_text(lighter(path.read_text(encoding="utf-8")), encoding="utf-8")
    search = site / "search.html"
    if search.is_file():
        page = search.read_text(encoding="utf-8")
        kept = ASSET.sub(lambda asset: "" if ICON_SCRIPT in asset[0] else asset[0], page)
        search.write_text(kept, encoding="utf-8")
    for pattern in UNUSED_FILES:
        for path in list((site / "_static").glob(pattern)):
            if path.name != "tex-chtml.js":
                path.unlink()


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx, to run after the extensions that copy their files."""
    app.connect("build-finished", _lighten_site, priority=900)
    return {"parallel_read_safe": True}
