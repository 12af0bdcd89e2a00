"""Turning a finished figure into a PNG picture."""

import io

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

LINE_HEIGHT = 1.25 / 72  # inches for each point of a font's size
MARGIN = 0.1  # inches


def png(figure: Figure, box: Bbox | None = None) -> bytes:
    """Return `figure` as a PNG and close it. `box`, in inches, is the part to keep."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None}, bbox_inches=box)
    plt.close(figure)
    return picture.getvalue()


def box_with_stamp(figure: Figure) -> Bbox:
    """Return the figure's own size, and room for the source label that was stamped below it.

    Unlike a tight box it does not depend on the content, so a slider's frames do not jump.
    """
    width, height = figure.get_size_inches()
    stamp = figure.texts[-1]
    n_lines = stamp.get_text().count("\n") + 1
    below = n_lines * LINE_HEIGHT * float(stamp.get_fontsize()) - stamp.get_position()[1] * height
    return Bbox([[-MARGIN, -below - MARGIN], [width + MARGIN, height + MARGIN]])
