# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 6 and 7: does the tuning depend on the task?
#
# {term}`Alpha <alpha>` might track a location only once it has vanished, or it might track the
# movement that people plan. {cite:t}`foster2016` found the same tuning while the stimulus stayed in
# view (Figure 6), and in a task whose response could not be prepared (Figure 7).

# %% [markdown]
# ## The method, on one person
#
# The analysis is that of [Figure 2](fig2_8_frequencies.ipynb), in one band. We follow a person from
# experiment 2, in which the stimulus stays for a second.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band, channel_tuning
from wmrep.core.encoding import assign_blocks, channel_offsets
from wmrep.core.stats import group_test
from wmrep.core.windows import between
from wmrep.notebook import (
    Count,
    Paper,
    Probability,
    Scale,
    Seed,
    Source,
    for_each_batch,
    start,
    stream,
)
from wmrep.report import plots, style
from wmrep.studies import foster2016
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.measures import (
    AFTER_ONSET,
    DELAY,
    IN_VIEW,
    SHORT_DELAY,
    reliable_share,
)
from wmrep.studies.foster2016.plots import tuning_maps
from wmrep.studies.foster2016.reruns import iteration_slopes, rerun_reliable, share_error

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse: "simulated" or "archive"
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated effect; 0 plants nothing
band: tuple[float, float] = (8, 12)  # The edges of the frequency band, in Hz
n_iterations: Optional[Count] = None  # How often the trials are dealt into blocks
n_permutations: Optional[Count] = None  # How often the locations are shuffled
decim: Optional[Count] = None  # The step between analysed samples; 1 analyses them all
threshold: Probability = 0.01  # The uncorrected p below which a slope counts as reliable

# %% the set-up and the choice of people tags=["hide-input"]
page = start(
    "foster2016/fig6_7_controls",
    band=Paper((8, 12)),
    n_iterations=Paper(10, quick=2),
    n_permutations=Paper(1000, quick=200, resamples=True),
    decim=Paper(1, quick=8),
    threshold=Paper(0.01),
)
people = {
    e: foster2016.subjects(e, source, scale, subjects, seed=seed, effect_size=effect_size)
    for e in (2, 3)
}
for e, group in people.items():
    page.sample(len(group), paper=design.N_SUBJECTS, group=f"Experiment {e}")

# %% [markdown]
# ### 1. Filter, for two kinds of power
#
# The {term}`analytic signal` has an amplitude and a phase. If we square each trial's amplitude, we
# get the {term}`total power`. If we keep the complex signal, `channel_tuning` averages it before
# squaring, which gives the {term}`evoked power`: the part whose phase is locked to the stimulus.

# %%
epochs = people[2][0].epochs()
times = epochs.times[between(epochs.times, *design.WINDOW, decim)]
KINDS = ("evoked", "total")


def both_kinds(epochs):
    keep = between(epochs.times, *design.WINDOW, decim)
    signal = analytic_band(epochs.get_data("eeg"), design.SFREQ, *band, keep=keep)
    return {"evoked": signal, "total": np.abs(signal) ** 2}


own_patterns = both_kinds(epochs)
own_patterns["total"].shape  # trials x electrodes x times

# %% [markdown]
# ### 2. Fit the encoding model
#
# `channel_tuning` takes the [steps of the encoding model](fig3_4_tuning.ipynb) at each sample, and
# returns a {term}`channel tuning function` (CTF). Its {term}`slope` says how sharply it peaks at
# the location. Both kinds of power use the same {term}`blocks <block>` and the same shuffles.


# %%
def fit(patterns, bins, person, batch):
    rng = stream(seed, "blocks", person.experiment, person.number)
    blocks = assign_blocks(bins, n_iterations=n_iterations, seed=rng)
    tuning = channel_tuning(
        patterns, bins, blocks=blocks, n_permutations=n_permutations, batch=batch, seed=rng
    )
    return {"tuning": tuning, "by_iteration": iteration_slopes(patterns, bins, blocks)}


bins = epochs.metadata["bin"]
no_shuffles = range(0)
own = {kind: fit(own_patterns[kind], bins, people[2][0], no_shuffles) for kind in KINDS}
own["total"]["tuning"].ctf.shape  # times x channels

# %% the drawing of one person's tuning functions tags=["hide-input"]
moments = {"Onset": (0.05, 0.2), "In view": (0.4, 0.9), "Delay": (1.4, 2.0)}
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.3), sharey=True)
for ax, kind in zip(axes, KINDS, strict=True):
    for (name, window), marker in zip(moments.items(), "os^", strict=True):
        curve = own[kind]["tuning"].ctf[between(times, *window)].mean(axis=0)
        plots.tuning_curve(ax, channel_offsets(), [curve], label=name, marker=marker)
    ax.set_title(f"{kind.capitalize()} power")
    ax.label_outer()
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
page.show(
    fig,
    "one-person",
    "One person's tuning functions just after the onset of the stimulus (50 to 200 ms), while it "
    "stays in view (400 to 900 ms) and in the delay (1400 to 2000 ms). A peak at 0° means that the "
    "power shows the location.",
)

# %% [markdown]
# ## The same steps for everyone
#
# At each sample, a {term}`permutation test` compares the group's slopes with those from shuffled
# locations. We also imitate reruns with other blocks and shuffles, and the claims' criteria allow
# for their spread.


# %%
def analyse(person, batch):
    epochs = person.epochs()
    patterns = both_kinds(epochs)
    return {kind: fit(patterns[kind], epochs.metadata["bin"], person, batch) for kind in KINDS}


ctf, slope, reliable, reruns = {}, {}, {}, {}  # each by experiment and kind of power
for e in people:
    # A batch holds the paper's 1000 permutations. A cluster can share out any further ones.
    results = for_each_batch(
        analyse, people[e], range(n_permutations), size=1000, join=["null_slope"]
    )
    for kind in KINDS:
        tunings = [r[kind]["tuning"] for r in results]
        null = [tuning.null_slope for tuning in tunings]
        test = group_test([tuning.slope for tuning in tunings], null)
        ctf[e, kind] = np.mean([tuning.ctf for tuning in tunings], axis=0)
        slope[e, kind] = test.mean
        reliable[e, kind] = test.p < threshold
        by_iteration = [r[kind]["by_iteration"] for r in results]
        rng = stream(seed, "reruns", e, kind)
        reruns[e, kind] = rerun_reliable(by_iteration, null, threshold, rng)


# %% the drawing of one experiment, and the recording of a share tags=["hide-input"]
def show_experiment(e, label):
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.0))
    ctfs = {kind: ctf[e, kind] for kind in KINDS}
    marks = {kind: reliable[e, kind] for kind in KINDS}
    tuning_maps(axes, times, channel_offsets(), ctfs, marks, experiment=e)
    page.show(
        fig,
        label,
        f"Mean tuning functions in experiment {e}, from evoked (A) and total (B) power at "
        f"{band[0]:g}–{band[1]:g} Hz. A bright stripe at 0° means that the power shows the "
        f"location. White bars mark slopes with p < {threshold:g}, uncorrected, and dotted lines "
        "mark the onset and offset of the stimulus.",
    )


def claim_share(claim_id, e, kind, window):
    """Record the reliable share of `window`, and say whether it meets its criterion."""
    share = reliable_share(reliable[e, kind], times, window)
    error = share_error(reliable_share(reruns[e, kind], times, window))
    page.claim(claim_id, share, mc_error=error)
    return page.registered[claim_id].is_met(share, error)


# %% [markdown]
# ## Figure 6: is there tuning while the stimulus is in view?
#
# If alpha only stood in for a missing stimulus, tuning would begin at 1000 ms. The offset is also
# a second visual event, so it can evoke a second phase-locked response.

# %%
in_view = reliable_share(reliable[2, "total"], times, IN_VIEW)
blank = reliable_share(reliable[2, "total"], times, SHORT_DELAY)
after_offset = (1.0, 1.5)
onset = slope[2, "evoked"][between(times, *AFTER_ONSET)].max()
offset = slope[2, "evoked"][between(times, *after_offset)].max()

# %% the drawing of Figure 6 tags=["hide-input", "lead"]
show_experiment(2, "6")
page.say(
    f"Total power is reliably tuned for {in_view:.0f}% of the time in which the stimulus is in "
    f"view, and for {blank:.0f}% of the delay."
)

# %% the claims about Figure 6 tags=["hide-input"]
claim_share("exp2-total-stimulus", 2, "total", IN_VIEW)
claim_share("exp2-total-delay", 2, "total", SHORT_DELAY)
responds_to_onset = claim_share("exp2-evoked-onset", 2, "evoked", AFTER_ONSET)
responds_to_offset = claim_share("exp2-evoked-offset", 2, "evoked", after_offset)
if responds_to_onset and responds_to_offset:
    page.claim("exp2-offset-weaker", offset / onset, mc_error=0)
else:
    page.not_run("exp2-offset-weaker", "a reliable response to both onset and offset")
page.say(f"The evoked slope peaks at {onset:.3f} after onset and {offset:.3f} after offset.")

# %% [markdown]
# ## Figure 7: is there tuning when no response can be planned?
#
# In change detection, the correct key depends on a test stimulus that has not yet appeared. Tuning
# during the delay cannot be a plan for that response.

# %%
share = {kind: reliable_share(reliable[3, kind], times, DELAY) for kind in KINDS}
late = {kind: slope[3, kind][between(times, 1, 2)].mean() for kind in KINDS}

# %% the drawing of Figure 7 and its claims tags=["hide-input"]
show_experiment(3, "7")
claim_share("exp3-evoked-onset", 3, "evoked", AFTER_ONSET)
claim_share("exp3-evoked-delay", 3, "evoked", DELAY)
claim_share("exp3-total-delay", 3, "total", DELAY)
page.say(
    f"Total power is reliably tuned in {share['total']:.0f}% of the delay, and evoked power in "
    f"{share['evoked']:.0f}%. In the last second, the mean slopes are {late['total']:.3f} and "
    f"{late['evoked']:.3f}."
)

# %% [markdown]
# Weak evoked tuning late in a trial need not be phase-locked. Random phases never cancel exactly:
# the mean of $n$ trials keeps, on average, $1/n$ of their power, and with it a noisy copy of the
# pattern of total power. The encoding model ignores scale, so more trials do not remove the copy.

# %% [markdown]
# ## What this run says of the paper's claims

# %% the table of claims tags=["hide-input"]
page.claims()
