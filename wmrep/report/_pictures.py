"""Turning a finished figure into a PNG picture."""

import base64
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from wmrep.report._markup import NO_MATHS, Html
from wmrep.report.style import SOURCES

LINE_HEIGHT = 1.25 / 72  # inches for each point of a font's size
MARGIN = 0.1  # inches


class _Canvas(FigureCanvasAgg):
    """Writes the same pixels as Matplotlib's own, in half the time and a little less space."""

    def print_png(self, filename_or_obj: Any, **_: Any) -> None:
        self.draw()
        picture = Image.fromarray(np.asarray(self.buffer_rgba()))
        if picture.getchannel("A").getextrema()[0] == 255:  # nothing is transparent
            picture = picture.convert("RGB")
        picture.save(filename_or_obj, "png", compress_level=3, dpi=(self.figure.dpi,) * 2)


def png(figure: Figure, box: Bbox | None = None) -> bytes:
    """Return `figure` as a PNG and close it. `box`, in inches, is the part to keep.

    Left to itself, `savefig` would go through all the drawing twice, once only to lay it out.
    """
    plt.close(figure)
    settings, engine = plt.rcParams, figure.get_layout_engine()
    own_canvas, own_dpi = figure.canvas, figure.dpi
    if settings["savefig.dpi"] != "figure":
        figure.set_dpi(settings["savefig.dpi"])
    canvas, picture = _Canvas(figure), io.BytesIO()
    if engine:
        with suppress(ValueError):  # as Matplotlib does, if there is no room for a layout
            engine.execute(figure)
    if box is None and settings["savefig.bbox"] == "tight":
        box = figure.get_tightbbox(canvas.get_renderer()).padded(settings["savefig.pad_inches"])
    with plt.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
        figure.savefig(picture, format="png", dpi=figure.dpi, bbox_inches=box)
    figure.set_dpi(own_dpi)
    figure.set_canvas(own_canvas)
    figure.set_layout_engine(engine or "none")
    return picture.getvalue()


def box_with_stamp(figure: Figure) -> Bbox:
    """Return the figure's own size, and room for the source label that was stamped below it.

    Unlike a tight box it does not depend on the content, so a slider's frames do not jump.
    """
    width, height = figure.get_size_inches()
    stamp = figure.texts[-2:]
    points = max((text.get_text().count("\n") + 1) * float(text.get_fontsize()) for text in stamp)
    below = LINE_HEIGHT * points - stamp[-1].get_position()[1] * height
    return Bbox([[-MARGIN, -below - MARGIN], [width + MARGIN, height + MARGIN]])


def source_badge(source: str) -> Html:
    """Return the label that opens a caption. On a narrow screen it also says what it means."""
    meaning, _ = SOURCES[source]
    return Html(
        f'<span class="wmrep-label wmrep-source-{source}">Source: {source}'
        f'<span class="wmrep-meaning"> ({escape(meaning)})</span>.</span>'
    )


# In the input's own attribute, so that it also works in Jupyter and in a page saved alone.
_ON_INPUT = (
    "const box = this.closest('.wmrep-slider');"
    "const frames = box.querySelectorAll('.wmrep-frame');"
    "frames.forEach((frame, k) => { frame.style.display = k == this.value ? '' : 'none'; });"
    "const text = frames[this.value].dataset.text;"
    "box.querySelector('output').textContent = text;"
    "this.setAttribute('aria-valuetext', text);"
)


def _frame(picture: bytes, text: str, alt: str, is_shown: bool) -> str:
    source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
    hidden = "" if is_shown else ' style="display:none"'  # Jupyter may strip `hidden`
    return (
        f'<div class="wmrep-frame" data-text="{escape(text)}"{hidden}>'
        f'<img alt="{escape(alt)}" src="{source}" style="max-width:100%" /></div>'
    )


def slider_pictures(control: str) -> list[bytes]:
    """Return the pictures that went into a `slider`."""
    return [base64.b64decode(found) for found in re.findall(r';base64,([^"]+)" style=', control)]


def slider(
    pictures: Sequence[bytes], texts: Sequence[str], name: str, first: int, caption: str
) -> Html:
    """Return a control that shows one of `pictures`. Without scripts, only the `first` is seen.

    `name` says what varies, and `texts` give its value in each picture.
    """
    frames = [
        _frame(picture, text, f"{caption} {name}: {text}.", is_shown=index == first)
        for index, (picture, text) in enumerate(zip(pictures, texts, strict=True))
    ]
    shown = escape(texts[first])
    return Html(
        f'<div class="wmrep-slider {NO_MATHS}">'
        f'<label class="wmrep-control"><span>{escape(name)}</span> '
        f'<input type="range" min="0" max="{len(frames) - 1}" step="1" value="{first}" '
        f'aria-label="{escape(name)}" aria-valuetext="{shown}" autocomplete="off" '
        f'oninput="{_ON_INPUT}" /> <output>{shown}</output></label>'
        "<noscript><style>.wmrep-slider input { display: none; }</style></noscript>"
        f"{''.join(frames)}</div>"
    )
