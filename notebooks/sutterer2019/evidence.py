# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do real recordings show two items at once?
#
# {cite:t}`sutterer2019` found that {term}`alpha` power tracks a remembered location less well with
# two items than with one. But the drop was smaller than if the items took turns, so they concluded
# that both can be active at once. We look for the same in the stored results of 22 people in a
# dissertation {cite:p}`thyer2023`, and then turn to a reanalysis of the paper's own participants.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

from wmrep.core import between
from wmrep.data import THYER_SAMPLE_DURATION, bender2025, thyer2023
from wmrep.notebook import Probability, start, weigh
from wmrep.report import p_value, plots, read_claims, style
from wmrep.studies import reanalysed_course
from wmrep.studies.sutterer2019 import design

# %% parameters tags=["parameters", "hide-input"]
# After a change, run this cell and all cells below it.
threshold: Probability = 0.05  # The two-sided p below which a test is significant, as in the paper
window_start: float = 0.2  # The time from which Thyer's slopes are averaged, in seconds

# %% the check that the data are here tags=["hide-input"]
page = start("sutterer2019/evidence", source="open")
page.note = "Thyer 2023."
page.needs("thyer2023-load-slopes", "bender2025-reanalysis")

# %% [markdown]
# The results on this page are *evidence*: they bear on the paper's findings, but
# [cannot decide them](../../book/manual/evidence.md). We chose these data knowing their results.
#
# ## One person, step by step
#
# Thyer's participants saw one or two digits for 0.2 s, and remembered them and their places for
# 0.8 s. An {term}`encoding model` turned each pattern of 8–12 Hz power in the
# {term}`electroencephalogram (EEG) <EEG>` into a {term}`tuning function <channel tuning function>`,
# whose {term}`slope` is above zero if the pattern carries a digit's place. We have these slopes,
# and not the EEG. They come from four quadrants in place of eight bins, so their size cannot be
# compared with the paper's.
#
# Two slopes are comparable only if [one model gave both](figS1_simulation.ipynb). Of the study's
# three kinds of one-item trial, just one shares its model with the stored two-item slopes: a digit
# beside a hash sign. That is our "one item". For "two items" we follow the first of two digits.

# %%
slopes = thyer2023()
one_item, two_items = slopes.one_item[0], slopes.two_items[0]  # the first person: times
print("Everyone:", slopes.one_item.shape, "people x times. One person:", one_item.shape)

# %% the picture of one person tags=["hide-input"]
SLOPE = "Tuning slope"


def draw_loads(ax, one, two):
    plots.time_course(ax, slopes.times, one, SLOPE, color=style.BLUE, label="One item")
    plots.time_course(ax, slopes.times, two, SLOPE, color=style.RED, label="Two items")
    plots.shade_period(ax, 0, THYER_SAMPLE_DURATION)


fig, ax = plt.subplots(figsize=(style.WIDTH, 2.2))
draw_loads(ax, one_item, two_items)
ax.legend(loc="upper left")
page.show(fig, "one person", "The first person's slopes. The stimulus is shaded.")

# %% [markdown]
# One person's slopes are noisy, so we average them over the {term}`delay`.

# %%
window = between(slopes.times, window_start, slopes.times[-1])
one, two = one_item[window].mean(), two_items[window].mean()
print(f"Over {len(window)} samples, the slope is {one:.3f} with one item and {two:.3f} with two.")

# %% [markdown]
# If two items take turns, each is active for half of the time. An average over trials then has half
# of the one-item slope. The paper simulates this by shuffling half of the one-item trials' labels.
# We have no trials, so we halve the slope. What is left over speaks for two items at once.

# %%
switching = one / 2
print(f"Taking turns predicts {switching:.3f}. The excess over that is {two - switching:.3f}.")

# %% [markdown]
# ## Everyone
#
# We take the same means for everyone, and add the second of two digits. Then we test the three
# slopes, the drop from one item to two, and the excess against zero.

# %%
one = slopes.one_item[:, window].mean(axis=1)  # people
two = slopes.two_items[:, window].mean(axis=1)
other = slopes.other_item[:, window].mean(axis=1)


def against_zero(values):
    """Return the people's mean, its confidence interval and a two-sided t test."""
    test = stats.ttest_1samp(values, 0)
    low, high = test.confidence_interval(1 - threshold)
    return {"mean": values.mean(), "low": low, "high": high, "t": test.statistic, "p": test.pvalue}


tests = {
    "One item": against_zero(one),
    "First of two items": against_zero(two),
    "Second of two items": against_zero(other),
    "Drop: one item less first of two": against_zero(one - two),
    "Excess: first of two less half of one": against_zero(two - one / 2),
}
*tunings, drop, excess = tests.values()


# %% the figure at the top of the page tags=["hide-input", "lead"]
def draw_group(ax):
    draw_loads(ax, slopes.one_item, slopes.two_items)
    half = slopes.one_item.mean(axis=0) / 2
    ax.plot(1000 * slopes.times, half, "--", color=style.BLACK, lw=1.2, label="Half of one item")
    ax.set_ylim(top=1.25 * ax.get_ylim()[1])  # room for the legend


def compared(test):
    if test["p"] >= threshold:
        return "not reliably different from"
    return "reliably above" if test["mean"] > 0 else "reliably below"


fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.7), width_ratios=[3, 2])
draw_group(axes[0])
axes[0].legend(loc="upper right", ncols=3, columnspacing=1.0, handlelength=1.5)
people = {"One\nitem": one, "Two\nitems": two, "Half of\none item": one / 2}
plots.subject_points(axes[1], people, SLOPE, paired=True)
axes[1].collections[-2].set_color(style.BLACK)  # the last group's dots, to match the dashed line
axes[1].axhline(0, color=style.GREY, lw=0.6, zorder=0)
style.letter(axes)
page.show(
    fig,
    "load",
    "A: how strongly alpha power is tuned to a digit's place, as the group's mean with its "
    "standard error. Items that take turns would give the dashed line. The stimulus is shaded. "
    f"B: each person's mean from {1000 * window_start:g} ms on, beside the group's mean and "
    "standard error.",
)
page.say(
    f"In this other study, the slope with one item is {compared(drop)} that with two "
    f"({p_value(drop['p'])}). The slope with two is {compared(excess)} what taking turns predicts "
    f"({p_value(excess['p'])}), so these data {'speak' if excess['low'] > 0 else 'do not speak'} "
    "against taking turns."
)

# %% the table of tests tags=["hide-input"]
rows = []
for name, test in tests.items():
    interval = f"{test['low']:.3f} to {test['high']:.3f}"
    rows.append([name, f"{test['mean']:.3f}", interval, f"{test['t']:.2f}", p_value(test["p"])])
page.table(
    pd.DataFrame(rows, columns=["Slope", "Mean", "Interval", "t", "Test"]),
    f"Means of {len(one)} people, their {100 * (1 - threshold):g}% intervals, and two-sided tests "
    "against zero.",
)

# %% tags=["remove-cell"]
fig, ax = plt.subplots(figsize=style.CARD)
draw_group(ax)
ax.legend(loc="upper right", ncols=3, columnspacing=0.7, handlelength=1.2, fontsize="small")
ax.set_title("Alpha tuning with one item and with two")
page.show(fig, "card", "Alpha tuning over time with one item, with two, and half of that with one.")

# %% [markdown]
# ### Is each item tracked, and less well with two?
#
# The data agree that each item is tracked if all three slopes are significantly above zero, and
# that two are tracked less well if the drop is. A value significantly below zero would disagree.


# %%
def judge(*results):
    above = [result["low"] > 0 for result in results]
    below = [result["high"] < 0 for result in results]
    return weigh(agrees=all(above), disagrees=any(below))


tracked, weaker = judge(*tunings), judge(drop)

# %% [markdown]
# The other two kinds of one-item trial have their own models. They make no fair test, but they
# show how much the drop depends on what it is measured from.

# %%
beside_letter = against_zero(slopes.beside_letter[:, window].mean(axis=1) - two)
alone = against_zero(slopes.alone[:, window].mean(axis=1) - two)
print(f"From a digit beside a letter: {beside_letter['mean']:.3f}, {p_value(beside_letter['p'])}")
print(f"From a digit by itself: {alone['mean']:.3f}, {p_value(alone['p'])}")

# %% the evidence for the ledger tags=["hide-input"]
DATA = f"stored results of {len(one)} people in another study"
page.evidence(
    "alpha-tracks-items",
    tracked,
    f"In another study, alpha's tuning to a single item is above zero in {np.sum(one > 0)} of "
    f"{len(one)} people, and to the first and second of two in {np.sum(two > 0)} and "
    f"{np.sum(other > 0)}. The weakest of the group's three tests has "
    f"{p_value(max(test['p'] for test in tunings))}.",
    data=DATA,
    limit="That the tuning lasts throughout the delay, since we test only its mean.",
)
page.evidence(
    "weaker-with-two",
    weaker,
    f"In another study of {len(one)} people, the slope of alpha's tuning is {one.mean():.3f} with "
    f"one item and {two.mean():.3f} with two ({p_value(drop['p'])} for the difference).",
    data=DATA,
    limit="That the drop is the same in the paper's task. These people also remembered digits, and "
    "the single digit had a sign beside it. Measured from a digit beside a letter, which has "
    f"another model, the drop has {p_value(beside_letter['p'])}.",
)

# %% [markdown]
# ### Are both items active at once?
#
# We count it as agreement if the excess is significantly above zero. Failing that, it would be
# disagreement if its interval ruled out an excess like the paper's. The scales differ, so we take
# the paper's excess as a share of the slope that taking turns predicts.

# %%
claims = read_claims("sutterer2019/fig5_switching")
share = claims["switching-two-mean"].published / claims["switching-simulated-mean"].published - 1
like_the_paper = share * one.mean() / 2

above_switching = excess["low"] > 0
too_small = excess["high"] < like_the_paper
at_once = weigh(agrees=above_switching, disagrees=too_small and not above_switching)
print(f"The paper's excess is {share:.0%}, which would be {like_the_paper:.3f} here.")
print(f"The interval runs from {excess['low']:.3f} to {excess['high']:.3f}.")

# %% the evidence for the ledger tags=["hide-input"]
MEANING = {
    "agrees": "That speaks against taking turns.",
    "disagrees": "That rules out an effect as large as the paper's.",
    "unclear": "That does not speak against taking turns, nor rule out an effect like the paper's.",
}
page.evidence(
    "both-at-once",
    at_once,
    f"In another study, alpha's tuning with two items is {two.mean() / one.mean():.0%} of that "
    f"with one, which is {compared(excess)} the half that taking turns predicts "
    f"({p_value(excess['p'])}). {MEANING[at_once]}",
    data=DATA,
    limit="That items take turns. Two items that are both active at half strength give the same "
    "mean. The task differs from the paper's, and halving a slope only approximates its test.",
)

# %% [markdown]
# ## The paper's own participants
#
# **Source: a reanalysis.** {cite:t}`bender2025` ran their own encoding model on the EEG of most of
# the paper's participants. It is their result and not our rerun, and two of them, Vogel and Awh,
# also wrote the paper. Each person's slope is a z-score, relative to the time before the stimulus.
# We read the numbers from their figures, as for
# [Foster's experiments](../foster2016/evidence.ipynb).
#
# They did not split the trials by the number of items. So this result says nothing about the drop
# with two items, and **it does not speak against taking turns**. It can show only whether alpha
# tracks the location at all. We test the people's means by the same rule as above, and count the
# samples of the delay that passed the reanalysis' own test, at a false discovery rate of 0.05.

# %%
reanalysis = bender2025()["sutterer2019"]
pooled = against_zero(reanalysis.delay)  # one mean slope for each person
marked = reanalysis.significant[between(reanalysis.times, *design.DELAY)]
print(f"t({len(reanalysis.delay) - 1}) = {pooled['t']:.2f}, {p_value(pooled['p'])}")
print(f"{marked.mean():.0%} of {len(marked)} samples are significant.")

# %% the figure and the evidence for the ledger tags=["hide-input"]
own_people = page.section("reanalysis", "Bender et al. 2025.")
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.5), sharey=True, width_ratios=[4, 1])
reanalysed_course(axes[0], reanalysis, design.WINDOW, design.SAMPLE_DURATION)
plots.subject_points(axes[1], {"Each person": reanalysis.delay}, "")
axes[1].axhline(0, color=style.GREY, lw=0.6, zorder=0)
style.letter(axes)
own_people.show(
    fig,
    "tuning",
    "A: tuning in one-item and two-item trials together, as the group's mean with its 95% "
    "interval. The stimulus is shaded, and the bar marks significant times. B: each person's mean "
    "over the delay, beside the group's mean and standard error.",
)
own_people.evidence(
    "alpha-tracks-items",
    judge(pooled),
    f"A reanalysis that pools one-item and two-item trials finds significant tuning for "
    f"{marked.mean():.0%} of the delay, and a slope above zero in {np.sum(reanalysis.delay > 0)} "
    f"of {len(reanalysis.delay)} of the paper's own people.",
    data="a reanalysis of the paper's own participants",
    limit="That each number of items is tracked by itself, or that two are active at once. The "
    f"reanalysis lacks {design.N_SUBJECTS - len(reanalysis.delay)} of the {design.N_SUBJECTS} "
    "people, and shares two authors with the paper.",
)

# %% [markdown]
# Neither data set holds other frequencies or the patterns themselves, so we have no evidence from
# EEG that one item and two share a code.
