# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 1: which rhythms carry an orientation?
#
# :::{admonition} Retracted paper
# :class: warning
# Anderson et al. 2014 was retracted in 2015 at the authors' request (J. Neurosci. 35:2838), because
# its Hilbert transform ran along the wrong axis. It has no public data, so this chapter teaches its
# methods on simulated data and leaves its findings untested. Real data from another study bear on
# its idea, but cannot restore its results.
# :::
#
# People saw a bar for 250 ms and reported its orientation 1250 ms later. At which frequencies does
# the pattern of power over the scalp tell eight orientations apart? The paper reported theta and
# alpha while the bar was visible, and only *induced* alpha during the delay.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band, channel_tuning
from wmrep.core.decoding import discriminant_accuracy
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start
from wmrep.report import plots, style
from wmrep.studies import anderson2014
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014 import plots as panels
from wmrep.studies.anderson2014.measures import KINDS, cell_power, in_band, period_mean, picks
from wmrep.studies.anderson2014.reporting import report_tests, t_test

# %% tags=["parameters"]
source: Source = "simulated"  # simulated only, since this paper has no archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants no tuning
freqs: Optional[list[float]] = None  # Hz, from 4 up, with one or more in each of the four bands
sfreq: Optional[float] = None  # Hz; sampling rate of the generator
decim: Optional[Count] = None  # analyse every n-th sample

# %% the set-up of the page tags=["hide-input"]
page = start(
    "anderson2014/fig1_frequencies",
    freqs=Paper(list(range(4, 51)), quick=[4, 6, 8, 10, 12, 15, 19, 24, 30, 40, 50]),
    sfreq=Paper(250, quick=125),
    decim=Paper(1, quick=5),
)

# %%
people = anderson2014.subjects(
    1, source, scale, subjects, seed=seed, effect_size=effect_size, sfreq=sfreq
)
freqs = np.unique(freqs)
bands = {name: in_band(freqs, *edges) for name, edges in design.BANDS.items()}

# %% the size of the sample, and the drawing of the tasks tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS[1], group="Experiment 1")

fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 1.5))
for ax, experiment in zip(axes, design.EXPERIMENTS, strict=True):
    panels.task(ax, experiment)
page.show(
    fig,
    "1",
    "The three tasks, each with 15 blocks of 64 trials. In Experiment 2 the colour of fixation "
    "says whether to store or drop the bar, and drop trials need no response. In Experiment 3 only "
    "the bar of one colour matters.",
    panels="A",
)

# %% [markdown]
# ## Two kinds of power
#
# Filter a trial, take its analytic signal $z(t)$, and sort the trials into *cells*: one for each
# block and orientation bin, with eight trials less the rejected ones. Then
#
# $$\text{evoked} = \bigl|\,\overline{z}\,\bigr|^2, \qquad \text{induced} = \overline{|z|^2},$$
#
# where the overline is the mean over a cell. Both names promise more than they hold.
#
# - Nothing is subtracted from the paper's **induced** power, so it includes the phase-locked
#   response. Most authors call it *total* power.
# - Activity with random phase does not cancel in a mean of $n$ trials: it leaves $1/n$ of its
#   power. With cells this small, **evoked** power holds about an eighth of whatever is induced.
#
# At each frequency and sample, a linear discriminant and the
# [encoding model](../methods/lesson3_encoding.ipynb) learn from 14 blocks and are tested on the
# other one.


# %%
def sweep(person):
    epochs = person.epochs()
    keep = between(epochs.times, *design.WINDOW, decim)
    eeg = np.ascontiguousarray(epochs.get_data("eeg"))
    trials = epochs.metadata
    result = {(measure, kind): [] for measure in ("power", "accuracy", "slope") for kind in KINDS}
    for freq in freqs:
        analytic = analytic_band(eeg, sfreq, freq - 0.5, freq + 0.5, keep=keep)
        cells = cell_power(analytic, trials)  # for each kind: blocks x bins x electrodes x times
        for kind, patterns in (("evoked", analytic), ("induced", np.abs(analytic) ** 2)):
            posterior = cells[kind][:, :, picks(design.POSTERIOR)]
            result["power", kind].append(posterior.mean(axis=(0, 1, 2)))
            if freq <= 30:
                tuning = channel_tuning(patterns, trials["bin"], blocks=trials["block"], period=180)
                result["slope", kind].append(tuning.slope)
                result["accuracy", kind].append(discriminant_accuracy(cells[kind]))
    result["times"] = epochs.times[keep]
    return result


results = for_each(sweep, people)
times = results[0]["times"]
power, accuracy, slope = {}, {}, {}
for kind in KINDS:  # each array is subjects x frequencies x times
    power[kind] = np.array([r["power", kind] for r in results])
    accuracy[kind] = np.array([r["accuracy", kind] for r in results])
    slope[kind] = np.array([r["slope", kind] for r in results])


def band_mean(values, period, band):
    return period_mean(values, times, period)[:, bands[band]].mean(axis=1)


# %% [markdown]
# ## Power against baseline

# %%
change = {}
for kind in KINDS:
    baseline = period_mean(power[kind], times, "baseline")
    change[kind] = 100 * (power[kind] / baseline[..., None] - 1)

# %% the drawing of Figure 1B to E tags=["hide-input"]
fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 5), width_ratios=(1.5, 1))
for (left, right), kind in zip(axes, KINDS, strict=True):
    panels.change_map(left, times, freqs, change[kind].mean(axis=0))
    panels.outline_period(left, "encoding", style.BLACK)
    left.set_title(f"{kind.capitalize()} power")
    by_period = {
        period: np.transpose([band_mean(change[kind], period, band) for band in bands])
        for period in ("encoding", "delay")
    }
    right.axhline(0, color=style.GREY, lw=0.6)
    panels.grouped_means(right, list(bands), by_period, panels.CHANGE)
    right.legend()
style.letter(axes, "BCDE")
page.show(
    fig,
    "1",
    "Evoked (B, C) and induced (D, E) power at ten posterior electrodes, as a change from the "
    "baseline (−500 to −100 ms). Rises and falls have different colour scales. Dashed lines "
    "enclose the bar. C and E: means over encoding (0 to 250 ms) and the "
    "delay (250 to 1500 ms), with 95% confidence intervals.",
    panels="B–E",
)

# %% the claims about power tags=["hide-input"]
for kind, period, named in (
    ("evoked", "encoding", ("alpha", "low beta")),
    ("induced", "encoding", ("theta",)),
    ("induced", "delay", ("theta", "alpha", "low beta")),
):
    for band in named:
        name = f"power {kind} {period} {band}".replace(" ", "-")
        page.claim(name, band_mean(change[kind], period, band).mean())
rise = period_mean(change["evoked"], times, "encoding").mean(axis=0)
page.claim("evoked-rise-8-to-40", 100 * np.mean(rise[in_band(freqs, 8, 40)] > 0))
lasting = [band_mean(change["evoked"], "delay", band).mean() for band in bands]
page.claim("evoked-delay-change", np.abs(lasting).max())
page.say(
    f"In the delay, induced alpha changes by "
    f"{band_mean(change['induced'], 'delay', 'alpha').mean():+.0f}% and evoked alpha by "
    f"{band_mean(change['evoked'], 'delay', 'alpha').mean():+.0f}%. The generator has no "
    "phase-locked activity after about 250 ms: later changes in evoked power are induced power "
    "that did not cancel, or the early response spread out by the filter. At the lowest "
    "frequencies that spread also raises the baseline, so the delay can seem to fall below it."
)

# %% [markdown]
# ## Where is the information?
#
# The discriminant assumes nothing about how the eight patterns relate to each other. The encoding
# model assumes graded tuning, and the slope of its channel tuning function (CTF) says how
# selective the reconstruction is.

# %% the drawing of Figure 1F and G tags=["hide-input"]
fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 5), sharex=True, sharey=True)
rows = (("Classifier", accuracy, 100, "Accuracy (%)"), ("Encoding model", slope, 1, plots.SLOPE))
for row, (title, measure, factor, label) in zip(axes, rows, strict=True):
    means = factor * np.array([measure[kind].mean(axis=0) for kind in KINDS])
    for ax, kind, mean in zip(row, KINDS, means, strict=True):
        limits = {"vmin": means.min(), "vmax": min(means.max(), 40)}  # percent, to show the delay
        mesh = plots.time_frequency(ax, times, freqs[freqs <= 30], mean, **limits)
        panels.outline_period(ax, "encoding")
        ax.set_title(f"{title}, {kind} power")
        ax.label_outer()
    fig.colorbar(
        mesh, ax=row, label=label, pad=0.02, extend="max" if means.max() > 40 else "neither"
    )
style.letter(axes[:, 0], "FG")
page.show(
    fig,
    "1",
    "Accuracy of the linear discriminant (F; chance is 12.5%) and slope of the tuning function "
    "(G), from all 20 electrodes. Dashed lines enclose the bar.",
    panels="F–G",
)

# %%
tests = {}
for period, named in (("encoding", ("theta", "alpha")), ("delay", bands)):
    for kind in KINDS:
        for band in named:
            name = f"classifier {kind} {period} {band}".replace(" ", "-")
            tests[name] = t_test(band_mean(accuracy[kind], period, band) - design.CHANCE)

# %% the claims and the table of tests tags=["hide-input"]
report_tests(page, tests, "Two-sided t tests, not corrected for their number.")

# %% [markdown]
# Read the frequency axis with care. The generator's only lasting code is in alpha, near 10 Hz.
# But `eegfilt` makes a filter three cycles long whatever width is asked for, so a "1 Hz" band
# passes several hertz, and more the higher it lies. Information in the delay at 12 to 15 Hz is
# alpha seen through that filter. Time is blurred too: at 5 Hz the filter spreads a brief response
# over some 400 ms each way, into the baseline and into the delay. Theta that decodes "in the
# delay" can be the response to the bar. The [lesson on filters](../methods/lesson2_filters.ipynb)
# has more.
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
