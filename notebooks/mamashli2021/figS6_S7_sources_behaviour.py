# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures S6 and S7: time courses and behaviour
#
# Two further questions. Does the plain waveform at any point of the cortex tell the sounds apart?
# The authors found that it does while a sound plays, but not during the delay (Figure S6). And
# does connectivity say how well a person remembers? They found that it does, at high frequencies
# (Figure S7).
#
# Neither time courses nor scores were deposited, so this page is always simulated. We do not have
# the legends of these figures, and follow the Results, the Methods and the authors' scripts.

# %% imports tags=["hide-input"]
import math
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import signal

from wmrep import cluster_test
from wmrep.core.decoding import Classifier, decode, folds, principal_scores
from wmrep.core.stats import permutation_p, untied
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, for_each, start, stream
from wmrep.report import style
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import brain_plots, cortex, design, plots, pooled
from wmrep.studies.mamashli2021.connectivity import Resolution, connectivity_of
from wmrep.studies.mamashli2021.generator import ABILITY
from wmrep.studies.mamashli2021.source_generator import point_signals

Follow = Literal["code", "text"]

# %% tags=["parameters"]
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
n_epochs: Optional[Count] = None  # simulated maintenance epochs per sound
sfreq: Optional[float] = None  # sampling rate of the generator in Hz
follow: Follow = "code"  # frequencies, summary and z-scores as in the code or in the text
freq_step: Optional[Count] = None  # use every n-th frequency
time_step: Optional[float] = None  # seconds between the samples of coherence
n_points: Optional[Count] = None  # source points per hemisphere
point_epochs: Optional[Count] = None  # their maintenance epochs per sound
point_sfreq: Optional[float] = None  # their sampling rate in Hz
n_components: Optional[Count] = None  # principal components of a time course
n_folds: Optional[Count] = None  # for decoding from time courses
n_permutations: Optional[Count] = None  # rounds of each null
epsilon: float = 0.1  # errors below this cost the regression nothing
centre_test: bool = False  # centre the test rows before projecting; the code does not

# %% the set-up of the page tags=["hide-input"]
page = start(
    "mamashli2021/figS6_S7_sources_behaviour",
    source="simulated",
    n_epochs=Paper(design.N_EPOCHS, quick=16),
    sfreq=Paper(design.SFREQ, quick=300.0),
    freq_step=Paper(1, quick=10),
    time_step=Paper(0.002, quick=0.1),
    n_points=Paper(cortex.N_DECODED_POINTS, quick=60),
    point_epochs=Paper(design.N_EPOCHS, quick=8),
    point_sfreq=Paper(design.SFREQ, quick=40.0),
    n_components=Paper(100, quick=20),
    n_folds=Paper(10, quick=4),
    n_permutations=Paper(1000, quick=200, resamples=True),
)
page.note = "Time courses and scores were not deposited."

# %%
generator = {"seed": seed, "effect_size": effect_size, "n_epochs": n_epochs, "sfreq": sfreq}
generator["places"] = "unlisted"  # plant only in connections that the paper does not list
resolution = Resolution(freq_step, time_step, follow)

# %% [markdown]
# ## Figure S6: decoding from each point's waveform
#
# At each source point we filter single trials to 0.5 to 12 Hz, reduce them to principal
# components, and cross-validate a support vector machine with a radial kernel within the person.
# The authors' script z-scores the components first, which the text does not mention.
# A cluster test then compares the accuracies with chance across people. The generator gives each
# sound its own waveform around auditory cortex, during encoding only.

# %%
at_points = generator | {"sfreq": point_sfreq, "n_epochs": point_epochs}
people = mamashli2021.simulated_subjects(scale, subjects, **at_points)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %%
points = cortex.positions(n_points)
batches = np.array_split(points, math.ceil(len(points) / 128))  # so that memory stays small
band_pass = signal.butter(4, (0.5, 12), "bandpass", fs=point_sfreq, output="sos")
classifier = Classifier("rbf", ddof=0, z_score_rbf=follow == "code")


def decode_points(item):
    person, period, batch = item
    signals = signal.sosfiltfilt(band_pass, point_signals(person, period, batch))
    signals = signals[..., between(person.times(period), *design.SPANS[period])]
    splits = folds(range(signals.shape[1]), n_folds)  # each with every sound equally often
    return [decode(principal_scores(s, n_components), splits, classifier).accuracy for s in signals]


maps = {}
for period in design.SPANS:
    items = [(person, period, batch) for person in people for batch in batches]
    accuracy = np.concatenate(for_each(decode_points, items)).reshape(len(people), -1)
    maps[period] = accuracy - design.CHANCE
maps["impulse minus no impulse"] = maps["impulse"] - maps.pop("no impulse")
# Accuracies count trials, so a small group can tie at a point, where t would be infinite.
one_trial = 1 / (point_epochs * design.N_CLASSES)
maps = {name: untied(m, one_trial, seed=stream(seed, "ties", name)) for name, m in maps.items()}

neighbours = cortex.adjacency(n_points)
settings = {"adjacency": neighbours, "tail": "greater", "n_permutations": n_permutations}
clusters = {
    name: cluster_test(values, seed=stream(seed, "clusters", name), **settings)
    for name, values in maps.items()
}

# %% the drawing of Figure S6 and its claims tags=["hide-input"]
norm = plt.Normalize(0, max(values.mean(axis=0).max() for values in maps.values()))
fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 3.4))
for ax, (name, result) in zip(axes.flat, clusters.items(), strict=True):
    brain_plots.source_map(ax, maps[name].mean(axis=0), result.significant(), norm)
    ax.set_title(f"{name.capitalize()} (smallest p = {result.smallest_p:.2g})")
label = "Accuracy above chance, or its gain"
fig.colorbar(plt.cm.ScalarMappable(norm), ax=axes, label=label, pad=0.02, shrink=0.8)
page.show(
    fig,
    "S6",
    "Decoding from each source point's time course, on the inflated cortex. Only significant "
    "clusters are coloured, and each point colours the patch nearest to it. A cluster shows that "
    "there is an effect, not where it ends. The four maps are not corrected for each other.",
)
for period in ("encoding", "maintenance"):
    page.claim(f"time-course-{period}", clusters[period].smallest_p)

# %% [markdown]
# ## Figure S7: predicting a person's score
#
# A row is now one quarter of one person, with the patterns of all six sounds side by side. After
# principal components, a linear support vector regression predicts that person's proportion
# correct. A connection counts if its error is below 97.5% of the null's *smallest* errors in both
# windows.
#
# The authors' four folds are the quarters, so every test person is also in training, with the
# same score. Recognising the person is then enough to predict it. We add four folds of subjects.
# In the generator, ability strengthens one connection, right STC-SM in high gamma, but everyone
# has coupling of their own in *every* connection. The stronger rhythm adds power to right STC, so
# that region's other connections can carry some information on ability too. In the left hemisphere
# none can: a result there is a false positive.

# %%
# A regression on people needs all of them, also at the quick scale.
numbers = list(range(1, design.N_CONNECTIVITY_SUBJECTS + 1))
if subjects:
    numbers = [number for number in numbers if number in subjects]
people = mamashli2021.subjects("simulated", scale, numbers, **generator)

# %% the size of this sample tags=["hide-input"]
page.sample(len(people), paper=design.N_CONNECTIVITY_SUBJECTS, group="Connectivity")

# %%
scores = np.array([person.proportion_correct() for person in people])
cases = design.cases(design.CONNECTIONS)
patterns = pooled.by_case(for_each(connectivity_of, people, cases=cases, resolution=resolution))

options = {"n_permutations": n_permutations, "epsilon": epsilon, "centre_test": centre_test}
results = for_each(pooled.predict_case, patterns, scores=scores, seed=seed, **options)
tests = pooled.families(results, tail="less", alpha=0.025, across_windows=True)

# %% the drawing of Figure S7 and its claim tags=["hide-input"]
page.show(
    plots.family_figure(tests, atlas=page.fetched(cortex.ATLAS), ylabel="Error (RMS)"),
    "S7",
    "Error in the predicted proportion correct, from the early (A) and late (B) window. Left: the "
    "null of smallest errors, with the threshold dashed. Centre: each test's error; filled markers "
    "are below the threshold, and an asterisk means in both windows. Right: the connections "
    "with a filled marker in that row.",
)
for split in pooled.SPLITS:
    passed = pooled.stable(tests, split)
    spurious = [
        (connection, band)
        for connection, band in passed
        if connection.side != ABILITY.connection.side or effect_size == 0
    ]
    words = f"With **folds of {split}s**, these pass in both windows: {pooled.in_words(passed)}."
    if spurious:
        words += (
            " Ability has no effect on the following, so they are false positives: "
            f"{pooled.in_words(spurious)}."
        )
    page.say(words)
if np.ptp(scores) <= 2 * epsilon:
    page.say(
        f"All scores lie within {epsilon:g} of one value. The regression therefore predicts a "
        "constant whatever the connectivity, and no test can pass."
    )
page.claim("behaviour-predicted", sum("gamma" in b for _, b in pooled.stable(tests, "quarter")))

# %% [markdown]
# Two things limit this analysis whatever the split. There is only one score per person, so folds
# of subjects learn from very few values. And the regression ignores errors below `epsilon`, which
# by default is 0.1, as large as the SD of the paper's scores. So the figure can miss even the
# planted connection. Below it stands beside one that has nothing to do with ability, with a
# narrower margin and centred test rows.
# A small p in the unrelated connection can only come from recognising people, or from chance.

# %%
planted = design.Case(design.Connection("right", "STC", "SM"), "high gamma", "early")
unrelated = planted._replace(connection=design.Connection("left", "STC", "RMF"))
pair = [(case, own) for case, own in patterns if case in (planted, unrelated)]
narrow = options | {"epsilon": 0.03, "centre_test": True}
rows = []
for both_splits in for_each(pooled.predict_case, pair, scores=scores, seed=seed, **narrow):
    for outcome in both_splits:
        p = permutation_p(outcome.score, outcome.null, tail="less")
        rows.append((str(outcome.case), outcome.split, outcome.score, np.median(outcome.null), p))

# %% the table tags=["hide-input"]
table = pd.DataFrame(rows, columns=["Case", "Folds of", "Error", "Null's median", "Uncorrected p"])
page.table(table, "Prediction with epsilon 0.03. Ability is planted in right STC-SM only.")

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
