# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 2 to 4: does a second item weaken the code?
#
# The pattern of alpha power over the scalp tracks one remembered location. Sutterer and colleagues
# found that it also tracks each of two, less selectively (Figure 3), and in the same format: a
# model that has seen only single items finds both (Figure 4). Figure 2 shows the method.

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import InputError, analytic_band, channel_tuning, cluster_test
from wmrep.core.encoding import assign_blocks, basis_set, centre, channel_offsets, condition_tuning
from wmrep.core.windows import between
from wmrep.data.layout import LayoutError
from wmrep.notebook import (
    Count,
    Paper,
    Scale,
    Seed,
    Source,
    for_each,
    for_each_batch,
    start,
    stream,
)
from wmrep.report import plots, style
from wmrep.studies import sutterer2019
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019 import plots as study_plots
from wmrep.studies.sutterer2019.analysis import (
    ALONE,
    analysed_samples,
    by_distance,
    fewest_in_a_cell,
    paired,
    paired_errors,
    t_and_p,
)
from wmrep.studies.sutterer2019.measures import (
    mean_by_position,
    midpoint_profiles,
    profile_fit,
    share_of_delay,
    summed_profiles,
)
from wmrep.studies.sutterer2019.readings import paired_estimates

Mind = Literal["holds both", "switches"]

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
mind: Mind = "holds both"  # how the generator's people keep two items
band: tuple[float, float] = (8, 12)  # Hz
basis_power: float = 25  # exponent of the basis
n_iterations: Optional[Count] = None  # random assignments of trials to blocks
n_permutations: Optional[Count] = None  # shuffles of the labels
time_step: Optional[float] = None  # seconds between analysed samples

# %% the set-up of the page tags=["hide-input"]
page = start(
    "sutterer2019/fig2_4_load",
    band=Paper((8, 12)),
    basis_power=Paper(25),
    n_iterations=Paper(50, quick=5),
    n_permutations=Paper(1000, quick=200, resamples=True),
    time_step=Paper(0.002, quick=0.04),
)

# %%
people = sutterer2019.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, mind=mind
)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## Figure 2: the encoding model
#
# The [model](../methods/lesson3_encoding.ipynb) says that the power at each electrode is a weighted
# sum of eight channels, each tuned to one position: $B = WC$. Training finds the weights $W$ from
# trials whose channel responses $C$ the basis predicts. Testing inverts them, to find the responses
# behind patterns that the model has not seen. Here is one such fold, by hand, on the first person's
# one-item trials. A single fold is noisy; the analysis averages many.


# %%
def alpha_power(person):
    epochs = person.epochs()
    keep = analysed_samples(epochs, time_step)
    alpha = analytic_band(epochs.get_data("eeg"), epochs.info["sfreq"], *band, keep=keep)
    return np.abs(alpha) ** 2, epochs.metadata, epochs.times[keep], epochs.info


power, trials, times, info = alpha_power(people[0])  # trials x electrodes x times
delay = between(times, *design.DELAY)
alone = (trials["n_items"] == 1).to_numpy()
patterns = 1e12 * power[alone][..., delay].mean(axis=-1)  # µV²
bins = trials["bin"][alone]

block = assign_blocks(bins, n_iterations=1, seed=stream(seed, "example"))[0]
means = []
for b in range(3):
    means.append([patterns[(block == b) & (bins == k)].mean(axis=0) for k in range(8)])
means = np.array(means)  # blocks x bins x electrodes
training, test = np.vstack(means[:2]), means[2]

predicted = np.tile(basis_set(8, basis_power), (2, 1))
weights, *_ = np.linalg.lstsq(predicted, training)  # channels x electrodes
responses, *_ = np.linalg.lstsq(weights.T, test.T)
responses = responses.T  # bins x channels
one_fold = centre(responses).mean(axis=0)
many_folds = channel_tuning(patterns, bins, basis_power=basis_power, seed=stream(seed, "example"))

# %% the drawing of Figure 2 tags=["hide-input"]
fig = plt.figure(figsize=(style.WIDTH, 6.0))
top, middle, bottom = fig.subfigures(3, height_ratios=[1.5, 1, 1.5])
a, b = top.subplots(1, 2, width_ratios=[1, 2])
study_plots.position_bins(a)
study_plots.basis_functions(b, basis_power)
c = middle.subplots(1, 8)
titles = [f"{angle}°" for angle in study_plots.CENTRES]
image = study_plots.scalp_maps(c, weights - weights.mean(axis=0), info, titles)
middle.colorbar(image, ax=c, label="µV²", shrink=0.7, aspect=10, pad=0.01)
middle.suptitle("Training: each channel's weights", size=10)
d, curve, average = bottom.subplots(1, 3)
held_out = (test - test.mean(axis=0))[[4]]
image = study_plots.scalp_maps([d], held_out, info, ["Test: 180° bin"])
bottom.colorbar(image, ax=d, label="µV²", shrink=0.7, aspect=10)
curve.plot(study_plots.CENTRES, responses[4], marker="o", markersize=3)
curve.set(xlabel="Channel's preferred position (°)", ylabel=plots.RESPONSE)
curve.set(xticks=study_plots.CENTRES[::2], title="Its estimated responses")
plots.tuning_curve(average, channel_offsets(), one_fold, label="This fold")
plots.tuning_curve(average, channel_offsets(), many_folds.ctf, label="30 folds", color=style.BLACK)
average.margins(y=0.3)
average.legend(loc="upper center", ncols=2, fontsize=8, handlelength=1, columnspacing=1)
average.set(title="All bins, shifted and averaged", ylabel="")
style.letter([a, b, c[0], d])
page.show(
    fig,
    "2",
    "The eight position bins (A) and channels (B). C: weights fitted to two blocks of one person's "
    "alpha power in the delay. D: the third block's pattern for one bin, the channel responses "
    "estimated from it, and the channel tuning function: the mean over bins, each shifted so that "
    "its own channel is at 0, for this fold and averaged over 30. Maps show the difference from "
    "the mean over channels or bins.",
)
page.say(f"The EEG is sampled at {info['sfreq']:g} Hz (in the paper, {design.SFREQ:g} Hz).")

# %% [markdown]
# ## Two ways to train
#
# We sum up a tuning function by its **slope**: fold it at its centre, and fit a line from the
# farthest channel to the tuned one. A slope of 0 means no tuning.
#
# Noise in the training data changes every slope that a model gives, so slopes from two separately
# trained models cannot be compared. For Figure 3 we therefore train **one model on both loads
# equally** and test it on each. Figure 4 asks about format, so there the model is trained on
# **one-item trials only**, and tested on two-item trials: all together, and by the distance between
# the items.
#
# Trials are labelled by the item that is later cued. The other item visits every bin equally
# often, so it adds the same to every channel, and nothing to the slope.
#
# The blocks are random, so two correct analyses of the same data differ. We repeat each person's
# analysis for Figure 3, without its permutations, only to estimate this **Monte Carlo error**.

# %%
n_repeats = 1 if scale == "quick" else 4


def load_tuning(person, batch):
    power, trials, _, _ = alpha_power(person)
    rng = stream(seed, "blocks", person.number)
    model = {"basis_power": basis_power, "n_iterations": n_iterations, "seed": rng}
    shuffles = {"n_permutations": n_permutations, "batch": batch}
    bins, n_items = trials["bin"], trials["n_items"]
    both = condition_tuning(power, bins, n_items, **shuffles, **model)
    cross = condition_tuning(power, bins, n_items, train=[1], **shuffles, **model)
    apart = {}
    if fewest_in_a_cell(trials) >= 3:  # each of the three blocks needs a trial
        reference, distances = by_distance(trials)
        apart = condition_tuning(power, reference, distances, train=[ALONE], equate=False, **model)
    runs = [both] + [condition_tuning(power, bins, n_items, **model) for _ in range(n_repeats)]
    return {
        "runs": np.array([[run[1].slope, run[2].slope] for run in runs]),
        1: both[1],
        2: both[2],
        "cross": cross[2],
        "profiles": {distance: t.ctf[delay].mean(axis=0) for distance, t in apart.items()},
        "n_trials": trials["n_items"].value_counts(),
    }


# A cluster can give each batch of a person's permutations to another worker.
results = for_each_batch(load_tuning, people, range(n_permutations), size=250, join=["null_slope"])
slopes = {key: np.array([r[key].slope for r in results]) for key in (1, 2, "cross")}
clusters = {
    key: cluster_test(slopes[key], null=[r[key].null_slope for r in results], tail="greater")
    for key in slopes
}

# %% [markdown]
# ## Figure 3: tuning with one item and with two
#
# The [cluster test](../methods/lesson4_permutation.ipynb) asks whether the slope is above zero
# anywhere in the epoch. Its null comes from refitting the model with the labels shuffled within
# blocks. **A significant cluster does not fix where an effect starts or ends.** Its edges move with
# the threshold and the noise, and the filter spreads power to earlier and later times.

# %% the drawing of Figure 3 tags=["hide-input"]
ctfs = {n: np.mean([r[n].ctf for r in results], axis=0) for n in (1, 2)}
limits = {"vmin": np.min(list(ctfs.values())), "vmax": np.max(list(ctfs.values()))}

fig, axes = plt.subplot_mosaic("AB;CC", figsize=(style.WIDTH, 5.2))
for n, ax in ((1, axes["A"]), (2, axes["B"])):
    name = study_plots.NAMES[n]
    colour = study_plots.COLOURS[n]
    mesh = plots.tuning_map(ax, times, results[0][n].offsets, ctfs[n], **limits)
    ax.set_title(name)
    study_plots.slope_course(axes["C"], times, slopes[n], name, colour, clusters[n].significant())
axes["B"].set_ylabel("")
fig.colorbar(mesh, ax=axes["B"], label=plots.RESPONSE)
style.letter(list(axes.values()))
page.show(
    fig,
    "3",
    "Channel tuning functions (CTFs) from alpha power with one item (A) and two (B), and their "
    "slopes (C). Bars mark significant clusters, shading is the bootstrapped standard error, and "
    "the grey band is the sample display.",
)


# %%
def compare_loads(window):
    means = np.array([r["runs"][..., window].mean(axis=-1) for r in results])
    one, two = means[..., 0], means[..., 1]  # subjects x runs
    summary = paired(two=two[:, 0], one=one[:, 0])
    return summary, paired_errors(stream(seed, "errors"), two=two, one=one)


whole, whole_errors = compare_loads(delay)
end, end_errors = compare_loads(between(times, *design.LATE_DELAY))


# %% the claims about Figure 3 tags=["hide-input"]
def claim_cluster(name, test):
    p = test.smallest_p
    error = page.fewer_resamples * np.sqrt(p * (1 - p) / n_permutations)
    page.claim(f"{name}-p", p, mc_error=error)
    if test.significant().any():
        page.claim(f"{name}-share", share_of_delay(test.significant(), times))
    else:
        page.not_run(f"{name}-share", "a significant cluster")


for n, name in ((1, "one"), (2, "two")):
    counts = [r["n_trials"][n] for r in results]
    page.claim(f"trials-{name}-mean", np.mean(counts), mc_error=0)
    page.claim(f"trials-{name}-sd", np.std(counts, ddof=1), mc_error=0)
    claim_cluster(f"cluster-{name}", clusters[n])

for key, estimate in paired_estimates(whole, whole_errors).items():
    page.claim(f"load-{key}", estimate.value, mc_error=estimate.error)
late = paired_estimates(end, end_errors)
for key in ("t", "p", "direction"):
    page.claim(f"late-load-{key}", late[key].value, mc_error=late[key].error)
page.say(
    f"From 250 to 1250 ms the slope is {whole['one-mean']:.3f} with one item and "
    f"{whole['two-mean']:.3f} with two ({t_and_p(whole, len(people))}). From 800 ms on, long "
    f"after the display, it is {end['one-mean']:.3f} and {end['two-mean']:.3f} "
    f"({t_and_p(end, len(people))}). The Monte Carlo errors of the two t values are "
    f"{whole_errors['t']:.2f} and {end_errors['t']:.2f}."
)

# %% [markdown]
# Could the second item lower the slope merely by acting as noise?
# [Figure S1](figS1_simulation.ipynb) tests that.
#
# ## Did the eyes move?
#
# Looking towards a remembered position could give a pattern over the scalp too. The horizontal
# electrooculogram (HEOG) changes by about 16 µV for each degree that the eyes turn. We average it
# over each position's clean trials and over people, and take the range over the eight positions.
# The paper names no time for that range, so we compute its largest value and that of the delay's
# mean. Simulated people have no HEOG, so this check runs on the authors' data only.


# %%
def heog_by_position(person):
    heog, heog_times, trials = person.horizontal_eog()  # trials x times, in µV
    return mean_by_position(heog[:, between(heog_times, *design.DELAY)], trials)


def heog_ranges(load):
    grand_average = np.mean(heog_means, axis=0)[load - 1]  # positions x times
    return {
        "largest in the delay": np.ptp(grand_average, axis=0).max(),
        "mean over the delay": np.ptp(grand_average.mean(axis=1)),
    }


heog_means = []
if source == "archive":
    try:
        heog_means = for_each(heog_by_position, people)
    except LayoutError as problem:  # the rest of the page does not need this channel
        page.notice(f"The eye movements are not checked. {problem}", "warning")

# %% the claims about the eyes tags=["hide-input"]
for n, name in ((1, "one"), (2, "two")):
    page.not_run(f"gaze-{name}", "the eye tracker's data")
    page.not_run(f"tracked-heog-{name}", "the list of people with eye tracking")
    if heog_means:
        ranges = heog_ranges(n)
        page.claim_either(f"heog-{name}", ranges, mc_error=0)
        page.say(
            f"With {study_plots.NAMES[n].lower()}, the HEOG differs between positions by at most "
            f"{ranges['largest in the delay']:.2f} µV, and its mean over the delay by "
            f"{ranges['mean over the delay']:.2f} µV."
        )
    else:
        page.not_run(f"heog-{name}", "the horizontal electrooculogram")

# %% [markdown]
# ## Figure 4: the same format?
#
# If people recoded two dots as one shape, a model of single items would fail on them. If the two
# patterns simply add, it should find two peaks for distant items, which merge into one as the items
# come closer. The paper judges this by eye. We also fit the sum: the one-item profile, plus a copy
# shifted to the second item, with one gain and one baseline for all five distances. A single
# stored midpoint would give much the same profiles for close items, so we also ask which of the two
# accounts correlates better with each person's profiles.

# %%
complete = [r["profiles"] for r in results if r["profiles"]]
if not complete:
    raise InputError("Nobody has three clean trials in every bin at every distance. Add subjects.")

profiles = np.array([[own[distance] for distance in range(5)] for own in complete])
observed = profiles.mean(axis=0)  # distances x channels
single = np.mean([own[ALONE] for own in complete], axis=0)
sums = summed_profiles(single)
gain, baseline = np.polyfit(sums.ravel(), observed.ravel(), 1)
explained = 100 * profile_fit(sums, observed) ** 2

sum_fits, midpoint_fits = [], []
for own, two_items in zip(complete, profiles, strict=True):
    sum_fits.append(profile_fit(summed_profiles(own[ALONE]), two_items))
    midpoint_fits.append(profile_fit(midpoint_profiles(own[ALONE]), two_items))
accounts = {}
if len(complete) > 1:
    accounts = paired(midpoint=midpoint_fits, sum=sum_fits)

# With the items opposite each other, the two highest channels should be theirs.
highest_two = observed[4].argsort()[-2:]
offsets = results[0]["cross"].offsets
at_items = np.isin(offsets[highest_two], (0, -180))

# %% the drawing of Figure 4 and its claims tags=["hide-input"]
# This claim uses everyone, so it is recorded before any departure for panel B.
claim_cluster("cross-training", clusters["cross"])
lacking = [p.number for p, r in zip(people, results, strict=True) if not r["profiles"]]
if lacking:
    page.departures.append(f"Figure 4B leaves out subjects {lacking}")
    page.notice(f"Panel B leaves out subjects {lacking}: a bin has under three clean trials.")

fig = plt.figure(figsize=(style.WIDTH, 5.0))
top, bottom = fig.subfigures(2, height_ratios=[1.2, 1])
course = top.subplots()
row = bottom.subplots(1, 5, sharey=True)
marked = clusters["cross"].significant()
study_plots.slope_course(course, times, slopes["cross"], "Two items", style.RED, marked)
course.set_title("Trained on one item")
study_plots.distance_profiles(row, profiles, gain * sums + baseline)
style.letter([course, row[0]])
page.show(
    fig,
    "4",
    "A model trained on one-item trials and tested on two-item trials. A: slope for the cued item; "
    "the bar marks significant clusters. B: channel responses from 250 to 1250 ms, by the distance "
    "between the items' bins (triangles). Dashed: the fitted sum of two one-item profiles. Shading "
    "is the bootstrapped standard error.",
)

page.claim("two-peaks", at_items.sum(), mc_error=0)
page.claim("superposition", explained, mc_error=0)
page.say(
    f"The cluster test on the cross-trained slope gives p = {clusters['cross'].smallest_p:.2g}. "
    f"The sum of two one-item profiles, at a gain of {gain:.2f}, explains {explained:.0f}% of the "
    "variance of the mean profiles."
)
if accounts:
    page.claim("sum-beats-midpoint", accounts["t"], mc_error=0)
    page.say(
        f"A person's profiles correlate on average at {accounts['sum-mean']:.2f} with the sum, and "
        f"at {accounts['midpoint-mean']:.2f} with a midpoint ({t_and_p(accounts, len(complete))})."
    )
else:
    page.not_run("sum-beats-midpoint", "a second person with enough trials")

# %% [markdown]
# Two peaks in an *average* do not show that both items were there at the same moment: taking turns
# would give the same picture. [Figure 5](fig5_switching.ipynb) takes that up.
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
