# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # An uncorrected map marks noise, and the basis shapes the tuning
#
# How far does the method hold? There are three questions to ask before you use it yourself. How
# much does an uncorrected map mark when there is nothing to find? How much of a tuning function's
# shape comes from the basis? And how many people and trials does a new study need? Each takes data
# whose truth is known, so this page always uses the generator.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import MaxNLocator

from wmrep import analytic_band, channel_tuning
from wmrep.core.encoding import channel_offsets
from wmrep.core.stats import group_test, maximum_test, one_sample_t, permutation_p
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Probability, Scale, Seed, for_each, start, stream
from wmrep.report import plots, style
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.generator import SimulatedSubject
from wmrep.studies.foster2016.plots import reliable_map

# %% tags=["parameters"]
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
threshold: Probability = 0.01  # an uncorrected p below this counts as a finding
n_subjects: Optional[Count] = None  # people in the first two sections
n_trials: Optional[Count] = None  # trials for each of them in the null maps
freqs: Optional[list[float]] = None  # lower edges of the null maps' 1 Hz bands
decim: Optional[Count] = None  # the null maps take every n-th sample
n_permutations: Optional[Count] = None  # label shuffles
n_studies: Optional[Count] = None  # null maps to draw
basis_powers: list[float] = [7, 25]  # exponents to compare with the delta basis
effect_size: float = 0.4  # of the new study; the other pages plant 1
n_pool: Optional[Count] = None  # people from whom new studies are drawn

# %% the set-up of the page tags=["hide-input"]
page = start(
    "foster2016/how_far",
    source="simulated",
    n_subjects=Paper(design.N_SUBJECTS, quick=design.N_QUICK_SUBJECTS),
    n_trials=Paper(256, quick=128),
    freqs=Paper(range(4, 51), quick=design.QUICK_FREQS),
    decim=Paper(5, quick=20),
    n_permutations=Paper(1000, quick=200),
    n_studies=Paper(100, quick=40),
    n_pool=Paper(200, quick=24),
)
freqs = sorted({float(low) for low in freqs})

# %% [markdown]
# ## What does the map mark when there is no effect?
#
# We plant nothing and repeat the total power analysis of [Figure 2](fig2_8_frequencies.ipynb). The
# EEG is then unrelated to the locations, so dealing the locations out anew gives another study.
# The studies share their recordings and their null distribution. Here all bands also share their
# shuffles, which a correction across the map needs.


# %%
def null_slopes(person):
    epochs = person.epochs()
    data, bins = epochs.get_data("eeg"), epochs.metadata["bin"].to_numpy()
    keep = between(epochs.times, *design.WINDOW, decim)
    bands = (analytic_band(data, design.SFREQ, low, low + 1, keep=keep) for low in freqs)
    power = np.concatenate([np.abs(signal) ** 2 for signal in bands], axis=-1)  # bands end to end
    rng = stream(seed, "null maps", person.number)
    tuning = channel_tuning(power, bins, n_permutations=n_permutations, n_iterations=5, seed=rng)
    slopes = []
    for _ in range(n_studies):
        dealt_anew = rng.permutation(bins)
        slopes.append(channel_tuning(power, dealt_anew, n_iterations=5, seed=rng).slope)
    return {
        "times": epochs.times[keep],
        "slopes": np.array(slopes, dtype=np.float32),
        "null": tuning.null_slope.astype(np.float32),
    }


nobody_tuned = [
    SimulatedSubject(1, k + 1, seed, effect_size=0.0, n_trials=n_trials) for k in range(n_subjects)
]
results = for_each(null_slopes, nobody_tuned)
times = results[0]["times"]
t = one_sample_t([r["slopes"] for r in results])  # studies x points
null_t = one_sample_t([r["null"] for r in results])  # permutations x points
marked = np.array([permutation_p(study, null_t) < threshold for study in t])
counts = marked.sum(axis=1)
corrected = np.array([np.any(maximum_test(study, null_t).p <= 0.05) for study in t])

# %% the drawing of the null maps and the result for the ledger tags=["hide-input"]
fig, axes = plt.subplots(1, 2)
median_study = np.argsort(counts)[len(counts) // 2]
typical = marked[median_study].reshape(len(freqs), -1)
reliable_map(axes[0], times, freqs, typical, "The median study")
axes[1].hist(counts, np.linspace(-0.5, counts.max() + 0.5, min(counts.max(), 30) + 2))
axes[1].axvline(threshold * typical.size, color=style.BLACK, ls="--", label="Nominal mean")
axes[1].set(xlabel=f"Points marked, of {typical.size}", ylabel="Studies", title="All studies")
axes[1].yaxis.set_major_locator(MaxNLocator(integer=True))
axes[1].margins(y=0.2)
axes[1].legend(loc="upper right", frameon=True)
style.letter(axes)
page.show(
    fig,
    "null maps",
    f"No effect is planted. A: the points with p < {threshold:g} in one study, in light blue. "
    f"B: their number in {n_studies} studies.",
)
page.say(
    f"In this simulation, the test marks {marked.mean():.2%} of the points (nominal: "
    f"{threshold:.2%}). On the paper's grid of 47 × 126, that rate is "
    f"{marked.mean() * 47 * 126:.0f} points a map."
)
page.simulation(
    "only-alpha",
    f"With no effect planted, the paper's uncorrected test marks something on the map of times and "
    f"frequencies in {np.sum(counts > 0)} of {n_studies} simulated studies. A correction by the "
    f"map's largest shuffled t leaves {corrected.sum()}. The paper's conclusion rests on a whole "
    "band in three experiments, not on such patches.",
)

# %% [markdown]
# So an isolated patch in an uncorrected map is no finding. Nor can its size be judged by eye. On a
# coarse grid, one point is drawn as a tall block. On a fine grid, the filter makes neighbouring
# points alike, so false alarms come in patches too. The paper's conclusion rests on a band that is
# marked throughout the delay, in three experiments. For a single experiment, correct by the maximum
# or with a [cluster test](../methods/lesson4_permutation.ipynb).
#
# ## How much of the shape is the basis?
#
# We take alpha power from the middle of the delay and fit it with several bases. Then we scramble
# the *order* of each person's bins. Every bin keeps its own pattern, but bins that are now called
# neighbours are no more alike than any others. A truthful picture of that code is a single spike.


# %%
def delay_power(person):
    """Return mean alpha power from 800 to 1200 ms (trials x electrodes), and the bins."""
    epochs = person.epochs()
    keep = between(epochs.times, 0.8, 1.2, step=10)
    alpha = analytic_band(epochs.get_data("eeg"), design.SFREQ, 8, 12, keep=keep)
    return np.mean(np.abs(alpha) ** 2, axis=-1), epochs.metadata["bin"].to_numpy()


def by_basis(person):
    """Return tuning functions as (true order, scrambled) x bases x channels."""
    power, bins = delay_power(person)
    rng = stream(seed, "basis", person.number)
    scrambled_orders = [rng.permutation(8) for _ in range(10)]

    def mean_ctf(orders, basis):
        ctfs = [channel_tuning(power, order[bins], seed=rng, **basis).ctf for order in orders]
        return np.mean(ctfs, axis=0)

    true = [mean_ctf([np.arange(8)], basis) for basis in bases.values()]
    scrambled = [mean_ctf(scrambled_orders, basis) for basis in bases.values()]
    return [true, scrambled]


bases = {f"Power {p:g}": {"basis_power": p} for p in basis_powers}
bases["Delta"] = {"basis": "delta"}
short = (0.4, 1.6)  # the window and the filter's reach are all that must be simulated
tuned = [SimulatedSubject(1, k + 1, seed, epoch=short) for k in range(n_subjects)]
ctfs = np.array(for_each(by_basis, tuned))  # subjects x order x bases x channels

mean = ctfs.mean(axis=0)
above_farthest = mean - mean[..., :1]
peak = above_farthest[..., 4]
at_45_degrees = above_farthest[..., [3, 5]].mean(axis=-1)
true_height, scrambled_height = at_45_degrees / peak  # each has one value for each basis

# %% the drawing of the tuning functions and the result for the ledger tags=["hide-input"]
fig, axes = plt.subplots(1, 2, sharey=True)
for order, title in enumerate(("True order", "Scrambled order")):
    ax = axes[order]
    for index, name in enumerate(bases):
        plots.tuning_curve(ax, channel_offsets(), ctfs[:, order, index], label=name)
    ax.set_title(title)
    ax.label_outer()
axes[1].legend(title="Basis")
style.letter(axes)
page.show(
    fig,
    "basis",
    "Tuning functions from the same alpha power under different bases, with the bins in their true "
    "order (A) and in scrambled orders (B). Shading is the bootstrapped standard error.",
)

shares = [
    f"- {name}: {true:.0%} and {scrambled:.0%}"
    for name, true, scrambled in zip(bases, true_height, scrambled_height, strict=True)
]
page.say(
    "Above the farthest channel, the channels at 45° reach this share of the peak, in true and in "
    "scrambled order:\n\n" + "\n".join(shares)
)
page.simulation(
    "graded-code",
    f"When neighbouring locations are made no more alike than others, a graded basis (power "
    f"{basis_powers[0]:g}) still puts their channels at {scrambled_height[0]:.0%} of the peak. "
    "The delta basis, which the paper uses as its control, puts them at "
    f"{scrambled_height[-1]:.0%}.",
)

# %% [markdown]
# The result for any basis is the delta result smoothed (circularly convolved) with that basis. A
# CTF's width is therefore no measure of neural tuning width, and slopes can be compared only under
# one basis. Only the delta basis can show that neighbours are alike, which is why [Figure
# 4](fig3_4_tuning.ipynb) uses it.
#
# ## How large must a new study be?
#
# We simulate a pool of people with a weaker effect, and split each session into shorter ones. A new
# study draws people from the pool, with replacement, and one session from each. It succeeds if a
# one-sided *t* test finds a positive slope in that same window, chosen in advance.


# %%
def slopes_by_length(person):
    power, bins = delay_power(person)
    rng = stream(seed, "power", person.number)
    slopes = {}
    for length in (120, 240, 480, 960):
        parts = np.array_split(np.arange(len(bins)), design.N_TRIALS // length)
        slopes[length] = [channel_tuning(power[part], bins[part], seed=rng).slope for part in parts]
    return slopes


pool = [SimulatedSubject(1, k + 1, seed, effect_size, epoch=short) for k in range(n_pool)]
sessions = for_each(slopes_by_length, pool)
sizes = np.arange(4, 41, 2)
rng = stream(seed, "new studies")
success = {}
for length in sessions[0]:
    values = np.ravel([person[length] for person in sessions])
    studies = (group_test(rng.choice(values, (size, 2000))) for size in sizes)
    success[length] = np.array([100 * np.mean(test.p < threshold) for test in studies])

# %% the drawing of the power curves, and the people needed tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 3.2))
for (length, rate), marker in zip(success.items(), "os^D", strict=True):
    ax.plot(sizes, rate, marker=marker, markersize=3, label=length)
ax.axhline(80, color=style.GREY, ls=":")
ax.set(xlabel="Subjects", ylabel="Power (%)", ylim=(0, 103))
fig.legend(title="Trials, before\nrejection", loc="outside right center", reverse=True)
page.show(
    fig,
    "power",
    f"Share of 2000 studies with p < {threshold:g}, for an effect {effect_size:g} times that of "
    f"the other pages, drawn from a pool of {n_pool} people. The dotted line is 80%.",
)
needed = []
for length, rate in success.items():
    enough = sizes[rate >= 80]
    n_people = enough[0] if enough.size else f"more than {sizes[-1]}"
    needed.append(f"{n_people} with {length} trials")
page.say(f"People needed for 80% power: {'; '.join(needed)}.")

# %% [markdown]
# These numbers describe our generator, and a small pool makes them rough. The size of its effect is
# our choice, not an estimate for real EEG. What carries over is the method: put the slopes of pilot
# subjects in place of `sessions`. Trials count twice, because they sharpen both the training and
# the test patterns. With few of them the expected slope itself shrinks, so compare slopes only
# between conditions with equally many trials.
