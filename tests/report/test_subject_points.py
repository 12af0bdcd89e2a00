import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy import stats
from scipy.spatial.distance import pdist

from wmrep.report import style
from wmrep.report.plots import subject_points

pytestmark = pytest.mark.filterwarnings("error")

TIED = [0.0, 0.0, 0.0, 0.0, 0.0, 0.01, 0.02, 1.0]


@pytest.fixture
def figure():
    figure = Figure(figsize=(3, 2.5))
    FigureCanvasAgg(figure)
    return figure


def dots(ax):
    """Return each group's dots x (x, y) as drawn. Its error bar is the collection that follows."""
    ax.figure.canvas.draw()
    # Copies, since the next drawing changes a swarm's offsets in place.
    offsets = [np.ma.array(group.get_offsets(), copy=True) for group in ax.collections[::2]]
    return [np.ma.compress_rows(points) for points in offsets]


def test_tied_values_keep_their_height_and_do_not_cover_each_other(figure):
    ax = figure.subplots()
    subject_points(ax, {"a": TIED, "b": TIED}, "")
    for place, points in enumerate(dots(ax)):
        assert sorted(points[:, 1]) == pytest.approx(TIED)
        assert np.abs(points[:, 0] - place).max() < 0.5
        diameter = np.sqrt(ax.collections[0].get_sizes()[0]) * figure.dpi / 72
        assert pdist(ax.transData.transform(points)).min() >= diameter


def test_the_mean_has_its_standard_error(figure):
    ax = figure.subplots()
    subject_points(ax, {"a": TIED}, "")
    (bar,) = ax.collections[-1].get_segments()
    mean, error = np.mean(TIED), stats.sem(TIED)
    assert bar[:, 1] == pytest.approx([mean - error, mean + error])


def test_the_swarm_is_the_same_each_time_and_draws_no_random_numbers(figure):
    before = np.random.get_state(legacy=False)["state"]  # noqa: NPY002
    upper, lower = figure.subplots(2)
    for ax in (upper, lower):
        subject_points(ax, {"a": TIED}, "")
    np.testing.assert_allclose(dots(upper), dots(lower), atol=1e-12)
    np.testing.assert_equal(np.random.get_state(legacy=False)["state"], before)  # noqa: NPY002


def test_a_crowded_swarm_loses_no_dot_and_gives_no_warning(figure):
    ax = figure.subplots()
    subject_points(ax, {"a": np.zeros(60), "b": [1.0]}, "")
    assert [len(points) for points in dots(ax)] == [60, 1]


def test_empty_groups_and_missing_values_keep_the_others_in_place(figure):
    ax = figure.subplots()
    subject_points(ax, {"a": [], "b": [np.nan], "c": [1, np.nan, 3], "d": [2]}, "")
    assert [points.tolist() for points in dots(ax)] == [[], [], [[2, 1], [2, 3]], [[3, 2]]]


@pytest.mark.parametrize("paired", [False, True])
def test_a_notebook_can_recolour_the_first_and_the_last_group(figure, paired):
    ax = figure.subplots()
    subject_points(ax, {"a": [1, 2], "b": [3, 4], "c": [5, 6]}, "", paired=paired)
    ax.collections[0].set_color(style.PINK)
    ax.collections[-2].set_color(style.BLACK)
    assert [points[:, 1].tolist() for points in dots(ax)] == [[1, 2], [3, 4], [5, 6]]
    colours = [to_hex(group.get_facecolor()[0]).upper() for group in ax.collections[::2]]
    assert colours == [style.PINK, style.RED, style.BLACK]


def test_labels_keep_their_order_and_spelling(figure):
    ax = figure.subplots()
    subject_points(ax, {"10": [1], "007": [2], 2: [3], "2": [4], "$a_b$": [5]}, "")
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert labels == ["10", "007", "2", "2", r"\$a_b\$"]


def test_a_shared_axis_covers_both_panels_keeps_its_label_and_obeys_limits(figure):
    left, right = figure.subplots(1, 2, sharey=True)
    left.plot([-5, 0])
    subject_points(right, {"a": [1, 1, 9]}, "Slope")
    figure.canvas.draw()
    low, high = left.get_ylim()
    assert low < -5
    assert high > 9
    assert right.yaxis.label.get_visible()
    assert right.get_ylabel() == "Slope"
    right.set(xlim=(-1, 2), ylim=(0, 4))
    figure.canvas.draw()
    assert (right.get_xlim(), left.get_ylim()) == ((-1, 2), (0, 4))
