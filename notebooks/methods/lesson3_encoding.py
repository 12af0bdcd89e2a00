# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lesson 3: the inverted encoding model
#
# Does a pattern across electrodes say *where* a person is remembering something? A classifier
# answers with an accuracy. An inverted encoding model answers with a curve over locations, which
# is easier to read and also easier to over-read.
#
# **About 90 minutes.** You need matrix products and least squares. Afterwards you can:
#
# - train the model, invert it, and centre its output into a channel tuning function;
# - sum up that function by its slope, and know what the slope is at chance;
# - separate what the curve says about the brain from what it says about your assumptions.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from wmrep import channel_tuning
from wmrep.core.circular import angle_bins
from wmrep.core.stats import group_test
from wmrep.data import open_data
from wmrep.data.registry import dataset
from wmrep.notebook import Count, Seed, start, stream
from wmrep.report import plots, style
from wmrep.report.exercises import expect, self_check

# %% tags=["parameters"]
seed: Seed = 0  # for every simulation, and for blocks and shuffles
n_permutations: Count = 10  # shuffles of each real person's labels

# %% the set-up of the page tags=["hide-input"]
page = start("methods/lesson3_encoding")

# %% [markdown]
# ## The model
#
# Suppose that the brain has eight **channels**, each a population that prefers one of eight
# locations on a circle. A channel responds to a stimulus $d$ away from its preferred location
# with $|\cos(d/2)|^7$. This assumed curve is the **basis**. Suppose also that each sensor
# measures a weighted sum of the channels:
#
# $$
# \underbrace{B}_{\text{patterns} \times \text{sensors}} =
# \underbrace{C}_{\text{patterns} \times \text{channels}} \;
# \underbrace{W}_{\text{channels} \times \text{sensors}} + \text{noise} .
# $$
#
# In the training data we know the stimuli, and so $C$. Least squares gives the weights. In new
# data we know the weights and solve for the channels, which is the *inversion*:
#
# $$
# \hat W = C_\text{train}^{+} B_\text{train}, \qquad \hat C_\text{test} = B_\text{test} \hat W^{+} .
# $$
#
# The plus sign marks a pseudo-inverse. The papers write the same equations transposed.
#
# Our simulated brain does not know about this basis. It has 40 sources with von Mises tuning,
# mixed at random into 20 sensors. Its patterns stand for alpha power at one moment.

# %%
bins = np.arange(480) % 8  # the location on each trial
centres = np.deg2rad(45 * np.arange(8))


def simulate(rng, noise=2.0, kappa=2.0):
    preferred = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    sources = np.exp(kappa * (np.cos(centres[:, None] - preferred) - 1))  # bins x sources
    clean = sources @ rng.normal(size=(40, 20))
    return clean[bins] / clean.std(axis=0).mean() + rng.normal(0, noise, (len(bins), 20))


patterns = simulate(stream(seed, "person"))  # trials x sensors

# %% [markdown]
# ## By hand
#
# Single trials are noisy, so we follow Foster and colleagues (2016): deal the trials into three
# blocks, and average each location within each block. Train on two blocks and test on the third,
# in turn. Then shift each location's responses so that its own channel sits in the middle, and
# average. The result is the **channel tuning function** (CTF).

# %%
basis = abs(np.cos((centres[:, None] - centres) / 2)) ** 7  # bins x channels
blocks = np.arange(len(bins)) // 8 % 3
means = np.zeros((3, 8, 20))  # blocks x bins x sensors
for block in range(3):
    for k in range(8):
        means[block, k] = patterns[(blocks == block) & (bins == k)].mean(axis=0)

responses = np.zeros((8, 8))  # bins x channels
for test in range(3):
    training = np.delete(means, test, axis=0).reshape(16, -1)
    weights = np.linalg.pinv(np.vstack([basis, basis])) @ training  # train
    responses += means[test] @ np.linalg.pinv(weights) / 3  # invert
ctf = np.mean([np.roll(responses[k], 4 - k) for k in range(8)], axis=0)  # centre

# %% the drawing of the three steps tags=["hide-input"]
offsets = 45 * np.arange(-4, 4)
degrees = 45 * np.arange(8)
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.7))
fine = np.arange(361)
for centre in degrees:
    line = {"color": style.BLUE} if centre == 180 else {"color": style.GREY, "lw": 0.6}
    axes[0].plot(fine, abs(np.cos(np.deg2rad(fine - centre) / 2)) ** 7, **line)
axes[0].set(xlabel="Stimulus (°)", ylabel=plots.RESPONSE, xticks=fine[::90], title="Assumed")
mesh = axes[1].pcolormesh(degrees, degrees, responses)
fig.colorbar(mesh, label="Response (a.u.)", pad=0.02)
axes[1].set(xlabel="Channel (°)", ylabel="Stimulus (°)", title="Estimated")
axes[1].set(xticks=degrees[::2], yticks=degrees[::2])
plots.tuning_curve(axes[2], offsets, ctf)
axes[2].set_title("Centred")
style.letter(axes)
page.show(
    fig,
    "steps",
    "A: the eight assumed channels, one of them in blue. B: their estimated responses to each "
    "location in held-out data. C: the rows of B, centred and averaged.",
)

# %% [markdown]
# ## Check against wmrep
#
# Given our blocks, `channel_tuning` must return our curve. Left to itself it deals the blocks at
# random ten times, with equally many trials of each location, and it accepts a time axis.
#
# It also gives the **slope**: fold the curve at its centre, and fit a line from the farthest
# channel to the tuned one. If the patterns say nothing about location, the expected slope is 0.

# %%
result = channel_tuning(patterns, bins, blocks=blocks)
np.testing.assert_allclose(ctf, result.ctf, atol=1e-8)

# %% the result in words tags=["hide-input"]
page.say(
    f"The two curves differ by {abs(ctf - result.ctf).max():.0e} at most. The slope is "
    f"{result.slope:.3f} per channel step."
)

# %% [markdown]
# ## How it misleads: you get back the curve that you put in
#
# It is tempting to read the CTF as the tuning curve of neurons. Test that reading on two brains.
# One has broad tuning. In the other, each location has a pattern of its own, no more like its
# neighbour's than like any other. We also fit a **delta basis**, in which each channel responds
# to one location only. Last, we keep the tuning fixed and change only the noise.

# %%
rng = stream(seed, "brains")
brains = {
    "Broad tuning": [simulate(rng) for _ in range(15)],
    "Unrelated patterns": [simulate(rng, kappa=200) for _ in range(15)],
}
noisy = {noise: [simulate(rng, noise) for _ in range(15)] for noise in (0.5, 3, 8)}


def ctfs(people, **options):
    return [channel_tuning(person, bins, seed=rng, **options).ctf for person in people]


graded = {name: ctfs(people) for name, people in brains.items()}
delta = {name: ctfs(people, basis="delta") for name, people in brains.items()}
by_noise = {f"Noise {noise}": ctfs(people) for noise, people in noisy.items()}

# %% the drawing of the tuning functions tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3), sharey=True)
panels = {"Graded basis": graded, "Delta basis": delta, "One tuning, graded basis": by_noise}
for ax, (title, curves) in zip(axes, panels.items(), strict=True):
    colours = (style.GREEN, style.ORANGE, style.BLACK) if curves is by_noise else style.COLOURS
    for (label, values), colour in zip(curves.items(), colours, strict=False):
        plots.tuning_curve(ax, offsets, values, label=label, color=colour)
    ax.set(title=title, ylim=(-0.1, 1.5))
    ax.legend(loc="upper left")
    ax.label_outer()
style.letter(axes)
page.show(
    fig,
    "basis",
    "Mean CTFs of 15 simulated people, with the bootstrapped standard error. A: the graded basis "
    "gives a graded curve for both brains. B: the delta basis does so only if neighbouring "
    "locations have similar patterns. C: the same tuning under three levels of sensor noise.",
)

# %% [markdown]
# Without noise, the model returns its basis exactly for *any* eight independent patterns. So a
# graded CTF shows that the locations can be told apart, and its width is not the width of anyone's
# neurons. Noise flattens the curve, so a lower slope in one condition can mean a weaker signal,
# more noise or fewer trials, as well as a broader code.
#
# ## On real data
#
# These data are **fMRI from another study**, not EEG, and they replicate no figure in this book.
# Eleven people remembered one location, and each trial gives one pattern over about a thousand
# voxels of visual area V3AB (Li and colleagues, 2025). The model does not care what a sensor is.
# As a control, we shuffle the labels within blocks and repeat everything.

# %%
if page.fetched("li2025-spatial-wm-fmri"):
    fits, delta_fits = [], []
    for subject in open_data.FMRI_SUBJECTS:
        person = open_data.li2025(subject)
        locations = angle_bins(person.angle)
        rng = stream(seed, "fMRI", subject)
        fit = channel_tuning(person.patterns, locations, n_permutations=n_permutations, seed=rng)
        fits.append(fit)
        delta_fits.append(channel_tuning(person.patterns, locations, basis="delta", seed=rng))
    slopes = np.array([fit.slope for fit in fits])
    shuffled = np.array([fit.null_slope.mean() for fit in fits])
    test = group_test(slopes)

# %% the figure and summary of the fMRI data tags=["hide-input"]
if page.fetched("li2025-spatial-wm-fmri"):
    real = page.section("open", note=f"fMRI. {dataset('li2025-spatial-wm-fmri').credit}.")
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3), width_ratios=(3, 2))
    plots.tuning_curve(axes[0], offsets, [fit.ctf for fit in fits], label="Graded basis")
    plots.tuning_curve(axes[0], offsets, [fit.ctf for fit in delta_fits], label="Delta basis")
    axes[0].legend()
    axes[1].axhline(0, color=style.GREY, lw=0.6)
    plots.subject_points(axes[1], {"True labels": slopes, "Shuffled": shuffled}, plots.SLOPE)
    style.letter(axes)
    real.show(
        fig,
        "fMRI",
        "A: mean CTFs of 11 people in area V3AB, with the bootstrapped standard error. B: each "
        "person's slope with the graded basis, beside the mean and its standard error. "
        f"A shuffled slope is the mean of {n_permutations} shuffles.",
    )
    real.say(
        f"The mean slope is {test.mean:.3f} (SD {slopes.std(ddof=1):.3f}, t({test.df}) = "
        f"{test.t:.1f}). With shuffled labels it is {shuffled.mean():.4f}."
    )

# %% [markdown]
# ## Exercises
#
# Complete each cell and run it; a self-check replies. The [course page](../../book/course.md)
# says how to get the notebook.
#
# ### Exercise 1: the slope
#
# A CTF has eight values, at offsets from −180° to 135°. Average the two channels at each distance
# from the centre, which leaves five values, at 180°, 135°, 90°, 45° and 0°. Fit a line to them
# against 1 to 5. What is the slope of the basis itself?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_slope(slope_of):
    expect(slope_of(np.array([0.0, 1, 2, 3, 4, 3, 2, 1])), 1, "The tuned channel has index 4.")
    expect(slope_of(result.ctf), result.slope, "Fold first, then fit five points, not eight.")


# %%
def slope_of(ctf):
    """Return the slope of a centred CTF of 8 channels, per channel step."""
    raise NotImplementedError


check_slope(slope_of)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def slope_of(ctf):
    folded = (ctf[[0, 1, 2, 3, 4]] + ctf[[0, 7, 6, 5, 4]]) / 2
    return np.polyfit([1, 2, 3, 4, 5], folded, 1)[0]


check_slope.solution(slope_of)
page.say(
    f"The basis has a slope of {slope_of(basis[4]):.4f}, which is what data without noise would "
    f"give. The delta basis has {slope_of(np.eye(8)[4]):.4f}. Slopes from different bases are on "
    "different scales."
)

# %% [markdown]
# ### Exercise 2: one model for two conditions
#
# To compare conditions, train one model on separate data and apply it to both. Write the function
# for patterns that are already averaged by location. Use it to compare a brain with the same brain
# at half the signal. What would you find if you trained a model within each condition?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_transfer(transfer):
    known = basis @ np.random.default_rng(0).normal(size=(8, 20))
    expect(transfer(known, known), basis[4], "Without noise, the centred basis must come back.")
    moved = np.roll(known, -1, axis=0) / 2
    expect(transfer(known, moved), basis[5] / 2, "Take the weights from `training` alone.")


# %%
def transfer(training, test):
    """Return the centred CTF of `test` under the weights of `training`; both are bins x sensors."""
    raise NotImplementedError


check_transfer(transfer)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def transfer(training, test):
    responses = test @ np.linalg.pinv(np.linalg.pinv(basis) @ training)
    return np.mean([np.roll(responses[k], 4 - k) for k in range(8)], axis=0)


check_transfer.solution(transfer)
first, second = means[:2].mean(axis=0), means[2]
page.say(
    f"The CTF peaks at {transfer(first, second)[4]:.2f}. With all patterns halved, it peaks at "
    f"{transfer(first, second / 2)[4]:.2f} under the fixed model, but at "
    f"{transfer(first / 2, second / 2)[4]:.2f} under a model of its own. A model for each "
    "condition absorbs the difference in its weights. Its curves differ only where the ratio of "
    "signal to noise does."
)

# %% [markdown]
# ### Exercise 3: a basis that cannot be inverted
#
# Training needs the eight channels to be linearly independent. Find the whole exponents from 1 to
# 12 for which they are not, with `np.linalg.matrix_rank`. Why those?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_exponents(exponents):
    refused = []
    for power in range(1, 13):
        try:
            channel_tuning(patterns, bins, basis_power=power, blocks=blocks)
        except ValueError:
            refused.append(power)
    expect(list(exponents) == refused, True, "Build the 8 x 8 basis for each exponent.")


# %%
deficient = ...  # a list of exponents, in rising order

check_exponents(deficient)

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
half_cosine = abs(np.cos((centres[:, None] - centres) / 2))
deficient = [p for p in range(1, 13) if np.linalg.matrix_rank(half_cosine**p, tol=1e-9) < 8]

check_exponents.solution(deficient)
page.say(
    f"They are {deficient}. With an even exponent p, the curve is a constant plus p / 2 "
    "harmonics, each with a sine and a cosine. All its shifted copies lie in those p + 1 "
    "dimensions. A pseudo-inverse would still return an answer, so `channel_tuning` checks the "
    "rank and refuses."
)

# %% [markdown]
# ## What to report
#
# - The basis, the number of blocks and of trials in each average, and what the model was trained
#   on.
# - The CTF itself as well as its slope, and the result with shuffled labels.
# - For a comparison of conditions: one model for both, and equal numbers of trials.
#
# ## Where the book uses it
#
# - [Foster, Figures 3 and 4](../foster2016/fig3_4_tuning.ipynb): the graded and the delta basis.
# - [Foster, Figures 2 and 8](../foster2016/fig2_8_frequencies.ipynb):
#   the slope over time and frequency.
# - [Sutterer, Figures 2 to 4](../sutterer2019/fig2_4_load.ipynb): one model for two conditions.
# - [Sutterer, Figure S1](../sutterer2019/figS1_simulation.ipynb):
#   whether the method alone lowers the slope.
# - [Anderson, Figures 2 and 4](../anderson2014/fig2_4_tuning.ipynb): orientations (retracted).
# - [Your own epochs](../your_data/encoding.ipynb): tuning functions from your files.
#
# **Further reading:** Brouwer and Heeger (2009), Sprague and colleagues (2018) and Gardner and
# Liu (2019), in the [bibliography](../../book/bibliography.md).
