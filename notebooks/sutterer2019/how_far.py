# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The switching test measures an item's mean strength
#
# How far does the paper's conclusion hold? It rests on one comparison: the two-item slope against
# [simulated switching](fig5_switching.ipynb). With real people we cannot know whether it gives the
# right answer. With generated people we can. How often does it tell those who hold both items from
# those who switch? And does cross-training work on real brains?

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep.core.circular import angle_bins
from wmrep.core.encoding import condition_tuning
from wmrep.core.stats import group_test, success_rates
from wmrep.data.open_data import li2025
from wmrep.data.registry import dataset
from wmrep.notebook import Count, Paper, Scale, Seed, for_each, start, stream
from wmrep.report import plots, style
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019 import plots as study_plots
from wmrep.studies.sutterer2019.generator import MINDS, Mind
from wmrep.studies.sutterer2019.snapshots import draw_snapshots

# %% tags=["parameters"]
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
effect_sizes: list[float] = [0.125, 0.25, 0.5]  # of the generator; the chapter's figures use 1
sample_sizes: list[Count] = [8, 14, 28, 56]  # people in a study
n_people: Optional[Count] = None  # generated for each kind of person and effect size
n_iterations: Optional[Count] = None  # random assignments of trials to blocks

# %% the set-up of the page tags=["hide-input"]
page = start(
    "sutterer2019/how_far",
    source="simulated",
    n_people=Paper(2000, quick=200),
    n_iterations=Paper(50, quick=10),
)

# %% [markdown]
# ## People whose minds we know
#
# Those who **hold both** keep each item active all the time, at three quarters of the strength of
# a single item. Those who **switch** keep one item at full strength and change every 250 ms. The
# effect size sets how much an active item lowers alpha. The noise stays the same, so it also sets
# the signal-to-noise ratio.
#
# We need thousands of people, so we skip the waveforms and draw their alpha signal at four moments
# of the delay. Heads, stimuli and the test are those of Figure 5, but there is no evoked response
# and no filter. For each kind of person we generate one pool, and draw studies from it.


# %%
def advantage(mind, effect_size, rng):
    """One new person's two-item slope, less the slope that switching predicts."""
    tuning = condition_tuning(
        *draw_snapshots(rng, mind, effect_size),
        scramble={1: 0.5},
        basis_power=design.BASIS_POWER,
        n_iterations=n_iterations,
        seed=rng,
    )
    return tuning[2].slope.mean() - tuning[1].slope.mean()


def pool(kind):
    mind, effect_size = kind
    rng = stream(seed, "pool", mind.switches, float(mind.strength), float(effect_size))
    return [advantage(mind, effect_size, rng) for _ in range(n_people)]


def rates(kinds, sizes):
    """Kinds x sizes x (rate, low, high): studies with two items above switching at p < 0.05."""
    pools = for_each(pool, kinds)
    return np.array([success_rates(people, sizes, stream(seed, "studies")) for people in pools])


sizes = sorted({*sample_sizes, design.N_SUBJECTS})
by_size = {}
for name, mind in MINDS.items():
    kinds = [(mind, effect_size) for effect_size in effect_sizes]
    by_size[name] = rates(kinds, sizes)

# %% the drawing, the table and the result for the ledger tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.2))
for ax, curves in zip(axes, by_size.values(), strict=True):
    for effect_size, curve in zip(effect_sizes, curves, strict=True):
        study_plots.rate_curve(ax, sizes, curve, label=f"{effect_size:g}")
    ax.axhline(2.5, color=style.GREY, ls=":")
    ax.set(xlabel="People in the study", xticks=sizes)
axes[0].set(title="People who hold both", ylabel='"Both at once" (% of studies)')
axes[1].set(title="People who switch", ylim=(0, max(10, 1.3 * by_size["switches"].max())))
axes[1].legend(title="Effect size", loc="upper left", ncols=3)
style.letter(axes)
page.show(
    fig,
    "power",
    "How often the two-item slope is significantly above simulated switching, when that is the "
    "right answer (A) and the wrong one (B, on its own scale). Shading is the 95% interval that "
    "the pool's size leaves. Dotted: 2.5%, the nominal rate in one direction of a two-sided test.",
)

at_28 = {name: curves[:, sizes.index(design.N_SUBJECTS)] for name, curves in by_size.items()}
columns = {"Effect size": effect_sizes}
for name, rows in at_28.items():
    in_words = [f"{rate:.0f} ({low:.0f} to {high:.0f})" for rate, low, high in rows]
    columns[name.capitalize()] = in_words
page.table(
    pd.DataFrame(columns),
    'Percent of studies with 28 people that conclude "both at once" (95% interval).',
)
strongest = np.argmax(effect_sizes)
page.simulation(
    "both-at-once",
    f"In simulated studies of {design.N_SUBJECTS} people, at the strongest signal that we tried, "
    f"the paper's test reports two items at once in {at_28['holds both'][strongest, 0]:.0f}% of "
    f"studies if both are held at three quarters of full strength, and in "
    f"{at_28['switches'][strongest, 0]:.0f}% if they take turns.",
)

# %% [markdown]
# ## What the test measures
#
# The slope comes from averages over trials, so it sees little more than an item's *mean* strength:
# the share of the time that it is active, times its strength while active. The test asks whether
# that mean is above one half. So vary the strength, in studies of 28 at the largest effect size.

# %%
strengths = {"Holds both": [0.4, 0.5, 0.6, 0.75], "Switches": [1.0, 1.2, 1.5]}
by_strength = {}
for name, values in strengths.items():
    minds = [Mind(switches=name == "Switches", strength=strength) for strength in values]
    kinds = [(mind, max(effect_sizes)) for mind in minds]
    by_strength[name] = rates(kinds, sizes=[28])[:, 0]  # strengths x (rate, low, high)

# %% the drawing and the result for the ledger tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.0), sharey=True)
for (name, values), colour in zip(strengths.items(), (style.RED, style.BLACK), strict=True):
    mean_strength = np.array(values) / (2 if name == "Switches" else 1)
    for ax, x in zip(axes, (values, mean_strength), strict=True):
        study_plots.rate_curve(ax, x, by_strength[name], color=colour, label=name)
axes[0].set(xlabel="Strength while active (one item = 1)")
axes[0].set(ylabel='"Both at once" (% of studies)')
axes[1].set(xlabel="Mean strength over time (one item = 1)")
axes[1].legend(loc="upper left")
style.letter(axes)
page.show(
    fig,
    "strength",
    "The same test by the strength of an active item (A), and by its mean over time (B). Shading "
    "is the 95% interval.",
)
page.simulation(
    "both-at-once",
    "At our strongest signal, simulated people who hold both at half strength are recognised in "
    f"{by_strength['Holds both'][1, 0]:.0f}% of studies. Those who take turns, with an active item "
    f"20% stronger than a single one, pass for holding both in "
    f"{by_strength['Switches'][1, 0]:.0f}%. The paper argues that this second case is unlikely.",
)

# %% [markdown]
# So a null result is no evidence for switching: two items that share a fixed resource predict the
# same mean. And a positive result needs the paper's third assumption, that an active item is no
# stronger when there are two. The authors argue for it from theory; this test cannot check it.
#
# ## Cross-training on real brains
#
# Li and colleagues (2025) recorded fMRI while 11 people remembered one location or two. We train
# on the one-item trials of area V3AB and test on the two-item trials, once for the item that was
# reported and once for the other.

# %%
FMRI = "li2025-spatial-wm-fmri"


def cross_train(subject):
    one, two = li2025(subject, 1), li2025(subject, 2)
    names = ["One item", "Two: reported", "Two: other"]
    patterns = np.concatenate([one.patterns, two.patterns, two.patterns])
    angles = np.concatenate([one.angle, two.angle, two.other_angle])
    conditions = np.repeat(names, [len(one.angle), len(two.angle), len(two.other_angle)])
    tuning = condition_tuning(
        patterns,
        angle_bins(angles),
        conditions,
        train=["One item"],
        equate=False,
        basis_power=design.BASIS_POWER,
        n_iterations=n_iterations,
        seed=stream(seed, "fmri", subject),
    )
    return {name: tuning[name] for name in names}


# %% the check that the data are here tags=["hide-input"]
have_fmri = page.fetched(FMRI)

# %%
if have_fmri:
    tunings = for_each(cross_train, range(1, 12))
    slopes = {name: [t[name].slope for t in tunings] for name in tunings[0]}
    summaries = {name: group_test(values) for name, values in slopes.items()}

# %% the drawing and the table of cross-training tags=["hide-input"]
if have_fmri:
    real = page.section("open", note=f"fMRI of {dataset(FMRI).credit}.")
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.0))
    for name, first in tunings[0].items():
        plots.tuning_curve(axes[0], first.offsets, [t[name].ctf for t in tunings], label=name)
    axes[0].legend(loc="upper left")
    plots.subject_points(axes[1], slopes, plots.SLOPE, paired=True)
    axes[1].axhline(0, color=style.GREY, lw=0.6)
    style.letter(axes)
    real.show(
        fig,
        "cross-training",
        "Tuning functions (A) and their slopes (B) in area V3AB, from a model trained on one-item "
        "trials. Shading and black bars are standard errors.",
    )
    real.table(
        pd.DataFrame(
            [[name, f"{s.mean:.3f}", f"{s.t:.1f}", f"{s.p:.2g}"] for name, s in summaries.items()],
            columns=["Tested on", "Mean slope", "t(10)", "One-sided p"],
        ),
        "Slopes against zero.",
    )

# %% [markdown]
# These data show what cross-training does on real patterns, and no more.
#
# - **They are fMRI from another study.** They replicate no EEG figure. The BOLD signal is so slow
#   that two items taking turns would look simultaneous, so we do not run the switching test.
# - **The drop from one item to two is no clean load effect.** The two tasks come from separate
#   sessions, and only the two-item test has to generalise across them.
# - **The items are not independent, nor equal.** They are at least 30° apart, so the other item
#   does not average out as it does in Sutterer's design, and one was cued as more likely.
