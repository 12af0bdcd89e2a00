"""Plots of the reanalysis that Foster's and Sutterer's chapters share."""

from matplotlib.axes import Axes

from wmrep.core._windows import between
from wmrep.data._open.reanalysis import Reanalysis
from wmrep.report import plots
from wmrep.report.style import BLUE, GREY

Z_SLOPE = "Tuning slope (z)"


def reanalysed_course(
    ax: Axes, result: Reanalysis, window: tuple[float, float], sample_duration: float
) -> None:
    """Draw the mean slope and its 95% band within `window`, with significant times on top."""
    shown = between(result.times, *window)
    times = result.times[shown]
    plots.time_course(ax, times, result.mean[shown], Z_SLOPE, color=BLUE, lw=1.2)
    ax.fill_between(
        1000 * times, result.low[shown], result.high[shown], color=BLUE, alpha=0.25, lw=0
    )
    plots.shade_period(ax, 0, sample_duration)
    plots.mark_times(ax, times, result.significant[shown], GREY)
    ax.margins(y=0.12)
