# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 5, S4 and S5: does noise reveal a silent memory?
#
# A memory might rest in changed synapses, and a meaningless burst of noise should then bring it to
# light. {cite:t}`mamashli2021` could {term}`decode <decoding>` a remembered sound better from
# {term}`power` in auditory cortex after such an {term}`impulse`. Before it, power told nothing.

# %% [markdown]
# ## What the authors stored
#
# The authors' accuracies behind Figure 5B are public, and we test them first. Their time courses
# are not, so the rest of the page is always simulated. We do not have the legends of Figures S4
# and S5, and follow the Results and Methods.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from mne.time_frequency import psd_array_multitaper

from wmrep.core.decoding import RBF, decode, folds, matched_null
from wmrep.core.errors import InputError
from wmrep.core.spectral import morlet_mean_power
from wmrep.core.stats import group_null, maximum_test
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, for_each, start, stream
from wmrep.report import style
from wmrep.report.markup import p_value
from wmrep.report.plots import mark_times, time_course
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import design, plots, power
from wmrep.studies.mamashli2021.connectivity import FREQUENCIES, Resolution, quarters
from wmrep.studies.mamashli2021.generator import SimulatedSubject

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated effect; 0 plants nothing
n_epochs: Optional[Count] = None  # The number of simulated delay epochs for each sound
sfreq: Optional[float] = None  # The sampling rate of the generator, in Hz
freq_step: Optional[Count] = None  # The step between analysed frequencies; 1 analyses them all
time_step: Optional[float] = None  # The time between analysed samples, in seconds
n_permutations: Optional[Count] = None  # The number of rounds in each null distribution
n_relabellings: Optional[Count] = None  # The number of relabellings of each person's sounds

# %% the set-up of the page tags=["hide-input"]
page = start(
    "mamashli2021/fig5_power",
    source="simulated",
    n_epochs=Paper(design.N_EPOCHS, quick=8),
    sfreq=Paper(design.SFREQ, quick=250.0),
    freq_step=Paper(1, quick=5),
    time_step=Paper(0.002, quick=0.1),
    n_permutations=Paper(500, quick=200, resamples=True),
    n_relabellings=Paper(500, quick=20),
)
page.note = "Time courses were not deposited."
if sfreq <= 2 * FREQUENCIES[-1]:
    raise InputError("High gamma reaches 120 Hz. Set sfreq above 240.")

# %% [markdown]
# ## Figure 5B from the authors' accuracies
#
# This repeats the **statistics, not the decoding**: the files hold one accuracy per person, band
# and condition. Their names mislead. The one tagged "silent" holds the trials *with* the impulse,
# as the authors' event codes and plotting script both show.
#
# A {term}`mixed model` gives each person an intercept, and adds the impulse and the log of the
# band's centre frequency one step at a time. It is fitted by maximum {term}`likelihood`, as
# MATLAB's `fitlme` does. The restricted likelihood, the default of many packages, gives other *t*
# values, and cannot compare models with different fixed effects. The paper multiplies each p-value
# by 13, since it tested auditory cortex and 12 other regions.

# %% the check that the data are here tags=["hide-input"]
stored = page.section("archive", "Stored accuracies; statistics repeated.", as_published=True)
have_stored = page.fetched(power.STORED)

# %%
if have_stored:
    accuracy = power.stored_accuracies()  # people x (no impulse, impulse) x bands
    steps = power.stepwise(accuracy)
    fit = power.impulse_model(accuracy)
    corrected = {effect: power.corrected_p(fit, effect) for effect in ("impulse", "frequency")}

# %% the drawing of Figure 5B tags=["hide-input", "lead"]
if have_stored:
    fig, ax = plt.subplots(figsize=(style.WIDTH, 2.8))
    plots.impulse_bars(ax, accuracy)
    stored.show(
        fig,
        "5",
        "How well power in both auditory cortices tells the remembered sound, without and with "
        f"the impulse: the mean of {len(accuracy)} people and its standard error.",
        panels="B",
    )
    stored.say(
        f"The impulse changes accuracy by {100 * fit.estimate['impulse']:+.1f} percentage points "
        f"(t({fit.df}) = {fit.t['impulse']:.1f}, corrected p = {corrected['impulse']:.3f}). This "
        "repeats the statistics, not the decoding."
    )

# %% the table of models and the claims on them tags=["hide-input"]
if have_stored:
    shown_steps = steps.assign(**{"p of the step": steps["p of the step"].iloc[1:].map(p_value)})
    stored.table(shown_steps, "Each model against the one above it, by likelihood ratio.")
    stored.say(
        f"Accuracy also changes by {100 * fit.estimate['frequency']:+.1f} percentage points with "
        f"each octave of frequency (t({fit.df}) = {fit.t['frequency']:.1f}, corrected "
        f"{p_value(corrected['frequency'])})."
    )
    for effect in corrected:  # no random step enters these claims
        stored.claim(f"{effect}-t", fit.t[effect])
        stored.claim(f"{effect}-p", corrected[effect])
    stored.claim("degrees-of-freedom", fit.df)
    stored.claim("best-model", power.n_useful_steps(accuracy))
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
# ## The method, on one person
#
# Now we run the whole analysis on simulated time courses. In the {term}`generator`, each sound
# leaves a trace in auditory cortex that shows only in the response to the impulse. Each step is a
# small function that the group's analysis also uses.

# %% the choice of people tags=["hide-input"]
generator = {"seed": seed, "effect_size": effect_size, "n_epochs": n_epochs, "sfreq": sfreq}
generator["places"] = "unlisted"  # plant only in connections that the paper does not list
people = mamashli2021.simulated_subjects(scale, subjects, **generator)
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ### 1. Read the epochs, and deal them into quarters
#
# We take the 1.5 s after the impulse, in the sub-regions of both superior temporal cortices
# ({term}`STC`). As for [Figure 3](fig2_3_connectivity.ipynb), each sound's {term}`epochs <epoch>`
# are dealt at random into four quarters. At every scale, this person has the paper's number of
# epochs.


# %%
def read_quarters(person, period, regions):
    epochs = person.epochs(period, regions)
    first, last = design.SPANS[period]
    inside = between(epochs.times, first, last - 0.5 / sfreq)  # without the last sample
    dealt = quarters(epochs, stream(seed, "quarters", person.number, period))
    return epochs.get_data(copy=False)[..., inside][dealt]


example = SimulatedSubject(1, seed, effect_size, sfreq=sfreq, places="unlisted")
signals = read_quarters(example, "impulse", design.AUDITORY)
signals.shape  # quarters x sounds x epochs x sub-regions x times

# %% [markdown]
# ### 2. Measure the spectrum
#
# The multitaper method estimates each epoch's {term}`spectrum` as the mean over several tapered
# copies of it. We average the spectra within each quarter.


# %%
def mean_spectra(signals):
    spectra, freqs = psd_array_multitaper(signals, sfreq, fmax=121, verbose="warning")
    return spectra.mean(axis=2), freqs


spectra, freqs = mean_spectra(signals)
spectra.shape  # quarters x sounds x sub-regions x frequencies

# %% [markdown]
# ### 3. Cut it into bands
#
# The paper uses 73 logarithmic steps from 3 to 120 Hz, so we keep the frequencies nearest to those.
# A *pattern* is the power of every sub-region at every kept frequency of one band.


# %%
def by_band(spectra, freqs):
    nearest = np.abs(freqs - FREQUENCIES[:, None]).argmin(axis=1)
    edges = design.BAND_EDGES["text"].values()
    return [spectra[..., np.unique(nearest[between(FREQUENCIES, *band)])] for band in edges]


high_gamma = by_band(spectra, freqs)[-1]
high_gamma.shape  # quarters x sounds x sub-regions x frequencies

# %% [markdown]
# ### 4. Decode the sound
#
# Within the person, a {term}`support vector machine` with a radial basis function (RBF) as its
# kernel trains on three quarters and names the sounds in the fourth. Each quarter is left out in
# turn.

# %%
leave_one_quarter = folds(range(design.N_QUARTERS))


def accuracy_of(patterns):
    return decode(patterns, leave_one_quarter, RBF).accuracy


accuracy_of(high_gamma)  # chance is 1/6

# %% [markdown]
# ## The same steps for everyone
#
# We decode in 13 regions and three periods: without the impulse, with it, and earlier in the delay.
# For the control below, we also decode the delay with each person's sounds relabelled.


# %%
def analyse(person):
    result = {"no impulse": [], "impulse": [], "maintenance": [], "null": []}
    for regions in power.AREAS.values():
        bands = {}
        for period in ("no impulse", "impulse", "maintenance"):
            bands[period] = by_band(*mean_spectra(read_quarters(person, period, regions)))
            result[period].append([accuracy_of(patterns) for patterns in bands[period]])
        # The same relabellings in every band and region keep the maximum's null honest.
        shuffles = {"n_permutations": n_relabellings, "seed": [seed, person.number]}
        nulls = [matched_null(b, leave_one_quarter, RBF, **shuffles) for b in bands["maintenance"]]
        result["null"].append(nulls)
    return result


results = for_each(analyse, people)
pinged = np.array([[r["no impulse"], r["impulse"]] for r in results]).transpose(2, 0, 1, 3)
pinged.shape  # regions x people x (no impulse, impulse) x bands

# %% [markdown]
# ## Figure 5: where does the impulse help?
#
# We fit the same mixed model in every region. The
# [page on Figure 3](fig2_3_connectivity.ipynb) spells out the regions' names.

# %%
fits = dict(zip(power.AREAS, map(power.impulse_model, pinged), strict=True))
gain_p = {region: power.corrected_p(fits[region], "impulse") for region in fits}
improved = [region for region in fits if gain_p[region] <= 0.05 and fits[region].t["impulse"] > 0]

# %% the drawing of Figure 5 tags=["hide-input"]
level = 10 * np.log10(high_gamma / high_gamma.mean(axis=(0, 1)))
_, _, n_sub_regions, n_bins = level.shape  # quarters x sounds x sub-regions x frequencies
rows = np.arange(1, n_sub_regions + 1)
bins = np.arange(1, n_bins + 1)

fig = plt.figure(figsize=(style.WIDTH, 4.8))
top, bottom = fig.subfigures(2, 1, hspace=0.04)
axes = top.subplots(1, 4, sharey=True)
for ax, (sound, quarter) in zip(axes, [(0, 0), (0, 1), (5, 0), (5, 1)], strict=True):
    mesh = ax.pcolormesh(bins, rows, level[quarter, sound], cmap=style.DIVERGING, vmin=-3, vmax=3)
    ax.set_title(f"Sound {sound + 1}, quarter {quarter + 1}", size=9)
    ax.set_xlabel("Frequency step")
axes[0].set_ylabel("STC sub-region")
top.colorbar(mesh, ax=axes, label="Change from mean (dB)", extend="both", pad=0.02)
bars = bottom.subplots()
plots.impulse_bars(bars, pinged[0])
style.letter([axes[0], bars])
page.show(
    fig,
    "5",
    "A: four of one person's patterns of high gamma power after the impulse, in the right and "
    f"then the left auditory cortex. Each is the mean of {signals.shape[2]} epochs. A trace shows "
    "as stripes that repeat in both quarters of a sound. B: the group's accuracy in auditory "
    "cortex, with standard errors.",
)
page.claim("stc-sub-regions", n_sub_regions)

# %% the table of regions and its claim tags=["hide-input"]
effects = {
    "Gain in accuracy": [f"{fits[region].estimate['impulse']:+.3f}" for region in fits],
    "t": [f"{fits[region].t['impulse']:.1f}" for region in fits],
    "Corrected for 13 regions": [p_value(gain_p[region]) for region in fits],
}
table = pd.DataFrame(effects, index=pd.Index(fits, name="Region"))
page.table(table, "The effect of the impulse in each region, by the same mixed model.")
page.claim("impulse-elsewhere", len(set(improved) & set(design.FRONTOPARIETAL)))
page.say(f"The impulse improves decoding in {', '.join(improved) or 'no region'}.")

# %% [markdown]
# ## The control: could power explain the connectivity result?
#
# Coherence is estimated better where the signal is stronger, so a difference in power can pose as
# one in coupling. The control decodes from power during the same delay. The null relabels each
# person's quarters, averages over people, and keeps the largest of the five bands.

# %%
delay = np.mean([r["maintenance"] for r in results], axis=0)  # regions x bands
own_nulls = np.array([r["null"] for r in results])
null = group_null(own_nulls, n_permutations, seed=stream(seed, "group"))  # rounds x regions x bands

by_region = [maximum_test(delay[region], null[:, region]) for region in range(len(delay))]
p = np.array([test.p for test in by_region])  # regions x bands
n_significant = np.sum(p.min(axis=1) <= 0.05)
over_regions_too = maximum_test(delay, null)

# %% the drawing of the control and its claim tags=["hide-input"]
n_regions = len(delay)
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.7))
plots.band_points(ax, list(power.AREAS), delay, p <= 0.05)
places = np.arange(n_regions)
thresholds = [np.quantile(test.extremes, 0.95) for test in by_region]
ax.hlines(thresholds, places - 0.4, places + 0.4, "k", "--", lw=1)
ax.axhline(design.CHANCE, color=style.GREY, lw=0.6, zorder=0)
ax.set(ylabel=plots.ACCURACY, xlabel="Region (R: right, L: left, B: both hemispheres)")
plots.band_legend(fig)
page.show(
    fig,
    "power control",
    "Decoding from power, 0.5 to 2 s after the cue. Dashes mark the 95th percentile of each "
    "region's null, filled markers are significant, and the grey line is chance.",
)
page.claim("power-control", n_significant)
page.say(
    f"Power decodes the sound in {n_significant or 'none'} of the {n_regions} regions. The "
    "correction is over bands, as in the paper, so chance alone gives up to "
    f"{0.05 * n_regions:.2f} such regions on average. Corrected over regions too, the best test "
    f"has {p_value(over_regions_too.p.min())}."
)

# %% [markdown]
# ## Figures S4 and S5: does power change during the delay?
#
# Power can change during the delay without depending on the sound. We average {term}`wavelet` power
# over all epochs and sub-regions of a region, and express it against a {term}`baseline` from 400 to
# 200 ms before the cue. Here is one region of one person.

# %%
resolution = Resolution(freq_step, time_step, "text")
around_cue = people[0].times("around cue")
before = between(around_cue, -0.4, -0.2, resolution.decim(sfreq))
after = between(around_cue, 0, 2, resolution.decim(sfreq))
keep = np.concatenate([before, after])
times = around_cue[after]


def power_change(person, region):
    signals = person.epochs("around cue", [region]).get_data(copy=False).astype(np.float32)
    changes = []
    for band in design.BANDS:
        course = morlet_mean_power(signals, sfreq, resolution.freqs(band), keep=keep).mean(axis=0)
        baseline, later = np.split(course, [len(before)], axis=1)  # frequencies x times
        changes.append((later / baseline.mean(axis=1, keepdims=True) - 1).mean(axis=0))
    return 100 * np.array(changes)


power_change(people[0], "left STC").shape  # bands x times

# %% [markdown]
# Threshold-free cluster enhancement ({term}`TFCE`) then tests every moment across people, corrected
# over regions, bands and time. A marked stretch says that power changed, but not exactly when the
# change began or ended. Wavelets are also broad in frequency, so a change in one band shows a
# little in the next.
#
# The generator takes the bands and times of its rises in power from the paper. Finding them here
# shows that the test works, and is no support for the paper.

# %%
regions = [f"{side} {area}" for side in ("left", "right") for area in ("STC", *design.TARGETS)]


def power_over_time(person):
    return [power_change(person, region) for region in regions]


changes = np.array(for_each(power_over_time, people))
changed = power.tfce_test(changes, n_permutations, seed=stream(seed, "tfce")) <= 0.05
changed.shape  # regions x bands x times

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
# ## What this run says of the paper's claims

# %% the table of claims tags=["hide-input"]
page.claims()
