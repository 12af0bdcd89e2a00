"""Our quicker export gives the pixels of Matplotlib's own."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from wmrep.report import _pictures as pictures
from wmrep.report.style import letter, stamp_source, use_style


def drawn():
    figure, (left, right) = plt.subplots(1, 2)
    left.plot([0, 1e4, 3e3], label=r"$\alpha$ power")
    left.legend(loc="upper left", bbox_to_anchor=(0, -0.2))
    figure.colorbar(right.imshow(np.arange(12).reshape(3, 4)), label="µV")
    letter([left, right])
    stamp_source(figure, "simulated")
    return figure


def pixels(content):
    return np.asarray(Image.open(io.BytesIO(content)).convert("RGBA"))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"savefig.pad_inches": 0.5, "savefig.transparent": True, "savefig.dpi": "figure"},
        {"savefig.bbox": "standard", "figure.constrained_layout.use": False},
    ],
)
def test_a_picture_has_the_pixels_of_savefig(settings):
    with plt.rc_context():
        use_style()
        plt.rcParams.update(settings)
        expected = io.BytesIO()
        drawn().savefig(expected, format="png")
        plt.close()
        np.testing.assert_array_equal(pixels(pictures.png(drawn())), pixels(expected.getvalue()))


def test_a_user_can_still_save_the_figure_in_their_own_way():
    figure, file = plt.figure(layout="constrained"), io.BytesIO()
    figure.subplots().plot([0, 1])
    engine, dpi = figure.get_layout_engine(), figure.dpi
    pictures.png(figure)
    figure.savefig(file, format="png", metadata={"Title": "Mine"})
    assert Image.open(file).info["Title"] == "Mine"
    assert (figure.get_layout_engine(), figure.dpi) == (engine, dpi)
