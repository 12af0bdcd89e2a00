"""Where the built book is: in `_build`, or in `WMREP_SITE`."""

import os
from pathlib import Path

from wmrep._folders import PACKAGE

BUILD = Path(os.environ.get("WMREP_SITE", PACKAGE.parent / "_build"))
SITE = BUILD / "html"
PAGES = sorted(p for folder in ("book", "notebooks") for p in (SITE / folder).rglob("*.html"))


def address(path):
    return path.relative_to(SITE).as_posix()


def page_with(text):
    return address(next(path for path in PAGES if text in path.read_text(encoding="utf-8")))
