import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

from wmrep.core._errors import InputError
from wmrep.data._open.vector_figure import read_panels

RED, BLUE = "#d55e00", "#0072b2"


@pytest.mark.parametrize("font_type", [3, 42])
def test_what_matplotlib_drew_is_read_back(tmp_path, font_type):
    rng = np.random.default_rng(0)
    line = np.column_stack([np.linspace(-2, 1, 20), rng.normal(-40, 30, 20)])
    dots = rng.normal(0, 0.3, (30, 2))
    figure = Figure()
    left, right = figure.subplots(1, 2)
    left.plot(*line.T, color=RED)
    left.plot([0, 1], [0, 1], color=BLUE)
    right.scatter(*dots.T, color=BLUE)
    right.invert_yaxis()
    right.set_title("Dots")
    with mpl.rc_context({"pdf.fonttype": font_type, "axes.unicode_minus": False}):
        figure.savefig(tmp_path / "a.pdf")
    first, second = read_panels(tmp_path / "a.pdf")
    assert "Dots" in second.texts and "Dots" not in first.texts
    np.testing.assert_allclose(first.read("line", RED), [line], atol=1e-4)
    np.testing.assert_allclose(np.concatenate(second.read("dot", BLUE)), dots, atol=1e-5)


def test_an_axis_that_is_not_linear_is_refused(tmp_path):
    figure = Figure()
    ax = figure.subplots()
    ax.semilogy([1, 50, 100], color=RED)
    ax.set_yticks([1, 10, 100], ["1", "10", "100"])
    figure.savefig(tmp_path / "a.pdf")
    with pytest.raises(InputError, match="y axis is not linear"):
        read_panels(tmp_path / "a.pdf")[0].read("line", RED)


def test_another_kind_of_file_is_refused(tmp_path):
    (tmp_path / "a.pdf").write_text("<html>Not found</html>")
    with pytest.raises(InputError, match="as a PDF"):
        read_panels(tmp_path / "a.pdf")
