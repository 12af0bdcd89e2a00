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
# If a network holds a memory, the way its parts keep time with each other should depend on what is
# remembered. {cite:t}`mamashli2021` could {term}`decode <decoding>` which of six sounds was in mind
# from the coupling of auditory cortex with frontal and parietal regions. That worked throughout the
# {term}`delay` in eight tests, most strongly in high {term}`gamma` on the right.

# %% [markdown]
# ## The method, on one person
#
# Auditory cortex lies in the superior temporal cortex ({term}`STC`). Its six partners are the
# inferior frontal gyrus (IFG) and the caudal middle frontal (CMF), rostral middle frontal (RMF),
# lateral orbitofrontal (LOF), precentral (PC) and supramarginal (SM) cortex. Each region is cut
# into small *sub-regions*.
#
# The authors deposited their coupling but not the time courses behind it, so our one person is
# simulated unless you bring your own files. Each step is a small function that the group's analysis
# also uses, so a change to a step reaches Figure 3. The counts and times in the text are the
# paper's.

# %% imports tags=["hide-input"]
import math
from collections import defaultdict
from itertools import product
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

from wmrep import imaginary_coherence
from wmrep.core import between
from wmrep.core.decoding import Classifier, decode, random_splits, seen_in_training, shuffled_null
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import plots, rounded, style
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import analysis, claims, design, generator
from wmrep.studies.mamashli2021 import plots as panels

Follow = Literal["code", "text"]

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse: "simulated", "archive" or "user"
path: Optional[str] = None  # Your own files, as a pattern such as sub-*_epo.fif
reading: Optional[str] = None  # How to read your files: a TOML file, or one line of TOML
protocol: Optional[str] = None  # The parameter file of your plan, to list where this run departs
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated effect; 0 plants nothing
delay: Optional[tuple[float, float]] = None  # In seconds; None takes reading's, or the paper's
n_epochs: Optional[Count] = None  # The number of simulated delay epochs for each sound
sfreq: Optional[float] = None  # The sampling rate of the generator, in Hz
follow: Follow = "code"  # Whether to follow the authors' "code" or their "text" where they differ
freq_step: Optional[Count] = None  # The step between analysed frequencies; 1 analyses them all
time_step: Optional[float] = None  # The time between analysed samples, in seconds
n_splits: Optional[Count] = None  # The number of random splits behind each accuracy
n_permutations: Optional[Count] = None  # The number of rounds in each null distribution
n_shuffles: Optional[Count] = None  # The number of classifiers fitted for each test's null
tolerance: Optional[float] = None  # The error at which the fit of a classifier stops

# %% the set-up and the choice of people tags=["hide-input"]
page = start(
    "mamashli2021/fig2_3_connectivity",
    delay=Paper(design.DELAY),
    n_epochs=Paper(design.N_EPOCHS, quick=16),
    sfreq=Paper(design.SFREQ, quick=300.0),
    freq_step=Paper(1, quick=10),
    time_step=Paper(0.002, quick=0.1),
    n_splits=Paper(100, quick=10),
    n_permutations=Paper(500, quick=200),
    n_shuffles=Paper(500, quick=10),
    tolerance=Paper(0.001, quick=0.1),
)
simulation = {"seed": seed, "effect_size": effect_size, "n_epochs": n_epochs, "sfreq": sfreq}
simulation["places"] = "unlisted"  # plant only in connections that the paper does not list
simulation["code"] = "mixed"  # people share the codes in gamma, and have their own in slower bands
files = {"path": path, "reading": reading, "delay": delay}
people = mamashli2021.subjects(source, scale, subjects, **simulation, **files)
page.sample(people, paper=design.N_CONNECTIVITY_SUBJECTS)
resolution = design.Resolution(freq_step, time_step, follow, delay)
covered = analysis.coverage(page, people, resolution)  # the regions and bands that we have
cases = covered.cases(design.CONNECTIONS)
page.needs_people(cases, "one of the bands, and STC with a partner in the same hemisphere")
case = covered.example(design.Connection("left", "STC", "IFG"))
can_pool = page.has(
    len(people) >= analysis.FEWEST_SUBJECTS,
    "The pooled classifier, with Figures 3, S2 and S3,",
    "four people or more",
)

# %% [markdown]
# ### 1. Read the time courses
#
# Each {term}`epoch` holds the {term}`source estimate` of every sub-region for 2.5 s after the cue.
# We take left STC and left IFG, or another pair if your files lack these. At every scale, the
# simulated person has the paper's 58 epochs for each sound. The planted effect is three times the
# group's, so that it can be seen by eye.

# %%
if source == "user":
    example = people[0]
else:
    example = generator.SimulatedSubject(1, seed, 3 * effect_size, sfreq=sfreq, places="unlisted")
epochs = example.epochs("maintenance", case.connection.regions)
epochs.get_data().shape  # epochs x sub-regions x times

# %% [markdown]
# ### 2. Deal the epochs into quarters
#
# {term}`Coherence <coherence>` is an average over epochs, so single trials cannot be decoded.
# Instead we deal each sound's epochs at random into four *quarters*. Each quarter will give the
# classifier one sample of that sound.


# %%
def deal(person, epochs):
    return analysis.quarters(epochs, person.own("quarters", "maintenance"), covered.n_sounds)


dealt = deal(example, epochs)
dealt.shape  # quarters x sounds x epochs

# %% [markdown]
# ### 3. Measure the coupling
#
# Source estimates leak: one current appears in many sub-regions at once, and makes them look
# coupled. That has no delay, so we keep only the part of coherence that needs one, the
# {term}`imaginary coherence` (ImCoh) of {cite:t}`nolte2004`:
#
# $$ \mathrm{ImCoh} = \frac{\operatorname{Im} \langle X Y^* \rangle}
# {\sqrt{\langle |X|^2 \rangle \langle |Y|^2 \rangle}}. $$
#
# Here $X$ and $Y$ are the coefficients of a seven-cycle {term}`wavelet`, and the brackets average
# over epochs. It is positive when $X$ leads. The
# [lesson on coherence](../methods/lesson6_coherence.ipynb) builds it by hand. We measure it in five
# bands, and in an early (0.5 to 1.25 s) and a late (1.25 to 2 s) window. These are the halves of
# `delay`.

# %%
rate = epochs.info["sfreq"]
bands = {band: resolution.freqs(band) for band in covered.bands}
step = resolution.decim(rate)
windows = {
    "early": between(epochs.times, *resolution.window("early"), step),
    "late": between(epochs.times, *resolution.window("late"), step),
}
freqs = np.unique(np.concatenate(list(bands.values())))
keep = np.union1d(windows["early"], windows["late"])


def couple(trials, side, freqs, keep):
    stc, partners = np.split(trials, [covered.sizes[f"{side} STC"]], axis=1)
    return imaginary_coherence(stc, partners, rate, freqs, keep=keep)


one_quarter = epochs.get_data()[dealt[0, 0]]  # the first quarter of the first sound
coherence = couple(one_quarter, case.connection.side, freqs, keep)
coherence.shape  # STC x IFG x frequencies x times

# %% [markdown]
# ### 4. Keep one number for each pair
#
# For one band and window, we take the mean over frequencies and then the median over time, as the
# authors' code does. The result is a *pattern*, with a value for every pair of sub-regions.


# %%
def summarise(coherence, band, window):
    in_band = coherence[:, :, np.isin(freqs, bands[band])].mean(axis=2)
    in_window = in_band[..., np.isin(keep, windows[window])]
    over_time = np.median if follow == "code" else np.mean
    return over_time(in_window, axis=-1)


pattern = summarise(coherence, case.band, "early")
pattern.shape  # STC x IFG

# %% [markdown]
# ## Figure 2: from time courses to a pattern
#
# The figure follows the pair with the strongest coupling through these steps. For its picture we
# repeat step 3 over the whole epoch, on a finer grid.

# %%
i, j = np.unravel_index(np.abs(pattern).argmax(), pattern.shape)
edges = design.BAND_EDGES[follow]
low, high = edges[case.band]
fine_freqs = np.geomspace(max(4, edges[covered.bands[0]][0]), high, 40)
fine_samples = between(epochs.times, 0, delay[1] + 0.5, max(round(0.02 * rate), 1))
fine = couple(one_quarter, case.connection.side, fine_freqs, fine_samples)[i, j]
fine.shape  # frequencies x times

# %% the drawing of Figure 2 tags=["hide-input"]
fig = plt.figure(figsize=(style.WIDTH, 4.9))
top, bottom = fig.subfigures(2, 1, height_ratios=[1.55, 1])
axes = top.subplot_mosaic("ab;ae", width_ratios=[1, 1.6], height_ratios=[2.2, 1], sharex=True)
axes |= bottom.subplot_mosaic("cd", width_ratios=[1, 3])
n_stc, n_partner = pattern.shape
partner = case.connection.target
begins, ends = 1000 * np.array(resolution.window("early"))
courses = {f"{partner} {j + 1}": one_quarter[0, n_stc + j], f"STC {i + 1}": one_quarter[0, i]}
for row, (name, course) in enumerate(courses.items()):
    trace = course / np.ptp(course) + 1.3 * row
    axes["a"].plot(1000 * epochs.times, trace, lw=0.4)
    axes["a"].text(0, trace.max() + 0.03, name)
axes["a"].set(xlabel="Time (ms)", ylabel="Current (a.u.)", yticks=[], ymargin=0.1)
axes["a"].set(title="One epoch", xlim=1000 * epochs.times[fine_samples[[0, -1]]])

colours = {"cmap": style.DIVERGING, "vmin": -0.8, "vmax": 0.8}
mesh = plots.time_frequency(axes["b"], epochs.times[fine_samples], fine_freqs, fine, **colours)
top.colorbar(mesh, label="ImCoh", extend="both")
axes["b"].add_patch(plt.Rectangle((begins, low), ends - begins, high - low, fill=False, lw=1.2))
axes["b"].set(yscale="log", xlabel="", title=f"The same pair over {len(one_quarter)} epochs")
ticks = [tick for tick in (4, 8, 15, 30, 60, 120) if fine_freqs[0] <= tick <= high]
axes["b"].set_yticks(ticks, ticks)
axes["b"].minorticks_off()
axes["e"].axvspan(begins, ends, color="#E4E4E4")
axes["e"].axhline(0, color=style.GREY, lw=0.6)
axes["e"].plot(1000 * epochs.times[fine_samples], fine[fine_freqs >= low].mean(axis=0), "k", lw=1)
axes["e"].set(xlabel="Time (ms)", ylabel=f"ImCoh in\n{case.band}")

colours |= {"vmin": -np.abs(pattern).max(), "vmax": np.abs(pattern).max()}
columns = np.arange(1, n_partner + 1)
cell_edges = np.arange(n_partner + 1) + 0.5, np.arange(n_stc + 1) + 0.5
mesh = axes["c"].pcolormesh(*cell_edges, pattern, **colours)
bottom.colorbar(mesh, label="ImCoh")
axes["c"].set(xlabel=f"{partner} sub-region", ylabel="STC sub-region", xticks=columns[::2])
axes["c"].set_title("All pairs")
for ax in (axes["c"].yaxis, axes["d"].xaxis):
    ax.get_major_locator().set_params(integer=True, min_n_ticks=1)
axes["d"].bar(np.arange(1, pattern.size + 1), pattern.ravel(), color=style.GREY)
axes["d"].set(xlabel="Pair of sub-regions", xmargin=0.005)
axes["d"].set_title("One sample for the classifier")
style.letter([axes["a"], axes["c"]])
section, planted = page, ""
if source != "user":
    section = page.section("simulated", note="Time courses were not deposited.")
    planted = (
        "The generator plants a lag there from 350 to 2000 ms, with three times its usual "
        "strength; from 1200 ms a rise in the power of IFG dilutes it. "
    )
section.show(
    fig,
    "2",
    f"A: two sub-regions of the {case.connection.side} hemisphere, and their imaginary coherence "
    f"over one quarter of the epochs of one sound. The box marks {case.band} in the early window, "
    f"and the curve is the mean of that band. {planted}B: one number from that box for every pair "
    "of sub-regions, as a matrix and as a row.",
)
section.published("2")

# %% [markdown]
# ## The same steps for everyone
#
# We repeat the steps for every quarter, sound, connection, band and window. We call each
# combination of the last three a *case*. On the archive, `connectivity_of` reads the authors' own
# patterns instead. The other pages use it for every source, since it gives the same numbers.


# %%
def analyse(person):
    found = defaultdict(list)
    for side in {pair.side for pair in pairs}:
        areas = [pair.target for pair in pairs if pair.side == side]
        partners = [f"{side} {area}" for area in areas]
        ends = np.cumsum([covered.sizes[region] for region in partners])
        epochs = person.epochs("maintenance", [f"{side} STC", *partners])
        signals = epochs.get_data().astype(np.float32)
        for chosen in np.concatenate(deal(person, epochs)):  # one quarter of one sound
            coherence = couple(signals[chosen], side, freqs, keep)
            for band, window in product(bands, windows):
                by_partner = np.split(summarise(coherence, band, window), ends[:-1], axis=1)
                for area, pattern in zip(areas, by_partner, strict=True):
                    found[design.Case(design.Connection(side, "STC", area), band, window)].append(
                        pattern
                    )
    return {case: np.array(np.split(np.array(found[case]), design.N_QUARTERS)) for case in cases}


pairs = list(dict.fromkeys(case.connection for case in cases))
if source == "archive":
    everyone = for_each(analysis.connectivity_of, people, cases=cases, resolution=resolution)
else:
    everyone = for_each(analyse, people)
patterns = dict(
    analysis.by_case(everyone, fewest=1 if source == "user" else analysis.FEWEST_SUBJECTS)
)
patterns[case].shape  # people x quarters x sounds x STC x IFG

# %% [markdown]
# ## Decoding, on one case
#
# ### 5. Train a classifier, and test it
#
# All people are pooled. A linear {term}`support vector machine` is trained on about 75% of the
# quarters, with each feature z-scored on that part alone, and names the sounds in the others. The
# *accuracy* is the share that it names correctly, averaged over many random splits.
#
# What is held out matters. The paper's text holds out **subjects**. The authors' code holds out
# **quarters**, whoever they belong to. We always run both, and judge the paper's numbers by the
# code's split, which made them.

# %%
classifier = Classifier(tolerance=tolerance)


def cross_validate(own, split, rng):
    splits = random_splits(analysis.groups(own, split), n_splits, seed=rng)
    return splits, decode(analysis.units(own), splits, classifier)


demo = {}
if can_pool:
    for split in ("quarter", "subject"):
        rng = stream(seed, "decode", split, str(case))
        demo[split] = cross_validate(patterns[case], split, rng)

# %% the table of both splits tags=["hide-input"]
if can_pool:
    rows = {}
    for split, (splits, decoding) in demo.items():
        known = seen_in_training(splits, analysis.groups(patterns[case], "subject"))
        rows[split] = {
            "Training samples": covered.n_sounds * len(splits[0].train),
            "Test samples": covered.n_sounds * len(splits[0].test),
            "Tested on a known person (%)": 100 * known,
            "Accuracy": decoding.accuracy,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Held out")
    page.table(table, f"Decoding from {case}; chance is {covered.chance:.3f}.")

# %% [markdown]
# ### 6. See what guessing gives
#
# For the {term}`null distribution`, each round shuffles the training labels of one new split. The
# authors fit a classifier for every round. To be quick we fit `n_shuffles`, and get further rounds
# from each by renaming its six classes. That is another shuffle, whose guesses are already known.


# %%
def shuffle(own, split, rng):
    n_fits = min(n_shuffles, n_permutations)
    splits = random_splits(analysis.groups(own, split), n_fits, seed=rng)
    each = math.ceil(n_permutations / n_fits)
    null = shuffled_null(analysis.units(own), splits, classifier, n_renamings=each, seed=rng)
    return null[:n_permutations]


if can_pool:
    display(shuffle(patterns[case], "quarter", stream(seed, "demo")).shape)  # rounds

# %% [markdown]
# ## Figure 3: which connections tell the sound?
#
# With 60 tests in a window, some will beat chance by luck. So each round of the null keeps only its
# *largest* accuracy over the 60, which controls the {term}`family-wise error rate`. A test is
# significant if it beats 95% of these maxima. The other pages take steps 5 and 6 with one call of
# `decode_case`.


# %%
def decode_and_shuffle(item):
    case, own = item
    outcomes = []
    for split in ("quarter", "subject"):
        rng = stream(seed, "decode", split, str(case))
        _, decoding = cross_validate(own, split, rng)
        null = shuffle(own, split, rng)
        outcomes.append(analysis.Outcome(case, split, decoding.accuracy, null, decoding))
    return outcomes


results = for_each(decode_and_shuffle, patterns.items()) if can_pool else []
tests = analysis.families(results)  # the test against the maxima, for each window and split

# %% the answer, and the paper's connections beside this run's tags=["hide-input", "lead"]
atlas = page.fetched(panels.ATLAS)
lasting = {split: analysis.stable(tests, split) for split in analysis.SPLITS if can_pool}
held = {split: set(lasting[split]) & set(design.PUBLISHED_STABLE) for split in lasting}
stable = claims.stable_claims(results) if source != "user" else {}
n_passed = {}
if can_pool:
    n_passed = {window: len(tests[window, "quarter"].significant) for window in design.MAINTENANCE}
    n_passed["both"] = len(lasting["quarter"])
    carried = set(lasting["quarter"]) & set(lasting["subject"])
    share = "all" if len(carried) == n_passed["both"] else "only some" if carried else "none"
    if source == "archive":  # the answer is then that of the claim which decides the finding
        main = stable["most-stable"]
        outcome = page.registered["most-stable"].judge(main.value, main.mc_error)
        opening = {"replicated": "Yes", "differs": "Not as published"}.get(outcome, "Not clearly")
        how_many = "Most" if main.value > len(design.PUBLISHED_STABLE) / 2 else "At most half"
        page.say(
            f"{opening}. {how_many} of the paper's eight connections tell the sound throughout "
            "the delay, by the authors' own cut and on other trials of the same people. When "
            f"whole people are held out, {len(held['subject'])} of the eight pass the "
            "threshold from shuffled labels in both windows."
        )
    elif lasting["quarter"]:
        page.say(
            "Yes. Some connections tell the sound throughout the delay when the classifier is "
            f"tested on other trials of the same people, and {share} of them do so in new people."
        )
    else:
        page.say("Not clearly. With the authors' split, no connection tells it in both windows.")


def draw_paper(area, facts):
    panels.connection_map(area, design.PUBLISHED_STABLE, "STC", atlas)


def draw_run(area):
    panels.connection_map(area, lasting["quarter"], "STC", atlas)


caption = "Lines are the tests that pass in both windows, with the authors' split."
if source == "simulated":
    caption += " Our generator plants its codes in other connections than the paper's, on purpose."
drawings = {"draw_paper": draw_paper, "draw_run": draw_run if can_pool else None}
page.published("3", n_passed, height=1.8, caption=caption, **drawings)

# %% the drawing of Figure 3 tags=["hide-input"]
if can_pool:
    page.show(
        panels.family_figure(tests, atlas=atlas, resolution=resolution, chance=covered.chance),
        "3",
        "How well the coupling of auditory cortex (STC) tells the remembered sound, early (A) and "
        "late (B) in the delay, with the authors' split (left) and on new people (right). Each "
        "marker is one test in the right (R) or left (L) hemisphere. Filled markers pass the "
        "dashed threshold, an asterisk means in both windows, and the grey line is chance. Below "
        "are the largest accuracies with shuffled labels, and the significant connections.",
    )
    page.say(
        f"Coupling tells the sound throughout the delay in {len(lasting['quarter'])} of the "
        f"{len(cases) // 2} tests with the authors' split, and in {len(lasting['subject'])} when "
        "the classifier is tested on new people."
    )

# %% the list of significant tests tags=["hide-input"]
if can_pool:
    for split in analysis.SPLITS:
        page.say(
            f"With the **split by {split}**, {len(tests['early', split].significant)} tests are "
            f"significant early and {len(tests['late', split].significant)} late. These pass in "
            f"both windows: {analysis.in_words(lasting[split])}."
        )

# %% both splits side by side tags=["hide-input", "terminal"]
if source == "archive":
    side_by_side = defaultdict(dict)
    for split, window in product(analysis.SPLITS, design.MAINTENANCE):
        scores = tests[window, split].table.set_index(["connection", "band"])["score"]
        for name in design.PUBLISHED_STABLE:
            accuracy = rounded("{:.3f}", scores[name])
            side_by_side[f"By {split}, {window}"][analysis.in_words([name])] = accuracy
        threshold = rounded("{:.3f}", tests[window, split].threshold)
        side_by_side[f"By {split}, {window}"]["This run's threshold"] = threshold
    table = pd.DataFrame(side_by_side).rename_axis("Test")
    passes = [
        " and ".join(split for split in held if name in held[split]) or "neither"
        for name in design.PUBLISHED_STABLE
    ]
    table["Passes by"] = [*passes, ""]
    page.say(
        f"Of the paper's eight tests, {main.value:.0f} lie above the authors' cut of "
        f"{claims.DRAWN_CUT:.2f} in both windows, with their split by quarter. The verdict rests "
        "on that count. The last column below uses this run's own thresholds instead, from "
        f"shuffled labels: {len(held['quarter'])} pass them in both windows by quarter, and "
        f"{len(held['subject'])} when whole people are held out (by subject). Chance is "
        f"{covered.chance:.3f}."
    )
    page.table(table, "The accuracy of the paper's eight tests under both splits.")

# %% [markdown]
# When this page simulates its own people, the map should show the connections that the generator
# plants, which the [overview](overview.md) lists. None of them is among the eight that the paper
# names. These people share the codes in gamma, and each has a code of their own in alpha and beta,
# which only the authors' split can read. We made that mixture up, to show that the split can
# matter. Only a run on recordings can say what real people have.
#
# ## Figures S2 and S3: which sounds are confused?
#
# We take each window's four best tests as examples. Being chosen as the best, they flatter the
# accuracy a little.

# %% the choice of the four best tests tags=["hide-input"]
best = {}  # by window: four tests, each with its outcome under both splits
for window in ("early", "late"):
    candidates = []
    for by_quarter, by_subject in results:
        if by_quarter.case.window == window:
            candidates.append({"quarter": by_quarter, "subject": by_subject})
    candidates.sort(key=lambda test: test["quarter"].score, reverse=True)
    best[window] = candidates[:4]

# %% the drawing of Figures S2 and S3 tags=["hide-input"]
order = "sound 1 is the slowest"
if source == "user":
    order = f"the sounds are numbered in the order {', '.join(people[0].sounds)}"
for label, window in (("S2", "early"), ("S3", "late")) if can_pool else ():
    top = max(test[split].decoding.confusion.max() for test in best[window] for split in test)
    layout = {"figsize": (style.WIDTH, 4), "sharex": True, "sharey": True, "squeeze": False}
    fig, axes = plt.subplots(2, len(best[window]), **layout)
    for column, test in zip(axes.T, best[window], strict=True):
        shown = test["quarter"].case
        column[0].set_title(f"{shown.connection}\n{shown.band}")
        for ax, split in zip(column, analysis.SPLITS, strict=True):
            image = panels.confusion(ax, test[split].decoding.confusion, top)
    for ax, split in zip(axes[:, 0], analysis.SPLITS, strict=True):
        ax.set_ylabel(f"Split by {split}\nRemembered sound")
    plt.setp(axes[1], xlabel="Decoded sound")
    fig.colorbar(image, ax=axes, label="Proportion of the row", pad=0.02)
    page.show(
        fig,
        label,
        f"How often each remembered sound is decoded as each sound, in the {window} window. "
        f"Correct answers lie on the diagonal, and {order}.",
    )
page.published("S2")
page.published("S3")

# %% [markdown]
# ## The key effects, beside the paper's
#
# A {term}`key effect` is one number for each person, by which a new study can be compared with the
# paper. A pooled classifier gives no such number. So each person also gets a classifier of their
# own, which is tested on each quarter in turn. We average its accuracy over the eight tests that
# the paper names. This page's simulated people have their codes elsewhere, so their effects should
# lie near 0.

# %% the key effects tags=["hide-input"]
own_accuracy = dict(zip(cases, for_each(analysis.own_accuracies, patterns.items()), strict=True))
published = [test for test in design.PUBLISHED_STABLE if design.Case(*test, "early") in patterns]
note = ""
if 0 < len(published) < len(design.PUBLISHED_STABLE):
    note = f"here only {analysis.in_words(published)}"
    page.notice(
        f"The files allow {len(published)} of the paper's eight tests, so the key effects rest on "
        f"these alone: {analysis.in_words(published)}."
    )
for window in design.MAINTENANCE if published else ():
    accuracy = np.mean([own_accuracy[design.Case(*test, window)] for test in published], axis=0)
    page.effect(f"own-coupling-{window}", accuracy - covered.chance, people, note)
page.effects()
if source == "user":
    each = pd.DataFrame({str(test): values for test, values in own_accuracy.items()})
    page.table(
        each.set_axis([person.name for person in people]).T.rename_axis("Case"),
        "Each person's accuracy, with a classifier of their own that is tested on each quarter in "
        f"turn; chance is {covered.chance:.3f}.",
        folded="Each person's own accuracy in every test",
    )

# %% [markdown]
# ## What this run says of the paper's claims
#
# The authors' script does not take its threshold from the null. It draws a line at an accuracy of
# 0.30, and ends by listing the tests above 0.33. We judge the paper's counts at either cut. Its
# splits were random, as ours are, so a test near a cut can fall on either side, and a claim that
# hangs on it is too close to call. The main finding needs most of the paper's eight connections to
# be above 0.30 in both windows, and each of them is also judged alone. The cuts suit only the
# paper's sample, so a run on your own files leaves them out.

# %% the counts at the authors' cuts tags=["hide-input"]
if source != "user":
    counts = []
    for window in design.MAINTENANCE:
        family = tests[window, "quarter"]
        row = {"Window": window, "Null's threshold": family.threshold}
        row["Tests above it"] = len(family.significant)
        for cut in (claims.DRAWN_CUT, claims.LISTED_CUT):
            fewest, most = claims.count_range(claims.against_cut(results, window, cut))
            row[f"Above {cut:.2f}"] = f"{fewest} to {most}" if fewest < most else str(most)
        counts.append(row)
    page.table(pd.DataFrame(counts), "Tests that pass each threshold, split by quarter.")

# %% the claims on the design and on all tests tags=["hide-input"]
if case.connection == design.Connection("left", "STC", "IFG"):
    page.claim("features-stc-ifg", analysis.units(patterns[case]).shape[-1], mc_error=0)
if can_pool:
    page.claim("training-samples", rows["quarter"]["Training samples"], mc_error=0)
    page.claim("test-samples", rows["quarter"]["Test samples"], mc_error=0)

if source != "user":
    share_error = np.sqrt(analysis.ALPHA * (1 - analysis.ALPHA) / n_permutations)
    for window in design.MAINTENANCE:
        share = np.mean(tests[window, "quarter"].null > claims.DRAWN_CUT)
        page.claim(f"null-above-cut-{window}", share, mc_error=share_error)
    page.claim_all(claims.count_claims(results))

# %% the claims on the paper's eight connections tags=["hide-input"]
if source != "user":
    page.claim_all(stable)
elif published and can_pool:
    page.say(
        f"The files allow {len(published)} of the paper's eight tests. With the authors' split, "
        f"{len(held['quarter'])} of these pass in both windows."
    )
page.claims()
