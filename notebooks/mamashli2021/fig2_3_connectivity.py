# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 2 and 3: is the memory in the connections?
#
# If a memory is held by a network, the way its parts keep time with each other should depend on
# what is remembered. Mamashli and colleagues measured the coupling between patches of auditory
# cortex (STC) and patches of six frontal and parietal regions, and asked a classifier which of
# six sounds was in mind. It succeeded for 12 combinations of connection and band early in the
# delay, and for 8 of them later, most strongly in high gamma on the right.
#
# The regions are caudal and rostral middle frontal (CMF, RMF), lateral orbitofrontal (LOF),
# inferior frontal (IFG), precentral (PC) and supramarginal (SM).

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import imaginary_coherence
from wmrep.core.decoding import Classifier, decode, random_splits, seen_in_training
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.report.plots import time_frequency
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import cortex, cuts, design, plots, pooled
from wmrep.studies.mamashli2021.connectivity import Resolution, connectivity_of, quarters

Follow = Literal["code", "text"]

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
n_epochs: Optional[Count] = None  # simulated maintenance epochs per sound
sfreq: Optional[float] = None  # sampling rate of the generator in Hz
follow: Follow = "code"  # frequencies and summary over time as in the code or in the text
freq_step: Optional[Count] = None  # use every n-th frequency
time_step: Optional[float] = None  # seconds between the samples of coherence
n_splits: Optional[Count] = None  # random splits behind each accuracy
n_permutations: Optional[Count] = None  # rounds of the null
n_shuffles: Optional[Count] = None  # fits behind those rounds, for each test
tolerance: Optional[float] = None  # stopping rule of the SVM's solver

# %% the set-up of the page tags=["hide-input"]
page = start(
    "mamashli2021/fig2_3_connectivity",
    n_epochs=Paper(design.N_EPOCHS, quick=16),
    sfreq=Paper(design.SFREQ, quick=300.0),
    freq_step=Paper(1, quick=10),
    time_step=Paper(0.002, quick=0.1),
    n_splits=Paper(100, quick=10),
    n_permutations=Paper(500, quick=200, resamples=True),
    n_shuffles=Paper(500, quick=10),
    tolerance=Paper(0.001, quick=0.1),
)

# %%
generator = {"seed": seed, "effect_size": effect_size, "n_epochs": n_epochs, "sfreq": sfreq}
generator["places"] = "unlisted"  # plant only in connections that the paper does not list
resolution = Resolution(freq_step, time_step, follow)
people = mamashli2021.subjects(source, scale, subjects, **generator)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_CONNECTIVITY_SUBJECTS)

# %% [markdown]
# ## Figure 2: from time courses to a pattern
#
# Source estimates leak: one current appears in many patches at once, and makes them look
# coupled. Leakage has no delay, so we keep only the part of coherence that needs one,
#
# $$ \mathrm{ImCoh} = \frac{\operatorname{Im} \langle X Y^* \rangle}
# {\sqrt{\langle |X|^2 \rangle \langle |Y|^2 \rangle}}, $$
#
# where $X$ and $Y$ are seven-cycle wavelet coefficients and the brackets average over epochs. It
# is positive when $X$ leads. The [lesson on coherence](../methods/lesson6_coherence.ipynb) builds
# it by hand.
#
# Coherence needs several epochs, so single trials cannot be decoded. Instead each sound's epochs
# are dealt into four *quarters*, and each quarter gives one pattern. Here is one.

# %%
example = mamashli2021.simulated_subjects(numbers=[1], **generator)[0]
epochs = example.epochs("maintenance", ["left STC", "left IFG"])
dealt = quarters(epochs, stream(seed, "example"))  # the epochs of each quarter and sound
one_quarter = epochs.get_data()[dealt[0, 0]]
stc, ifg = np.split(one_quarter, [design.N_SUB_REGIONS["left STC"]], axis=1)

freqs = np.geomspace(4, 120, 40)
keep = np.arange(0, len(epochs.times), 10)
coherence = imaginary_coherence(stc, ifg, sfreq, freqs, keep=keep)  # STC x IFG x freqs x times

times = epochs.times[keep]
in_band = coherence[:, :, freqs >= 63].mean(axis=2)
pattern = np.median(in_band[..., (times >= 0.5) & (times <= 1.25)], axis=-1)

# %% the drawing of Figure 2 tags=["hide-input"]
i, j = np.unravel_index(np.abs(pattern).argmax(), pattern.shape)
fig, axes = plt.subplot_mosaic(
    "abc;ddd", figsize=(style.WIDTH, 3.9), width_ratios=[1.2, 1.3, 1], height_ratios=[2.6, 1]
)
for offset, name, course in ((1, f"STC {i + 1}", stc[0, i]), (0, f"IFG {j + 1}", ifg[0, j])):
    axes["a"].plot(1000 * epochs.times, course / np.ptp(course) + 1.3 * offset, lw=0.4)
    axes["a"].text(0, 1.3 * offset + course.max() / np.ptp(course) + 0.03, name)
axes["a"].set(
    xlabel="Time (ms)", ylabel="Current (a.u.)", yticks=[], title="One epoch", ymargin=0.1
)
colours = {"cmap": style.DIVERGING, "vmin": -1, "vmax": 1}
fig.colorbar(time_frequency(axes["b"], times, freqs, coherence[i, j], **colours), label="ImCoh")
axes["b"].add_patch(plt.Rectangle((500, 63), 750, 57, fill=False, lw=1.2))
axes["b"].set(yscale="log", title=f"One pair, {len(stc)} epochs")
axes["b"].set_yticks([4, 8, 15, 30, 60, 120], [4, 8, 15, 30, 60, 120])
axes["b"].minorticks_off()
colours |= {"vmin": -np.abs(pattern).max(), "vmax": np.abs(pattern).max()}
n_stc, n_ifg = pattern.shape
rows = np.arange(1, n_stc + 1)
columns = np.arange(1, n_ifg + 1)
fig.colorbar(axes["c"].pcolormesh(columns, rows, pattern, **colours), label="ImCoh")
axes["c"].set(
    xlabel="IFG sub-region", ylabel="STC sub-region", title="All pairs", xticks=columns[::2]
)
axes["d"].bar(np.arange(1, pattern.size + 1), pattern.ravel(), color=style.GREY)
axes["d"].set(xlabel="Feature: one sample for the classifier", ylabel="ImCoh", xmargin=0.005)
style.letter([axes["a"], axes["c"]])
page.section("simulated", note="Time courses were not deposited.").show(
    fig,
    "2",
    "A: two sub-regions of the left hemisphere, and their imaginary coherence over one quarter "
    "of the epochs of one sound. The box marks high gamma in the early window. B: that box for "
    "every pair of sub-regions, and below, the same matrix as a row of features.",
)

# %% [markdown]
# `connectivity_of` does that for every quarter, sound, connection, band and window, or reads the
# authors' result from the archive. We call each combination of the last three a *case*.

# %%
cases = design.cases(design.CONNECTIONS)
patterns = pooled.by_case(for_each(connectivity_of, people, cases=cases, resolution=resolution))

# %% [markdown]
# ## Two ways to split
#
# All subjects are pooled, and a linear support vector machine is trained on about 75% of the data,
# with each feature z-scored on the training part alone. What is held out matters. The paper's text
# holds out **subjects**. The authors' code holds out **quarters**, whoever they belong to. We
# always run both, and judge the paper's numbers by the code's split, which made them. Here are the
# two on one case. Figure 3 draws new splits, so its accuracies differ.

# %%
case = design.Case(design.Connection("left", "STC", "IFG"), "high gamma", "early")
own = dict(patterns)[case]  # subjects x quarters x sounds x STC x IFG

rows = {}
for split in ("quarter", "subject"):
    splits = random_splits(pooled.groups(own, split), n_splits, seed=stream(seed, "demo", split))
    known = seen_in_training(splits, pooled.groups(own, "subject"))
    rows[split] = {
        "Training samples": design.N_CLASSES * len(splits[0].train),
        "Test samples": design.N_CLASSES * len(splits[0].test),
        "Tested on a known person (%)": 100 * known,
        "Accuracy": decode(pooled.units(own), splits, Classifier(tolerance=tolerance)).accuracy,
    }

# %% the table tags=["hide-input"]
table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Held out")
page.table(table, f"Decoding from {case}; chance is 0.167.")

# %% [markdown]
# ## Figure 3: every connection and band
#
# With 60 tests in a window, some will beat chance by luck. So each test is repeated with shuffled
# training labels, and each round keeps only its *largest* accuracy over the 60. A test is
# significant if it beats 95% of these maxima.
#
# The authors fit a classifier for every round. To be quick we fit `n_shuffles`, and get further
# rounds from each by renaming its six classes: that is another shuffle, whose guesses are known.

# %%
options = {
    "n_splits": n_splits,
    "n_permutations": n_permutations,
    "n_shuffles": n_shuffles,
    "tolerance": tolerance,
    "seed": seed,
}
results = for_each(pooled.decode_case, patterns, **options)
tests = pooled.families(results)  # by window and split

# %% the drawing of Figure 3 tags=["hide-input"]
page.show(
    plots.family_figure(tests, atlas=page.fetched(cortex.ATLAS)),
    "3",
    "Decoding the remembered sound early (A) and late (B) in the delay, under both splits. Left: "
    "the null of maxima, with the threshold dashed. Centre: each test's accuracy in the right (R) "
    "and left (L) hemisphere; filled markers are significant, an asterisk means in both windows, "
    "and the grey line is chance. Right: the significant connections, coloured by band.",
)
for split in pooled.SPLITS:
    page.say(
        f"**Split by {split}:** {len(tests['early', split].significant)} tests are significant "
        f"early and {len(tests['late', split].significant)} late. In both windows: "
        f"{pooled.in_words(pooled.stable(tests, split))}."
    )

# %% [markdown]
# On simulated data the map should show the connections that the generator plants, which the
# [overview](overview.md) lists. None of them is among the eight that the paper names.
#
# ## Figures S2 and S3: which sounds are confused?
#
# The paper shows examples of confusion matrices. We do not have its supplement, so we take each
# window's four best tests. Being chosen as the best, they flatter the accuracy a little.

# %%
best = {}  # by window: four tests, each with its outcome under both splits
for window in ("early", "late"):
    candidates = []
    for by_quarter, by_subject in results:
        if by_quarter.case.window == window:
            candidates.append({"quarter": by_quarter, "subject": by_subject})
    candidates.sort(key=lambda test: test["quarter"].score, reverse=True)
    best[window] = candidates[:4]

# %% the drawing of Figures S2 and S3 tags=["hide-input"]
for label, window in (("S2", "early"), ("S3", "late")):
    top = max(test[split].decoding.confusion.max() for test in best[window] for split in test)
    fig, axes = plt.subplots(2, 4, figsize=(style.WIDTH, 4), sharex=True, sharey=True)
    for column, test in zip(axes.T, best[window], strict=True):
        shown = test["quarter"].case
        column[0].set_title(f"{shown.connection}\n{shown.band}")
        for ax, split in zip(column, pooled.SPLITS, strict=True):
            image = plots.confusion(ax, test[split].decoding.confusion, top)
    for ax, split in zip(axes[:, 0], pooled.SPLITS, strict=True):
        ax.set_ylabel(f"Split by {split}\nRemembered sound")
    plt.setp(axes[1], xlabel="Decoded sound")
    fig.colorbar(image, ax=axes, label="Proportion of the row", pad=0.02)
    page.show(fig, label, f"Confusion matrices in the {window} window; sound 1 is the slowest.")

# %% [markdown]
# ## Claims
#
# The authors' script does not take its threshold from the null. It draws a line at an accuracy of
# 0.30, and ends by listing the tests above 0.33. We judge the paper's counts at either cut. Its
# splits were random, as ours are, so a test within three Monte Carlo errors of a cut counts either
# way. The main finding needs most of the paper's eight connections to be significant in both
# windows, and each of them is also judged alone.

# %% the counts at the authors' cuts tags=["hide-input"]
at_cut = {}  # by cut and window: which tests are clearly above and below
counts = []
for window in design.MAINTENANCE:
    family = tests[window, "quarter"]
    row = {"Window": window, "Null's threshold": family.threshold}
    row["Tests above it"] = len(family.significant)
    for cut in (cuts.DRAWN, cuts.LISTED):
        at_cut[cut, window] = cuts.against(results, window, cut)
        fewest, most = cuts.count_range(at_cut[cut, window])
        row[f"Above {cut:.2f}"] = f"{fewest} to {most}" if fewest < most else str(most)
    counts.append(row)
page.table(pd.DataFrame(counts), "Tests that pass each threshold, split by quarter.")

# %% the claims on the design and on all tests tags=["hide-input"]
left_ifg = design.Case(design.Connection("left", "STC", "IFG"), "high gamma", "early")
page.claim("features-stc-ifg", pooled.units(dict(patterns)[left_ifg]).shape[-1], mc_error=0)
page.claim("training-samples", rows["quarter"]["Training samples"], mc_error=0)
page.claim("test-samples", rows["quarter"]["Test samples"], mc_error=0)

share_error = np.sqrt(pooled.ALPHA * (1 - pooled.ALPHA) / n_permutations)
for window in design.MAINTENANCE:
    share = np.mean(tests[window, "quarter"].null > cuts.DRAWN)
    page.claim(f"null-above-cut-{window}", share, mc_error=np.sqrt(2) * share_error)

by_cut = {"count-early": {}, "count-late": {}, "clearly-late-only": {}, "clearly-other-bands": {}}
for cut in (cuts.DRAWN, cuts.LISTED):
    early, late = at_cut[cut, "early"], at_cut[cut, "late"]
    reading = f"cut at {cut:.2f}"
    by_cut["count-early"][reading] = cuts.count_miss(early, design.PUBLISHED_COUNTS["early"])
    by_cut["count-late"][reading] = cuts.count_miss(late, design.PUBLISHED_COUNTS["late"])
    by_cut["clearly-late-only"][reading] = np.sum(late["above"] & early["below"])
    in_either = early["above"] | late["above"]
    by_cut["clearly-other-bands"][reading] = in_either[early["band"].isin(["theta", "beta"])].sum()
for name, readings in by_cut.items():
    page.claim_either(name, readings, mc_error=0)  # the counts already allow for that error

page.claim_either("strongest-right-high-gamma", cuts.right_high_gamma_leads(results), mc_error=0)

# %% the claims on the paper's eight connections tags=["hide-input"]
for connection, band in design.PUBLISHED_STABLE:
    both = [at_cut[cuts.DRAWN, window].loc[f"{connection} {band}"] for window in design.MAINTENANCE]
    weaker = min(both, key=lambda test: test["accuracy"])
    _, target = connection.regions
    name = f"accuracy {target} {band}".lower().replace(" ", "-")
    page.claim(name, weaker["accuracy"], mc_error=weaker["error"])
page.claim_either("most-stable", cuts.stable_counts(results), mc_error=0)
page.claims()
