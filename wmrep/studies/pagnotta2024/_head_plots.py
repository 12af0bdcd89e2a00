"""Values on the helmet and in a glass brain. Left is opposite the stimuli."""

from typing import Any

import matplotlib as mpl
import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from wmrep.core._checks import Array
from wmrep.io._epochs.montage import fitted_centre
from wmrep.report import style
from wmrep.report.plots import scalp_map
from wmrep.studies.pagnotta2024._head import outside_skull, sensor_positions
from wmrep.studies.pagnotta2024.analysis import Comparison


def _flattened(info: mne.Info) -> Array:
    """Return sensors x 2 inside the unit circle, at radii that follow the angle from the vertex."""
    positions = sensor_positions(info)
    x, y, z = (positions - fitted_centre(positions)).T
    polar = np.arctan2(np.hypot(x, y), z)
    azimuth = np.arctan2(y, x)
    return 0.97 * (polar / max(polar.max(), np.pi / 2) * [np.cos(azimuth), np.sin(azimuth)]).T


def topography(
    ax: Axes,
    info: mne.Info,
    values: Array,
    *,
    limit: float | None = None,
    marked: Array | None = None,
) -> ScalarMappable:
    """Draw one value per sensor around zero, seen from above, with a dot on `marked` sensors."""
    limit = limit or float(np.abs(values).max())
    places = _flattened(info)
    distinct, group = np.unique(places.round(3), axis=0, return_inverse=True)
    if len(distinct) < len(places):  # planar gradiometers share a place, which gets their mean
        places, values = distinct, np.bincount(group, values) / np.bincount(group)
        marked = None if marked is None else np.bincount(group, marked) > 0
    return scalp_map(
        ax,
        values,
        0.1 * places,
        (-limit, limit),
        sphere=0.1,
        sensors=False,
        res=128,
        image_interp="linear",
        mask=marked,
        mask_params={"markersize": 2, "markerfacecolor": "k", "markeredgewidth": 0},
    )


def _sensor_dots(ax: Axes, info: mne.Info, values: Array, shown: Array) -> ScalarMappable:
    """Draw each sensor as a dot, seen from above, and colour those that are `shown`."""
    x, y = _flattened(info).T
    limit = float(np.abs(values[shown]).max())
    outline: dict[str, Any] = {"color": style.BLACK, "lw": 0.8}
    ax.add_patch(Circle((0, 0), 1.05, fill=False, **outline))
    ax.plot([-0.13, 0, 0.13], [1.04, 1.2, 1.04], **outline)  # the nose
    ax.scatter(x[~shown], y[~shown], 2, style.GREY, lw=0)
    ax.set(xlim=(-1.08, 1.08), ylim=(-1.08, 1.22), aspect=1)
    ax.set_axis_off()
    scale: dict[str, Any] = {"cmap": style.DIVERGING, "vmin": -limit, "vmax": limit}
    return ax.scatter(x[shown], y[shown], 22, values[shown], ec=style.GREY, lw=0.2, **scale)


def cluster_topographies(left: Axes, right: Axes, info: mne.Info, result: Comparison) -> None:
    """Draw Cohen's d in the cluster, and t at all sensors. Red is the paper's direction in both."""
    everywhere = np.ones(len(result.places), dtype=bool)
    panels = {
        "Cohen's d": (left, result.place_d, result.places),
        "t": (right, result.sign * result.place_t, everywhere),
    }
    for label, (ax, values, shown) in panels.items():
        dots = _sensor_dots(ax, info, values, shown)
        bar = ax.inset_axes((0.1, -0.1, 0.8, 0.05))
        ax.figure.colorbar(dots, bar, orientation="horizontal", label=label)


def glass_brain(ax: Axes, grid: Array, result: Comparison, planted: ArrayLike = ()) -> None:
    """Draw Cohen's d at the cluster's points inside the skull, from behind, the side and above.

    Crosses mark the `planted` places (x 3, MNI mm). Call it last, since it fixes the layout.
    """
    from nilearn.plotting import plot_glass_brain  # slow to import

    shown = result.places & (outside_skull(grid) <= 0)
    order = np.argsort(result.place_d[shown])
    d = result.place_d[shown][order]
    places = grid[shown][order]
    limits = Normalize(d.min(initial=0), d.max(initial=0.1))
    scale = ScalarMappable(limits, mpl.colormaps["YlOrRd"])
    figure = ax.get_figure(root=True)
    assert figure is not None
    figure.colorbar(scale, ax=ax, label="Cohen's d", shrink=0.7, pad=0.01)
    ax.set_axis_off()
    # nilearn adds axes at fixed places, so the layout must be settled first.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    box = ax.get_window_extent().transformed(figure.transFigure.inverted())
    brain = plot_glass_brain(None, axes=box.bounds, figure=figure, display_mode="ortho")
    size = 500 * box.width / np.sqrt(len(grid))
    if len(places):
        brain.add_markers(
            places, scale.to_rgba(d), size, linewidths=0.2, edgecolors=style.GREY, clip_on=False
        )
    if np.size(planted):
        brain.add_markers(planted, style.BLUE, 70, marker="P", linewidths=0.6, edgecolors="white")
