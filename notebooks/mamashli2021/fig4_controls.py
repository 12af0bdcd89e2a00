# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 4 and S1: a control, and the code at encoding
#
# Would any connection do? The authors repeated their analysis with visual cortex as the seed and
# found nothing (Figure 4). They also decoded the sounds while they were heard (Figure S1), and
# found that a classifier trained then does not read the memory later.
#
# The steps are those of [Figure 3](fig2_3_connectivity.ipynb), again under both splits. We do not
# have the legend of Figure S1, and follow the Methods.

# %% imports tags=["hide-input"]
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
    "mamashli2021/fig4_controls",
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
options = {
    "n_splits": n_splits,
    "n_permutations": n_permutations,
    "n_shuffles": n_shuffles,
    "tolerance": tolerance,
    "seed": seed,
}
people = mamashli2021.subjects(source, scale, subjects, **generator)


def source_of(cases):
    """The deposit may hold Figure 3's files alone; what it lacks is always simulated."""
    if mamashli2021.has_data(source, cases):
        return source
    return "simulated"


def patterns_of(cases, data_source):
    cohort = mamashli2021.subjects(data_source, scale, subjects, cases=cases, **generator)
    return pooled.by_case(for_each(connectivity_of, cohort, cases=cases, resolution=resolution))


# %% the size of the sample and the helpers that label a result tags=["hide-input"]
page.sample(len(people), paper=design.N_CONNECTIVITY_SUBJECTS)


def section_for(data_source):
    if data_source == source:
        return page
    return page.section("simulated", note="The authors' deposit lacks these files.")


def record(section, name, value, needed):
    if section is page:
        page.claim(name, value)
    else:
        page.not_run(name, needed)


# %% [markdown]
# ## Figure 4: an occipital seed
#
# Lateral occipital cortex (LOC) is paired with the seven other regions of its hemisphere, which
# makes 70 tests in each window. The generator plants nothing here, so any filled marker on
# simulated data is a false positive. For each window and split, the chance of any is 5% at most.
# The claims are judged at the line that the authors' script draws, an accuracy of 0.32.

# %%
occipital = design.cases(design.OCCIPITAL)
occipital_source = source_of(occipital)
patterns = patterns_of(occipital, occipital_source)
results = for_each(pooled.decode_case, patterns, **options)
tests = pooled.families(results)
counts = {key: len(family.significant) for key, family in tests.items()}

# %% the drawing of Figure 4 and its claims tags=["hide-input"]
section = section_for(occipital_source)
section.show(
    plots.family_figure(tests, atlas=page.fetched(cortex.ATLAS)),
    "4",
    "Decoding from connections with lateral occipital cortex, early (A) and late (B) in the "
    "delay. Left: the null of maxima, with the threshold dashed. Centre: accuracies, filled "
    "if significant; the grey line is chance. Right: the regions, and any significant link.",
)
listed = "; ".join(f"{n} {window}, split by {split}" for (window, split), n in counts.items())
section.say(f"Significant tests: {listed}.")
for window in design.MAINTENANCE:
    n_above = cuts.n_occipital(results, window)
    record(section, f"occipital-above-cut-{window}", n_above, "occipital coherence")

# %% [markdown]
# ## Figure S1: while the sound plays
#
# The same connections as in Figure 3, during the second for which a ripple lasts.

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
    section.say(f"**Split by {split}:** {pooled.in_words(family.significant)}.")

# %% [markdown]
# ## Is the memory's code the sound's code?
#
# Within each person, we train on three quarters of encoding and test on the remaining quarter of
# maintenance. Subjects are not pooled, so there is only one split. For the null, each person's
# maintenance classes are renamed at random: both periods may then carry a code, but the two have
# nothing to do with each other.
#
# The paper trains and tests on different runs. Quarters are random epochs, so on the authors' data
# one trial can be on both sides, and this claim gets no verdict.
#
# The paper found no transfer. To show that the test could find one, the generator keeps the same
# code through both periods in one connection, left STC-LOF in high gamma.


# %%
def transfer(item):
    case, during_sound, during_delay = item
    confusions = [
        decode(train, folds(range(design.N_QUARTERS)), test_patterns=test).confusion
        for train, test in zip(during_sound, during_delay, strict=True)
    ]
    accuracy = np.mean(confusions, axis=0).diagonal().mean()
    null = renaming_null(confusions, n_permutations, seed=stream(seed, "transfer"))
    return [pooled.Outcome(case, "within", accuracy, null)]


kept = patterns_of(design.cases(design.CONNECTIONS), encoding_source)
training = dict(heard)
pairs = [(case, training[case._replace(window="encoding")], own) for case, own in kept]
tests = pooled.families(for_each(transfer, pairs))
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
section.say(f"Transfer to at least one window: {pooled.in_words(carried)}.")
page.departures.append("transfer uses random quarters, not separate runs")
record(section, "transfer", len(carried), "coherence during encoding")

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
