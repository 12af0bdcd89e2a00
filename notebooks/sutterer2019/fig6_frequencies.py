# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 6: does the code move to another frequency?
#
# Alpha might look weaker with two items only because another rhythm takes over. Sutterer and
# colleagues searched from 4 to 50 Hz. At both loads they found a brief burst from 4 to 25 Hz after
# the display, and then alpha alone.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band, channel_tuning, cluster_test
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each_batch, start, stream
from wmrep.report import plots, style
from wmrep.studies import sutterer2019
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019 import plots as study_plots
from wmrep.studies.sutterer2019.analysis import analysed_samples
from wmrep.studies.sutterer2019.measures import far_from_alpha, highest_lasting_band

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
freqs: Optional[list[float]] = None  # lower edges of the 1 Hz bands
basis_power: float = 25  # exponent of the basis
n_iterations: Optional[Count] = None  # random assignments of trials to blocks
n_permutations: Optional[Count] = None  # shuffles of the labels
time_step: Optional[float] = None  # seconds between analysed samples

# %% the set-up of the page tags=["hide-input"]
page = start(
    "sutterer2019/fig6_frequencies",
    freqs=Paper(list(range(4, 51)), quick=[4, 6, 8, 10, 12, 14, 17, 20, 25, 31, 39, 49]),
    basis_power=Paper(25),
    n_iterations=Paper(10, quick=2),
    n_permutations=Paper(1000, quick=200, resamples=True),
    time_step=Paper(0.02, quick=0.04),
)

# %%
freqs = np.unique(freqs)
people = sutterer2019.subjects(source, scale, subjects, seed=seed, effect_size=effect_size)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## One model per band and load
#
# We filter the EEG into bands 1 Hz wide, and fit the encoding model to the power in each. Here each
# load trains its own model. A model shared between the loads could miss a frequency that only one
# of them uses. The price is that the *sizes* of the slopes cannot be compared between loads; only
# where they are above zero can.


# %%
def sweep(person, lows):
    epochs = person.epochs()
    keep = analysed_samples(epochs, time_step)
    sfreq = epochs.info["sfreq"]
    result = {"times": epochs.times[keep], "sfreq": sfreq}
    for n_items, trials in epochs.metadata.groupby("n_items"):
        eeg = epochs.get_data("eeg", item=trials.index)
        for low in lows:
            tuning = channel_tuning(
                np.abs(analytic_band(eeg, sfreq, low, low + 1, keep=keep)) ** 2,
                trials["bin"],
                basis_power=basis_power,
                n_iterations=n_iterations,
                n_permutations=n_permutations,
                seed=stream(seed, "sweep", person.number, n_items),
            )
            result["slope", n_items, low] = tuning.slope
            result["null", n_items, low] = tuning.null_slope.astype(np.float32)
    return result


# Twelve bands at a time, so that a cluster can share out one person.
results = for_each_batch(sweep, people, freqs.tolist(), size=12, join=[])
times = results[0]["times"]

# %% [markdown]
# Every band starts from the same seed, so permutation $k$ shuffles the labels in the same way at
# all frequencies. That is essential. Neighbouring bands overlap, and so does their noise. With new
# shuffles for each band the null maps would be rougher than the real one, their clusters too
# small, and the test too liberal.

# %%
slopes, tests = {}, {}
for n in (1, 2):
    slopes[n] = np.array([[r["slope", n, low] for low in freqs] for r in results])
    null = np.array([[r["null", n, low] for low in freqs] for r in results])
    null = null.swapaxes(1, 2)  # subjects x permutations x bands x times
    tests[n] = cluster_test(slopes[n], null=null, tail="greater")  # each map is bands x times
masks = {n: test.significant() for n, test in tests.items()}

# %% the drawing of Figure 6 tags=["hide-input"]
fig, axes = plt.subplot_mosaic("AABB;.CC.", figsize=(style.WIDTH, 5.6))
highest = max(slopes[n].mean(axis=0).max() for n in (1, 2))
for n, ax in ((1, axes["A"]), (2, axes["B"])):
    shown = slopes[n].mean(axis=0) * masks[n]
    mesh = plots.time_frequency(ax, times, freqs, shown, vmin=0, vmax=highest)
    ax.set_title(study_plots.NAMES[n])
fig.colorbar(mesh, ax=axes["B"], label=plots.SLOPE)
study_plots.overlay(axes["C"], times, freqs, masks)
axes["C"].set_title("Significant clusters")
style.letter(list(axes.values()))
page.show(
    fig,
    "6",
    "CTF slope over time and frequency with one item (A) and two (B); points outside significant "
    "clusters are set to zero. C: the two sets of clusters overlaid. Each band is drawn at its "
    "lower edge.",
)

# %% [markdown]
# **A significant cluster does not fix where an effect starts or ends**, in time or in frequency.
# Points of noise that touch a real effect join its cluster. This filter's "1 Hz" bands are several
# hertz wide, and at low frequencies it is so long that a cluster can begin before the display. Nor
# does a point in one load's cluster but not in the other's show that the loads differ there. The
# p-values below are tests; the other numbers only describe the clusters.

# %%
burst = between(times, 0, 0.25)
delay = between(times, *design.DELAY)
late = between(times, *design.LATE_DELAY)

either = masks[1] | masks[2]
both = masks[1] & masks[2]
early = freqs[either[:, burst].any(axis=1)]
# Noise seldom marks the same points at both loads, or marks them for long.
burst_top = highest_lasting_band(both[:, burst], freqs, times[1] - times[0])
overlap = 100 * both[:, late].sum() / max(1, either[:, late].sum())

alpha = (freqs >= 8) & (freqs + 1 <= 12)
far = far_from_alpha(freqs)  # alpha itself passes the filters of nearer bands
alpha_share, n_other_bands, best = {}, {}, {}
for n in (1, 2):
    held = masks[n][:, delay]
    alpha_share[n] = 100 * held[alpha].any(axis=0).mean()
    n_other_bands[n] = np.sum(held[far].mean(axis=1) >= 0.9)
    late_slope = slopes[n][..., late].mean(axis=(0, 2))  # one for each band
    best[n] = freqs[late_slope.argmax()] + 0.5


# %% the claims and the result in words tags=["hide-input"]
def describe_clusters(claim_id, value, significant, mc_error=None):
    if significant:
        page.claim(claim_id, value, mc_error=mc_error)
    else:
        page.not_run(claim_id, "a significant cluster")


at_both_loads = masks[1].any() and masks[2].any()
describe_clusters("burst-lowest", early.min() if early.size else np.nan, either.any())
describe_clusters("burst-top", burst_top, at_both_loads)
describe_clusters("late-overlap", overlap, at_both_loads)
for n, name in ((1, "one"), (2, "two")):
    p = tests[n].smallest_p
    error = page.fewer_resamples * np.sqrt(p * (1 - p) / n_permutations)
    page.claim(f"sweep-{name}-p", p, mc_error=error)
    describe_clusters(f"alpha-sustained-{name}", alpha_share[n], masks[n].any())
    describe_clusters(f"far-sustained-{name}", n_other_bands[n], masks[n].any())
    describe_clusters(f"best-band-{name}", best[n], masks[n].any(), mc_error=0)

late_words = ""
if at_both_loads:
    late_words = (
        f"From 800 ms on, the slope is highest at {best[1]:g} Hz and {best[2]:g} Hz, and "
        f"{overlap:.0f}% of the points in either load's clusters are in both. "
    )
page.say(
    f"The largest cluster has p = {tests[1].smallest_p:.2g} with one item and "
    f"p = {tests[2].smallest_p:.2g} with two. {late_words}The EEG is sampled at "
    f"{results[0]['sfreq']:g} Hz (in the paper, {design.SFREQ:g} Hz)."
)

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
