# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does real alpha keep its phase, and do real people swap?
#
# {cite:t}`pagnotta2024` found that {term}`alpha` keeps its {term}`phase` after a stimulus, and that
# people sometimes report the wrong item, which is called a {term}`swap`. Their main result joins
# the two: the phase is less stable on swap trials.
#
# **Source: three other studies.** One recorded the brain and two recorded swaps, so **nothing
# here links phase to swaps**.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import phase_preservation
from wmrep.core import between
from wmrep.core.mixture import deviation_histograms
from wmrep.core.stats import group_test, permutation_p
from wmrep.data import ATTENTION_POSTERIOR, attention_epochs, bays2009, zhang_luck2008
from wmrep.notebook import Count, Probability, Seed, start, stream, weigh
from wmrep.report import p_value, plots, style

# %% parameters tags=["parameters", "hide-input"]
# After a change, run this cell and all cells below it.
seed: Seed = 0  # The seed of the shuffles
n_shuffles: Count = 200  # How often the samples are shuffled in time
threshold: Probability = 0.05  # The level below which a p-value is significant, as in the paper

# %% the check that the data are here tags=["hide-input"]
page = start("pagnotta2024/evidence", source="open")
page.note = "Makeig et al. 1999; Bays et al. 2009; Zhang & Luck 2008."
page.needs("eeglab-spatial-attention", "bays2009", "zhang-luck2008")

# %% [markdown]
# The results on this page are *evidence*: they bear on the paper's findings, but
# [cannot decide them](../../book/manual/evidence.md). We chose these data knowing their results.
#
# ## Phase in one person, step by step
#
# EEGLAB's tutorial recording holds one person's electroencephalogram ({term}`EEG`) from a study of
# attention {cite:p}`makeig1999`. A square appeared on the left, and the person pressed a button.
# There was no memory test. The file is made of 3 s pieces, so we cut it into trials before any
# other step. Blinks are not removed, and we take eight electrodes at the back of the head.

# %%
epochs = attention_epochs()
eeg = epochs.get_data(list(ATTENTION_POSTERIOR), units="uV")
print(eeg.shape, "trials x electrodes x times")

# %% a picture of three trials tags=["hide-input"]
recording = page.section("open", "Makeig et al. 1999.")
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.2))
for place, trial in enumerate(eeg[:3, ATTENTION_POSTERIOR.index("POz")]):
    ax.plot(1000 * epochs.times, trial - 120 * place, color=style.BLUE, lw=0.8)
ax.axvline(0, color=style.GREY, lw=0.6)
ax.set(xlabel="Time from the square (ms)", ylabel="Trial", xlim=(-1000, 2000))
ax.set_yticks([0, -120, -240], [1, 2, 3])
recording.show(fig, "trials", "The first three trials at electrode POz, drawn 120 µV apart.")

# %% [markdown]
# The [phase preservation index](../methods/lesson5_phase.ipynb) (PPI) is 1 if the phase has
# advanced by the same amount on every trial since a reference time. It falls as the trials drift
# apart. As in the paper, the reference is 0.2 s after the stimulus appears. We start at 4 Hz,
# because slower wavelets are too long for these epochs.

# %%
freqs, times = np.arange(4, 31), epochs.times[::2]


def preservation(trials, t_ref):
    """Return the PPI as frequencies x times, averaged over the electrodes."""
    sfreq = epochs.info["sfreq"]
    ppi = phase_preservation(trials, sfreq, freqs, tmin=epochs.tmin, t_ref=t_ref, decim=2)
    return ppi.mean(axis=0)


ppi = preservation(eeg, t_ref=0.2)
print(ppi.shape, "frequencies x times")

# %% [markdown]
# Even noise has a PPI above zero. A {term}`wavelet` smears the phase over its own length, and a
# limited number of random phases never cancel exactly. The paper measures this *floor* by shuffling
# each trial's samples in time. We do so many times, to see how much the floor varies. Unlike the
# paper, we give all electrodes of a trial one order, so that they stay as alike as they really are.

# %%
rng = stream(seed, "shuffles")


def shuffled(trials):
    return np.array([rng.permutation(trial, axis=-1) for trial in trials])


floors = np.array([preservation(shuffled(eeg), t_ref=0.2) for _ in range(n_shuffles)])
floor = floors.mean(axis=0)
print(floors.shape, "shuffles x frequencies x times")

# %% [markdown]
# The *corrected* PPI is what lies above the floor. We average it from the reference to 1.6 s, where
# the end of the epoch begins to distort the slowest wavelet, and find the best frequency.

# %%
after = between(times, 0.2, 1.6)
corrected = (ppi - floor)[:, after].mean(axis=-1)
best = freqs[corrected.argmax()]
print(f"The corrected PPI is largest at {best} Hz, where it is {corrected.max():.3f}.")

# %% [markdown]
# Some frequency is always the best, so we compare ours with the best frequency of each shuffle. We
# count it as agreement if the peak is significant and lies between 8 and 14 Hz, the band of the
# paper's result. A significant peak elsewhere would be disagreement.

# %%
by_chance = (floors - floor)[..., after].mean(axis=-1).max(axis=-1)  # one value a shuffle
p_peak = float(permutation_p(corrected.max(), by_chance))
significant, in_alpha = p_peak < threshold, 8 <= best <= 14
phase_says = weigh(agrees=significant and in_alpha, disagrees=significant and not in_alpha)
print(f"The largest peak of any shuffle is {by_chance.max():.3f}, and p = {p_peak:.3f}.")

# %% [markdown]
# How long does that last? We look for the first time, after the largest gap, at which the best
# frequency is back among the shuffles.

# %%
row = corrected.argmax()
ceiling = np.percentile(floors[:, row], 97.5, axis=0)
widest = times[after][(ppi - floor)[row, after].argmax()]
lasts = times[(times > widest) & (ppi[row] <= ceiling)][0] - 0.2
print(f"The phase is kept for {lasts:.1f} s after the reference.")

# %% [markdown]
# Does the peak need the stimulus at all? We repeat the steps on a stretch before the square. A few
# shuffles suffice here, since we need only their mean.

# %%
early_floor = np.mean([preservation(shuffled(eeg), t_ref=-0.6) for _ in range(20)], axis=0)
before = (preservation(eeg, t_ref=-0.6) - early_floor)[:, between(times, -0.6, -0.2)]
best_before = freqs[before.mean(axis=-1).argmax()]
print(f"Before the square, the corrected PPI is largest at {best_before} Hz.")

# %% the evidence for the ledger tags=["hide-input"]
recording.evidence(
    "alpha-keeps-phase",
    phase_says,
    f"In one person, phase is kept best at {best} Hz (p ≤ {p_peak:.3f}), and beats shuffled "
    f"signals for {lasts:.1f} s. But any strong rhythm would do so, and before the stimulus "
    f"the best frequency is {best_before} Hz. The task tests no memory.",
    data="one person's recording in a study of attention",
    limit="That phase has anything to do with swaps or with memory, or that other people are "
    "alike. Shuffling flattens the spectrum, so any strong rhythm rises above this floor, "
    "and the response to the stimulus may add to it.",
)

# %% [markdown]
# ## Swaps in one person, step by step
#
# {cite:t}`bays2009` showed people several coloured squares, and asked for the colour
# at one place. The other colours are the *non-targets*. We keep the trials that have any.

# %%
bays = bays2009().query("set_size > 1")
person = bays[bays["subject"] == 1]
print(len(person), "trials, with", sorted(set(person["set_size"])), "colours")

# %% [markdown]
# Swaps put reports near the non-targets, but so does chance. As the paper does, we measure chance
# by giving each report the non-targets of other trials. The *excess* is how much more often a
# report lies within 20° of a given non-target than that predicts, in percentage points.


# %%
def excess(trials):
    deviations = deviation_histograms(
        trials["response"], trials["target"], trials.filter(like="nontarget"), unit="radians"
    )
    return 100 * deviations.central_excess(np.radians(20))


print(f"This person's excess is {excess(person):.1f} percentage points.")

# %% [markdown]
# ## Swaps in everyone
#
# We add the people of {cite:t}`zhang2008`, who had a like task. The page on
# [Figures 1 and 2](fig1_2_behaviour.ipynb) ends with the histograms of both studies. We count it
# as agreement if the mean excess is significantly above zero in both, and as disagreement if it
# is significantly below zero in either.

# %%
studies = {"Bays": bays, "Zhang": zhang_luck2008().query("set_size > 1")}
excesses, rows = {}, {}
for name, reports in studies.items():
    excesses[name] = np.array([excess(trials) for _, trials in reports.groupby("subject")])
    test = group_test(excesses[name], tail="two-sided")
    rows[name] = {
        "people": len(excesses[name]),
        "above zero": np.sum(excesses[name] > 0),
        "mean excess": test.mean,
        "t": test.t,
        "p": test.p,
    }
table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("First author")

clear = table["p"] < threshold
above, below = clear & (table["t"] > 0), clear & (table["t"] < 0)
swaps_say = weigh(agrees=above.all(), disagrees=below.any())

# %% the figure at the top of the page tags=["hide-input", "lead"]
ten_hertz = list(freqs).index(10)


def draw_course(ax):
    """Draw the PPI at 10 Hz over its floor."""
    shown = between(times, 0.2, 1.6)
    low, high = np.percentile(floors[:, ten_hertz, shown], [2.5, 97.5], axis=0)
    ax.plot(1000 * times[shown], ppi[ten_hertz, shown], color=style.BLUE, label="Recorded")
    ax.plot(1000 * times[shown], floor[ten_hertz, shown], color=style.GREY, label="Shuffled")
    ax.fill_between(1000 * times[shown], low, high, color=style.GREY, alpha=0.25, lw=0)
    ax.set(xlabel="Time from the square (ms)", ylabel="Phase preservation", ylim=(0, 1))
    ax.set(xlim=(200, 1600), xticks=[200, 600, 1000, 1400])
    ax.legend()


fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.6), width_ratios=[4, 4, 3])
draw_course(axes[0])
axes[0].set_title("One person, 10 Hz")
axes[1].axvspan(8, 14, color=style.GREY, alpha=0.15, lw=0)
axes[1].axhline(np.quantile(by_chance, 1 - threshold), color=style.BLACK, ls="--", lw=0.8)
axes[1].plot(freqs, corrected, color=style.BLUE)
axes[1].set(title="All frequencies", xlabel="Frequency (Hz)", ylabel="Recorded − shuffled")
plots.subject_points(axes[2], excesses, "Excess (percentage points)")
axes[2].set(title="Swaps, other people", xlabel="Study")
for ax in axes[1:]:
    ax.axhline(0, color=style.GREY, lw=0.6, zorder=0)
style.letter(axes)
page.show(
    fig,
    "phase-and-swaps",
    "A: how well alpha keeps the phase that it had at 200 ms. The band holds 95% of the shuffles. "
    "B: the gap between the two curves, averaged over that time, at each frequency. Alpha is "
    "shaded, and a peak above the dashed line is significant. C: how much more often than chance "
    "each person's reports lie near a colour that was not asked for, beside the mean and its "
    "standard error.",
)
n_above, n_people = table["above zero"].sum(), table["people"].sum()
page.say(
    f"**In one person, phase outlasts the shuffled floor most at {best} Hz. In {n_above} of "
    f"{n_people} others, reports lean towards the wrong items. Whether the two go together is "
    "not tested.**"
)

# %% tags=["remove-cell"]
fig, ax = plt.subplots(figsize=style.CARD)
draw_course(ax)
ax.set_title("Alpha phase in one person of another study")
recording.show(fig, "card", "Phase preservation at 10 Hz, in recorded and in shuffled signals.")

# %% the table and the evidence for the ledger tags=["hide-input"]
reported = page.section("open", "Bays et al. 2009; Zhang & Luck 2008.")
reported.table(
    table.assign(p=table["p"].map(p_value)),
    "The excess near non-targets against zero, with two-sided p-values.",
)
reported.evidence(
    "swaps-occur",
    swaps_say,
    f"In two studies of memory for colour, {n_above} of {n_people} people give another item's "
    f"colour more often than chance predicts. The mean excess is significant in {above.sum()} of "
    "the 2 studies. Neither data set holds brain activity.",
    data=f"reports of {n_people} people in two other studies",
    limit="That a swap is a failure of binding and not an informed guess, or that swaps are as "
    "common as in the paper. These people reported the colour at a place, and the paper's "
    "reported the place of a colour.",
)

# %% [markdown]
# ## What is still missing
#
# The paper's three other findings compare brain activity between kinds of trial. That
# takes recordings and reports from the same trials, which the authors have deposited. The
# [overview](overview.md) says how to run the chapter on them.
