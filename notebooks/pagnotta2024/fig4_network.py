# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 4c–f: a network that swaps
#
# Why should a swap have anything to do with phase? In the model of Barbosa and colleagues (2021),
# one ring of spiking cells holds colours and another holds locations. Each item is a *bump* of
# activity in each ring, and nothing ties a colour to its location except that their bumps fire in
# the same rhythm. Pagnotta and colleagues show a trial in which noise breaks that rhythm and the
# bumps change partners, and find that frequency sliding marks the moment.
#
# We rerun the model at full size, 5120 cells. The paper shows one trial whose seed is unknown, so
# this page illustrates its result and gives no verdict.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import frequency_sliding
from wmrep.core.stats import proportion_interval
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, for_each, start
from wmrep.report import plots, style
from wmrep.studies.pagnotta2024 import network, network_plots, network_readout

# %% tags=["parameters"]
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # the first of the consecutive seeds in the last section
correct_seed: Seed = 0  # picked as an example of a correct trial
swap_seed: Seed = 13  # picked as an example of a swap in memory
step_ms: float = 0.1  # integration step: 0.01 (the authors'), 0.02, 0.05 or 0.1
n_trials: Optional[Count] = None  # consecutive seeds in our own survey; the paper has none

# %% the set-up of the page tags=["hide-input"]
page = start(
    "pagnotta2024/fig4_network", source="model", step_ms=Paper(0.01), n_trials=Paper(30, quick=16)
)
page.departures.append("the trials are examples, and the seed of the paper's is unknown")

# %% [markdown]
# ## The model
#
# Each ring has 2048 excitatory and 512 inhibitory leaky integrate-and-fire cells. Narrow
# excitation keeps a bump alive after the stimulus. Fast excitation followed by slower inhibition
# makes it oscillate, and wide inhibition makes the two bumps of a ring take turns. A weak link from
# every excitatory cell to every cell of the other ring pulls bumps that are roughly in step fully
# into step. A pulse to one item at the end of the stimulus sets the right pairs.
#
# Two things separate the model from the experiment. **It oscillates near 31 Hz, not in the alpha
# band, and it holds two items, not three.** It shows that binding by synchrony can work, and does
# not predict the frequency. The authors' integration step is ten times finer than our default; it
# costs about ten times as much and makes the rhythm slightly faster.
#
# The field potential is the sum of a Gaussian (SD 5 ms) on every spike in one half of a ring, so it
# follows one bump. Frequency sliding is taken at its peak frequency.


# %%
def run_trial(trial_seed):
    spikes = network.simulate(trial_seed, step_ms)
    fields = np.array([network_readout.field_potential(spikes, ring) for ring in (0, 1)])
    peak = network_readout.peak_frequency(fields)
    return {
        "spikes": spikes,
        "binding": network_readout.binding(spikes),
        "sliding": frequency_sliding(fields, network_readout.SFREQ, peak),  # rings x times
        "summary": network_readout.summary(spikes),
    }


correct, swap = for_each(run_trial, [correct_seed, swap_seed])

# %% [markdown]
# ## Figure 4c–d: bumps that take turns
#
# **The two default seeds were picked as examples**: counting from 0, the first with a correct
# report, and the first whose binding reverses once in the delay and ends in a swap. The swap is not
# imposed. The trials differ only in their noise.

# %% the drawing of Figure 4c–d tags=["hide-input"]
zoom = (1.5, 1.65)
fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 3.8), sharex="col", width_ratios=(2.2, 1))
for ring, (whole, close) in enumerate(axes):
    network_plots.raster(whole, swap["spikes"], ring)
    plots.shade_period(whole, *zoom)
    network_plots.raster(close, swap["spikes"], ring, zoom)
for ax in axes.flat:
    ax.label_outer()
style.letter(axes[:, 0], "cd")
page.show(
    fig,
    "4",
    f"Spikes of the excitatory cells in the colour ring (c) and the location ring (d), by "
    f"preferred angle, for seed {swap_seed}. The shaded stretch is enlarged on the right. The cue "
    "weakly drives the lower item's colour.",
    panels="c–d",
)
page.say(f"In this trial a bump oscillates at {swap['summary']['rhythm']:.1f} Hz.")

# %% [markdown]
# ## Figure 4e–f: the moment of the swap
#
# To change partners, one ring must gain half a cycle on the other. Frequency is the rate of change
# of phase, so the rings' frequencies have to part while that happens.

# %% the drawing of Figure 4e–f tags=["hide-input"]
fig, axes = plt.subplots(3, 2, figsize=(style.WIDTH, 4.8), sharex=True, sharey="row")
for column, trial, number in zip(axes.T, (correct, swap), (correct_seed, swap_seed), strict=True):
    network_plots.correlations(column[0], trial["binding"])
    network_plots.sliding(column[1], column[2], trial["sliding"], trial["binding"])
    outcome = "correct report" if trial["summary"]["correct"] else "swap"
    column[0].set_title(f"Seed {number}: {outcome}")
axes[0, 0].legend(loc="center", ncols=2)
axes[1, 0].legend(loc="lower center", ncols=2)
for ax in axes.flat:
    ax.label_outer()
style.letter(axes[:2, 0], "ef")
page.show(
    fig,
    "4",
    "e: correlation between the rings' spike counts (5 ms bins, 100 ms windows), for bumps of the "
    "same item and of different items. f: frequency sliding of each ring's field potential, and "
    "colour minus location. Shading marks a reversal of the correlations.",
    panels="e–f",
)

# %%
delay = between(network_readout.FIELD_TIMES, *network.DELAY)


def largest_gap(trial):
    """When and how far the rings' frequencies part most in the delay, against any reversal."""
    colour, location = trial["sliding"]
    gap = np.abs(colour - location)[delay]
    time = network_readout.FIELD_TIMES[delay][gap.argmax()]
    reversals = trial["binding"].reversals()
    nearest = min(reversals, key=lambda reversal: abs(reversal - time), default=np.nan)
    return {"gap": gap.max(), "time": time, "reversal": nearest}


found = largest_gap(swap)
found_in_correct = largest_gap(correct)

# %% the claims on the swap tags=["hide-input"]
reverses = np.isfinite(found["reversal"])
page.claim("network-reversal-time", found["reversal"])
page.claim("network-reversal-swaps", reverses and not swap["summary"]["correct"])
page.claim("network-sliding-lag", abs(found["time"] - found["reversal"]))
binding = "does not reverse in the delay"
if reverses:
    binding = f"reverses at {found['reversal']:.2f} s"
page.say(
    f"With seed {swap_seed} the frequencies part most at {found['time']:.2f} s, by "
    f"{found['gap']:.1f} Hz; the binding {binding}. "
    f"With seed {correct_seed} they part by at most {found_in_correct['gap']:.1f} Hz."
)

# %% [markdown]
# ## Beyond the examples
#
# A picked trial shows what can happen. Consecutive seeds show what usually does.

# %%
trials = for_each(run_trial, range(seed, seed + n_trials))
survey = pd.DataFrame([trial["summary"] | largest_gap(trial) for trial in trials])
survey["reverses"] = survey["n_reversals"] > 0
consistent = survey["correct"] == survey["bound_in_cue"]
on_time = (survey["time"] - survey["reversal"]).abs() <= 0.1

events = {
    "bound_early": "Bound correctly at 0.8 to 1.2 s",
    "reverses": "Binding reverses in the delay",
    "bound_late": "Bound correctly in the delay's last 0.2 s",
    "bound_in_cue": "Bound correctly during the cue",
    "correct": "Correct report",
}
rows = []
for event, words in events.items():
    count = survey[event].sum()
    low, high = proportion_interval(count, n_trials)
    rows.append((words, count, low, high))

# %% the tables of the survey tags=["hide-input"]
measures = {
    "e_before": "Excitatory rate, 0.1 to 0.5 s (Hz)",
    "i_before": "Inhibitory rate, 0.1 to 0.5 s (Hz)",
    "bump_rate": "Rate within 9° of an item, delay (Hz)",
    "i_delay": "Inhibitory rate, delay (Hz)",
    "rhythm": "Rhythm of one bump (Hz)",
    "bound": "Correlation of bound bumps",
    "unbound": "Correlation of unbound bumps",
}
page.table(
    survey[list(measures)].rename(columns=measures).agg(["mean", "min", "max"]).T.round(2),
    f"The network's activity over {n_trials} trials.",
)

page.table(
    pd.DataFrame(rows, columns=["Event", "Trials", "Share: from", "to"]).round(2),
    f"Outcomes of {n_trials} trials, with exact 95% intervals.",
)

# %% the drawing of the survey tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 2.8))
for place, reversed_ in enumerate((False, True)):
    gaps = survey["gap"][survey["reverses"] == reversed_]
    left.scatter(place + np.linspace(-0.1, 0.1, len(gaps)), gaps, 16)
left.set_xticks([0, 1], ["No reversal", "Reversal"])
left.set(xlim=(-0.5, 1.5), ylim=(0, None), ylabel="Largest difference (Hz)")
span = 1000 * np.array(network.DELAY)
right.plot(span, span, color=style.GREY, lw=0.6)
right.scatter(1000 * survey["reversal"], 1000 * survey["time"], 16, style.RED)
right.set(xlabel="Nearest reversal (ms)", ylabel="Time of largest difference (ms)")
page.show(
    fig,
    "network-survey",
    "The largest difference between the rings' frequencies in the delay, a dot for each trial: "
    "its size with and without a reversal (left), and its time against the reversal's (right).",
)
page.say(
    f"The binding reverses in {survey['reverses'].sum()} of {n_trials} delays; in {on_time.sum()} "
    "of those the largest difference lies within 100 ms of a reversal. With no reversal the "
    f"frequencies part by up to {survey['gap'][~survey['reverses']].max():.1f} Hz. The report "
    f"follows the binding during the cue in {consistent.sum()} trials."
)

# %% [markdown]
# A reversal in memory is only one way to a swap. The pulse can bind the wrong pairs from the
# start, and the cue favours the bound bump so weakly that a correct binding can still be misread.
# Note also that the signal is the *difference between two rings*, whereas a MEG sensor gives one
# mixture of everything beneath it.
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
