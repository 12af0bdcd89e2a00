"""A Sphinx extension for citations as psychology journals set them: "Foster et al. (2016)"."""

from dataclasses import dataclass, field
from typing import Any

import pybtex.plugin
from pybtex.style.formatting import plain, unsrt
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle, PersonStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    """The style `author_year`, with round brackets and an upright "et al."."""

    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)
    bracket_year: BracketStyle = field(default_factory=_round)
    person: PersonStyle = field(default_factory=lambda: PersonStyle(other=" et al."))


class SurnameFirst(plain.Style):
    """A list in alphabetical order, whose entries begin with what they are sorted by."""

    default_name_style = "lastfirst"


class SurnameFirstUnsorted(unsrt.Style):
    """The same entries, in the order in which they are listed."""

    default_name_style = "lastfirst"


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round_brackets", RoundBrackets)
    pybtex.plugin.register_plugin("pybtex.style.formatting", "surname_first", SurnameFirst)
    pybtex.plugin.register_plugin(
        "pybtex.style.formatting", "surname_first_unsorted", SurnameFirstUnsorted
    )
    return {"parallel_read_safe": True}
