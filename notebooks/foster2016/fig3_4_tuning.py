# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 3 and 4: how precise is the code?
#
# {term}`Alpha <alpha>` power falls over the side of the head opposite a remembered location. Does
# its pattern carry more than left and right? {cite:t}`foster2016` found that it tells eight
# locations apart, and that neighbouring locations have similar patterns.

# %% [markdown]
# ## The method, on one person
#
# In experiment 1, people saw a disc somewhere on a circle and held its location for 1.75 s. The
# locations are sorted into eight bins of 45°. An {term}`inverted encoding model` learns how each
# bin shows in the power at the electrodes, and then reads the location back from other trials.
# Each step below is a small function that the group's analysis also uses, so a change to a step
# reaches every figure.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band
from wmrep.core import between
from wmrep.core.encoding import assign_blocks, basis_set, cell_means, centre, channel_offsets
from wmrep.core.spectral import Preparation
from wmrep.notebook import Count, Paper, PowerScale, Scale, Seed, Source, for_each, start, stream
from wmrep.report import p_value, plots, style
from wmrep.studies import check_choices, foster2016
from wmrep.studies.foster2016 import analysis, claims, design

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse: "simulated", "archive" or "user"
path: Optional[str] = None  # Your own files, as a pattern such as sub-*_epo.fif
reading: Optional[str] = None  # How to read your files: a TOML file, or one line of TOML
protocol: Optional[str] = None  # The parameter file of your plan, to list where this run departs
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated effect; 0 plants nothing
delay: Optional[tuple[float, float]] = None  # In seconds; None takes reading's, or the paper's
reference: str = "recorded"  # The reference: "recorded", "average", "mastoids" or electrodes' names
channels: Optional[str] = None  # The electrodes to analyse, such as "P*, O*"; None takes all
baseline: Optional[tuple[float, float]] = None  # The baseline of total power in seconds, if any
power_scale: PowerScale = "raw"  # The scale of total power: "raw" or "dB"
n_blocks: Count = 3  # The number of blocks, each of which is left out of training in turn
band: tuple[float, float] = (8, 12)  # The edges of the frequency band, in Hz
basis_power: float = 7  # The exponent of the graded basis; a higher one narrows the channels
n_iterations: Optional[Count] = None  # How often the trials are dealt into blocks
decim: Optional[Count] = None  # The step between analysed samples, in units of 4 ms

# %% the set-up and the choice of people tags=["hide-input"]
page = start(
    "foster2016/fig3_4_tuning",
    delay=Paper(design.DELAYS[1]),
    n_iterations=Paper(10),
    decim=Paper(1, quick=5),
)
files = {"path": path, "reading": reading, "delay": delay, "band": band}
people = foster2016.subjects(
    1, source, scale, subjects, seed=seed, effect_size=effect_size, **files
)
page.needs_people(people, "the recordings of experiment 1")
page.sample(people, paper=design.N_SUBJECTS, group="Experiment 1")
prepare = Preparation(reference, channels, baseline, power_scale)
check_choices(page, people, prepare, n_blocks, design.SCALP)

# %% [markdown]
# ### 1. Read the trials
#
# Each {term}`epoch` is one trial's voltage at each electrode. Trials with blinks are already gone.
# `prepare` applies the parameters `reference` and `channels`, which by default change nothing.

# %%
epochs = prepare.apply(people[0].epochs())
bins = epochs.metadata["bin"]  # one for each trial, from 0 to 7
epochs.get_data("eeg").shape  # trials x electrodes x times

# %% [markdown]
# ### 2. Measure the power
#
# We filter each trial and take its {term}`analytic signal`, whose size is the rhythm's envelope.
# The square of the envelope is the {term}`total power`. The paper takes it as it is, and so does
# `prepare.rescale` unless you set `baseline` or `power_scale`.

# %%
end = delay[1]
times = epochs.times[design.analysed_samples(epochs, end, decim)]
after_onset = between(times, 0, end)


def band_power(epochs):
    keep = design.analysed_samples(epochs, end, decim)
    analytic = analytic_band(epochs.get_data("eeg"), epochs.info["sfreq"], *band, keep=keep)
    return np.abs(analytic) ** 2


raw_power = band_power(epochs)
power = prepare.rescale(raw_power, times)
power.shape  # trials x electrodes x times

# %% the drawing of one trial tags=["hide-input"]
hertz = f"{band[0]:g}–{band[1]:g} Hz"
span = f"0 to {1000 * end:.0f} ms"
electrode = epochs.ch_names.index("PO3") if "PO3" in epochs.ch_names else 0
voltage = epochs.get_data("eeg", item=0)[0, electrode]

fig, ax = plt.subplots(figsize=(style.WIDTH, 1.7))
ax.plot(1000 * epochs.times, 1e6 * voltage, color=style.GREY, lw=0.6, label="Voltage")
ax.plot(1000 * times, 1e6 * np.sqrt(raw_power[0, electrode]), label=f"Envelope, {hertz}")
plots.shade_period(ax, 0, delay[0])
ax.set(xlabel=plots.TIME, ylabel="Voltage (µV)", xlim=1000 * times[[0, -1]])
fig.legend(loc="outside right center")
site = epochs.ch_names[electrode]
page.show(fig, "one-trial", f"The first trial at electrode {site}. Shading marks the stimulus.")

# %% [markdown]
# ### 3. Average trials into blocks
#
# Single trials are noisy. So we deal them at random into three {term}`blocks <block>`, with
# equally many trials of every bin, and average each bin within each block.


# %%
def deal_blocks(person, bins):
    rng = stream(seed, "blocks", person.experiment, person.number)
    return assign_blocks(bins, n_blocks=n_blocks, n_iterations=n_iterations, seed=rng)


dealt = deal_blocks(people[0], bins)  # iterations x trials
patterns = cell_means(power, dealt[0], bins)
patterns.shape  # blocks x bins x electrodes x times

# %% [markdown]
# ### 4. Train on two blocks, and test on the third
#
# The model has eight {term}`channels <channel>`, each of which prefers one location. The
# {term}`basis` says how strongly each channel should respond to each bin. Training finds, by
# {term}`least squares`, how much each channel adds to each electrode. Testing inverts those
# weights, to estimate the channels' responses in the block that was left out.


# %%
def reconstruct(patterns, test_block, basis):
    by_time = np.moveaxis(patterns, -1, 1)  # blocks x times x bins x electrodes
    train = np.delete(by_time, test_block, axis=0).mean(axis=0)
    weights = np.linalg.pinv(basis) @ train  # times x channels x electrodes
    return by_time[test_block] @ np.linalg.pinv(weights)


bases = {"graded": basis_set(8, basis_power), "delta": basis_set(8, basis="delta")}
reconstruct(patterns, -1, bases["graded"]).shape  # times x bins x channels

# %% [markdown]
# ### 5. Repeat, and average
#
# Each block is left out in turn, and the trials are dealt anew several times.


# %%
def channel_responses(power, bins, dealt, basis):
    folds = []
    for blocks in dealt:
        patterns = cell_means(power, blocks, bins)
        folds += [reconstruct(patterns, test_block, basis) for test_block in range(n_blocks)]
    return np.mean(folds, axis=0)


own_responses = channel_responses(power, bins, dealt, bases["graded"])
own_responses.shape  # times x bins x channels

# %% the slider over locations tags=["hide-input"]
centres = np.arange(8) * 45
bin_power = cell_means(raw_power, dealt[0], bins)[..., after_onset].mean(axis=(0, -1))
change = 100 * (bin_power / bin_power.mean(axis=0) - 1)
largest = np.abs(change).max()
curves = own_responses[after_onset].mean(axis=0)
electrodes = epochs[:1].pick("eeg").info
has_map = page.has(
    plots.has_positions(electrodes),
    "The map of the scalp",
    'the positions of the electrodes, such as `montage = "biosemi64"` in `reading`',
)


def draw_location(angle):
    k = angle // 45
    fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.3), width_ratios=[0.6, 1, 1.4])
    fig.get_layout_engine().set(wspace=0.12)
    plots.trial_screens(axes[0], [("", [plots.dot(angle)])], "Location")
    axes[0].set_ylim(-1.3, 1.3)
    if has_map:
        image = plots.scalp_map(axes[1], change[k], electrodes, (-largest, largest))
        fig.colorbar(image, label="Change from mean (%)", shrink=0.8)
    axes[1].set_visible(has_map)
    axes[1].set_title(f"Power, {hertz}")
    axes[2].axvline(angle, color=style.GREY, ls=":")
    axes[2].plot(centres, curves[k], marker="o")
    axes[2].set(title="What the model reads from it", ylabel=plots.RESPONSE, xticks=centres[::2])
    axes[2].set(xlabel="Channel's preferred location (°)")
    axes[2].set_ylim(curves.min() - 0.05, curves.max() + 0.05)
    return fig


page.slider(
    draw_location,
    centres.tolist(),
    "one-person",
    f"Move the location, and watch one person's pattern of {hertz} power (seen from above, nose "
    f"up) and the responses of eight channels, from {span}. If the pattern holds the "
    "location, the peak follows the dotted line.",
    name="Location",
    start=135,
    unit="°",
)

# %% [markdown]
# ## The same steps for everyone
#
# The other pages take steps 3 to 5 with one call of `channel_tuning`, which gives the same numbers
# and can also shuffle the labels.


# %%
def analyse(person):
    epochs = prepare.apply(person.epochs())
    bins = epochs.metadata["bin"]
    power = prepare.rescale(band_power(epochs), times)
    dealt = deal_blocks(person, bins)
    return {name: channel_responses(power, bins, dealt, bases[name]) for name in bases}


results = for_each(analyse, people)
graded = np.array([result["graded"] for result in results])
delta = np.array([result["delta"] for result in results])
graded.shape  # people x times x bins x channels

# %% [markdown]
# ## Figure 3: does each location have its own peak?
#
# Papers usually shift the eight curves onto one another and average them. But a code for left
# against right would give a peak after that shift too. So we look before shifting: a precise code
# peaks in a different channel for each bin. `claims.graded_code` counts the bins whose own channel
# responds most in the group's mean, and makes the test of Figure 4.

# %%
responses = graded[:, after_onset].mean(axis=1)  # people x bins x channels
estimates = claims.graded_code(responses, delta[:, after_onset].mean(axis=1))
n_peaks = estimates["peak-in-tuned-channel"].value

# %% the drawing of Figure 3 and its claim tags=["hide-input"]
page.published("3")
fig, axes = plt.subplots(2, 4, figsize=(style.WIDTH, 3.6), sharex=True, sharey=True)
for k, ax in enumerate(axes.flat):
    ax.axvline(centres[k], color=style.GREY, ls=":")
    plots.mean_band(ax, centres, responses[:, k], marker="o", markersize=3)
    ax.set(title=f"Stimulus at {centres[k]}°", xticks=centres[::2])
fig.supxlabel("Channel's preferred location (°, counter-clockwise from the right)", size=9)
fig.supylabel(plots.RESPONSE, size=9)
page.show(
    fig,
    "3",
    f"The responses of eight location channels to each of eight locations, from total power at "
    f"{hertz}, {span}. The dotted line marks the stimulus, and shading is the bootstrapped "
    "standard error over people.",
)

page.claim_all(estimates)
page.say(f"The stimulus' own channel responds most for {n_peaks:.0f} of the 8 locations.")

# %% [markdown]
# ## Figure 4: is the gradient in the data or in the model?
#
# Now we do shift and average, which gives the {term}`channel tuning function` (CTF). A graded
# basis returns a graded CTF from *any* pattern that tells the bins apart. The delta basis does not,
# since each of its channels responds to its own bin alone. If the channels next to the tuned one
# still respond more than the far ones, neighbouring locations really have similar patterns. We
# call that difference, of the channels at 45° from those at 135° and 180°, the *gradient*.

# %%
graded_ctf = centre(graded).mean(axis=2)  # people x times x channels
delta_ctf = centre(delta).mean(axis=2)

offsets = channel_offsets(8)  # degrees from the tuned channel
gradient = analysis.gradient(delta_ctf)  # people x times

mean_gradient = gradient[:, after_onset].mean(axis=1)  # one for each person
share = 100 * np.mean(gradient.mean(axis=0)[between(times, *delay)] > 0)

# %% the drawing of Figure 4 and its claims tags=["hide-input"]
fig, axes = plt.subplot_mosaic("AB;CC", figsize=(style.WIDTH, 5))
for panel, ctf, title in (("A", graded_ctf, "Graded basis"), ("B", delta_ctf, "Delta basis")):
    plots.tuning_curve(axes[panel], offsets, ctf[:, after_onset].mean(axis=1))
    axes[panel].set_title(title)
mesh = plots.tuning_map(axes["C"], times, offsets, delta_ctf.mean(axis=0))
fig.colorbar(mesh, label=plots.RESPONSE, pad=0.01)
axes["C"].set_title("Delta basis over time")
style.letter(list(axes.values()))
page.show(
    fig,
    "4",
    f"Tuning functions from total power at {hertz}, {span}, with the graded basis (A) and "
    "the delta basis (B). Shading is the bootstrapped standard error. C: the latter over time.",
)

difference = mean_gradient.mean()
words = f"With the delta basis, the neighbours differ from the far channels by {difference:.3f}"
if page.has(len(people) > 1, "The test across people", "two people or more"):
    test = claims.gradient_test(delta_ctf[:, after_onset].mean(axis=1))
    words += f" (t({test.df}) = {test.t:.1f}, one-sided {p_value(test.p)})"
page.claim("gradient-over-time", share)
page.say(f"{words}. The difference is positive in {share:.0f}% of the delay.")

# %% the answer, and the paper's curves beside this run's tags=["hide-input", "lead"]
told_apart = "tells" if n_peaks == len(centres) else "does not tell"
answer = f"Alpha's pattern {told_apart} all the locations apart"
if len(people) > 1:
    clearly = "" if test.p < 0.05 else "do not clearly "
    answer += f", and neighbouring locations {clearly}have similar patterns"
page.say(f"{answer}.")

profiles = {}
for name, panel, ctf in (("graded", "A", graded_ctf), ("delta", "B", delta_ctf)):
    profile = ctf[:, after_onset].mean(axis=1)  # people x channels
    page.claim(f"{name}-basis-peak", profile[:, offsets == 0].mean(), mc_error=0)
    closed = np.column_stack([profile, profile[:, 0]])  # 180° is drawn at both ends
    profiles[f"{name.capitalize()} basis ({panel})"] = ([*offsets, 180], closed)
page.published("4", profiles, caption="An offset of 0° is the channel that prefers the location.")

# %% [markdown]
# ## The key effects, beside the paper's
#
# A {term}`key effect` is one number for each person, by which a new study can be compared with the
# paper.

# %% the key effects tags=["hide-input"]
near = delta_ctf[..., np.abs(offsets) == 45].mean(axis=-1)
peak = delta_ctf[..., offsets == 0].mean(axis=-1) - near
page.effect("peak-in-tuned-channel", peak[:, after_onset].mean(axis=1), people)
page.effect("delta-basis-gradient", mean_gradient, people)
page.effects()

# %% [markdown]
# ## What this run says of the paper's claims

# %% the table of claims tags=["hide-input"]
page.claims()
