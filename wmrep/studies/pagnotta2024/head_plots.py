"""Values on the helmet and in a glass brain. Left is opposite the stimuli."""

import matplotlib as mpl
import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from wmrep.core.checks import Array
from wmrep.report import style
from wmrep.report.scalp import scalp_map
from wmrep.studies.pagnotta2024.comparison import Comparison
from wmrep.studies.pagnotta2024.head import fitted_centre, sensor_positions


def _flattened(info: mne.Info) -> Array:
    """Return sensors x 2 inside the unit circle, at radii that follow the angle from the vertex."""
    positions = sensor_positions(info)
    x, y, z = (positions - fitted_centre(positions)).T
    polar = np.arctan2(np.hypot(x, y), z)
    azimuth = np.arctan2(y, x)
    return 0.97 * (polar / polar.max() * [np.cos(azimuth), np.sin(azimuth)]).T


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
    image = scalp_map(
        ax,
        values,
        0.1 * _flattened(info),
        (-limit, limit),
        sphere=0.1,
        sensors=False,
        res=128,
        image_interp="linear",
        mask=marked,
        mask_params={"markersize": 2, "markerfacecolor": "k", "markeredgewidth": 0},
    )
    return image


def cluster_topographies(left: Axes, right: Axes, info: mne.Info, result: Comparison) -> None:
    """Draw Cohen's d at the cluster's sensors, and t at all sensors."""
    d = np.where(result.places, result.place_d, 0)
    images = {
        "Cohen's d": (left, topography(left, info, d, marked=result.places)),
        "t": (right, topography(right, info, result.place_t)),
    }
    for label, (ax, image) in images.items():
        bar = ax.inset_axes((0.1, -0.1, 0.8, 0.05))
        ax.figure.colorbar(image, bar, orientation="horizontal", label=label)


def glass_brain(ax: Axes, grid: Array, result: Comparison) -> None:
    """Draw Cohen's d at the cluster's points, from the side, behind and above. Call it last."""
    from nilearn.plotting import plot_glass_brain  # slow to import

    order = np.argsort(result.place_d[result.places])
    d = result.place_d[result.places][order]
    places = grid[result.places][order]
    scale = ScalarMappable(Normalize(min(0, d[0]), d[-1]), mpl.colormaps["YlOrRd"])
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
    brain.add_markers(
        places, scale.to_rgba(d), size, linewidths=0.2, edgecolors=style.GREY, clip_on=False
    )
