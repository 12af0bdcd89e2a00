# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure S1: is the drop in slope an artifact of the method?
#
# To a model that looks for one item, a second item is noise. Could that alone lower the slope?
# Sutterer and colleagues simulated the whole experiment 10,000 times, in three ways. Neither a
# second item nor doubled noise made the two slopes differ significantly in more than about 5% of
# the experiments, but a 10% weaker signal lowered the two-item slope every time.
#
# The simulation is fully specified, so this page is a **true replication** and needs no download.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep.notebook import Count, Paper, Scale, Seed, for_each, start, stream
from wmrep.report import style
from wmrep.studies.sutterer2019 import plots as study_plots
from wmrep.studies.sutterer2019 import simulate_selectivity
from wmrep.studies.sutterer2019.saved_runs import DATASET, RUNS, saved_run

# %% tags=["parameters"]
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for every random step
n_samples: Optional[Count] = None  # simulated experiments of 28 subjects, in each of the three runs
tuning_power: float = 25  # of the channels that generate the data; the paper's control uses 13

# %% the set-up of the page tags=["hide-input"]
page = start(
    "sutterer2019/figS1_simulation",
    source="model",
    n_samples=Paper(10_000, quick=200, resamples=True),
    tuning_power=Paper(25),
)

# %% [markdown]
# ## Simulate the experiment
#
# Each subject has 30 electrodes, with random weights on eight channels, and 576 trials at each
# load. Two items' channel responses add, and every electrode gets Gaussian noise. The analysis is
# that of [Figure 3](fig2_4_load.ipynb): one model for both loads, 50 assignments of trials to
# blocks, and a paired t test over 28 subjects. Every trial and every assignment is drawn.
#
# | Simulation | Two-item amplitude | Two-item noise SD | Question |
# |---|---|---|---|
# | 1 (A) | 1 | 1 | Does a second item lower the slope? |
# | 2 (B) | 1 | 2 | Does more noise? |
# | 3 (C) | 0.9 | 1 | Does a weaker signal? |
#
# With one item, both are always 1. We simulate 100 samples at a time. Each chunk is cached, so an
# interrupted run resumes.


# %%
def simulate_chunk(job):
    panel, chunk, size = job
    rng = stream(seed, "S1", panel, chunk)
    samples = simulate_selectivity(size, **RUNS[panel], tuning_power=tuning_power, seed=rng)
    return samples.assign(panel=panel)


sizes = [min(100, n_samples - first) for first in range(0, n_samples, 100)]
jobs = []
for panel in RUNS:
    for chunk, size in enumerate(sizes):
        jobs.append((panel, chunk, size))
samples = pd.concat(for_each(simulate_chunk, jobs))
samples["difference"] = samples["one_item"] - samples["two_item"]
ours = {panel: run for panel, run in samples.groupby("panel")}

# %% the loading of the saved runs of the authors tags=["hide-input"]
theirs = {}
if page.fetched(DATASET):
    for panel in RUNS:
        run = saved_run(panel)
        run["difference"] = run["one_item"] - run["two_item"]
        theirs[panel] = run

# %% the drawing of Figure S1 tags=["hide-input"]
titles = {"A": "A second item", "B": "Doubled noise", "C": "A 10% weaker signal"}
series = {
    "one_item": (0, style.BLUE, "One item"),
    "two_item": (0, style.RED, "Two items"),
    "difference": (1, style.BLACK, "Difference"),
}
fig, axes = plt.subplots(3, 2, figsize=(style.WIDTH, 5.8), sharex="col")
for row, panel in zip(axes, RUNS, strict=True):
    for name, (column, colour, label) in series.items():
        saved = theirs[panel][name] if theirs else None
        study_plots.sampling_distribution(row[column], ours[panel][name], saved, colour, label)
    row[0].set(title=titles[panel], ylabel="Density (1 / slope)")
    row[1].axvline(0, color=style.GREY, lw=0.6, zorder=0)
axes[0, 0].legend(loc="upper left")
axes[2, 0].set_xlabel("Mean CTF slope (per channel step)")
axes[2, 1].set_xlabel("Difference in slope, one item less two")
for ax, published_range in zip(axes[2], ([0.14, 0.2], [-0.03, 0.03]), strict=True):
    ax.update_datalim([(x, 0) for x in published_range])
    ax.autoscale(axis="x", tight=True)
style.letter(axes[:, 0])
caption = (
    f"Distributions over {n_samples:,} samples of the group's mean slope (left) and of the "
    "difference between loads (right). Dashed lines mark our means."
)
outlines = ""
if theirs:
    outlines = "Outlines: the authors' saved runs (ARCHIVE)."
    caption += " Outlines are the authors' own 10,000 samples."
page.section("model", note=outlines).show(fig, "S1", caption)

# %% [markdown]
# ## Compare with the authors' runs
#
# Both sides are random, so they can agree only within Monte Carlo error. Each claim allows three
# standard errors of the authors' run plus three of ours. From $n$ samples with standard deviation
# $s$, the error of a mean is $s/\sqrt{n}$, that of $s$ is $s/\sqrt{2n}$, and that of a share $q$ is
# $\sqrt{q(1-q)/n}$. For $q$ we take the published share, since a short run may have no hit at all.
#
# The paper prints only the shares. The means and standard deviations that we compare with come from
# the authors' saved runs. A short run cannot resolve all of them: in the first two simulations the
# saved differences are tiny, and they get a verdict only if their criterion excludes zero.


# %%
def shares(run):
    significant = run["p"] < 0.05
    return {
        "significant": 100 * significant.mean(),
        "one-higher": 100 * (significant & (run["difference"] > 0)).mean(),
        "two-higher": 100 * (significant & (run["difference"] < 0)).mean(),
    }


# %% the claims and the table tags=["hide-input"]
def table_row(label, run):
    spreads = [f"{run[name].mean():.5f} ({run[name].std():.5f})" for name in series]
    share = shares(run)
    percent = f"{share['significant']:.2f} ({share['one-higher']:.2f}, {share['two-higher']:.2f})"
    return [label, *spreads, percent]


rows, unresolved, one_sided = [], [], []
for number, (panel, run) in enumerate(ours.items(), 1):
    for name in series:
        prefix = f"simulation{number}-{name.replace('_', '-')}"
        sd = run[name].std()
        error = sd / np.sqrt(n_samples)
        if page.registered[f"{prefix}-mean"].is_met(0, error):
            unresolved.append(str(number))
            error = None  # with fewer samples than the paper's, this withholds the verdict
        page.claim(f"{prefix}-mean", run[name].mean(), mc_error=error)
        page.claim(f"{prefix}-sd", sd, mc_error=sd / np.sqrt(2 * n_samples))
    for name, share in shares(run).items():
        claim = page.registered.get(f"simulation{number}-{name}")
        if claim is not None:
            error = np.sqrt(claim.published * (100 - claim.published) / n_samples)
            page.claim(claim.id, share, mc_error=error)
            if claim.is_met(0, error):
                one_sided.append(claim.id)
    rows.append(table_row(f"{number}: Ours", run))
    if theirs:
        rows.append(table_row(f"{number}: Authors'", theirs[panel]))
columns = ["Run", "One item", "Two items", "Difference", "% with p < 0.05 (one higher, two higher)"]
saved_rows = "The authors' rows are their saved runs (ARCHIVE)." if theirs else ""
page.section("model", note=saved_rows).table(
    pd.DataFrame(rows, columns=columns), "Mean slope (SD over samples)."
)

# %% the result in words tags=["hide-input"]
first, noisy, weaker = ours["A"], ours["B"], ours["C"]
page.say(
    f"The test is significant in {shares(first)['significant']:.1f}% of the samples with a second "
    f"item, {shares(noisy)['significant']:.1f}% with doubled noise and "
    f"{shares(weaker)['significant']:.1f}% with a weaker signal. Doubling the noise of the "
    f"two-item trials takes the *one-item* slope from {first['one_item'].mean():.3f} to "
    f"{noisy['one_item'].mean():.3f}."
)
if unresolved:
    page.say(
        f"With {n_samples:,} samples, a mean difference as small as the authors' cannot be told "
        f"from zero. It gets no verdict in simulation {' or '.join(unresolved)}."
    )
if one_sided:
    page.say(
        f"For {len(one_sided)} of the shares, so short a run can show only that they are not much "
        "higher than published: a share of 0% would meet their criteria too."
    )

# %% [markdown]
# That last comparison is the lesson. The one-item trials are drawn alike in both runs; only the
# training data differ. Noise in the **test** data makes a slope more variable, since the test step
# is linear. Noise in the **training** data biases it. So a slope means little by itself, and
# conditions can be compared only through a model that they share.
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
