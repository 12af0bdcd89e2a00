# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 2 and 4: is the tuning real, or due to the analysis or the eyes?
#
# :::{admonition} Retracted paper
# :class: warning
# Anderson et al. 2014 was retracted in 2015 at the authors' request (J. Neurosci. 35:2838), because
# its Hilbert transform ran along the wrong axis. It has no public data, so this chapter teaches its
# methods on simulated data and leaves its findings untested. Real data from another study bear on
# its idea, but cannot restore its results.
# :::
#
# {cite:t}`anderson2014` reported that evoked {term}`alpha` is tuned to a bar's orientation only
# while the bar is visible, and that induced alpha stays tuned throughout the delay (Figure 2). They
# then asked whether the analysis, or the eyes, could have produced that result (Figure 4).

# %% [markdown]
# ## The method, on one person

# %% imports tags=["hide-input"]
from itertools import combinations
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band
from wmrep.core.decoding import discriminant_accuracy, mutual_information
from wmrep.core.encoding import cell_means, ctf_slope, surrogate_tuning
from wmrep.core.stats import group_test, randomised_f, within_anova
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import plots, style
from wmrep.report.markup import p_value
from wmrep.studies import anderson2014
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014 import plots as panels
from wmrep.studies.anderson2014.measures import KINDS, cell_power, period_mean, picks
from wmrep.studies.anderson2014.reporting import claim_tests, in_words, report_tests, t_test

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse; this paper has no archive
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated tuning; 0 plants none
eye_drift: float = 0.0  # How fast the simulated eyes follow the bar, in µV of EOG a second
basis_power: float = 7  # The exponent of the basis; a higher one narrows the channels
n_permutations: Optional[Count] = None  # How often the training labels are shuffled
sfreq: Optional[float] = None  # The generator's sampling rate, in Hz
decim: Optional[Count] = None  # The step between analysed samples; 1 analyses them all

# %% the set-up and the choice of people tags=["hide-input"]
page = start(
    "anderson2014/fig2_4_tuning",
    basis_power=Paper(7),
    n_permutations=Paper(1000, quick=200, resamples=True),
    sfreq=Paper(250, quick=80),
    decim=Paper(1, quick=8),
)
options = {"seed": seed, "effect_size": effect_size, "eye_drift": eye_drift, "sfreq": sfreq}
people = anderson2014.subjects(1, source, scale, subjects, n_quick=16, **options)
page.sample(len(people), paper=design.N_SUBJECTS[1], group="Experiment 1")

# %% [markdown]
# ### 1. Average power into cells
#
# [Figure 1's page](fig1_frequencies.ipynb) shows how trials become {term}`evoked <evoked power>`
# and {term}`induced power`, for each block and orientation bin. Here we filter each band whole.

# %%
epochs = people[0].epochs()
keep = between(epochs.times, *design.WINDOW, decim)
times = epochs.times[keep]
analytic = analytic_band(epochs.get_data("eeg"), sfreq, *design.BANDS["alpha"], keep=keep)
cells = cell_power(analytic, epochs.metadata)["induced"]
cells.shape  # blocks x bins x electrodes x times

# %% [markdown]
# ### 2. Fit the model, with true and with shuffled labels
#
# The {term}`encoding model` learns from 14 blocks and is inverted on the remaining one, which gives
# a {term}`channel tuning function` (CTF). Shuffling the labels of the training set gives
# *surrogate* functions, which have the noise of the real ones but no link to orientation.


# %%
def tuning(cells, rng):
    fit = surrogate_tuning(cells, basis_power=basis_power, n_permutations=n_permutations, seed=rng)
    shuffled = {p: period_mean(fit.surrogates, times, p, axis=1) for p in design.PERIODS}
    return {"ctf": fit.ctf, "surrogates": shuffled}


own = tuning(cells, stream(seed, "example"))
own["surrogates"]["delay"].shape  # shuffles x channels

# %% the drawing of one person's tuning tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.4))
own_ctf = {p: period_mean(own["ctf"], times, p, axis=0)[None] for p in ("delay", "baseline")}
panels.against_surrogates(ax, *own_ctf.values(), own["surrogates"]["delay"][None])
page.show(
    fig,
    "one person's tuning",
    "One person's tuning from induced alpha. Each grey line is the delay with shuffled labels. "
    "Noise alone, as in those and in the baseline, makes sizeable peaks and troughs.",
)

# %% [markdown]
# ### 3. Measure the information at each electrode
#
# The model pools the electrodes. To see them one by one, take the *mutual information* between
# orientation bin and single-trial alpha power: how many bits one tells about the other. It comes
# from a histogram with $\log_2 N + 1 + \log_2(1 + \kappa\sqrt{N/6})$ bins, for $N$ trials of
# kurtosis $\kappa$. We add what the paper does not have: the same estimate with shuffled labels.


# %%
def information(analytic, bins, rng):
    power = np.abs(analytic) ** 2
    shuffled = [mutual_information(power, rng.permutation(bins)) for _ in range(5)]
    return {"information": mutual_information(power, bins), "floor": np.mean(shuffled, axis=0)}


own = information(analytic, epochs.metadata["bin"], stream(seed, "example"))
own["information"].shape  # electrodes x times

# %% [markdown]
# ### 4. Look for the orientation in the eyes
#
# If gaze followed the bar, the {term}`electrooculogram (EOG) <EOG>` would differ between
# orientations, and a {term}`classifier` could read the orientation from it.

# %%
EOG_SETS = {"vertical": [1], "horizontal": [0], "both": [0, 1]}


def eyes(epochs):
    eog = 1e6 * epochs.get_data("eog")  # microvolts
    eog -= period_mean(eog, epochs.times, "baseline")[..., None]
    cells = cell_means(eog[..., keep], epochs.metadata["block"], epochs.metadata["bin"])
    accuracy = [discriminant_accuracy(cells[:, :, chosen]) for chosen in EOG_SETS.values()]
    return {"heog": cells[:, :, 0].mean(axis=0), "eog accuracy": np.array(accuracy)}


eyes(epochs)["eog accuracy"].shape  # sets of EOG channels x times

# %% [markdown]
# ## The same steps for everyone, in four bands


# %%
def analyse(person):
    epochs = person.epochs()
    rng = stream(seed, "shuffles", person.number)
    eeg = np.ascontiguousarray(epochs.get_data("eeg"))
    result = eyes(epochs)
    for band, edges in design.BANDS.items():
        analytic = analytic_band(eeg, sfreq, *edges, keep=keep)
        for kind, cells in cell_power(analytic, epochs.metadata).items():
            result[kind, band] = tuning(cells, rng)
        if band == "alpha":
            result |= information(analytic, epochs.metadata["bin"], rng)
    return result


results = for_each(analyse, people)


def ctfs(kind, band, period=None):
    over_time = np.array([r[kind, band]["ctf"] for r in results])  # people x times x channels
    return period_mean(over_time, times, period, axis=1) if period else over_time


def surrogates(kind, band, period):
    return np.array([r[kind, band]["surrogates"][period] for r in results])


# %% [markdown]
# ## Figure 2A to D: is the tuning function flat?
#
# The paper takes the $F$ of a repeated-measures {term}`ANOVA` over the eight channels. Neighbouring
# channels are strongly correlated, so that $F$ does not follow the textbook distribution. It is
# compared with the $F$ of each set of surrogates. A trough raises $F$ as much as a peak does, so
# read each p beside its curve.

# %%
tests = {}
for kind, period in (("evoked", "encoding"), ("evoked", "delay"), ("induced", "delay")):
    for band in design.BANDS:
        name = f"channel {kind} {period} {band}".replace(" ", "-")
        tests[name] = randomised_f(ctfs(kind, band, period), surrogates(kind, band, period))

# %% the drawing of Figure 2A to D tags=["hide-input", "lead"]
fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 4.8), width_ratios=(1.4, 1))
for (left, right), kind, period in zip(axes, KINDS, ("encoding", "delay"), strict=True):
    panels.tuning_maps([left], times, {f"{kind.capitalize()} alpha": ctfs(kind, "alpha")}, period)
    by_band = {band: ctfs(kind, band, period) for band in design.BANDS}
    panels.tuning_curves(right, by_band, f"{kind.capitalize()}, {period}", panels.BAND_COLOURS)
style.letter(axes)
page.show(
    fig,
    "2",
    "Tuning functions from evoked (A) and induced (C) alpha power over time. B and D: their means "
    "between the dashed lines, beside the other bands, with bootstrapped standard errors. Unlike "
    "the paper's, our evoked tuning can last through the delay, although no phase-locked activity "
    "is planted there: a mean of eight trials keeps an eighth of the induced power.",
    panels="A–D",
)
in_the_delay = tests["channel-induced-delay-alpha"]
verb = "differs" if in_the_delay.p <= 0.05 else "does not differ"
page.say(
    f"In the delay, the tuning function of induced alpha {verb} significantly from those with "
    f"shuffled labels ({in_words(in_the_delay)})."
)

# %% the claims and the table of randomisation tests tags=["hide-input"]
report_tests(
    page,
    tests,
    f"Randomisation tests, not corrected for their number. With {n_permutations} shuffles the "
    f"smallest possible p is {1 / (n_permutations + 1):.3f}.",
)
# The paper has two F values for each alpha test; the overview says how we read them.
for name in ("evoked-encoding", "evoked-delay", "induced-delay"):
    claim_tests(page, {f"time-course-{name}": tests[f"channel-{name}-alpha"]})
page.say(
    "The generator's delay holds no phase-locked activity. For *evoked* alpha in the delay, the "
    f"test gives {in_words(tests['channel-evoked-delay-alpha'])}. A small p there is no evidence "
    "of a phase-locked code, since the induced tuning leaks into it."
)

# %% [markdown]
# ## Figure 2E and F: which electrodes carry the information?
#
# The paper compares regions by their raw information. That estimate has a bias, which need not be
# the same at every electrode, and in [our simulations](../calibration/false_positives.ipynb) this
# test raises too many false alarms. So the figure shows information above that of shuffled labels.

# %%
bits = np.array([r["information"] for r in results])  # people x electrodes x times
floor = np.array([r["floor"] for r in results])


def by_region(values, period):
    mean = period_mean(values, times, period)  # people x electrodes
    return np.transpose([mean[:, picks(names)].mean(axis=1) for names in design.REGIONS.values()])


regions = {period: by_region(bits, period) for period in ("encoding", "delay")}

# %% the drawing of Figure 2E and F tags=["hide-input"]
maps = {}
for ms in range(0, 1500, 100):
    window = between(times, ms / 1000, (ms + 99) / 1000)
    maps[f"{ms}–{ms + 100}"] = (bits - floor)[..., window].mean(axis=(0, 2))

fig = plt.figure(figsize=(style.WIDTH, 3.5))
left, right = fig.subfigures(1, 2, width_ratios=(2.1, 1))
heads = left.subplots(3, 5)
ax = right.subplots()
image = panels.topographies(heads.ravel(), maps)
left.colorbar(image, ax=heads, label="Information above shuffles (bits)", shrink=0.8, pad=0.02)
series = {period: by_region(bits - floor, period) for period in regions}
ax.axhline(0, color=style.GREY, lw=0.6)
panels.grouped_means(ax, list(design.REGIONS), series, "Information above shuffles (bits)")
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, columnspacing=0.5)
style.letter([heads[0, 0], ax], "EF")
page.show(
    fig,
    "2",
    "Mutual information between orientation and induced alpha power, less what shuffled labels "
    "give. E: over the scalp, nose up, with times in ms. F: by region, with 95% confidence "
    "intervals. The tests below use the information itself, as the paper does.",
    panels="E–F",
)

# %%
occipital, parietal, anterior = regions["encoding"].T
tests = {
    "information-occipital": t_test(occipital - (parietal + anterior) / 2),
    "information-parietal": t_test(parietal - anterior),
}
smallest = min(t_test(a - b).p for a, b in combinations(regions["delay"].T, 2))

above = {}  # the number of electrodes with more information than shuffled labels give
for period in regions:
    test = group_test(period_mean(bits - floor, times, period))
    above[period] = np.sum(test.p < 0.05)

# %% the claims about information tags=["hide-input"]
report_tests(page, tests, "Paired t tests between regions.")
page.claim("information-delay-p", smallest)
for period, count in above.items():
    page.claim(f"information-electrodes-{period}", count)
page.say(
    f"In the delay the clearest difference between two regions has {p_value(smallest)}. The mean "
    f"information is then {period_mean(bits, times, 'delay').mean():.3f} bits, and shuffled labels "
    f"give {period_mean(floor, times, 'delay').mean():.3f}. A histogram of a finite sample always "
    "shows some dependence, so *more than zero* says nothing. Measured against the shuffles, "
    f"{above['delay']} of the 20 electrodes carry information in the delay (one-sided p < 0.05, "
    "uncorrected)."
)

# %% [markdown]
# ## Figure 4: the analysis, or the eyes?
#
# If the model made tuning out of nothing, it would do so before the bar appears, and with shuffled
# labels. If the eyes made it, the EOG would know the orientation.

# %%
alpha = {period: ctfs("induced", "alpha", period) for period in design.PERIODS}
shuffled = {period: surrogates("induced", "alpha", period) for period in design.PERIODS}
channel = {period: randomised_f(alpha[period], shuffled[period]) for period in design.PERIODS}
heog = period_mean([r["heog"] for r in results], times, "delay")  # people x bins
eog_accuracy = np.array([r["eog accuracy"] for r in results])  # people x sets x times
in_delay = period_mean(eog_accuracy, times, "delay")

# %% the drawing of Figure 4 tags=["hide-input"]
fig, axes = plt.subplot_mosaic("AAABBB;CCDDDd", figsize=(style.WIDTH, 5.4))
panels.against_surrogates(axes["A"], alpha["delay"], alpha["baseline"], shuffled["delay"])
panels.null_distributions(axes["B"], channel)
orientations = design.OFFSETS + 90
axes["C"].plot(orientations, heog.T, "o", color=style.GREY, mfc="none", markersize=3, mew=0.5)
plots.mean_band(axes["C"], orientations, heog, marker="o", markersize=4)
axes["C"].set(xlabel="Orientation (°)", ylabel="Horizontal EOG (µV)", xticks=orientations[::2])
for k, name in enumerate(EOG_SETS):
    plots.mean_band(axes["D"], 1000 * times, 100 * eog_accuracy[:, k], label=name, lw=1)
axes["D"].set(xlabel=plots.TIME, ylabel="Accuracy from EOG (%)")
axes["D"].legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), columnspacing=1)
plots.subject_points(axes["d"], dict(zip(("V", "H", "both"), 100 * in_delay.T, strict=True)), "")
axes["d"].sharey(axes["D"])
axes["d"].set_title("Delay")
for name in "Dd":
    axes[name].axhline(100 * design.CHANCE, color=style.BLACK, ls=":", lw=1)
style.letter([axes[name] for name in "ABCD"])
page.show(
    fig,
    "4",
    "A: induced alpha tuning in the delay and the baseline, over the group means of the delay's "
    "surrogates. The baseline holds no tuning, so any peak or trough in it is noise. B: the "
    "surrogates' F (histograms) and the observed F (vertical lines) in each period. C: "
    "horizontal EOG in the delay; 0° is vertical and circles are people. D: a classifier on the "
    "EOG over time, and each person's mean over the delay; the dotted line is chance. Shading and "
    "bars are standard errors.",
)

# %%
mean_response = np.transpose([alpha[period].mean(axis=1) for period in ("baseline", "delay")])
tests = {
    "baseline-channel": within_anova(alpha["baseline"]),
    "baseline-against-delay": within_anova(mean_response),
    "heog-orientation": within_anova(heog),
}
for name, accuracy in zip(EOG_SETS, in_delay.T, strict=True):
    tests[f"eog-classifier-{name}"] = t_test(accuracy - design.CHANCE)
slope_test = t_test(ctf_slope(alpha["delay"] - alpha["baseline"]))

# %% the claims about Figure 4 tags=["hide-input"]
report_tests(page, tests, "The ANOVAs have the Greenhouse–Geisser correction.")
page.say(
    "The mean response over channels says little about tuning. Comparing the *slopes* of delay "
    f"and baseline gives {in_words(slope_test)}."
)

# %% [markdown]
# A control that finds nothing is only as good as its power to find something. By default the
# generator's eyes ignore the bar. Rerun this page with `-p eye_drift 1`, then 3, then 10, to see
# how large a drift must be before panels C and D notice it.
#
# ## What this run says of the paper's claims

# %% the table of claims tags=["hide-input"]
page.claims()
