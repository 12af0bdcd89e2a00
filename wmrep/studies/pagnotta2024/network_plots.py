"""Pictures of the binding network's trials (Figure 4c-f)."""

import numpy as np
from matplotlib.axes import Axes

from wmrep.core._checks import Array
from wmrep.core._kernels.network import N_E
from wmrep.report import plots, style
from wmrep.studies.pagnotta2024.network import CUE, DURATION, STIMULUS, Spikes
from wmrep.studies.pagnotta2024.network_readout import FIELD_TIMES, Binding

RINGS = ("Colour ring", "Location ring")
RING_COLOURS = (style.RED, style.ORANGE)


def raster(ax: Axes, spikes: Spikes, ring: int, zoom: tuple[float, float] | None = None) -> None:
    """Draw a ring's excitatory spikes: the whole trial with its inputs marked, or `zoom`."""
    period = zoom or (0, DURATION)
    shown = spikes.of(ring, period=period)
    degrees = shown.cells * (360 / N_E)
    size = 1.5 if zoom else 0.25
    ax.scatter(1000 * shown.times, degrees, size, RING_COLOURS[ring], lw=0)
    ax.set(xlim=1000 * np.array(period), ylim=(0, 360), yticks=(0, 180, 360), xlabel=plots.TIME)
    if zoom is None:
        ax.set_ylabel(f"{RINGS[ring]} (°)")
        inputs = {"Stimulus": STIMULUS}
        if ring == 0:  # only the colour ring is cued
            inputs["Cue"] = CUE
        for name, (start, stop) in inputs.items():
            ax.plot([1000 * start, 1000 * stop], [372, 372], color=style.BLACK, clip_on=False)
            ax.text(500 * (start + stop), 385, name, ha="center", size=8)


def correlations(ax: Axes, binding: Binding) -> None:
    """Draw the correlation between the rings for the same and for opposite items."""
    ax.plot(1000 * binding.times, binding.same, color=style.BLUE, lw=1, label="Same item")
    ax.plot(1000 * binding.times, binding.opposite, color=style.PINK, lw=1, label="Other item")
    ax.set(xlabel=plots.TIME, ylabel="Correlation (r)", ylim=(-0.4, 1.05))
    _from_stimulus(ax, binding)


def sliding(upper: Axes, lower: Axes, hertz: Array, binding: Binding) -> None:
    """Draw each ring's frequency (rings x `FIELD_TIMES`) above, and their difference below."""
    # Before the bumps form, and at the padded end, there is no rhythm to follow.
    keep = (STIMULUS[1] <= FIELD_TIMES) & (FIELD_TIMES <= DURATION - 0.1)
    times = 1000 * FIELD_TIMES[keep]
    hertz = hertz[:, keep]
    for values, colour, name in zip(hertz, RING_COLOURS, RINGS, strict=True):
        upper.plot(times, values, color=colour, lw=1, label=name)
    lower.axhline(0, color=style.GREY, lw=0.5)
    lower.plot(times, hertz[0] - hertz[1], color=style.BLACK, lw=1)
    for ax, label in ((upper, plots.FREQUENCY), (lower, "Difference (Hz)")):
        ax.set(xlabel=plots.TIME, ylabel=label)
        _from_stimulus(ax, binding)


def _from_stimulus(ax: Axes, binding: Binding) -> None:
    ax.set_xlim(1000 * STIMULUS[0], 1000 * DURATION)
    for time in binding.reversals((STIMULUS[1], DURATION)):
        ax.axvspan(1000 * time - 60, 1000 * time + 60, color=style.GREY, alpha=0.25, lw=0)
