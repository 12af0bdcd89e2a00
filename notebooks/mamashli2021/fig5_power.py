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

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep.core.decoding import RBF, decode, folds, matched_null
from wmrep.core.stats import group_null, maximum_test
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

# %% the set-up of the page tags=["hide-input"]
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

# %% the check that the data are here tags=["hide-input"]
stored = page.section("archive", "Stored accuracies; statistics repeated.", as_published=True)
have_stored = page.fetched(power.STORED)

# %%
N_TESTS = len(power.AREAS)  # auditory cortex and twelve other regions


def corrected_p(fit, effect):
    """Return the p-value of one effect after Bonferroni's correction for the regions."""
    return min(N_TESTS * fit.p[effect], 1)


if have_stored:
    accuracy = power.stored_accuracies()  # subjects x (no impulse, impulse) x bands
    steps = power.stepwise(accuracy)
    fit = power.impulse_model(accuracy)

    best_model = 0  # the number of steps before the first that is not significant
    for step_p in steps["p of the step"].iloc[1:]:
        if step_p <= 0.05:
            best_model += 1
        else:
            break

# %% the drawing of Figure 5B and its claims tags=["hide-input"]
if have_stored:
    fig, ax = plt.subplots(figsize=(style.WIDTH, 2.8))
    plots.impulse_bars(ax, accuracy)
    caption = "Decoding from power in both auditory cortices: the mean of 19 people and its "
    stored.show(fig, "5", caption + "standard error, with and without the impulse.", panels="B")
    stored.table(steps, "Each model against the one above it, by likelihood ratio.")

    units = {"impulse": "in accuracy", "frequency": "in accuracy per octave"}
    for effect, unit in units.items():
        corrected = corrected_p(fit, effect)
        stored.claim(f"{effect}-t", fit.t[effect])
        stored.claim(f"{effect}-p", corrected)
        stored.say(
            f"**{effect.capitalize()}:** {fit.estimate[effect]:+.4f} {unit}, "
            f"t({fit.df}) = {fit.t[effect]:.2f}, "
            f"p = {corrected:.2g} after correction for {N_TESTS} tests."
        )
    stored.claim("degrees-of-freedom", fit.df)
    stored.claim("best-model", best_model)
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
generator = {"seed": seed, "effect_size": effect_size, "n_epochs": n_epochs, "sfreq": sfreq}
generator["places"] = "unlisted"  # plant only in connections that the paper does not list
people = mamashli2021.simulated_subjects(scale, subjects, **generator)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %%
leave_one_quarter = folds(range(design.N_QUARTERS))


def power_patterns(person, period, regions):
    epochs = person.epochs(period, regions)
    groups = quarters(epochs, stream(seed, "quarters", person.number, period))
    return power.band_patterns(epochs, groups, design.SPANS[period])


def power_decoding(person):
    result = {"no impulse": [], "impulse": [], "maintenance": [], "null": []}
    for regions in power.AREAS.values():
        bands = {}
        for period in ("no impulse", "impulse", "maintenance"):
            bands[period] = power_patterns(person, period, regions).values()
            accuracies = [decode(b, leave_one_quarter, RBF).accuracy for b in bands[period]]
            result[period].append(accuracies)
        # The same relabellings in every band and region keep the maximum's null honest.
        shuffles = {"n_permutations": n_relabellings, "seed": [seed, person.number]}
        nulls = [matched_null(b, leave_one_quarter, RBF, **shuffles) for b in bands["maintenance"]]
        result["null"].append(nulls)
    return result


results = for_each(power_decoding, people)
# regions x subjects x (no impulse, impulse) x bands
pinged = np.array([[r["no impulse"], r["impulse"]] for r in results]).transpose(2, 0, 1, 3)

# %% the drawing of Figure 5 tags=["hide-input"]
example = power_patterns(people[0], "impulse", design.AUDITORY)["high gamma"]
level = 10 * np.log10(example / example.mean(axis=(0, 1)))
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.9), width_ratios=[0.8, 0.8, 2.6])
_, _, n_sub_regions, n_bins = level.shape  # quarters x sounds x sub-regions x frequencies
rows = np.arange(1, n_sub_regions + 1)
bins = np.arange(1, n_bins + 1)
for ax, sound in zip(axes[:2], (0, 5), strict=True):
    mesh = ax.pcolormesh(bins, rows, level[0, sound], cmap=style.DIVERGING, vmin=-5, vmax=5)
    ax.set(title=f"Sound {sound + 1}", xlabel="Frequency bin")
axes[0].set_ylabel("STC sub-region (right, then left)")
fig.colorbar(mesh, label="Power against the mean (dB)")
plots.impulse_bars(axes[2], pinged[0])
style.letter([axes[0], axes[2]])
page.show(
    fig,
    "5",
    "A: two of the classifier's samples: high gamma power in both auditory cortices after the "
    "impulse, in one quarter of one person's epochs. B: accuracy by band, with standard errors.",
)
page.claim("stc-sub-regions", n_sub_regions)

# %%
effects = []
for in_region in pinged:
    fit = power.impulse_model(in_region)
    effects.append(
        {
            "Gain in accuracy": fit.estimate["impulse"],
            "t": fit.t["impulse"],
            "Corrected p": corrected_p(fit, "impulse"),
        }
    )
table = pd.DataFrame(effects, index=pd.Index(power.AREAS, name="Region"))
improved = table.index[(table["Corrected p"] <= 0.05) & (table["t"] > 0)]

# %% the table and its claim tags=["hide-input"]
page.table(table, "The effect of the impulse in each region, by the same mixed model.")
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
# permutations x regions x bands
null = group_null(own_nulls, n_permutations, seed=stream(seed, "group"))

by_region = [maximum_test(delay[region], null[:, region]) for region in range(N_TESTS)]
p = np.array([test.p for test in by_region])  # regions x bands
n_significant = np.sum(p.min(axis=1) <= 0.05)
over_regions_too = maximum_test(delay, null)

# %% the drawing of the control and its claim tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.7))
plots.band_points(ax, list(power.AREAS), delay, p <= 0.05)
places = np.arange(N_TESTS)
thresholds = [np.quantile(test.extremes, 0.95) for test in by_region]
ax.hlines(thresholds, places - 0.4, places + 0.4, "k", "--", lw=1)
ax.axhline(design.CHANCE, color=style.GREY, lw=0.6, zorder=0)
ax.set(ylabel=plots.ACCURACY, xlabel="Region (B: both hemispheres)")
plots.band_legend(fig)
page.show(
    fig,
    "power control",
    "Decoding from power, 0.5 to 2 s after the cue. Dashes mark the 95th percentile of each "
    "region's null, filled markers are significant, and the grey line is chance.",
)
page.claim("power-control", n_significant)
page.say(
    f"Regions with a significant band: {n_significant} of {N_TESTS}. The "
    f"correction is over bands, as in the paper, so chance alone gives up to {0.05 * N_TESTS:.2f} "
    "on average. Corrected over regions too, the smallest p is "
    f"{over_regions_too.p.min():.2g}."
)

# %% [markdown]
# ## Figures S4 and S5: power over time
#
# Power can change during the delay without depending on the sound. We average wavelet power over
# all sounds and express it against 400 to 200 ms before the cue. Threshold-free cluster
# enhancement (TFCE) then tests every moment, corrected over regions, bands and time. A marked
# stretch says that power changed, but not exactly when the change began or ended. Wavelets are
# also broad in frequency, so a change in one band shows a little in the next.
#
# The generator takes the bands and times of its rises in power from the paper. Finding them here
# shows that the test works, and is no support for the paper.


# %%
def power_over_time(person):
    changes = []
    for region in regions:
        epochs = person.epochs("around cue", [region])
        times, change = power.power_change(epochs, Resolution(freq_step, time_step, "text"))
        changes.append(change)
    return {"times": times, "changes": changes}


regions = [f"{side} {area}" for side in ("left", "right") for area in ("STC", *design.TARGETS)]
courses = for_each(power_over_time, people)
times = courses[0]["times"]
changes = np.array([own["changes"] for own in courses])  # subjects x regions x bands x times
changed = power.tfce_test(changes, n_permutations, seed=stream(seed, "tfce")) <= 0.05

# %% the drawing of Figures S4 and S5 tags=["hide-input"]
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

# %% the claims on power over time tags=["hide-input"]
published = {"alpha": "early", "beta": "early", "low gamma": "early", "high gamma": "late"}
for band, window in published.items():
    _, begins, ends = design.WINDOWS[window]
    inside = changed[:, design.BANDS.index(band), between(times, begins, ends)]
    page.claim(f"power-{band.replace(' ', '-')}-{window}", inside.any(axis=1).sum())

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
