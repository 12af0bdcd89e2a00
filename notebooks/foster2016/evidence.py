# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does alpha track the location in real recordings?
#
# {cite:t}`foster2016` found that the pattern of {term}`alpha` power tracks a remembered location
# throughout the {term}`delay`. They saw it in three experiments, with two tasks.
#
# **Source: a reanalysis** of the paper's own participants by {cite:t}`bender2025`. It is their
# result and not our rerun, and Vogel and Awh also wrote the paper.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import fit_mixture
from wmrep.core import between
from wmrep.core.stats import bca_interval, group_test
from wmrep.data import barbosa2020, bender2025
from wmrep.notebook import Probability, Seed, start, stream, weigh
from wmrep.report import plots, read_claims, style
from wmrep.studies import Z_SLOPE, reanalysed_course
from wmrep.studies.foster2016 import design

# %% parameters tags=["parameters", "hide-input"]
# After a change, run this cell and all cells below it.
seed: Seed = 0  # The seed of the bootstrap intervals
threshold: Probability = 0.01  # The p below which a slope counts as significant, as in the paper
with_stimulation: bool = False  # Whether to also fit the reports that followed a magnetic pulse

# %% the check that the data are here tags=["hide-input"]
page = start("foster2016/evidence", source="reanalysis")
page.note = "Bender et al. 2025."
page.needs("bender2025-reanalysis", "barbosa2020-spatial-estimation")

# %% [markdown]
# The results on this page are *evidence*: they bear on the paper's findings, but
# [cannot decide them](../../book/manual/evidence.md). We chose these data knowing their results.
#
# ## One experiment, step by step
#
# Bender and colleagues ran their own [encoding model](../methods/lesson3_encoding.ipynb) on the
# {term}`electroencephalogram (EEG) <EEG>` of Foster's participants. It turns each pattern of
# 8–12 Hz power into a {term}`tuning function <channel tuning function>`, whose {term}`slope` is
# above zero if the pattern carries the location. They give each person's slope as a z-score,
# relative to the time before the stimulus.
#
# They stored no table. But their figures are vector drawings, in which every line and dot has
# exact coordinates, so we read the numbers from the two PDF files.

# %%
reanalysis = bender2025()
first = reanalysis["foster2016_exp1"]
print("The group's time course:", first.mean.shape, "samples")
print("Each person's mean slope in the delay:")
print(first.delay.round(1))

# %% [markdown]
# Is the location there *throughout* the delay? The reanalysis marks each sample that passed its
# one-sided *t* test, at a false discovery rate of 0.05. We count the marks from the end of the
# stimulus, at 0.25 s, to the end of the delay.

# %%
in_delay = between(first.times, 0.25, 2.0)
print(f"{first.significant[in_delay].mean():.0%} of {len(in_delay)} samples are significant.")

# %% [markdown]
# Is it there in most people, or only in a few? The dots let us make a test of our own.

# %%
test = group_test(first.delay, tail="two-sided")
print(f"{np.sum(first.delay > 0)} of {len(first.delay)} people are above zero.")
print(f"t({test.df}) = {test.t:.2f}, p = {test.p:.1g}")

# %% [markdown]
# ## All three experiments
#
# Experiment 2 keeps the stimulus in view for a whole second, so we test that period too. In
# experiment 3, people judge whether a second disc has moved, and cannot plan their answer.


# %%
def tuning(result, slopes, start, stop):
    """Test each person's `slopes`, and count the marked samples from `start` to `stop`."""
    test = group_test(slopes, tail="two-sided")
    marked = result.significant[between(result.times, start, stop)]
    return {
        "people": len(slopes),
        "above zero": np.sum(slopes > 0),
        "mean slope": test.mean,
        "t": test.t,
        "p": test.p,
        "% of time significant": 100 * marked.mean(),
    }


results = {number: reanalysis[f"foster2016_exp{number}"] for number in design.EXPERIMENTS}
rows = {}
for number, result in results.items():
    offset = design.SAMPLE_DURATION[number]
    rows[f"{number}, delay"] = tuning(result, result.delay, offset, 2.0)
rows["2, in view"] = tuning(results[2], results[2].stimulus, 0.0, design.SAMPLE_DURATION[2])
table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Experiment")

# %% the figure at the top of the page tags=["hide-input", "lead"]
fig, axes = plt.subplots(1, 4, figsize=(style.WIDTH, 2.5), sharey=True, width_ratios=[5, 5, 5, 4])
for ax, (number, result) in zip(axes, results.items(), strict=False):
    reanalysed_course(ax, result, design.WINDOW, design.SAMPLE_DURATION[number])
    ax.set_title(f"Experiment {number}")
    ax.label_outer()
plots.subject_points(axes[3], {number: r.delay for number, r in results.items()}, "")
axes[3].axhline(0, color=style.GREY, lw=0.6, zorder=0)
axes[3].set(title="Each person", xlabel="Experiment")
style.letter(axes)
page.show(
    fig,
    "tuning",
    "A to C: how strongly alpha power is tuned to the remembered location, as the group's mean "
    "with its 95% interval. The stimulus is shaded, and the bar marks significant times. D: each "
    "person's mean over the delay, beside the group's mean and standard error.",
)
delays = table.loc[["1, delay", "2, delay", "3, delay"]]
page.say(
    f"**In this reanalysis, the tuning is significant for "
    f"{delays['% of time significant'].min():.0f}% of the delay in each experiment, and above zero "
    f"in {delays['above zero'].sum()} of the {delays['people'].sum()} recordings.**"
)

# %% the table tags=["hide-input"]
page.table(table, "Slopes against zero, with two-sided p-values.")

# %% tags=["remove-cell"]
fig, ax = plt.subplots(figsize=style.CARD)
reanalysed_course(ax, first, design.WINDOW, design.SAMPLE_DURATION[1])
ax.set(title="Alpha tuning to the location, experiment 1", ylabel=Z_SLOPE)
page.show(fig, "card", "Alpha tuning rises with the stimulus and is drawn through the delay.")

# %% [markdown]
# We count it as agreement if the people's mean is significantly above zero in each window. It
# would be disagreement if a mean were significantly below zero.


# %%
def judge(windows):
    significant = windows["p"] < threshold
    above, below = significant & (windows["t"] > 0), significant & (windows["t"] < 0)
    return weigh(agrees=above.all(), disagrees=below.any())


# %% the evidence for the ledger tags=["hide-input"]
DATA = "a reanalysis of the paper's own participants"
both = table.loc[["1, delay", "2, delay"]]
page.evidence(
    "alpha-tracks-location",
    judge(both),
    f"In experiments 1 and 2, a reanalysis finds significant tuning for "
    f"{both['% of time significant'].min():.0f}% of the delay, and a slope above zero in "
    f"{both['above zero'].sum()} of {both['people'].sum()} people.",
    data=DATA,
    limit="That the effect is found in new people, or by an independent team. The recordings are "
    "the paper's own, and two authors are shared. The filter, test and unit are not the paper's.",
)
in_view, unplanned = table.loc["2, in view"], table.loc["3, delay"]
page.evidence(
    "other-tasks",
    judge(table.loc[["2, in view", "3, delay"]]),
    f"A reanalysis finds tuning for {in_view['% of time significant']:.0f}% of the time "
    f"in which the stimulus is in view, and for {unplanned['% of time significant']:.0f}% of the "
    "delay when no response can be planned.",
    data=DATA,
    limit="That the tuning is memory and not attention to the place. The reanalysis also lacks "
    f"{design.N_SUBJECTS - unplanned['people']:.0f} of the 15 people in experiment 3.",
)

# %% [markdown]
# The slopes say nothing about the two other findings on EEG. We have no result for other
# frequencies, and a slope cannot tell a code for eight locations from one for left and right.
#
# ## How precise is the memory in a like task?
#
# **Source: another study.** {cite:t}`barbosa2020` asked 20 people to remember one
# position on a circle for 2 s. Some trials had a pulse of magnetic stimulation, and by default we
# leave those out. Here are one person's errors.

# %%
trials = barbosa2020()
if not with_stimulation:
    trials = trials[~trials["stimulated"]]
errors = [person["error"] for _, person in trials.groupby("subject")]
print(f"{len(errors[0])} errors in degrees, beginning with", errors[0].head().round(1).tolist())

# %% [markdown]
# The [mixture model](../methods/lesson1_mixture.ipynb) describes them as a bell of remembered
# reports on a flat floor of guesses. As in the paper, the bell's centre is fitted too.

# %%
fit = fit_mixture(errors[0], 0, unit="degrees", fit_bias=True)
print(f"The bell's standard deviation is {fit.sd:.1f}°, and {fit.p_guess:.1%} are guesses.")

# %% [markdown]
# Now everyone. The paper calls its precision high and its forgetting extremely low. We take that
# to mean a {term}`standard deviation (SD) <SD>` under 10° and under 1% of guesses, and ask whether
# the 95% {term}`bootstrap` intervals of both means lie below these limits.

# %%
fits = [fit_mixture(error, 0, unit="degrees", fit_bias=True) for error in errors]
measures = np.array([[fit.sd, 100 * fit.p_guess] for fit in fits])  # people x (SD, % guesses)
low, high = bca_interval(measures, seed=stream(seed, "intervals"))

limits = [10, 1]
says = weigh(agrees=np.all(high < limits), disagrees=np.any(low > limits))

# %% the figure and the evidence for the ledger tags=["hide-input"]
other_study = page.section("open", "Barbosa, Stein et al. 2020.")
printed = read_claims("foster2016/fig1_behaviour")
published = np.array(  # experiments x (SD, % guesses)
    [
        [printed[f"exp{n}-sd-mean"].published, printed[f"exp{n}-guess-mean"].published]
        for n in (1, 2)
    ]
) * [1, 100]

fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.6), width_ratios=[2, 1, 1])
plots.error_histogram(axes[0], pd.concat(errors), fits, limit=30.5, n_bins=41)
axes[0].set_xticks(range(-30, 31, 10))
for column, label in enumerate(["SD (°)", "Guesses (%)"]):
    ax = axes[column + 1]
    plots.subject_points(ax, {"These\npeople": measures[:, column]}, label)
    ax.plot([1, 1], published[:, column], "D", color=style.RED, markersize=4)
    ax.set_xticks([0, 1], ["These\npeople", "Printed\nin Foster"])
    ax.set_xlim(-0.5, 1.5)
axes[1].set_ylim(bottom=0)
style.letter(axes)
other_study.show(
    fig,
    "precision",
    "A: everyone's errors within 30° of the target, under the mean fitted density. B, C: each "
    "person's fit, with the mean and its standard error in black. The diamonds are the means that "
    "Foster and colleagues print for their experiments 1 and 2.",
)
sd, guesses = measures.mean(axis=0)
other_study.evidence(
    "precise-memory",
    says,
    f"In a like task, {len(fits)} people's remembered reports have an SD of {sd:.1f}° (95% "
    f"interval {low[0]:.1f} to {high[0]:.1f}°), and {guesses:.1f}% are guesses ({low[1]:.1f} to "
    f"{high[1]:.1f}%). The paper's first two experiments have SDs of {published[0, 0]:g}° and "
    f"{published[1, 0]:g}°, and {published[0, 1]:g}% of guesses.",
    data="reports of 20 people in another study",
    limit="That the paper's own numbers are right. These are other people at another display, "
    "and their sessions included magnetic stimulation.",
)
