import re
from pathlib import Path

import jupytext
import pytest

from wmrep.core._errors import InputError
from wmrep.data import _registry as registry
from wmrep.report._claims import read_claims
from wmrep.report._page import Page
from wmrep.studies import anderson2014

FOLDER = Path(__file__).parents[3] / "notebooks" / "anderson2014"
PAGES = [FOLDER / "overview.md", *sorted(FOLDER.glob("*.py"))]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_page_opens_with_the_notice(path):
    text = path.read_text("utf-8") if path.suffix == ".md" else jupytext.read(path).cells[0].source
    box = re.match(r"# .*\n\n:::\{admonition\} Retracted paper\n:class: warning\n([^`]*?):::", text)
    assert box[1].split() == registry.study("anderson2014").notice.split()


def test_the_archive_is_refused():
    with pytest.raises(InputError, match="no archive"):
        anderson2014.subjects(1, "archive")
    with pytest.raises(InputError, match="no archive"):
        anderson2014.generator.population(100, "archive")


def test_the_published_value_itself_earns_no_verdict(monkeypatch):
    shown = []
    monkeypatch.setattr(
        "wmrep.report._showing.display", lambda _, **kw: shown.append(kw["metadata"])
    )
    claim = read_claims("anderson2014/fig5_6_goals")["exp2-induced-store"]
    page = Page("anderson2014/fig5_6_goals", "archive", "paper", {claim.id: claim})
    page.claim(claim.id, claim.published)
    page.claims()
    assert shown[0]["wmrep"]["claims"][0]["verdict"] == "illustrated"
