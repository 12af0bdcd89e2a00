# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 3 and S1 to S3: does alpha lose its phase before a swap?
#
# If a rhythm's phase is what ties a colour to a location, the phase should wander more on trials
# where the two come apart. Pagnotta and colleagues found that alpha opposite the stimuli keeps its
# phase less well on swap trials than on high-performance (HP) trials. Low-performance (LP) trials
# lay in between.

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from wmrep.core.phase import Contrast, matched_preservation, shuffle_times
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import design, head, head_plots, peaks, plots, sensors, sources
from wmrep.studies.pagnotta2024.cluster_claims import claim_if_significant, place_between
from wmrep.studies.pagnotta2024.comparison import compare

Average = Literal["median", "mean"]

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
sfreq: Optional[float] = None  # sampling rate of the generator, Hz
n_trials: Optional[Count] = None  # of the generator, before artifacts are rejected
freqs: Optional[list[float]] = None  # Hz
step: Optional[float] = None  # between analysed times, s
n_subsets: Optional[Count] = None  # of the condition with more trials
average: Average = "median"  # over those subsets: median or mean
sensor_reach: float = 25  # sensors this close are neighbours, mm
spacing: Optional[float] = None  # of the source grid, mm
regularisation: float = 0.05  # of the beamformer
n_permutations: Count = 1000  # of each cluster test

# %% the set-up of the page tags=["hide-input"]
page = start(
    "pagnotta2024/fig3_preservation",
    free=("regularisation",),
    sfreq=Paper(1000, quick=100 if source == "simulated" else None),
    n_trials=Paper(500, quick=200 if source == "simulated" else None),
    freqs=Paper(list(range(1, 51)), quick=[1, *range(2, 31, 2)]),
    step=Paper(0.02, quick=0.05),
    n_subsets=Paper(100, quick=20),
    spacing=Paper(12.5, quick=25),
)

# %%
people = pagnotta2024.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, sfreq=sfreq, n_trials=n_trials
)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## From fields to phase preservation
#
# The phase preservation index (PPI) asks whether the phase $\phi_k$ of each trial $k$ has advanced
# by the same amount since a reference time:
#
# $$\mathrm{PPI}(f, t) = \frac{1}{N}\left|\sum_{k=1}^{N}
# e^{i\phi_k(f, t_\mathrm{ref}) - i\phi_k(f, t)}\right|.$$
#
# It is 1 at the reference and falls to a floor that depends on $N$. Four steps lead to it.
#
# 1. `read_meg` exchanges left and right sensors on trials with stimuli on the left. In every map,
#    the left side is therefore the one opposite the stimuli.
# 2. Each contrast cuts the condition with more trials to the size of the other, in many subsets.
# 3. The same analysis of samples shuffled in time shows what the wavelet and $N$ give on their
#    own. *Corrected* PPI is the difference.
# 4. A beamformer gives one time course for each point of a grid, where we repeat this at 10 Hz.

# %%
CONTRASTS = {  # two trial types and the reference time
    "main": ("HP", "swap", 0.2),
    "HP-LP": ("HP", "LP", 0.2),
    "LP-swap": ("LP", "swap", 0.2),
    "late": ("HP", "swap", 1.2),
}
grid = sources.source_grid(spacing)
info, left_out = sensors.common_sensors(people)


def preservation(person):
    meg = sensors.read_meg(person, info)
    decim = meg.decim(step)
    shuffling = stream(seed, "time shuffle", person.number)

    def real_and_shuffled(signals, freqs, names):
        contrasts = {}
        for name in names:
            first, second, t_ref = CONTRASTS[name]
            contrasts[name] = Contrast(meg.of_type(first), meg.of_type(second), t_ref)
        versions = {"real": signals, "shuffled": shuffle_times(signals, shuffling)}
        preserved = {}
        for version, data in versions.items():
            preserved[version] = matched_preservation(
                data,
                meg.sfreq,
                freqs,
                contrasts,
                tmin=meg.times[0],
                window=design.DELAY,
                decim=decim,
                n_subsets=n_subsets,
                average=average,
                seed=stream(seed, "subsets", person.number),  # the same for every signal
            )
        return preserved

    result = real_and_shuffled(meg.data, freqs, CONTRASTS)
    weights = sources.beamformer(meg, grid, regularisation)
    blocks = [real_and_shuffled(s, [10], ["main"]) for s in sources.source_signals(meg, weights)]
    for version in ("real", "shuffled"):
        at_10_hz = [block[version]["main"][:, :, 0] for block in blocks]
        result[version]["sources"] = np.concatenate(at_10_hz, axis=1)
    times = meg.times[::decim]
    result["times"] = times[between(times, *design.DELAY)]
    return result


results = for_each(preservation, people)
times = results[0]["times"]
# By contrast: subjects x 2 conditions x sensors x frequencies x times
ppi = {}
shuffled = {}
for name in [*CONTRASTS, "sources"]:
    # The maps are large, and `pop` lets each person's copy go.
    ppi[name] = np.array([result["real"].pop(name) for result in results])
    shuffled[name] = np.array([result["shuffled"].pop(name) for result in results])

# %% the departures from the paper tags=["hide-input"]
page.departures += sensors.departures(info)
if left_out:
    page.notice(sensors.left_out_notice(left_out))

# %% [markdown]
# ## Figure 3a-e: sensors
#
# One cluster test covers all sensors, frequencies and times of the delay. A significant cluster
# says that the conditions differ somewhere; its edges do not say where the effect starts or ends.
# The test flips each person's sign, so eight people give 256 patterns and no p below 0.008. Panels
# b to e look at the sensors that this same difference picked, so they overstate its size. Axial
# gradiometers see one source as two patches, one on each side of it. Noise too has a largest
# cluster, so the claims on a cluster's place, time and size are judged only if it is significant.

# %%
near = sensors.neighbours(1000 * head.sensor_positions(info), sensor_reach)
settings = {"n_permutations": n_permutations, "seed": stream(seed, "permutations")}
tests = {name: compare(ppi[name], near, **settings) for name in CONTRASTS}
main = tests["main"]

freqs = np.array(freqs)
below = np.abs(freqs - 6).argmin()
alpha = np.abs(freqs - 10).argmin()
above = np.abs(freqs - 14).argmin()

# subjects x 2 conditions x frequencies x times, over the cluster's sensors
observed = main.within(ppi["main"])
floor = main.within(shuffled["main"])
corrected = observed - floor

# %% the drawing of Figure 3a-e tags=["hide-input"]
ALPHA_PPI = f"PPI, {freqs[alpha]:g} Hz"
ALPHA_CORRECTED = f"Corrected PPI, {freqs[alpha]:g} Hz"

fig = plt.figure(figsize=(style.WIDTH, 7))
top, bottom = fig.subfigures(2, height_ratios=[3, 4])
a, b_size, b_t = top.subplots(1, 3, width_ratios=[2, 1, 1])
ax = bottom.subplot_mosaic("cCe;dDE")
plots.cluster_map(a, times, freqs, main)
head_plots.cluster_topographies(b_size, b_t, info, main)
plots.frequency_profiles(
    [ax["c"], ax["C"]], [ax["d"], ax["D"]], times, freqs, observed.mean(axis=0), "PPI"
)
plots.paired_courses(
    [ax["e"], ax["E"]], times, corrected[:, :, alpha], ["HP", "swap"], ALPHA_CORRECTED
)
style.letter([a, b_size, ax["c"], ax["d"], ax["e"]], "abcde")
page.show(
    fig,
    "3",
    "PPI from the start of the delay, HP minus swap. a: t summed over sensors, with its sums over "
    "time and frequency; the outline is the largest positive cluster, and the epoch's ends distort "
    "the hatched part. b: effect size at the cluster's sensors (dots), and t at all sensors. "
    "c: PPI over those sensors. d: its z-score across frequencies; lines mark those of c. "
    "e: corrected PPI with its standard error, and the difference with its 95% BCa interval.",
    panels="a-e",
)

# %% the claims on the cluster tags=["hide-input"]
low, high = main.extent(freqs, axis=1)
scores = plots.frequency_scores(observed.mean(axis=(0, 1))).mean(axis=-1)
found = {
    "low-freq": low,
    "high-freq": high,
    "peak-freq": freqs[main.t.sum(axis=(0, 2)).argmax()],
    "latency": np.average(times, weights=main.cluster.sum(axis=(0, 1))) - design.DELAY[0],
    "sensors": main.places.sum(),
    "side": sensors.percent_left(info, main.places),
    "rear": sensors.percent_rear(info, main.places),
    "d-max": main.place_d[main.places].max(),
}
page.claim("ppi-p", main.p)
claim_if_significant(page, main, {f"ppi-{name}": value for name, value in found.items()})
page.claim("ppi-z-low", scores[freqs <= 6].mean() if freqs.min() <= 6 else np.nan)
page.claim("ppi-z-high", scores[freqs > 15].mean() if freqs.max() > 15 else np.nan)
page.claim("ppi-z-alpha", scores[alpha] - scores[[below, above]].max())
summary = (
    f"The largest cluster with more preservation on HP trials {main.describe(times, 'sensors')}. "
    f"It spans {low:g} to {high:g} Hz, and {found['side']:.0f}% of its sensors lie opposite the "
    f"stimuli. Within {sensor_reach:g} mm a sensor has {near.sum(axis=1).mean():.1f} neighbours "
    f"on average, and {np.sum(near.sum(axis=1) == 0)} have none."
)
if sensors.departures(info):
    summary += " The sensor positions are approximate."
page.say(summary)

# %% [markdown]
# ## Figure S1: what shuffled samples leave
#
# A wavelet smears the phase over its own length, so even noise keeps its phase for a while, and
# for longer at low frequencies. What is left after the subtraction comes from the shape of
# the spectrum, above all from a rhythm that is narrower than the wavelet.

# %%
late_floor = floor[:, :, below:][..., between(times, 1.7, 2.2)]
plateau = late_floor.mean()
early = floor[..., between(times, 0.2, 0.5)].mean(axis=(0, 1, 3))
decay = stats.spearmanr(freqs, early).statistic
best = freqs[corrected.mean(axis=(0, 1, 3)).argmax()]

# %% the drawing of Figure S1 and its claims tags=["hide-input"]
fig, axes = plt.subplots(4, 2, figsize=(style.WIDTH, 7.5))
plots.frequency_profiles(axes[0], axes[1], times, freqs, floor.mean(axis=0), "Shuffled PPI")
plots.frequency_profiles(axes[2], axes[3], times, freqs, corrected.mean(axis=0), "Corrected PPI")
style.letter(axes[:, 0], "abcd")
page.show(
    fig,
    "S1",
    "PPI over the sensors of Figure 3b after shuffling each signal in time (a), and corrected PPI "
    "(c), with their z-scores across frequencies (b, d).",
)

page.claim("shuffled-plateau", plateau)
page.claim("shuffled-decay", decay)
page.claim("corrected-peak-freq", best)
page.say(f"Shuffled PPI settles at {plateau:.2f}. Corrected PPI is largest at {best:g} Hz.")

# %% [markdown]
# ## Figure S2: is it about swaps, or about any error?
#
# LP trials are errors without a clear swap. Read their place with care: the sensors were picked
# because HP was high and swap low, which alone tends to put a third condition in the middle.

# %%
PAIRS = ["main", "HP-LP", "LP-swap"]
plain = {}  # by contrast: subjects x 2 conditions x times
less_floor = {}
for name in PAIRS:
    plain[name] = main.within(ppi[name])[:, :, alpha]
    less_floor[name] = plain[name] - main.within(shuffled[name])[:, :, alpha]


def place_of_lp(courses):
    """Return where LP trials lie between HP trials (0) and swaps (1)."""
    from_hp = np.mean(courses["HP-LP"][:, 0] - courses["HP-LP"][:, 1])
    to_swap = np.mean(courses["LP-swap"][:, 0] - courses["LP-swap"][:, 1])
    return place_between(from_hp, to_swap)


gradient = place_of_lp(plain)
corrected_gradient = place_of_lp(less_floor)

# %% the drawing of Figure S2 and its claims tags=["hide-input"]
fig, axes = plt.subplots(4, 3, figsize=(style.WIDTH, 6.5), height_ratios=[3, 2, 3, 2], sharey="row")
for column, name in zip(axes.T, PAIRS, strict=True):
    first, second, _ = CONTRASTS[name]
    plots.paired_courses(column[:2], times, plain[name], (first, second), ALPHA_PPI)
    plots.paired_courses(column[2:], times, less_floor[name], (first, second), ALPHA_CORRECTED)
style.letter(axes[::2], "abcdef")
page.show(
    fig,
    "S2",
    "PPI (a-c) and corrected PPI (d-f) over the sensors of Figure 3b, for each pair of trial types "
    "at equal trial counts. Colours show the standard error, grey the 95% BCa interval.",
)

gradients = {"ppi-gradient": gradient, "ppi-corrected-gradient": corrected_gradient}
claim_if_significant(page, main, gradients)
page.claim("ppi-hp-lp-p", tests["HP-LP"].smallest_p)
page.claim("ppi-lp-swap-p", tests["LP-swap"].smallest_p)
page.say(
    f"The smallest cluster p is {tests['HP-LP'].smallest_p:.3f} for HP against LP, and "
    f"{tests['LP-swap'].smallest_p:.3f} for LP against swap. Only the second test could show that "
    "swaps differ from other errors."
)

# %% [markdown]
# ## Figure S3: another reference time
#
# PPI can tell conditions apart only before it reaches its floor, so a cluster near the reference
# says little about when the brain differs. Move the reference to the middle of the delay and see
# whether the cluster moves with it. Both conditions are exactly 1 at the reference, so no cluster
# can cross it.

# %%
late = tests["late"]
observed = late.within(ppi["late"])
corrected = observed - late.within(shuffled["late"])

# %% the drawing of Figure S3 and its claims tags=["hide-input"]
fig = plt.figure(figsize=(style.WIDTH, 10.5))
top, bottom = fig.subfigures(2, height_ratios=[3, 7.5])
a, b_size, b_t = top.subplots(1, 3, width_ratios=[2, 1, 1])
axes = bottom.subplots(4, 3)
plots.cluster_map(a, times, freqs, late)
head_plots.cluster_topographies(b_size, b_t, info, late)
for rows, values, label in ((axes[:2], observed, "PPI"), (axes[2:], corrected, "Corrected PPI")):
    plots.frequency_profiles(rows[0, :2], rows[1, :2], times, freqs, values.mean(axis=0), label)
    at_alpha = f"{label}, {freqs[alpha]:g} Hz"
    plots.paired_courses(rows[:, 2], times, values[:, :, alpha], ["HP", "swap"], at_alpha)
lettered = [a, b_size, axes[0, 0], axes[1, 0], axes[0, 2], axes[2, 2], axes[2, 0], axes[3, 0]]
style.letter(lettered, "abcdefgh")
page.show(
    fig,
    "S3",
    "As Figure 3, with the reference at 1200 ms. a, b: the largest positive cluster. c, d, e: PPI "
    "over its sensors. f, g, h: corrected PPI.",
)

scores = plots.frequency_scores(observed.mean(axis=(0, 1))).mean(axis=-1)
page.claim("ppi-late-p", late.p)
found = {
    "ppi-late-side": sensors.percent_left(info, late.places),
    "ppi-late-rear": sensors.percent_rear(info, late.places),
}
claim_if_significant(page, late, found)
page.claim("ppi-late-z-alpha", scores[alpha] - scores[[below, above]].max())
page.claim("late-corrected-peak-freq", freqs[corrected.mean(axis=(0, 1, 3)).argmax()])
page.say(f"With this reference the largest positive cluster {late.describe(times, 'sensors')}.")

# %% [markdown]
# ## Figure 3f-h and Table 1: sources
#
# The paper fitted a head model to each person's head shape. Here everyone has MNE's template
# head, with a sphere as conductor, so these claims get no verdict even on the authors' data.
# Phase ignores amplitude: a weak leak from a strong source is enough to put a distant point in
# the cluster, and even to give it a peak of its own. So trust the highest peak more than the other
# peaks or the extent. For simulated people, Table 1 gives each peak's distance from the source
# in which the effect was planted.

# %%
near_points = sensors.neighbours(grid, sources.REACH * spacing)
deep = compare(ppi["sources"], near_points, **settings)
observed = deep.within(ppi["sources"])
corrected = observed - deep.within(shuffled["sources"])

# %% the drawing of Figure 3f-h tags=["hide-input"]
in_brain = page.section(source, note="Template head.")
in_brain.departures = [*page.departures, sources.DEPARTURE]

fig, ax = plt.subplot_mosaic("fh;FH;gg", figsize=(style.WIDTH, 6), height_ratios=[1, 1, 1.6])
plots.summed_t(ax["f"], times, deep, "source points")
plots.courses(ax["F"], times, observed, ["HP", "swap"], "PPI, 10 Hz")
plots.paired_courses([ax["h"], ax["H"]], times, corrected, ["HP", "swap"], "Corrected PPI")
for panel in "fFhH":
    ax[panel].locator_params("x", nbins=5)
style.letter([ax["f"], ax["g"], ax["h"]], "fgh")
head_plots.glass_brain(ax["g"], grid, deep)
in_brain.show(
    fig,
    "3",
    "PPI at 10 Hz in source space, HP minus swap. f: t summed over all points, shaded where the "
    "largest positive cluster lies, and PPI over its points. g: their effect sizes; L is opposite "
    "the stimuli, and the grid reaches 10 mm beyond the inner skull. h: corrected "
    "PPI, as in e.",
    panels="f-h",
)
page.say(f"Among {len(grid)} points the largest positive cluster {deep.describe(times, 'points')}.")

# %% the check that the atlas is here tags=["hide-input"]
have_atlas = page.fetched("fsaverage-desikan")

# %%
ours = peaks.cluster_peaks(deep, grid, named=have_atlas, planted=source == "simulated")
theirs = peaks.at_published_peaks(deep, grid, peaks.TABLE_1)

# %% the tables of peaks and their claims tags=["hide-input"]
in_brain.table(ours, "Peaks of the PPI effect in this run's cluster.", label="Table 1")
in_brain.table(theirs, "This run at the peaks of the paper's Table 1.")

in_brain.claim("ppi-source-p", deep.p)
found = {
    "ppi-source-points": deep.places.sum(),
    "ppi-source-side": 100 * np.mean(grid[deep.places, 0] < 0),
}
for index, row in theirs.iterrows():
    found[f"table1-d-{index + 1}"] = row[peaks.EFFECT]
    found[f"table1-place-{index + 1}"] = row[peaks.GAP]
claim_if_significant(in_brain, deep, found)

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
