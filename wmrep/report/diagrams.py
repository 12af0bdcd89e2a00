"""Diagrams of a trial: a row of screens. A screen spans -1 to 1 both ways."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.transforms import Affine2D

INK, SCREEN = "#303030", "#B8B8B8"
PITCH = 2.6


def dot(angle: float, radius: float = 0.14, colour: Any = INK, eccentricity: float = 0.65) -> Patch:
    """Return a disc at a polar `angle` in degrees."""
    turn = np.radians(angle)
    return Circle((eccentricity * np.cos(turn), eccentricity * np.sin(turn)), radius, color=colour)


def ring(radius: float = 0.65, colour: Any = INK) -> Patch:
    """Return a thin circle around fixation."""
    return Circle((0, 0), radius, fill=False, color=colour, lw=1.5)


def trial_screens(
    ax: Axes, screens: Sequence[tuple[str, Sequence[Patch]]], title: str = ""
) -> None:
    """Draw screens from left to right, each with its caption, a fixation point and its shapes."""
    for index, (caption, shapes) in enumerate(screens):
        x = index * PITCH
        place = Affine2D().translate(x, 0) + ax.transData
        for shape in (Rectangle((-1, -1), 2, 2, color=SCREEN), *shapes, dot(0, 0.03, INK, 0)):
            shape.set_transform(place)
            ax.add_patch(shape)
        ax.text(x, -1.12, caption, ha="center", va="top")
        if index:
            ax.annotate("", (x - 1.05, 0), (x - PITCH + 1.05, 0), arrowprops={"arrowstyle": "->"})
    ax.set(xlim=(-1.3, (len(screens) - 1) * PITCH + 1.3), ylim=(-2.0, 1.05), aspect=1, title=title)
    ax.axis("off")
