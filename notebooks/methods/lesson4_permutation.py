# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lesson 4: permutation and cluster tests
#
# An EEG result is rarely one number. It is a curve or a map, and a test at each of its points will
# find something even in noise. A cluster test asks one question of the whole map. It answers that
# question well, and is often quoted as if it had answered another.
#
# **About 90 minutes.** You need the one-sample *t* test. Afterwards you can:
#
# - build a null distribution from what your design lets you exchange;
# - hold the chance of any false alarm in a map to 5%;
# - write a sentence about a cluster that the test supports.

# %% imports tags=["hide-input"]
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import ndimage, stats

from wmrep import cluster_test
from wmrep.core.stats import proportion_interval
from wmrep.notebook import Count, Seed, start, stream
from wmrep.report import plots, style
from wmrep.report.exercises import expect, self_check

# %% tags=["parameters"]
seed: Seed = 0  # for every simulation
n_studies: Count = 200  # simulated studies behind each rate
effect_size: float = 1.5  # at its peak, in SDs between people

# %% the set-up of the page tags=["hide-input"]
page = start("methods/lesson4_permutation")

# %% [markdown]
# ## One study
#
# Each person gives one curve: the difference between two conditions over time. The noise is
# smooth, as it is after any filter. The true effect starts at exactly 300 ms, rises to a peak at
# 600 ms, and is gone at 900 ms.

# %%
times = np.arange(-20, 121) / 100
ramp = np.clip(1 - abs(times - 0.6) / 0.3, 0, None)


def study(rng, n_subjects, size):
    """Return subjects x times."""
    white = rng.normal(size=(n_subjects, len(times)))
    noise = ndimage.gaussian_filter1d(white, sigma=3, mode="wrap")
    return size * ramp + noise / noise.std()


differences = study(stream(seed, "one study"), 11, effect_size)

# %% [markdown]
# ## By hand
#
# The **null hypothesis** is that the two conditions are exchangeable within each person. If so,
# swapping a person's two labels gives data that were just as likely. Swapping the labels flips the
# sign of that person's whole curve, which keeps its smoothness. With 11 people there are
# $2^{11} = 2048$ ways to do it.
#
# We may compare any statistic across those 2048 versions, as long as we chose it beforehand. Maris
# and Oostenveld (2007) use one that rewards extended effects:
#
# 1. Compute *t* at each point, and keep the points beyond a threshold.
# 2. Join neighbours of the same sign into **clusters**. A cluster's **mass** is its sum of *t*.
# 3. Keep only the *largest* mass. This step is the correction for multiple comparisons.
#
# The *p*-value is the share of versions whose largest mass is at least the observed one.


# %%
def t_values(curves):
    return curves.mean(axis=0) / curves.std(axis=0, ddof=1) * np.sqrt(len(curves))


def largest_mass(t, threshold):
    masses = [0.0]
    for side in (t, -t):
        labels, _ = ndimage.label(side > threshold)
        sums = np.bincount(labels, weights=side)
        masses.extend(sums[1:])  # label 0 holds the points outside every cluster
    return max(masses)


threshold = stats.t.ppf(0.975, df=len(differences) - 1)
signs = np.array(list(product([1, -1], repeat=len(differences))))  # row 0 flips nobody
null = np.array([largest_mass(t_values(s[:, None] * differences), threshold) for s in signs])
observed = null[0]
p = np.mean(null >= observed)

# %% [markdown]
# ## Check against wmrep
#
# `cluster_test` also takes maps over frequencies and sensors. When it is allowed enough
# permutations it uses every pattern of signs once, so our *p* must match exactly.

# %%
result = cluster_test(differences, n_permutations=2048)
np.testing.assert_allclose([observed, p], [abs(result.mass).max(initial=0), result.smallest_p])

# %% the result in words tags=["hide-input"]
page.say(f"Both give a largest mass of {observed:.1f} and p = {p:.4f}, or {p * 2048:.0f} in 2048.")

# %% the drawing of the cluster test tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.8))
axes[0].plot(1000 * times, differences.T, color=style.GREY, lw=0.4, alpha=0.5)
plots.time_course(axes[0], times, differences, "Difference (SD)")
axes[0].plot(1000 * times, effect_size * ramp, "--", color=style.BLACK, lw=1)
plots.time_course(axes[1], times, result.t, "t statistic")
axes[1].fill_between(1000 * times, result.t, where=result.labels == 1, color=style.RED, alpha=0.4)
for side in (-1, 1):
    axes[1].axhline(side * threshold, color=style.GREY, ls=":")
axes[2].hist(null, 40, color=style.GREY)
axes[2].axvline(observed, color=style.RED)
axes[2].set(xlabel="Largest mass (sum of t)", ylabel="Patterns of signs (count)", yscale="log")
axes[2].set_ylim(bottom=0.8)
style.letter(axes)
page.show(
    fig,
    "cluster test",
    "A: 11 people (grey), their mean with its standard error (blue) and the planted effect "
    "(dashed). B: t, the threshold (dotted) and the largest cluster (red). C: the largest mass "
    "under every pattern of signs; the red line is the observed one.",
)

# %% [markdown]
# ## Does it keep its promise?
#
# A test at 5% should raise a false alarm in 5% of studies with no effect. Never assume this of a
# pipeline when you can count. With many people there are too many patterns to list, so we draw
# some at random.

# %%
rng = stream(seed, "no effect")
alarms = []
for _ in range(n_studies):
    curves = study(rng, 16, size=0)
    pointwise = stats.ttest_1samp(curves, 0).pvalue
    cluster_p = cluster_test(curves, n_permutations=200, seed=rng).smallest_p
    uncorrected_p = pointwise.min()
    bonferroni_p = uncorrected_p * len(times)
    alarms.append([uncorrected_p <= 0.05, bonferroni_p <= 0.05, cluster_p <= 0.05])

# %% the table of false alarms tags=["hide-input"]
rows = []
for hits in np.sum(alarms, axis=0):
    low, high = proportion_interval(hits, n_studies)
    rows.append([f"{hits / n_studies:.1%}", f"{low:.1%} to {high:.1%}"])
page.table(
    pd.DataFrame(
        rows,
        index=["Any point with p ≤ .05", "The same, Bonferroni-corrected", "Any cluster, p ≤ .05"],
        columns=["False alarms", "95% interval"],
    ),
    f"The share of {n_studies} studies with no effect in which each rule reports one.",
)

# %% [markdown]
# Bonferroni's correction treats all 141 points as separate chances. Smooth data hold far fewer, so
# it is stricter than it needs to be. The permutations adapt to the smoothness by themselves.
#
# ## How it misleads: a cluster's edge is not an onset
#
# The test rejects one hypothesis: that the conditions are the same *everywhere*. No single point
# was tested, and a cluster's edges are merely where *t* crossed a threshold. Watch the start of
# the significant cluster as we repeat the study with more people. The brain does not change.

# %%
rng = stream(seed, "onsets")
starts = {n_subjects: [] for n_subjects in (10, 20, 80)}
for n_subjects, found in starts.items():
    for _ in range(max(n_studies // 2, 1)):
        test = cluster_test(study(rng, n_subjects, effect_size), n_permutations=200, seed=rng)
        if test.smallest_p <= 0.05:
            found.append(1000 * times[test.labels == 1][0])

# %% the drawing of the onsets tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.6))
ax.axvline(300, color=style.BLACK, ls="--", lw=1)
for row, found in enumerate(starts.values()):
    ax.plot(found, row + np.linspace(-0.25, 0.25, len(found)), ".", ms=4, color=style.BLUE)
ax.set(xlabel="Start of the significant cluster (ms)", ylabel="Sample size (people)")
ax.set_yticks(range(len(starts)), list(starts))
page.show(
    fig,
    "onsets",
    "Where the largest significant cluster begins, one dot for each simulated study that has one. "
    "The dashed line is the true onset.",
)
medians = [f"{np.median(found):.0f} ms with {n} people" for n, found in starts.items() if found]
page.say(f"The median start is {', '.join(medians) or 'undefined'}. The true onset is 300 ms.")

# %% [markdown]
# Whatever makes an effect easier to detect moves the edge, so a stronger effect looks like an
# earlier one. A cluster can also take in points at which nothing is happening. The same holds for
# frequencies and sensors (Sassenhagen and Draschkow, 2019).
#
# | Do not write | Write |
# |---|---|
# | "The effect began at 400 ms." | "The conditions differed; the cluster began near 400 ms." |
# | "There was no effect before 400 ms." | Nothing: the test did not ask. |
# | "Only group A had a cluster, so the groups differ." | The result of a test of A against B. |
#
# ## Exercises
#
# Complete each cell and run it; a self-check replies. The [course page](../../book/course.md)
# says how to get the notebook.
#
# ### Exercise 1: a *p*-value is never zero
#
# With random permutations, the observed labelling may not be among them. It is one of the equally
# likely versions all the same, so it belongs in the count, and so do ties. Write that *p*-value.
# What is the smallest that 200 permutations can give?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_p(p_value):
    draws = np.array([1.0, 2, 2, 3])
    expect(p_value(9, draws), 1 / 5, "Count the observed value above and below the line.")
    expect(p_value(2, draws), 4 / 5, "A tie is at least as large.")


# %%
def p_value(observed, null):
    """Return the one-sided p-value of `observed`, given its values under random permutations."""
    raise NotImplementedError


check_p(p_value)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def p_value(observed, null):
    return (1 + np.sum(null >= observed)) / (1 + len(null))


check_p.solution(p_value)
page.say(
    f"The smallest is {p_value(1, np.zeros(200)):.4f}. The number of people sets a floor too. "
    "Five people have 32 patterns of signs, and each ties with its mirror image, so a two-sided "
    "test cannot go below 2 in 32, however large the effect."
)

# %% [markdown]
# ### Exercise 2: a test that does speak of points
#
# Replace the largest mass by the largest $|t|$. A point is significant if it beats 95% of those
# maxima. Return a corrected *p*-value for each point. What do you gain over the cluster test, and
# what do you lose?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_max_t(max_t_p):
    curves = differences[:6, 40:100]
    every = np.array(list(product([1, -1], repeat=6)))
    by_scipy = stats.permutation_test(
        (curves,),
        lambda x, axis: abs(stats.ttest_1samp(x, 0, axis=axis).statistic),
        permutation_type="samples",
        vectorized=True,
    )
    maxima = by_scipy.null_distribution.max(axis=1, keepdims=True)
    hint = "Compare every point with the same maxima, each taken over all points."
    wanted = np.mean(maxima >= by_scipy.statistic - 1e-9, axis=0)
    expect(max_t_p(curves, every), wanted, hint)


# %%
def max_t_p(curves, signs):
    """Return a p-value for each time. `signs` is all patterns x subjects, the observed included."""
    raise NotImplementedError


check_max_t(max_t_p)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def max_t_p(curves, signs):
    maxima = np.array([abs(t_values(s[:, None] * curves)).max() for s in signs])
    return np.mean(maxima[:, None] >= abs(t_values(curves)), axis=0)


check_max_t.solution(max_t_p)
page.say(
    f"In our study it marks {np.sum(max_t_p(differences, signs) <= 0.05)} points, and significant "
    f"clusters hold {result.significant().sum()}. Each marked point is now a claim of its own, so "
    "the first of them shows that the effect had begun *by* then. The price is less power for "
    "weak, extended effects."
)

# %% [markdown]
# ### Exercise 3: the size of an effect inside its cluster
#
# Papers often average over a cluster and report Cohen's *d*, the mean over the SD. Write a
# function that takes the largest cluster from one data set, and computes *d* there in another.
# Passing the same data twice gives the usual number. Try both ways on studies with no effect.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_d(d_in_cluster):
    chosen_on, measured_on = np.zeros((3, 10)), np.zeros((3, 10))
    chosen_on[:, 2:4], measured_on[:, 7] = [[9], [10], [11]], [5, 0, 9]
    measured_on[:, 2:4] = [[0, 2], [2, 2], [3, 3]]
    hint = "Average each person over `labels == 1` first, and use `ddof=1`."
    expect(d_in_cluster(chosen_on, measured_on), 2, hint)


# %%
def d_in_cluster(chosen_on, measured_on):
    """Return d of `measured_on` in the largest cluster of `chosen_on`, or NaN if there is none."""
    raise NotImplementedError


check_d(d_in_cluster)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def d_in_cluster(chosen_on, measured_on):
    inside = cluster_test(chosen_on, n_permutations=1, seed=0).labels == 1  # no p is needed
    if not inside.any():
        return np.nan
    scores = measured_on[:, inside].mean(axis=1)
    return scores.mean() / scores.std(ddof=1)


check_d.solution(d_in_cluster)
rng = stream(seed, "selection")
pairs = [(study(rng, 16, 0), study(rng, 16, 0)) for _ in range(100)]
same, fresh = np.transpose([(d_in_cluster(a, a), d_in_cluster(a, b)) for a, b in pairs])
page.say(
    f"The true d is 0. In the direction of the cluster, it averages {np.nanmean(abs(same)):.2f} "
    f"in the data that chose the cluster, and {np.nanmean(np.sign(same) * fresh):z.2f} in a "
    "replication. The points were chosen for being large. Plan a new study from a window that "
    "was fixed beforehand."
)

# %% [markdown]
# ## What to report
#
# - What was exchanged, the tail, the number of permutations, the threshold and the neighbours.
# - The whole range that was searched, and that you chose it before you looked.
# - The cluster's extent as a description, not as a finding.
#
# ## Where the book uses it
#
# - [Foster's false alarms](../foster2016/how_far.ipynb): a map with no correction.
# - [Sutterer, Figure 6](../sutterer2019/fig6_frequencies.ipynb): clusters over time and frequency.
# - [Pagnotta, Figure 3](../pagnotta2024/fig3_preservation.ipynb): clusters that also span sensors.
# - [Mamashli, Figures 2 and 3](../mamashli2021/fig2_3_connectivity.ipynb): a maximum statistic.
#
# **Further reading:** Maris and Oostenveld (2007), Phipson and Smyth (2010) and Sassenhagen and
# Draschkow (2019), in the [bibliography](../../book/bibliography.md).
