"""The top of every report: its warnings, and what was read, dropped and assumed."""

from collections.abc import Iterator
from contextlib import contextmanager

from IPython.display import DisplayHandle

from wmrep.compute._progress import announce
from wmrep.core._data_warnings import gathered_doubts
from wmrep.report import _markup as markup

WHEN_EMPTY = {"Read": "Nothing yet.", "Dropped": "Nothing.", "Assumed": "Nothing."}


def _printable(text: str) -> str:
    """Keep a file's control characters from acting on the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


class Opening:
    """A block that stays where it was made, and that later cells add to.

    A warning that only the fits reveal therefore still stands above every result. All methods
    take whole sentences of plain text, in which `backticks` mark a parameter, and ignore repeats.
    """

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.facts: dict[str, list[str]] = {heading: [] for heading in WHEN_EMPTY}
        self._handle = DisplayHandle()
        self._handle.display(self._content(), raw=True)

    def read(self, *sentences: str) -> None:
        """Say which files, columns or channels were read."""
        self._add(self.facts["Read"], sentences)

    def dropped(self, *sentences: str) -> None:
        """Say what was left out, and why."""
        self._add(self.facts["Dropped"], sentences)

    def assumed(self, *sentences: str) -> None:
        """Say what the user did not state, and what was taken for it."""
        self._add(self.facts["Assumed"], sentences)

    def departs(self, *sentences: str) -> None:
        """Say how a new study's recordings differ from the paper's."""
        if sentences:
            self._add(self.facts.setdefault("Unlike the paper", []), sentences)

    def warn(self, *warnings: str) -> None:
        """Show warnings first of all, and print them on the terminal of `wmrep run`."""
        for warning in dict.fromkeys(warnings):
            if warning not in self.warnings:
                announce(f"Warning: {_printable(warning)}")
        self._add(self.warnings, warnings)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Pass each `doubt` of the block to `warn`, also if the block then fails."""
        with gathered_doubts() as found:
            try:
                yield
            finally:
                self.warn(*found)

    def _add(self, known: list[str], sentences: tuple[str, ...]) -> None:
        known.extend(new for new in dict.fromkeys(sentences) if new and new not in known)
        self._handle.update(self._content(), raw=True)

    def _content(self) -> dict[str, str]:
        html: list[str] = [markup.notice(f"Warning: {text}", "warning") for text in self.warnings]
        plain = [f"Warning: {text}" for text in self.warnings]
        for heading, sentences in self.facts.items():
            text = " ".join(sentences) or WHEN_EMPTY[heading]
            shown = text if heading == "Read" else markup._with_code(text)  # the user's own names
            html.append(markup.beside(heading, markup.paragraph(shown)))
            plain.append(f"{heading}: {text}")
        return {"text/html": markup.block("opening", *html), "text/plain": "\n".join(plain)}
