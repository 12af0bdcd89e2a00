"""A Sphinx extension that lets a book use our `_config.yml` without our BibTeX file and icon."""

from pathlib import Path
from typing import Any


def _forget_absent_files(app: Any, config: Any) -> None:
    # A citation of an unknown key is still an error.
    files = getattr(config, "bibtex_bibfiles", None) or []
    config.bibtex_bibfiles = [name for name in files if Path(app.srcdir, name).is_file()]
    if config.html_favicon and not Path(app.srcdir, config.html_favicon).is_file():
        config.html_favicon = None


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("config-inited", _forget_absent_files)
    return {"parallel_read_safe": True}
