# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the idea outlive the retraction?
#
# :::{admonition} Retracted paper
# :class: warning
# Anderson et al. 2014 was retracted in 2015 at the authors' request (J. Neurosci. 35:2838), because
# its Hilbert transform ran along the wrong axis. It has no public data, so this chapter teaches its
# methods on simulated data and leaves its findings untested. Real data from another study bear on
# its idea, but cannot restore its results.
# :::
#
# {cite:t}`anderson2014` reported that {term}`alpha` power tracks a remembered orientation. When a
# cue said that it could be forgotten, the tracking stopped.
#
# We look at another study, recorded by {cite:t}`wolff2017` and decoded by
# {cite:t}`barbosa2021pinging`. None of them wrote the retracted paper.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import cluster_test
from wmrep.core import between
from wmrep.core.stats import bca_interval
from wmrep.data import WOLFF_CUE, WOLFF_GRATINGS, WOLFF_IMPULSE, wolff2017
from wmrep.notebook import Count, Probability, Seed, start, stream, weigh
from wmrep.report import plots, style

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
seed: Seed = 0  # The seed of the permutations and the bootstrap interval.
threshold: Probability = 0.05  # A cluster is significant if its p-value is at most this.
n_permutations: Count = 10000  # Random flips of the people's signs in each cluster test.

# %% the check that the data are here tags=["hide-input"]
page = start("anderson2014/evidence", source="open")
page.note = "Wolff et al. 2017; Barbosa et al. 2021."
page.needs("wolff2017-orientation-decoding")

# %% [markdown]
# The results on this page are *evidence*: they bear on the paper's findings, but
# [cannot decide them](../../book/manual/evidence.md). We chose these data knowing their results.
#
# ## One person, step by step
#
# Wolff and colleagues recorded the electroencephalogram (EEG) while people saw two gratings. After
# a first delay, a cue told them which grating to keep, so that they could drop the other. A second
# delay followed, until an irrelevant stimulus appeared. We stop there.
#
# We start from stored results, not from the EEG. For each person and time, Barbosa and colleagues
# give a *decoding strength* for each grating. It is above zero if trials with similar orientations
# have similar patterns of alpha power over the scalp, and zero by chance.

# %%
alpha = wolff2017("alpha")
kept, dropped = alpha.kept[0], alpha.dropped[0]
print("One person's kept orientation:", kept.shape, "samples")

# %% one person's figure tags=["hide-input"]
UNIT = 0.001  # the strengths are small numbers in an arbitrary unit
STRENGTH = f"Decoding strength (× {UNIT})"
COLOURS = {"kept": style.BLUE, "dropped": style.RED, "kept − dropped": style.BLACK}


def draw_courses(ax, times, kept, dropped):
    shown = between(times, times[0], WOLFF_IMPULSE)
    for name, values in {"kept": kept, "dropped": dropped}.items():
        line = {"color": COLOURS[name], "label": name.capitalize(), "lw": 1.2}
        plots.time_course(ax, times[shown], values[..., shown] / UNIT, STRENGTH, **line)
    for name, period in {"Gratings": WOLFF_GRATINGS, "Cue": WOLFF_CUE}.items():
        plots.shade_period(ax, *period)
        place = {"transform": ax.get_xaxis_transform(), "ha": "center", "fontsize": "small"}
        ax.text(1000 * np.mean(period), 0.02, name, **place)
    ax.margins(y=0.2)


fig, ax = plt.subplots(figsize=(style.WIDTH, 2.3))
draw_courses(ax, alpha.times, kept, dropped)
ax.legend(loc="upper right", ncols=2)
page.show(fig, "one person", "The first person's decoding strength from alpha power.")

# %% [markdown]
# One person's curves are mostly noise: they swing widely even before the gratings appear.
# Averaging over each delay removes some of it.

# %%
windows = {
    "before the cue": between(alpha.times, WOLFF_GRATINGS[1], WOLFF_CUE[0]),
    "after the cue": between(alpha.times, WOLFF_CUE[1], WOLFF_IMPULSE),
}
for name, samples in windows.items():
    print(f"Mean {name}: kept {kept[samples].mean():.5f}, dropped {dropped[samples].mean():.5f}")

# %% [markdown]
# That is still too little to go on. The question is whether the kept orientation is stronger than
# the dropped one in the group, so we take each person's difference after the cue.

# %%
after = windows["after the cue"]
difference = alpha.kept[:, after] - alpha.dropped[:, after]
print("Kept minus dropped:", difference.shape, "people x samples")

# %% [markdown]
# ## Everyone
#
# A *t* test at each of so many samples would give false alarms. The
# [cluster test](../methods/lesson4_permutation.ipynb) joins neighbouring samples whose *t* is
# large, and adds up their *t* values to a *mass*. It then flips the signs of randomly chosen people
# many times, to see how large a mass arises by chance.

# %%
rng = stream(seed, "permutations")
test = cluster_test(difference, tail="two-sided", n_permutations=n_permutations, seed=rng)
print(f"The largest cluster has a mass of {test.mass[0]:.0f}, and p = {test.p_values[0]:.2g}.")

# %% [markdown]
# One person's difference is far larger than the others'. The result should not rest on them.

# %%
others = np.delete(difference, difference.mean(axis=1).argmax(), axis=0)
without = cluster_test(others, n_permutations=n_permutations, seed=rng)
print(f"In the other {len(others)} people, p = {without.smallest_p:.2g}.")

# %% [markdown]
# Now we test each orientation against zero as well, in both delays. Before the cue, nobody knows
# which grating to keep, so a difference there can only be chance. For comparison, we do the same
# for decoding from the EEG's voltage.


# %%
def contrasts(result):
    difference = result.kept - result.dropped
    return {"kept": result.kept, "dropped": result.dropped, "kept − dropped": difference}


results = {"alpha": alpha, "voltage": wolff2017("voltage")}
tests, means = {}, {}
for signal, result in results.items():
    for window, samples in windows.items():
        for item, values in contrasts(result).items():
            in_window = values[:, samples]  # people x samples
            means[signal, window, item] = in_window.mean(axis=1)
            tests[signal, window, item] = cluster_test(
                in_window, n_permutations=n_permutations, seed=stream(seed, "permutations")
            )

# %% the table tags=["hide-input"]
rows = {
    key: {
        "Mean": means[key].mean() / UNIT,
        "People > 0": np.sum(means[key] > 0),
        "p": f"{test.smallest_p:.2g}" if len(test.mass) else "no cluster",
    }
    for key, test in tests.items()
}
table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Signal", "Delay", "Orientation"])
n_people = len(alpha.kept)
page.table(
    table,
    f"{STRENGTH} in {n_people} people. Each p is that of the largest cluster. It is two-sided, and "
    "corrected for the samples of its delay, but not for the other tests.",
)

# %% [markdown]
# ## What counts as agreement
#
# *Alpha tracks an orientation* if the kept one has a significant cluster above zero in both delays.
# A significant cluster below zero would disagree.
#
# *It stops tracking a dropped one* if three things hold. The dropped orientation is there before
# the cue, it is not found after the cue, and it is then significantly weaker than the kept one. The
# third matters, because one significant and one non-significant result do not prove a difference.
# It would disagree if the dropped orientation were still there, and no weaker.


# %%
def has_cluster(signal, window, item, sign=1):
    """Say whether a test has a significant cluster above zero, or below zero if `sign` is -1."""
    test = tests[signal, window, item]
    return np.any((test.p_values <= threshold) & (np.sign(test.mass) == sign))


def judge_tracking(signal):
    above = [has_cluster(signal, window, "kept") for window in windows]
    below = [has_cluster(signal, window, "kept", sign=-1) for window in windows]
    return weigh(agrees=all(above), disagrees=any(below))


def judge_dropping(signal):
    was_there = has_cluster(signal, "before the cue", "dropped")
    stays = has_cluster(signal, "after the cue", "dropped")
    weaker = has_cluster(signal, "after the cue", "kept − dropped")
    return weigh(agrees=was_there and weaker and not stays, disagrees=stays and not weaker)


tracking, dropping = judge_tracking("alpha"), judge_dropping("alpha")

# %% [markdown]
# Finding no cluster does not show that nothing is left. A 95% interval says how much could be.

# %%
left_over = means["alpha", "after the cue", "dropped"]  # people
low, high = bca_interval(left_over, seed=stream(seed, "interval"))
print(f"The dropped orientation's mean after the cue lies between {low:.5f} and {high:.5f}.")

# %% the figure at the top of the page tags=["hide-input", "lead"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.7), width_ratios=[5, 5, 2.4])
for ax, (signal, result) in zip(axes, results.items(), strict=False):
    draw_courses(ax, result.times, result.kept, result.dropped)
    for window, samples in windows.items():
        for (item, colour), height in zip(COLOURS.items(), [0.98, 0.94, 0.90], strict=True):
            marked = tests[signal, window, item].significant(threshold)
            plots.mark_times(ax, result.times[samples], marked, colour, height)
axes[0].set_title("Alpha power")
axes[1].set(title="Voltage", ylabel="")
axes[1].legend(loc="upper right", bbox_to_anchor=(1.02, 0.86), handlelength=1)
each = {name: means["alpha", "after the cue", name.lower()] / UNIT for name in ("Kept", "Dropped")}
plots.subject_points(axes[2], each, "", paired=True)
axes[2].axhline(0, color=style.GREY, lw=0.6, zorder=0)
axes[2].set(title="Each person", xlabel="Alpha after the cue")
style.letter(axes)
page.show(
    fig,
    "kept and dropped",
    f"A, B: how strongly each signal carries the two orientations, as the mean of {n_people} "
    "people and its standard error. Bars mark significant clusters, in black for the difference; "
    "their edges do not say when an effect starts or ends. C: each person's mean.",
)
if tracking == dropping == "agrees":
    answer = (
        "Yes, in part. In these other people, alpha carries a kept orientation, and a dropped one "
        "is no longer found after the cue."
    )
else:
    answer = "With these settings, the other study does not clearly show the reported pattern."
page.say(
    f"**{answer}** That does not restore the paper's results, and nothing here bears on its claim "
    "about precision."
)

# %% tags=["remove-cell"]
fig, ax = plt.subplots(figsize=style.CARD)
draw_courses(ax, alpha.times, alpha.kept, alpha.dropped)
ax.set(title="Orientation in alpha power, in another study", ylabel=f"Decoding (× {UNIT})")
ax.set_ylim(top=1.6)
ax.legend(loc="upper right", ncols=2, borderaxespad=0)
page.show(fig, "card", "Decoding of a kept and a dropped orientation from alpha power over time.")

# %% the evidence for the ledger tags=["hide-input"]
DATA = f"decoding results of {n_people} people in another study"
p = {key: f"p = {test.smallest_p:.2g}" for key, test in tests.items()}
carries = "carries" if has_cluster("alpha", "after the cue", "kept") else "does not clearly carry"
page.evidence(
    "alpha-tracks-orientation",
    tracking,
    f"In another study, alpha power {carries} a remembered orientation after a cue to keep it "
    f"(cluster test, {p['alpha', 'after the cue', 'kept']}). The mean decoding strength "
    f"is above zero in {np.sum(means['alpha', 'after the cue', 'kept'] > 0)} of {n_people} people.",
    data=DATA,
    limit="That the retracted results were right. These are other people, two gratings in place "
    "of one bar, and another decoder. The stored results do not let us check for eye movements.",
)
kept_mean = {window: means["alpha", window, "kept"].mean() for window in windows}
share = {window: means["alpha", window, "dropped"].mean() / kept_mean[window] for window in windows}
page.evidence(
    "dropped-item",
    dropping,
    f"In another study, alpha carries a dropped orientation {share['before the cue']:.0%} as "
    f"strongly as a kept one before the cue, and {share['after the cue']:.0%} as strongly after it "
    f"(cluster test of the later difference, {p['alpha', 'after the cue', 'kept − dropped']}).",
    data=DATA,
    limit=f"That nothing is left: the 95% interval of the dropped orientation's mean reaches "
    f"{high / kept_mean['after the cue']:.0%} of the kept one's mean. Also, this cue chose "
    "between two items, whereas the paper's said whether to keep a single one.",
)

# %% [markdown]
# The paper's own test of this difference, in its experiment 2, fell short of significance
# (p = 0.08, with 10 people). It called that a trend.
#
# ## Is it only alpha?

# %% the comparison with voltage tags=["hide-input"]
alike = judge_tracking("voltage") == judge_dropping("voltage") == "agrees"
verdict = "meets both rules" if alike else "does not meet both rules"
page.say(
    f"**Voltage {verdict}.** After the cue, the test of the kept orientation gives "
    f"{p['voltage', 'after the cue', 'kept']}, and that of the difference gives "
    f"{p['voltage', 'after the cue', 'kept − dropped']}. Read the second with care: before the "
    "cue, where a difference can only be chance, the same test gives "
    f"{p['voltage', 'before the cue', 'kept − dropped']}."
)

# %% [markdown]
# An orientation in the voltage does not contradict the paper, which looked for it only in power
# from 4 to 30 Hz. Voltage also holds slower changes. So these data cannot test whether alpha is the
# only *rhythm* that carries it, but they warn against taking it for the only *signal*.
#
# ## What these data cannot show
#
# The files hold no reports, so nothing here bears on the paper's claim that sharper tuning goes
# with more precise memory. Nor was any grating to be ignored from the start, as in its experiment
# 3. And an idea can be right although a study of it was flawed: evidence for the idea does not
# restore any number in the paper.
