"""Panels of the MEG figures. Times are given in seconds and shown in milliseconds."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from numpy.typing import ArrayLike
from scipy import stats

from wmrep.core._checks import Array
from wmrep.core._windows import between
from wmrep.core.spectral import edge_seconds, morlet_transform
from wmrep.core.stats import bca_interval
from wmrep.report import plots, style
from wmrep.studies.pagnotta2024 import design
from wmrep.studies.pagnotta2024.comparison import Comparison

COLOURS = {
    "HP": style.RED,
    "LP": style.GREEN,
    "swap": style.BLUE,
    "reciprocal": style.PINK,
    "single": style.BLACK,
    "over trials": style.SKY,
    "over time": style.BLUE,
}
SHOWN_FREQS = (2, 6, 10, 14, 20, 30)
_Span = tuple[float, float]  # in seconds


def signed_map(
    ax: Axes,
    times: Array,
    freqs: ArrayLike,
    values: Array,
    limit: float | None = None,
    epoch: _Span = design.EPOCH,
) -> QuadMesh:
    """Draw frequencies x times around zero, and hatch what the epoch's ends distort."""
    limit = limit or float(np.abs(values).max())
    mesh = plots.time_frequency(
        ax, times, freqs, values, cmap=style.DIVERGING, vmin=-limit, vmax=limit
    )
    lowest, highest = ax.get_ylim()
    ax.set(xlim=1000 * times[[0, -1]], ylim=(max(lowest, 0.5), highest))
    fine = np.geomspace(*ax.get_ylim(), 100)
    for end, inward in zip(epoch, (1, -1), strict=True):
        reach = 1000 * (end + inward * edge_seconds(fine))
        ax.fill_betweenx(fine, 1000 * end, reach, fc="none", ec=style.GREY, hatch="/////", lw=0.5)
    return mesh


def phase_drift(
    ax: Axes, trials: Array, times: Array, freq: float, name: str, delay: _Span = design.DELAY
) -> None:
    """Draw how the phases of trials x times fan out in the delay, for the trial type `name`."""
    held = between(times, *delay)
    analytic = morlet_transform(trials, 1 / np.diff(times).mean(), [freq])[:, 0, held]
    cycles = np.unwrap(np.angle(analytic)) / (2 * np.pi)
    advance = cycles - cycles[:, :1]
    lead = advance - np.median(advance, axis=0)
    ax.plot(1000 * times[held], lead.T, color=COLOURS[name], lw=0.6)
    title = f"{name[0].upper()}{name[1:]} trials"
    ax.set(title=title, xlabel=plots.TIME, ylabel="Lead of the phase (cycles)")


def cluster_map(
    ax: Axes, times: Array, freqs: ArrayLike, result: Comparison, epoch: _Span = design.EPOCH
) -> None:
    """Draw t summed over sensors, and the sums along each axis.

    The cluster has a solid outline, and any other significant one a dashed outline.
    """
    summed = result.t.sum(axis=0)
    freqs = np.asarray(freqs)
    mesh = signed_map(ax, times, freqs, summed, epoch=epoch)
    outlines = {"solid": result.cluster, "dashed": result.significant & ~result.cluster}
    for line, points in outlines.items():
        reached = points.any(axis=0)
        if len(freqs) > 1 and reached.any() and not reached.all():
            ax.contour(
                1000 * times, freqs, reached, [0.5], colors="k", linewidths=1, linestyles=line
            )
    top = ax.inset_axes((0, 1.02, 1, 0.14))
    side = ax.inset_axes((1.01, 0, 0.1, 1))
    top.fill_between(1000 * times, summed.sum(axis=0), color=style.GREY, lw=0)
    side.fill_betweenx(freqs, summed.sum(axis=1), color=style.GREY, lw=0)
    top.set_xlim(ax.get_xlim())
    side.set_ylim(ax.get_ylim())
    top.set_axis_off()
    side.set_axis_off()
    ax.figure.colorbar(mesh, ax.inset_axes((1.14, 0, 0.035, 1)), label="Sum of t over sensors")


def frequency_profiles(
    curves: Sequence[Axes],
    maps: Sequence[Axes],
    times: Array,
    freqs: ArrayLike,
    ppi: Array,
    ylabel: str,
    epoch: _Span = design.EPOCH,
) -> None:
    """Draw HP and swap (2 x freqs x times): a few frequencies as `curves`, z-scores as `maps`."""
    freqs = np.asarray(freqs)
    shown = np.unique(np.abs(freqs[:, None] - SHOWN_FREQS).argmin(axis=0))
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(shown)))
    scores = frequency_scores(ppi)
    margin = 0.05 * np.ptp(ppi[:, shown])
    for side, name in enumerate(("HP", "Swap")):
        for row, colour in zip(shown, colours, strict=True):
            curves[side].plot(1000 * times, ppi[side, row], c=colour, label=f"{freqs[row]:g} Hz")
        curves[side].set(title=name, xlabel=plots.TIME, ylabel=ylabel, xlim=1000 * times[[0, -1]])
        curves[side].set_ylim(ppi[:, shown].min() - margin, ppi[:, shown].max() + margin)
        mesh = signed_map(maps[side], times, freqs, scores[side], np.abs(scores).max(), epoch)
        maps[side].hlines(freqs[shown], 1000 * times[0], 1000 * times[-1], color="k", lw=0.3)
        maps[side].set_title(name)
    curves[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1, fontsize=8)
    maps[1].figure.colorbar(mesh, maps[1].inset_axes((1.04, 0, 0.04, 1)), label="z-score")


def frequency_scores(ppi: Array) -> Array:
    """Return z-scores over frequency of ... x freqs x times; 0 where all frequencies are equal."""
    spread = ppi.std(axis=-2, keepdims=True)
    return (ppi - ppi.mean(axis=-2, keepdims=True)) / np.where(spread > 0, spread, 1)


def courses(ax: Axes, times: Array, values: Array, names: Sequence[str], ylabel: str) -> None:
    """Draw the mean and standard error of subjects x conditions x times."""
    errors = stats.sem(values) if len(values) > 1 else np.zeros(len(names))
    for name, mean, error in zip(names, values.mean(axis=0), errors, strict=True):
        ax.plot(1000 * times, mean, color=COLOURS[name], label=name)
        ax.fill_between(1000 * times, mean - error, mean + error, fc=COLOURS[name], alpha=0.25)
    ax.set(xlabel=plots.TIME, ylabel=ylabel, xlim=1000 * times[[0, -1]])
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, handlelength=1, borderaxespad=0)


def paired_courses(
    axes: Sequence[Axes], times: Array, values: Array, names: Sequence[str], ylabel: str
) -> None:
    """Draw two conditions as `courses` does, and below them their difference with its interval."""
    top, bottom = axes
    courses(top, times, values, names, ylabel)
    top.set(xlabel="")
    difference = values[:, 0] - values[:, 1]
    bottom.axhline(0, color=style.BLACK, lw=0.6)
    bottom.plot(1000 * times, difference.mean(axis=0), color=style.GREY)
    if len(values) > 1:
        low, high = bca_interval(difference, seed=0)
        bottom.fill_between(1000 * times, low, high, fc=style.GREY, alpha=0.3)
    bottom.set(xlabel=plots.TIME, ylabel=" − ".join(names), xlim=top.get_xlim())


def summed_t(ax: Axes, times: Array, result: Comparison, places: str) -> None:
    """Draw t summed over all `places`, under a bar at the times that the cluster reaches.

    The t is positive in the paper's direction. A grey bar marks other significant clusters.
    """
    ax.axhline(0, color=style.GREY, lw=0.6)
    ax.plot(1000 * times, result.sign * result.t.sum(axis=0), color=style.BLACK)
    ax.margins(y=0.25)
    plots.mark_times(ax, times, result.cluster.max(axis=0))
    others = result.significant & ~result.cluster
    plots.mark_times(ax, times, others.max(axis=0), style.GREY, height=0.91)
    ax.set(ylabel=f"Sum of t over\n{places}", xlim=1000 * times[[0, -1]])
