"""A Sphinx extension that gives each picture a file of its own, and a link that opens it."""

import base64
import re
from hashlib import sha256
from pathlib import Path
from typing import Any

EMBEDDED = re.compile(r'src="data:image/png;base64,([A-Za-z0-9+/=]+)"')
# A picture that is not the first thing inside a link.
PICTURE = re.compile(r'(<a [^>]*>\s*)?(<img [^>]*?src="([^"]*_images/[^"]*)"[^>]*>)')


def _link_pictures(app: Any, name: str, template: str, context: Any, doctree: Any) -> None:
    def to_file(found: re.Match[str]) -> str:
        picture = base64.b64decode(found[1])
        file = f"_images/{sha256(picture).hexdigest()}.png"
        Path(app.outdir, file).parent.mkdir(exist_ok=True)
        Path(app.outdir, file).write_bytes(picture)
        return f'src="{context["pathto"](file, 1)}"'

    def linked(found: re.Match[str]) -> str:
        if found[1]:
            return found[0]
        title = "Open this figure at full size"
        return f'<a class="wmrep-full-size" href="{found[3]}" title="{title}">{found[2]}</a>'

    if "body" in context:
        context["body"] = PICTURE.sub(linked, EMBEDDED.sub(to_file, context["body"]))


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("html-page-context", _link_pictures)
    return {"parallel_read_safe": True}
