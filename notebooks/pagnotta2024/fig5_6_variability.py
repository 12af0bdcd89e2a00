# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 5, 6, S4 and S5: is alpha's frequency less steady before a swap?
#
# Phase preservation depends on a reference time. Frequency sliding, the speed of the phase from
# moment to moment, does not. Pagnotta and colleagues found that it varies more *over trials* on
# swap trials than on high-performance (HP) trials, with no such difference *over time*, and took
# this as a sign of brief, abrupt slips. It also varied more on single than on reciprocal swaps.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import InputError, frequency_sliding
from wmrep.core.phase import sliding_variability
from wmrep.core.stats import group_test
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import design, head, head_plots, peaks, plots, sensors, sources
from wmrep.studies.pagnotta2024.cluster_claims import claim_if_significant, place_between
from wmrep.studies.pagnotta2024.comparison import compare

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
sfreq: Optional[float] = None  # sampling rate of the generator, Hz
n_trials: Optional[Count] = None  # of the generator, before artifacts are rejected
freq: float = 10  # centre of the wavelet, Hz
window: float = 0.4  # in which variability is measured, s
step: Optional[float] = None  # between analysed times, s
match_trials: bool = False  # cut both conditions to the same number of trials
sensor_reach: float = 25  # sensors this close are neighbours, mm
spacing: Optional[float] = None  # of the source grid, mm
regularisation: float = 0.05  # of the beamformer
n_permutations: Count = 1000  # of each cluster test

# %% the set-up of the page tags=["hide-input"]
page = start(
    "pagnotta2024/fig5_6_variability",
    free=("regularisation",),
    sfreq=Paper(1000, quick=100 if source == "simulated" else None),
    n_trials=Paper(500, quick=200 if source == "simulated" else None),
    step=Paper(0.01, quick=0.04),
    spacing=Paper(12.5, quick=25),
)

# %%
people = pagnotta2024.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, sfreq=sfreq, n_trials=n_trials
)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## Two kinds of variability
#
# Frequency sliding gives a frequency for every trial and time. In a window that moves along the
# trial, its variability (FSV) is taken in two ways:
#
# - **over time:** the SD within each trial's window, then the median of the trials;
# - **over trials:** the SD across trials at each time, then the median of the window.
#
# Sensors are pooled so that left is opposite the stimuli, and a beamformer gives the sources, as
# for [Figure 3](fig3_preservation.ipynb). The paper does not match trial counts for FSV;
# a [simulation of unequal counts](how_far.ipynb) shows why that matters. So the sensor tests of
# Figures 5 and 6 are also given at equal counts, and `match_trials` does that for the whole page.

# %%
SWAP_KINDS = ("reciprocal", "single")
PAIRS = [("HP", "swap"), ("HP", "LP"), ("LP", "swap"), SWAP_KINDS]
grid = sources.source_grid(spacing)
info, left_out = sensors.common_sensors(people)


def variability(person):
    meg = sensors.read_meg(person, info)
    decim = meg.decim(step)
    rng = stream(seed, "matching", person.number)
    keep = meg.windows_within(0, design.DELAY[1], window, decim)
    groups = {}  # by pair: the trials of both conditions
    matched = {}
    for pair in PAIRS:
        fewest = min(meg.count(name) for name in pair)
        if pair == SWAP_KINDS and fewest < 2:
            continue  # an SD needs two trials, so this person is left out of Figure 6
        trials = [rng.permutation(np.flatnonzero(meg.of_type(name))) for name in pair]
        equally_many = [condition[:fewest] for condition in trials]
        groups[pair] = equally_many if match_trials else trials
        if pair in (("HP", "swap"), SWAP_KINDS):
            matched[pair] = equally_many

    def slide(signals):
        return frequency_sliding(signals, meg.sfreq, freq, decim=decim)

    def measure(sliding, groups):
        """Return, by pair, 2 conditions x (over trials, over time) x places x times."""

        def both(trials):
            fsv = sliding_variability(sliding[trials], meg.sfreq / decim, window=window)
            return fsv.over_trials[:, keep], fsv.over_time[:, keep]

        by_pair = {}
        for pair, (first, second) in groups.items():
            by_pair[pair] = np.array([both(first), both(second)], "float32")
        return by_pair

    weights = sources.beamformer(meg, grid, regularisation)
    blocks = [measure(slide(signals), groups) for signals in sources.source_signals(meg, weights)]
    at_sensors = slide(meg.data)
    return {
        "times": meg.times[::decim][keep],
        "sensors": measure(at_sensors, groups),
        "matched sensors": measure(at_sensors, matched),
        "sources": {pair: np.concatenate([b[pair] for b in blocks], axis=-2) for pair in groups},
    }


results = for_each(variability, people)
times = results[0]["times"]
delay = between(times, *design.DELAY)

# %% the departures from the paper tags=["hide-input"]
page.departures += sensors.departures(info)
if left_out:
    page.notice(sensors.left_out_notice(left_out))
if times[0] > 2 * step or times[-1] < design.DELAY[1] - 2 * step:
    page.departures.append(f"the window fits the epoch only from {times[0]:g} to {times[-1]:g} s")
in_brain = page.section(source, note="Template head.")
in_brain.departures = [*page.departures, sources.DEPARTURE]

# %%
near = {
    "sensors": sensors.neighbours(1000 * head.sensor_positions(info), sensor_reach),
    "sources": sensors.neighbours(grid, sources.REACH * spacing),
}
near["matched sensors"] = near["sensors"]
KINDS = ("trials", "time")


def fsv(pair, space="sensors", over="trials"):
    """Return subjects x 2 conditions x places x times."""
    return np.array([r[space][pair][:, KINDS.index(over)] for r in results if pair in r[space]])


def test(pair, space="sensors", over="trials", sign=-1):
    """Describe the largest cluster in which the pair's second condition varies more."""
    flips = stream(seed, "permutations", *pair, space, over)
    maps = fsv(pair, space, over)
    return compare(maps, near[space], sign=sign, n_permutations=n_permutations, seed=flips)


# %% the helpers that draw a cluster and record its claims tags=["hide-input"]
LABEL = "FSV over trials (Hz)"


def draw(pair, at_sensors, at_sources):
    fig = plt.figure(figsize=(style.WIDTH, 7))
    top, bottom = fig.subfigures(2, height_ratios=[3, 4])
    ax = top.subplot_mosaic("abB;AbB", width_ratios=[1.6, 1, 1], height_ratios=[2, 3])
    ax |= bottom.subplot_mosaic("cC;dd", height_ratios=[2, 3.4])
    for panel, space, result in (("a", "sensors", at_sensors), ("c", "sources", at_sources)):
        plots.summed_t(ax[panel], times, result, space)
        plots.courses(ax[panel.upper()], times, result.within(fsv(pair, space)), pair, LABEL)
    ax["c"].set_xlabel(ax["C"].get_xlabel())
    head_plots.cluster_topographies(ax["b"], ax["B"], info, at_sensors)
    style.letter([ax[panel] for panel in "abcd"], "abcd")
    head_plots.glass_brain(ax["d"], grid, at_sources)
    return fig


def claim_cluster(section, name, result, **others):
    section.claim(f"{name}-p", result.p)
    first, last = result.extent(times)
    found = {"start": first, "stop": last, **others}
    claim_if_significant(section, result, {f"{name}-{key}": found[key] for key in found})


def claim_sensors(section, name, result, **others):
    found = {
        "sensors": result.places.sum(),
        "rear": sensors.percent_rear(info, result.places),
        "d-max": result.place_d[result.places].max(),
    }
    claim_cluster(section, name, result, **found, **others)


def say_matched(result):
    page.say(
        "With one random choice of equally many trials for each person, the largest sensor cluster "
        f"in that direction {result.describe(times, 'sensors')}. Matching removes the bias of "
        "unequal counts, but it also discards trials, and with them some power."
    )


# %% [markdown]
# ## Figure 5 and Table 2: swap against HP
#
# A significant cluster does not fix where an effect starts or ends, and the curves over its
# sensors overstate the difference that picked them. The sources lie in a template head with a
# spherical conductor, not in the paper's fitted heads, so their claims get no verdict.

# %%
pair = ("HP", "swap")
main = test(pair)
deep = test(pair, "sources")
over_time = {space: test(pair, space, "time").smallest_p for space in ("sensors", "sources")}
main_matched = test(pair, "matched sensors")

# %% the drawing of Figure 5 and its claims tags=["hide-input"]
in_brain.show(
    draw(pair, main, deep),
    "5",
    "FSV over trials, HP minus swap. a: t summed over sensors, shaded where the largest negative "
    "cluster lies, and the mean and standard error over its sensors. b: the size of the increase "
    "on swap trials at those sensors (dots), and t at all sensors. c, d: the same in source "
    "space. Left is opposite the stimuli.",
)

claim_sensors(page, "fsv", main, side=sensors.percent_left(info, main.places))
page.claim("fsv-time-p", over_time["sensors"])
on_the_left = 100 * np.mean(grid[deep.places, 0] < 0)
claim_cluster(in_brain, "fsv-source", deep, points=deep.places.sum(), side=on_the_left)
in_brain.claim("fsv-source-time-p", over_time["sources"])
summary = (
    f"The largest cluster with more variability on swap trials {main.describe(times, 'sensors')}. "
    f"In source space it {deep.describe(times, 'points')}. For FSV over time the smallest p is "
    f"{over_time['sensors']:.3f} at the sensors and {over_time['sources']:.3f} at the sources."
)
if sensors.departures(info):
    summary += " The sensor positions are approximate."
if source == "simulated" and effect_size > 0:
    summary += (
        " The generator's phase wanders steadily, which also raises FSV over time, so a small p "
        "there does not contradict the paper."
    )
page.say(summary)
say_matched(main_matched)

# %% the check that the atlas is here tags=["hide-input"]
have_atlas = page.fetched("fsaverage-desikan")

# %%
ours = peaks.cluster_peaks(deep, grid, named=have_atlas, planted=source == "simulated")
theirs = peaks.at_published_peaks(deep, grid, peaks.TABLE_2)

# %% the tables of peaks and their claims tags=["hide-input"]
in_brain.table(ours, "Peaks of the FSV effect in this run's cluster.", label="Table 2")
in_brain.table(theirs, "This run at the peaks of the paper's Table 2.")
found = {}
for index, row in theirs.iterrows():
    found[f"table2-d-{index + 1}"] = row[peaks.EFFECT]
    found[f"table2-place-{index + 1}"] = row[peaks.GAP]
claim_if_significant(in_brain, deep, found)

# %% [markdown]
# ## Figure S4: abrupt or sustained?
#
# The paper reads more variability over trials than over time as a sign of abrupt slips. But the
# SD over trials also holds the steady differences between trials, and a short window sees only
# part of a slow change. So the same order is expected without any slips. Our generator is a case
# in point: its phase diffuses steadily and never jumps. The page on
# [frequency sliding](fig4_8_sliding.ipynb) makes the same comparison on real, resting alpha.

# %%
# subjects x (HP, swap) x (over trials, over time) x times
both = np.stack([main.within(fsv(pair, over=kind)) for kind in KINDS], axis=2)
means = both[..., delay].mean(axis=-1)
excess = group_test(means[..., 0] - means[..., 1], tail="two-sided")  # for HP and for swap

# %% the drawing of Figure S4 and its claims tags=["hide-input"]
HP, SWAP = 0, 1  # their places on the axis of conditions
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.6))
plots.courses(ax, times, both[:, SWAP], ["over trials", "over time"], "FSV on swap trials (Hz)")
page.show(fig, "S4", "Both measures over the sensors of Figure 5b, with their standard errors.")

for index, kind in enumerate(KINDS):
    values = means[:, SWAP, index]
    page.claim(f"over-{kind}-mean", values.mean())
    page.claim(f"over-{kind}-sd", values.std(ddof=1))
    page.claim(f"over-{kind}-min", values.min())
    page.claim(f"over-{kind}-max", values.max())
page.claim("trials-over-time-t", excess.t[SWAP])
page.claim("trials-over-time-p", excess.p[SWAP] if excess.t[SWAP] > 0 else 1)
page.say(
    f"FSV over trials minus FSV over time is {excess.mean[SWAP]:.2f} Hz on swap trials "
    f"(t({excess.df}) = {excess.t[SWAP]:.1f}). On HP trials, for which the paper reports no such "
    f"test, it is {excess.mean[HP]:.2f} Hz (t({excess.df}) = {excess.t[HP]:.1f})."
)

# %% [markdown]
# ## Figure S5: low-performance trials
#
# Low-performance (LP) trials are errors without a clear swap. As in Figure S2, picking sensors by
# HP against swap tends to leave them in the middle.

# %%
courses = {}  # by pair: subjects x 2 conditions x times
gaps = {}
for pair in (("HP", "swap"), ("HP", "LP"), ("LP", "swap")):
    values = main.within(fsv(pair))
    courses[pair] = values
    gaps[pair] = np.mean(values[:, 1, delay] - values[:, 0, delay])
gradient = place_between(gaps["HP", "LP"], gaps["LP", "swap"])
hp_lp = test(("HP", "LP")).smallest_p
lp_swap = test(("LP", "swap")).smallest_p

# %% the drawing of Figure S5 and its claims tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 3.6), height_ratios=[3, 2], sharey="row")
for column, pair in zip(axes.T, courses, strict=True):
    plots.paired_courses(column, times, courses[pair], pair, LABEL)
style.letter(axes[0], "abc")
page.show(
    fig,
    "S5",
    "FSV over trials at the sensors of Figure 5b, for each pair of trial types. Colours show the "
    "standard error; grey is the difference in Hz with its 95% BCa interval.",
)

page.claim("fsv-hp-lp-p", hp_lp)
page.claim("fsv-lp-swap-p", lp_swap)
claim_if_significant(page, main, {"fsv-gradient": gradient})
page.say(f"The smallest p is {hp_lp:.3f} for HP against LP, and {lp_swap:.3f} for LP against swap.")

# %% [markdown]
# ## Figure 6: single against reciprocal swaps
#
# In a reciprocal swap two items trade places; in a single swap only one report goes to another
# item's location. The paper found more variability on single swaps, early in the trial and over
# frontal and central sensors. Reciprocal swaps are the rarer kind, and fewer trials give a lower
# FSV over trials everywhere. The test at equal counts shows how much of the cluster is left.

# %% the people who have both kinds of swap tags=["hide-input"]
too_few = []
for person, result in zip(people, results, strict=True):
    if SWAP_KINDS not in result["sensors"]:
        too_few.append(str(person.number))
if len(people) - len(too_few) < 2:
    raise InputError(
        "Figure 6 needs two subjects with at least two swaps of each kind. Use more trials or "
        "more subjects."
    )
swap_kinds = page.section(source)
swap_kinds_in_brain = page.section(source, note="Template head.")
if too_few:
    omission = (
        f"Figure 6 leaves out those with fewer than two swaps of a kind: {', '.join(too_few)}"
    )
    page.notice(f"{omission}. Its claims get no verdict.")
    swap_kinds.departures = [*page.departures, omission]
swap_kinds_in_brain.departures = [*swap_kinds.departures, sources.DEPARTURE]

# %%
pair = SWAP_KINDS
early = test(pair)
early_deep = test(pair, "sources")
opposite = test(pair, sign=1)
early_over_time = test(pair, over="time")
early_matched = test(pair, "matched sensors")

# %% the drawing of Figure 6 and its claims tags=["hide-input"]
in_brain.show(
    draw(pair, early, early_deep),
    "6",
    "FSV over trials, reciprocal minus single swaps, drawn as in Figure 5. The effect sizes are "
    "those of the increase on single swaps.",
)

claim_sensors(swap_kinds, "swap-type", early, sides=sensors.percent_left(info, early.places))
swap_kinds.claim("swap-type-opposite-p", opposite.p)
swap_kinds.claim("swap-type-time-p", early_over_time.smallest_p)
claim_cluster(swap_kinds_in_brain, "swap-type-source", early_deep)
page.say(
    "The largest cluster with more variability on single swaps "
    f"{early.describe(times, 'sensors')}. In source space it "
    f"{early_deep.describe(times, 'points')}."
)
say_matched(early_matched)

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
