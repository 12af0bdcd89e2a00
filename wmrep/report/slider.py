"""A row of finished pictures under one range input. It needs no kernel, script file or host."""

import base64
from collections.abc import Sequence
from html import escape

from wmrep.report.markup import NO_MATHS, Html

# In the input's own attribute, so that it also works in Jupyter and in a page saved alone.
_ON_INPUT = (
    "const box = this.closest('.wmrep-slider');"
    "const frames = box.querySelectorAll('.wmrep-frame');"
    "frames.forEach((frame, k) => { frame.hidden = k != this.value; });"
    "const text = frames[this.value].dataset.text;"
    "box.querySelector('output').textContent = text;"
    "this.setAttribute('aria-valuetext', text);"
)


def _frame(picture: bytes, text: str, alt: str, is_shown: bool) -> str:
    source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
    hidden = "" if is_shown else " hidden"
    return (
        f'<div class="wmrep-frame" data-text="{escape(text)}"{hidden}>'
        f'<img alt="{escape(alt)}" src="{source}" style="max-width:100%" /></div>'
    )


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
