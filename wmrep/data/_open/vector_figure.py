"""Reading numbers back from a figure that Matplotlib saved as a PDF.

Such a file holds every line and dot as coordinates on the page. The ticks of each panel turn
them into the units of its axes. Tick labels that cannot be read are left out: some versions of
Matplotlib give the minus sign a private code.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from pypdf import PdfReader
from pypdf.errors import PyPdfError

from wmrep.core._checks import Array
from wmrep.core._errors import InputError

LONGEST_TICK = 8.0  # points
TOLERANCE = 0.01  # points
_PAINT = {b"S": "line", b"f": "background", b"B": "area"}


@dataclass(frozen=True)
class Mark:
    """Something drawn: a "line", "area", "background", "dot" or "text".

    `points` is n x 2, and `colour` is like "#489ded".
    """

    kind: str
    points: Array
    colour: str = ""
    text: str = ""


@dataclass(frozen=True)
class _Pen:
    """The part of a PDF's graphics state that matters here."""

    transform: Array = field(default_factory=lambda: np.eye(3))
    fill: str = "#000000"
    stroke: str = "#000000"

    def origin(self) -> Array:
        """Return where text or a dot would be put, as 1 x 2."""
        return np.array([self.place(0, 0)])

    def place(self, x: float, y: float) -> Array:
        return (np.array([x, y, 1.0]) @ self.transform)[:2]


def _colour(numbers: list[Any]) -> str:
    if len(numbers) == 1:
        grey = float(numbers[0])
        return to_hex((grey, grey, grey))
    red, green, blue = map(float, numbers)
    return to_hex((red, green, blue))


def _decoded(piece: Any) -> str:
    """Return a piece of text. Embedded TrueType fonts take two bytes for a character."""
    if isinstance(piece, bytes):
        return piece.decode("utf-16-be", errors="replace")
    return piece if isinstance(piece, str) else ""  # a number adjusts the spacing


def _marks(operations: list[tuple[list[Any], bytes]]) -> Iterator[Mark]:
    """Follow a page's drawing operators, and yield each mark in page coordinates."""
    pen = _Pen()
    saved = []
    path: list[Array] = []
    for numbers, operator in operations:
        if operator == b"q":
            saved.append(pen)
        elif operator == b"Q":
            pen = saved.pop()
        elif operator == b"cm":
            a, b, c, d, x, y = map(float, numbers)
            step = np.array([[a, b, 0], [c, d, 0], [x, y, 1]])
            pen = replace(pen, transform=step @ pen.transform)
        elif operator in (b"g", b"rg"):
            pen = replace(pen, fill=_colour(numbers))
        elif operator in (b"G", b"RG"):
            pen = replace(pen, stroke=_colour(numbers))
        elif operator in (b"m", b"l", b"c"):
            path.append(pen.place(float(numbers[-2]), float(numbers[-1])))
        elif operator in _PAINT and path:
            yield Mark(
                _PAINT[operator], np.array(path), pen.stroke if operator == b"S" else pen.fill
            )
            path = []
        elif operator == b"n":
            path = []
        elif operator == b"TJ":
            yield Mark("text", pen.origin(), text="".join(map(_decoded, numbers[0])))
        elif operator == b"Do" and numbers[0].endswith("-minus"):  # drawn, not set as text
            yield Mark("text", pen.origin(), text="−")
        elif operator == b"Do":
            yield Mark("dot", pen.origin(), pen.fill)


def _label(following: list[Mark]) -> float | None:
    """Read the number that is written straight after a tick, with its minus sign."""
    if not following or following[0].kind != "text":
        return None
    sign = -1 if following[1:] and following[1].text == "−" else 1
    try:
        return sign * float(following[0].text.replace("−", "-"))
    except ValueError:
        return None


@dataclass(frozen=True)
class Panel:
    """One pair of axes, with its marks in page coordinates and in the order of drawing."""

    marks: list[Mark]

    @property
    def texts(self) -> list[str]:
        """All that is written on it, its title included."""
        return [mark.text for mark in self.marks if mark.kind == "text"]

    def _scale(self, axis: int) -> Array:
        """Fit the line from page coordinates to values through the ticks of one axis."""
        places, values = [], []
        for index, mark in enumerate(self.marks):
            extent = np.ptp(mark.points, axis=0)
            is_tick = extent[axis] < TOLERANCE < extent[1 - axis] < LONGEST_TICK
            if not is_tick:
                continue
            value = _label(self.marks[index + 1 : index + 3])
            if value is not None:
                places.append(mark.points[0, axis])
                values.append(value)
        if len(places) >= 3:
            line = np.polyfit(places, values, 1)
            slope, _ = line
            if np.allclose(np.polyval(line, places), values, rtol=0, atol=TOLERANCE * abs(slope)):
                return line
        raise InputError(
            f"The panel's {'xy'[axis]} axis is not linear with three numbered ticks or more, so "
            f"its values cannot be read. Its ticks read {values}."
        )

    def read(self, kind: str, colour: str) -> list[Array]:
        """Return each "line", "area" or "dot" of one colour as points x 2, in the axes' units."""
        x_scale, y_scale = self._scale(0), self._scale(1)
        chosen = [mark.points for mark in self.marks if (mark.kind, mark.colour) == (kind, colour)]
        return [
            np.column_stack([np.polyval(x_scale, points[:, 0]), np.polyval(y_scale, points[:, 1])])
            for points in chosen
        ]


def read_panels(path: Path) -> list[Panel]:
    """Return the panels on the first page of a PDF. Each begins with its white background."""
    try:
        contents = PdfReader(path).pages[0].get_contents()
        marks = list(_marks(contents.operations)) if contents is not None else []
    except PyPdfError as error:
        raise InputError(f"Cannot read {path} as a PDF ({error}). Fetch it again.") from None
    panels: list[Panel] = []
    for mark in marks:
        if (mark.kind, mark.colour, len(mark.points)) == ("background", "#ffffff", 4):
            panels.append(Panel([]))
        elif panels:
            panels[-1].marks.append(mark)
    return [panel for panel in panels if panel.marks]  # the page's own background holds nothing
