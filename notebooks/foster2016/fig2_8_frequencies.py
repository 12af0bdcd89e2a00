# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 2 and 8: which frequencies hold the location?
#
# Any visual stimulus leaves a brief trace in the EEG. A memory signal has to outlast it. Foster
# and colleagues searched 4 to 50 Hz, and found the location in many low frequencies just after the
# stimulus, but only in *total alpha* power throughout the delay. They saw this in experiment 1
# (Figure 2), and again in experiments 2 and 3 (Figure 8).

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import analytic_band, channel_tuning
from wmrep.core.encoding import assign_blocks
from wmrep.core.stats import group_test
from wmrep.core.windows import between
from wmrep.notebook import (
    Count,
    Paper,
    Probability,
    Scale,
    Seed,
    Source,
    for_each_batch,
    start,
    stream,
)
from wmrep.report import plots, style
from wmrep.studies import foster2016
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.measures import BANDS, most_sustained, transient_reach
from wmrep.studies.foster2016.plots import reliable_map, slope_maps
from wmrep.studies.foster2016.shared_subject import claim_whoever_is_left_out

KINDS = ("evoked", "total")

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers in each experiment; None takes them by scale
shared_subject: Optional[int] = None  # experiment 3's number for the person also in experiment 1
effect_size: float = 1.0  # of the generator; 0 plants nothing
freqs: Optional[list[float]] = None  # lower edges of the 1 Hz bands
n_iterations: Optional[Count] = None  # random assignments of trials to blocks
n_permutations: Optional[Count] = None  # label shuffles for each band
decim: Optional[Count] = None  # analyse every n-th sample
threshold: Probability = 0.01  # a point is reliable if its uncorrected p is below this

# %% the set-up of the page tags=["hide-input"]
page = start(
    "foster2016/fig2_8_frequencies",
    free=("shared_subject",),
    freqs=Paper(range(4, 51), quick=design.QUICK_FREQS),
    n_iterations=Paper(5, quick=1),
    n_permutations=Paper(1000, quick=200, resamples=True),
    decim=Paper(5, quick=20),
    threshold=Paper(0.01),
)

# %%
freqs = sorted({float(low) for low in freqs})
if shared_subject is not None:  # refuse an unknown number before the long work
    foster2016.subjects(3, source, scale, [shared_subject], eeg=False)
people = {
    e: foster2016.subjects(e, source, scale, subjects, seed=seed, effect_size=effect_size)
    for e in design.EXPERIMENTS
}

# %% the size of the samples tags=["hide-input"]
for e, group in people.items():
    page.sample(len(group), paper=design.N_SUBJECTS, group=f"Experiment {e}")

# %% [markdown]
# ## A tuning function at every time and frequency
#
# Filtering gives a complex number for each trial, electrode and sample: an amplitude and a phase.
# There are two ways to average trials. Square first, and phase plays no part: that is **total**
# power. Average first, and activity whose phase varies between trials largely cancels: that is
# **evoked** power. `channel_tuning` does the second when it is given the complex signal.
#
# The [encoding model](../methods/lesson3_encoding.ipynb) turns the pattern of power over the
# electrodes into a channel tuning function (CTF). Its slope says how sharply it peaks at the
# remembered location; without information, it is 0 on average. All bands use the same blocks of
# trials, and each has its own shuffles of the labels.


# %%
def sweep(person, lows):
    epochs = person.epochs()
    data, bins = epochs.get_data("eeg"), epochs.metadata["bin"]
    keep = between(epochs.times, *design.WINDOW, decim)
    who = (person.experiment, person.number)
    blocks = assign_blocks(bins, n_iterations=n_iterations, seed=stream(seed, "blocks", *who))
    result = {"times": epochs.times[keep], "rejected": 1 - person.kept().mean()}
    for low in lows:
        signal = analytic_band(data, design.SFREQ, low, low + 1, keep=keep)
        for kind, patterns in (("evoked", signal), ("total", np.abs(signal) ** 2)):
            shuffles = stream(seed, "shuffles", *who, low)
            tuning = channel_tuning(
                patterns, bins, blocks=blocks, n_permutations=n_permutations, seed=shuffles
            )
            result["slope", kind, low] = tuning.slope
            result["null", kind, low] = tuning.null_slope.astype(np.float32)
    return result


# %% [markdown]
# At each point, the group's *t* is compared with the *t* values of the shuffles. As in the paper,
# nothing corrects for the number of points; [a simulation](how_far.ipynb) shows what that
# costs.


# %%
def slope_map(results, kind):
    """Return the mean slope, frequencies x times, with unreliable points set to 0."""
    rows = []
    for low in freqs:
        slopes = [r["slope", kind, low] for r in results]
        null = [r["null", kind, low] for r in results]
        test = group_test(slopes, null)
        rows.append(np.where(test.p < threshold, test.mean, 0))
    return np.array(rows)


maps = {}
rejected = []
for e in design.EXPERIMENTS:
    # Twelve bands at a time, so that a cluster can share out one person. The results are large,
    # so only the last experiment's are kept.
    results = for_each_batch(sweep, people[e], freqs, size=12, join=[])
    for kind in KINDS:
        maps[e, kind] = slope_map(results, kind)
    rejected += [100 * r["rejected"] for r in results]
times = results[0]["times"]

# %% the claims about rejected trials tags=["hide-input"]
rejected = pd.Series(rejected)
page.claim("rejected-mean", rejected.mean(), mc_error=0)
page.claim("rejected-spread", rejected.std(), mc_error=0)
page.say(
    f"On average, {rejected.mean():.1f}% (SD {rejected.std():.1f}%) of a person's trials were "
    "rejected."
)

# %% [markdown]
# ## Figure 2: experiment 1

# %% the drawing of Figure 2 tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.1))
mesh = slope_maps(axes, times, freqs, {(1, kind): maps[1, kind] for kind in KINDS})
fig.colorbar(mesh, ax=axes, label=plots.SLOPE, pad=0.01)
style.letter(axes)
page.show(
    fig,
    "2",
    f"Mean CTF slope from evoked (A) and total (B) power. Points with p of {threshold:g} or more "
    "are set to 0. Dotted lines mark the onset and offset of the sample.",
)

# %% [markdown]
# Read the axes with care. The filter is three cycles long and runs in both directions, so a
# response can appear before the stimulus, most of all at low frequencies. A "1 Hz" band also
# passes much more than its name says: 10–11 Hz spans about 9 to 12 Hz, and 30–31 Hz about 26 to
# 36 Hz. Neighbouring rows are therefore not separate findings.
#
# The paper reads its maps by eye. We put two numbers on them. The first is the frequency up to
# which the rows are reliable for 40 ms or more of the 500 ms after onset. One empty row is bridged,
# and two running end the count. Lasting alpha adds to it, so compare it with the map. The second is
# how much of the delay is reliable in the best row of each band. The rows at 7 and 13 to 15 Hz
# still pass alpha, so they belong to no band.


# %%
def extent(reliable):
    """Return how far up the early response reaches (Hz), and how much of the delay is reliable."""
    limit = {kind: transient_reach(reliable[kind], freqs, times) for kind in KINDS}
    share = {band: most_sustained(reliable["total"], freqs, times, BANDS[band]) for band in BANDS}
    share["evoked"] = most_sustained(reliable["evoked"], freqs, times, (0, np.inf))
    return limit, share


first_limit, first_share = extent({kind: maps[1, kind] > 0 for kind in KINDS})


# %% the claims about Figure 2 tags=["hide-input"]
def claim_values(name, limit, share):
    """Return the numbers of one pair of maps by their claims' names."""
    values = {f"{name}-{kind}-reach": value for kind, value in limit.items()}
    return values | {f"{name}-{band}-sustained": value for band, value in share.items()}


def describe(limit, share):
    """Say the numbers of one pair of maps in words."""
    in_bands = ", ".join(f"{share[b]:.0f}% in {b}" for b in BANDS if np.isfinite(share[b]))
    page.say(
        f"Within 500 ms of onset, the run of reliable bands reaches {limit['evoked']:g} "
        f"Hz in evoked and {limit['total']:g} Hz in total power. The reliable share of 250 to "
        f"2000 ms is {in_bands} for total power, and at most "
        f"{share['evoked']:.0f}% for evoked power."
    )


for claim_id, value in claim_values("exp1", first_limit, first_share).items():
    page.claim(claim_id, value)
describe(first_limit, first_share)

# %% [markdown]
# ## Figure 8: what all three experiments agree on
#
# A point that is marked by chance in one experiment is unlikely to be marked in two more. That
# argument needs independent groups, and one person took part in experiments 1 and 3. The paper
# leaves them out of experiment 3 for panel B, but does not give their number. If you know it, set
# `shared_subject`. Otherwise we leave out each person in turn, and a claim gets a verdict if that
# verdict is the same whoever it was.


# %%
def agreed(left_out):
    """Return the points that are reliable in every experiment, less one person in the third."""
    third = [r for r, p in zip(results, people[3], strict=True) if p.number != left_out]
    return {k: (maps[1, k] > 0) & (maps[2, k] > 0) & (slope_map(third, k) > 0) for k in KINDS}


common = agreed(shared_subject)
common_limit, common_share = extent(common)

# If we do not know whom to leave out, we try everyone.
n_changed = []
candidates = []
if shared_subject is None and len(people[3]) > 2:
    for person in people[3]:
        without = agreed(person.number)
        candidates.append(extent(without))
        n_changed.append(sum(np.sum(without[kind] != common[kind]) for kind in KINDS))

# %% the note on who is left out tags=["hide-input"]
if shared_subject in [person.number for person in people[3]]:
    page.notice(f"Panel B leaves subject {shared_subject} out of experiment 3.")
elif shared_subject is not None:
    page.notice(f"Subject {shared_subject} is not in this run, so nobody needs to be left out.")
elif n_changed:
    page.say(
        f"With nobody left out, panel B marks {sum(m.sum() for m in common.values())} points. "
        f"Leaving out any one person of experiment 3 changes at most {max(n_changed)}."
    )

# %% the drawing of Figure 8 tags=["hide-input"]
fig, axes = plt.subplots(4, 2, figsize=(style.WIDTH, 8.6))
mesh = slope_maps(axes[:3], times, freqs, maps)
fig.colorbar(mesh, ax=axes[:3], label=plots.SLOPE, pad=0.01, shrink=0.5)
for ax, kind in zip(axes[3], KINDS, strict=True):
    reliable_map(ax, times, freqs, common[kind], f"Reliable in all three, {kind} power")
    ax.label_outer()
style.letter(axes[[0, 3], 0])
page.show(
    fig,
    "8",
    "A: mean CTF slope in each experiment, drawn as in Figure 2. B: the points that are reliable "
    "in all three experiments, in light blue.",
)
describe(common_limit, common_share)

# %% the claims about Figure 8 tags=["hide-input"]
by_candidate = [claim_values("all", limit, share) for limit, share in candidates]
depends_on_whom = []
for claim_id, value in claim_values("all", common_limit, common_share).items():
    values = [one[claim_id] for one in by_candidate]
    if shared_subject is not None:
        page.claim(claim_id, value)
    elif not claim_whoever_is_left_out(page, claim_id, value, values):
        depends_on_whom.append(claim_id)
if depends_on_whom and source == "archive":
    page.notice(
        f"No verdict for {', '.join(depends_on_whom)}: it depends on who is left out of "
        "experiment 3. Set shared_subject to decide."
    )

# %% [markdown]
# An empty part of the map is weak evidence of absence: a rhythm can carry the location without
# making a pattern of power on the scalp.
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
