# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 5, S4 and S5: power, and a memory that answers to a ping
#
# A memory might rest in changed synapses and leave no trace in ongoing activity. A meaningless
# burst of noise should then bring it to light, as sonar shows a still object. Mamashli and
# colleagues found that power in auditory cortex told the sounds apart better after such an
# *impulse* (Figure 5B), and that power alone decoded nothing before it.
#
# The authors' accuracies behind Figure 5B are public, and we test them first. Their time courses
# are not, so the rest of the page is always simulated. We do not have the legends of Figures S4
# and S5, and follow the Results and Methods.

# %% tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep.core.decoding import RBF, decode, folds, matched_null
from wmrep.core.stats import group_null, permutation_p
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, for_each, start, stream
from wmrep.report import style
from wmrep.report.plots import mark_times, time_course
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import design, plots, power
from wmrep.studies.mamashli2021.connectivity import Resolution, quarters

# %% tags=["parameters"]
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
n_epochs: Optional[Count] = None  # simulated maintenance epochs per sound
sfreq: Optional[float] = None  # sampling rate of the generator in Hz
freq_step: Optional[Count] = None  # use every n-th frequency for power over time
time_step: Optional[float] = None  # seconds between the samples of power over time
n_permutations: Optional[Count] = None  # rounds of each group null
n_relabellings: Optional[Count] = None  # per person, from which the decoding null is drawn

# %%
page = start(
    "mamashli2021/fig5_power",
    source="simulated",
    n_epochs=Paper(design.N_EPOCHS, quick=8),
    sfreq=Paper(design.SFREQ, quick=300.0),
    freq_step=Paper(1, quick=5),
    time_step=Paper(0.002, quick=0.1),
    n_permutations=Paper(500, quick=200, resamples=True),
    n_relabellings=Paper(500, quick=20),
)
page.note = "Time courses were not deposited."
N_TESTS = len(power.AREAS)  # auditory cortex and twelve other regions

# %% [markdown]
# ## Figure 5B from the authors' accuracies
#
# This repeats the **statistics, not the decoding**: the files hold one accuracy per person, band
# and condition. Their names mislead. The one tagged "silent" holds the trials *with* the impulse,
# as the authors' event codes and plotting script both show.
#
# The model gives each person an intercept, and adds the impulse and the log of the band's centre
# frequency one step at a time. It is fitted by maximum likelihood, as MATLAB's `fitlme` does. The
# restricted likelihood (REML), the default of many packages, gives other t values, and cannot
# compare models with different fixed effects.

# %%
stored = page.section("archive", "Stored accuracies; statistics repeated.", as_published=True)
if page.fetched(power.STORED):
    accuracy = power.stored_accuracies()  # subjects x (no impulse, impulse) x bands
    steps, fit = power.stepwise(accuracy), power.impulse_model(accuracy)

    fig, ax = plt.subplots(figsize=(style.WIDTH, 2.8))
    plots.impulse_bars(ax, accuracy)
    caption = "Decoding from power in both auditory cortices: the mean of 19 people and its "
    stored.show(fig, "5", caption + "standard error, with and without the impulse.", panels="B")
    stored.table(steps, "Each model against the one above it, by likelihood ratio.")

    for effect in ("impulse", "frequency"):
        corrected = min(N_TESTS * fit.p[effect], 1)
        stored.claim(f"{effect}-t", fit.t[effect])
        stored.claim(f"{effect}-p", corrected)
        stored.say(
            f"**{effect.capitalize()}:** {fit.estimate[effect]:+.4f} in accuracy"
            f"{' per octave' * (effect == 'frequency')}, t({fit.df}) = {fit.t[effect]:.2f}, "
            f"p = {corrected:.2g} after correction for {N_TESTS} tests."
        )
    stored.claim("degrees-of-freedom", fit.df)
    stored.claim("best-model", (steps["p of the step"].iloc[1:] <= 0.05).cumprod().sum())
else:
    for name in ("impulse-t", "impulse-p", "frequency-t", "frequency-p"):
        stored.not_run(name, power.STORED)
    for name in ("degrees-of-freedom", "best-model"):
        stored.not_run(name, power.STORED)

# %% [markdown]
# The model counts a person's ten accuracies as ten observations, and takes the impulse to help
# everyone equally. A *gain* is also not yet decoding above chance. The
# [evidence page](evidence.ipynb) tests the gain with fewer assumptions, tests the accuracies
# against chance, and measures how often this model finds a gain where there is none.

# %% [markdown]
# ## Figure 5 from simulated time courses
#
# Now the whole analysis. Each epoch's multitaper spectrum is averaged within a quarter. A pattern
# is the power of every sub-region at every frequency of a band. Within each person, a support
# vector machine with a radial kernel trains on three quarters and tests on the fourth.
#
# In the generator, each sound leaves a trace in auditory cortex that shows only in the response
# to the impulse.

# %%
people = mamashli2021.simulated_subjects(
    scale, subjects, seed=seed, effect_size=effect_size, n_epochs=n_epochs, sfreq=sfreq
)
page.sample(len(people), paper=design.N_SUBJECTS)
leave_one_quarter = folds(range(design.N_QUARTERS))


def power_patterns(person, period, regions):
    epochs = person.epochs(period, regions)
    groups = quarters(epochs, stream(seed, "quarters", person.number, period))
    return power.band_patterns(epochs, groups, design.SPANS[period])


def power_decoding(person):
    result = {"no impulse": [], "impulse": [], "maintenance": [], "null": []}
    for regions in power.AREAS.values():
        for period in ("no impulse", "impulse", "maintenance"):
            bands = power_patterns(person, period, regions).values()
            result[period].append([decode(b, leave_one_quarter, RBF).accuracy for b in bands])
        # The same relabellings in every band and region keep the maximum's null honest.
        shuffles = {"n_permutations": n_relabellings, "seed": [seed, person.number]}
        result["null"].append([matched_null(b, leave_one_quarter, RBF, **shuffles) for b in bands])
    return result


results = for_each(power_decoding, people)
# regions x subjects x (no impulse, impulse) x bands
pinged = np.array([[r["no impulse"], r["impulse"]] for r in results]).transpose(2, 0, 1, 3)

# %% tags=["hide-input"]
example = power_patterns(people[0], "impulse", design.AUDITORY)["high gamma"]
level = 10 * np.log10(example / example.mean(axis=(0, 1)))
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.9), width_ratios=[0.8, 0.8, 2.6])
for ax, sound in zip(axes, (0, 5), strict=False):
    bins, rows = (np.arange(1, n + 1) for n in level.shape[:1:-1])
    mesh = ax.pcolormesh(bins, rows, level[0, sound], cmap=style.DIVERGING, vmin=-5, vmax=5)
    ax.set(title=f"Sound {sound + 1}", xlabel="Frequency bin")
axes[0].set_ylabel("STC sub-region (right, then left)")
fig.colorbar(mesh, label="Power against the mean (dB)")
plots.impulse_bars(axes[2], pinged[0])
style.letter(axes[::2])
page.show(
    fig,
    "5",
    "A: two of the classifier's samples: high gamma power in both auditory cortices after the "
    "impulse, in one quarter of one person's epochs. B: accuracy by band, with standard errors.",
)
page.claim("stc-sub-regions", example.shape[2])

# %%
fits = dict(zip(power.AREAS, map(power.impulse_model, pinged), strict=True))
table = pd.DataFrame(
    [
        (f.estimate["impulse"], f.t["impulse"], min(N_TESTS * f.p["impulse"], 1))
        for f in fits.values()
    ],
    pd.Index(fits, name="Region"),
    ["Gain in accuracy", "t", "Corrected p"],
)
page.table(table, "The effect of the impulse in each region, by the same mixed model.")
improved = table.index[(table["Corrected p"] <= 0.05) & (table["t"] > 0)]
page.claim("impulse-elsewhere", len(improved.intersection(design.FRONTOPARIETAL)))
page.say(f"The impulse improves decoding in: {', '.join(improved) or 'no region'}.")

# %% [markdown]
# ## The control: could power explain the connectivity result?
#
# Coherence is estimated better where the signal is stronger, so a difference in power can pose as
# one in coupling. The control decodes from power during the same delay. The null relabels each
# person's quarters, averages over people, and keeps the largest of the five bands.

# %%
delay = np.mean([r["maintenance"] for r in results], axis=0)  # regions x bands
own_nulls = np.array([r["null"] for r in results])
maxima = group_null(own_nulls, n_permutations, seed=stream(seed, "group")).max(axis=-1)
p = np.array([permutation_p(*region) for region in zip(delay, maxima.T, strict=True)])

fig, ax = plt.subplots(figsize=(style.WIDTH, 2.7))
plots.band_points(ax, list(power.AREAS), delay, p <= 0.05)
places = np.arange(N_TESTS)
ax.hlines(np.quantile(maxima, 0.95, axis=0), places - 0.4, places + 0.4, "k", "--", lw=1)
ax.axhline(design.CHANCE, color=style.GREY, lw=0.6, zorder=0)
ax.set(ylabel=plots.ACCURACY, xlabel="Region (B: both hemispheres)")
plots.band_legend(fig)
page.show(
    fig,
    "power control",
    "Decoding from power, 0.5 to 2 s after the cue. Dashes mark the 95th percentile of each "
    "region's null, filled markers are significant, and the grey line is chance.",
)
page.claim("power-control", np.sum(p.min(axis=1) <= 0.05))
page.say(
    f"Regions with a significant band: {np.sum(p.min(axis=1) <= 0.05)} of {N_TESTS}. The "
    f"correction is over bands, as in the paper, so chance alone gives up to {0.05 * N_TESTS:.2f} "
    "on average. Corrected over regions too, the smallest p is "
    f"{permutation_p(delay.max(), maxima.max(axis=1)):.2g}."
)

# %% [markdown]
# ## Figures S4 and S5: power over time
#
# Power can change during the delay without depending on the sound. We average wavelet power over
# all sounds and express it against 400 to 200 ms before the cue. Threshold-free cluster
# enhancement (TFCE) then tests every moment, corrected over regions, bands and time. A marked
# stretch says that power changed, but not exactly when the change began or ended. Wavelets are
# also broad in frequency, so a change in one band shows a little in the next.


# %%
def power_over_time(person):
    changes = []
    for region in regions:
        epochs = person.epochs("around cue", [region])
        times, change = power.power_change(epochs, Resolution(freq_step, time_step, "text"))
        changes.append(change)
    return times, changes


regions = [f"{side} {area}" for side in ("left", "right") for area in ("STC", *design.TARGETS)]
courses = for_each(power_over_time, people)
times, changes = courses[0][0], np.array([change for _, change in courses])
changed = power.tfce_test(changes, n_permutations, seed=stream(seed, "tfce")) <= 0.05

# %% tags=["hide-input"]
for label, side, first in (("S4", "left", 0), ("S5", "right", 7)):
    fig, axes = plt.subplots(2, 4, figsize=(style.WIDTH, 4.2), sharey=True)
    for k, ax in enumerate(axes.flat[:7], first):
        for b, colour in enumerate(plots.BAND_COLOURS.values()):
            time_course(ax, times, changes[:, k, b], "", color=colour, lw=1)
            mark_times(ax, times, changed[k, b], colour, 0.98 - 0.03 * b)
        ax.set(title=regions[k], xticks=[0, 1000, 2000])
    axes[0, 0].set_ylim(top=1.3 * axes[0, 0].get_ylim()[1])  # room for the bars
    axes.flat[7].remove()
    plt.setp(axes[:, 0], ylabel="Change in power (%)")
    plots.band_legend(fig)
    page.show(
        fig,
        label,
        f"Power after the cue in the {side} hemisphere, with its standard error. Bars at the top "
        "mark where a band differs from baseline (TFCE, corrected p of 0.05 or less).",
    )
published = {"alpha": "early", "beta": "early", "low gamma": "early", "high gamma": "late"}
for band, window in published.items():
    inside = changed[:, design.BANDS.index(band), between(times, *design.WINDOWS[window][1:])]
    page.claim(f"power-{band.replace(' ', '-')}-{window}", inside.any(axis=1).sum())

# %% [markdown]
# ## Claims

# %%
page.claims()
