# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 4 and S1: would any connection do?
#
# As a control, {cite:t}`mamashli2021` tried to {term}`decode <decoding>` the remembered sound from
# the coupling of visual cortex, and found nothing. They could decode the sounds from the coupling
# of auditory cortex while they were heard, but a classifier trained then did not read the memory.

# %% [markdown]
# ## The method
#
# The steps are those of [Figure 3](fig2_3_connectivity.ipynb), which also spells out the regions'
# names. `connectivity_of` gives each person's patterns of {term}`imaginary coherence`, and
# `decode_case` decodes them under both splits. Only the connections or the period change. We do not
# have the legend of Figure S1, and follow the Methods.

# %% imports tags=["hide-input"]
from collections import Counter
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep.core.decoding import decode, folds, renaming_null
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import cortex, cuts, design, plots, pooled
from wmrep.studies.mamashli2021.connectivity import Resolution, connectivity_of

Follow = Literal["code", "text"]

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse: "simulated" or "archive"
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated effect; 0 plants nothing
n_epochs: Optional[Count] = None  # The number of simulated delay epochs for each sound
sfreq: Optional[float] = None  # The sampling rate of the generator, in Hz
follow: Follow = "code"  # Whether to follow the authors' "code" or their "text" where they differ
freq_step: Optional[Count] = None  # The step between analysed frequencies; 1 analyses them all
time_step: Optional[float] = None  # The time between analysed samples, in seconds
n_splits: Optional[Count] = None  # The number of random splits behind each accuracy
n_permutations: Optional[Count] = None  # The number of rounds in each null distribution
n_shuffles: Optional[Count] = None  # The number of classifiers fitted for each test's null
tolerance: Optional[float] = None  # The error at which the fit of a classifier stops

# %% the set-up of the page tags=["hide-input"]
page = start(
    "mamashli2021/fig4_controls",
    n_epochs=Paper(design.N_EPOCHS, quick=16),
    sfreq=Paper(design.SFREQ, quick=300.0),
    freq_step=Paper(1, quick=10),
    time_step=Paper(0.002, quick=0.1),
    n_splits=Paper(100, quick=5),
    n_permutations=Paper(500, quick=200, resamples=True),
    n_shuffles=Paper(500, quick=5),
    tolerance=Paper(0.001, quick=0.1),
)

# %% [markdown]
# The authors' deposit may hold the files of Figure 3 alone. Whatever it lacks is simulated, and is
# labelled so.

# %%
generator = {"seed": seed, "effect_size": effect_size, "n_epochs": n_epochs, "sfreq": sfreq}
generator["places"] = "unlisted"  # plant only in connections that the paper does not list
resolution = Resolution(freq_step, time_step, follow)
options = {"n_splits": n_splits, "n_permutations": n_permutations, "n_shuffles": n_shuffles}
options |= {"tolerance": tolerance, "seed": seed}
people = mamashli2021.subjects(source, scale, subjects, **generator)


def source_of(cases):
    return source if mamashli2021.has_data(source, cases) else "simulated"


def patterns_of(cases, data_source):
    cohort = mamashli2021.subjects(data_source, scale, subjects, cases=cases, **generator)
    return pooled.by_case(for_each(connectivity_of, cohort, cases=cases, resolution=resolution))


# %% the size of the sample and the helpers that label a result tags=["hide-input"]
page.sample(len(people), paper=design.N_CONNECTIVITY_SUBJECTS)


def section_for(data_source):
    if data_source == source:
        return page
    return page.section("simulated", note="The authors' deposit lacks these files.")


def record(section, name, value, needed, mc_error=None):
    if section is page:
        page.claim(name, value, mc_error=mc_error)
    else:
        page.not_run(name, needed)


# %% [markdown]
# ## Figure 4: does visual cortex tell the sound?
#
# Lateral occipital cortex ({term}`LOC`) is paired with the seven other regions of its hemisphere,
# which makes 70 tests in each window. The generator plants nothing here, so any filled marker on
# simulated data is a {term}`false positive`. For each window and split, the chance of any is 5% at
# most. The claims are judged at the line that the authors' script draws, an accuracy of 0.32.

# %%
occipital = design.cases(design.OCCIPITAL)
occipital_source = source_of(occipital)
patterns = patterns_of(occipital, occipital_source)
results = for_each(pooled.decode_case, patterns, **options)
tests = pooled.families(results)

# %% the drawing of Figure 4 and its claims tags=["hide-input", "lead"]
section = section_for(occipital_source)
section.show(
    plots.family_figure(tests, atlas=page.fetched(cortex.ATLAS)),
    "4",
    "How well the coupling of lateral occipital cortex (LOC) tells the remembered sound, early (A) "
    "and late (B) in the delay. Left: the largest accuracies with shuffled labels, with the "
    "threshold dashed. Centre: each test's accuracy, filled if significant; the grey line is "
    "chance. Right: the regions, and any significant connection.",
)
n_passed = Counter()
for (_, split), family in tests.items():
    n_passed[split] += len(family.significant)
section.say(
    f"Coupling with visual cortex tells the sound in {n_passed['quarter'] or 'none'} of the "
    f"{len(occipital)} tests with the authors' split, and in {n_passed['subject'] or 'none'} when "
    "the classifier is tested on new people."
)
for window in design.MAINTENANCE:
    n_above = cuts.n_occipital(results, window)  # this count allows for the random splits
    record(section, f"occipital-above-cut-{window}", n_above, "occipital coherence", mc_error=0)

# %% [markdown]
# ## Figure S1: does coupling tell a sound that is playing?
#
# We take the connections of Figure 3, between the superior temporal cortex (STC) and its six
# partners, during the second for which a sound lasts. That period is called *encoding*.

# %%
encoding = design.cases(design.CONNECTIONS, ["encoding"])
encoding_source = source_of(encoding)
heard = patterns_of(encoding, encoding_source)
tests = pooled.families(for_each(pooled.decode_case, heard, **options))

# %% the drawing of Figure S1 tags=["hide-input"]
section = section_for(encoding_source)
section.show(
    plots.family_figure(tests, atlas=page.fetched(cortex.ATLAS)),
    "S1",
    "Decoding the sound that is being heard, drawn as in Figure 3.",
)
for (_, split), family in tests.items():
    passed = pooled.in_words(family.significant)
    section.say(f"With the **split by {split}**, these tests are significant: {passed}.")

# %% [markdown]
# ## Is the memory's code the sound's code?
#
# The paper found that a classifier does not *transfer* from encoding to the delay. To show that the
# test could find a transfer, the generator keeps the same code through both periods in one
# connection: left STC with lateral orbitofrontal cortex (LOF), in high gamma.
#
# ### 1. Train on encoding and test on the delay, in one person
#
# We train on three quarters of encoding and test on the remaining quarter of the delay, with each
# quarter left out in turn. The *confusion matrix* says how often each sound is decoded as each
# sound, so its diagonal holds the correct answers.

# %%
during_sound = dict(heard)
during_delay = dict(patterns_of(design.cases(design.CONNECTIONS), encoding_source))


def carry_over(train, test):
    return decode(train, folds(range(design.N_QUARTERS)), test_patterns=test).confusion


case = design.Case(design.Connection("left", "STC", "LOF"), "high gamma", "early")
training, testing = during_sound[case._replace(window="encoding")], during_delay[case]
confusion = carry_over(training[0], testing[0])
confusion.shape  # remembered sounds x decoded sounds

# %% [markdown]
# ### 2. Average over people
#
# One person gives only four test samples of each sound, so we need everyone.

# %%
mean_confusion = np.mean(list(map(carry_over, training, testing)), axis=0)
round(float(mean_confusion.diagonal().mean()), 2)  # the accuracy; chance is 1/6

# %% the drawing of the confusion matrices tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.4))
matrices = {"The first person": confusion, f"All {len(training)} people": mean_confusion}
for ax, (title, matrix) in zip(axes, matrices.items(), strict=True):
    image = plots.confusion(ax, matrix, np.max(list(matrices.values())))
    ax.set(title=title, xlabel="Decoded sound", ylabel="Remembered sound")
fig.colorbar(image, ax=axes, label="Proportion of the row")
section.show(
    fig,
    "carried over",
    f"What a classifier from encoding reads in the delay ({case}). A bright diagonal means that "
    "the code carries over.",
)

# %% [markdown]
# ### 3. Compare with renamed sounds, in every connection
#
# For the {term}`null distribution`, each person's sounds in the delay are renamed at random. Both
# periods may then carry a code, but the two have nothing to do with each other.
#
# The paper trains and tests on different runs. Quarters are random epochs, so on the authors' data
# one trial can be on both sides, and this claim gets no verdict.


# %%
def transfer(item):
    case, training, testing = item
    confusions = [carry_over(train, test) for train, test in zip(training, testing, strict=True)]
    accuracy = np.mean(confusions, axis=0).diagonal().mean()
    null = renaming_null(confusions, n_permutations, seed=stream(seed, "transfer"))
    return [pooled.Outcome(case, "within", accuracy, null)]


items = [
    (case, during_sound[case._replace(window="encoding")], during_delay[case])
    for case in during_delay
]
tests = pooled.families(for_each(transfer, items))
carried = sorted({name for family in tests.values() for name in family.significant})

# %% the drawing of the transfer and its claim tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.8), sharey=True)
for ax, ((window, _), family) in zip(axes, tests.items(), strict=True):
    plots.family_points(ax, family)
    ax.set_title(f"Trained on encoding, tested {window}")
axes[0].set_ylabel(plots.ACCURACY)
plots.band_legend(fig)
style.letter(axes)
section.show(
    fig,
    "transfer",
    "Mean accuracy over subjects of classifiers carried from encoding to the early (A) and "
    "late (B) delay. The dashed threshold corrects for 60 tests; the grey line is chance.",
)
section.say(f"These tests transfer to at least one window: {pooled.in_words(carried)}.")
page.departures.append("transfer uses random quarters, not separate runs")
record(section, "transfer", len(carried), "coherence during encoding")

# %% [markdown]
# ## What this run says of the paper's claims

# %% the table of claims tags=["hide-input"]
page.claims()
