# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 1: sounds that cannot be put into words
#
# A word or a tune can be rehearsed silently, and then the memory is no longer auditory. Mamashli
# and colleagues used moving ripples, which change in time and frequency as speech does but have
# no names. People heard two, were told which to keep, and judged a probe four seconds later. They
# were right on 84% of trials.
#
# No behaviour was deposited, so the listeners on this page are always simulated.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Audio, display
from matplotlib.ticker import LogLocator
from scipy.stats import binomtest

from wmrep.notebook import Seed, start
from wmrep.report import style
from wmrep.report.plots import subject_points
from wmrep.studies.mamashli2021 import design, plots, task

# %% tags=["parameters"]
seed: Seed = 0  # for the listeners and the sounds' phases
velocities: tuple[float, float] = (4, 12)  # of the two example ripples, in cycles per second
density: float = 1.0  # ripple cycles per octave

# %% the set-up of the page tags=["hide-input"]
page = start("mamashli2021/fig1_task", source="simulated", free=("velocities",))

# %% [markdown]
# ## The sounds and the trial
#
# A ripple is a chord of 20 tones per octave, from 200 to 1600 Hz. The tone $g$ octaves above the
# lowest has the amplitude
#
# $$ s(g, t) = 1 + D \cos 2\pi(\omega t + \Omega g), $$
#
# so peaks of loudness glide through the chord. The velocity $\omega$ is the only thing to
# remember. The depth $D$ is 0.9, as in the authors' script; the paper does not give it.

# %%
RATE = 8000  # Hz; the highest tone is at 1600
sounds = [task.ripple(velocity, RATE, density=density, seed=seed) for velocity in velocities]

# %% the players of the sounds tags=["hide-input"]
for velocity, sound in zip(velocities, sounds, strict=True):
    page.say(f"A ripple at {velocity:g} cycles/s:")
    display(Audio(0.3 * sound, rate=RATE, normalize=False))

# %% the drawing of Figure 1 tags=["hide-input"]
fig, axes = plt.subplot_mosaic("ab;cc", figsize=(style.WIDTH, 4.2), height_ratios=[1.6, 1])
for panel, velocity, sound in zip("ab", velocities, sounds, strict=True):
    image = plots.spectrogram(axes[panel], sound, RATE)
    axes[panel].set_title(f"ω = {velocity:g} cycles/s, Ω = {density:g} cycle/octave")
fig.colorbar(image, label="Level (dB)", pad=0.02)
plots.trial_timeline(axes["c"])
style.letter([axes["a"], axes["c"]])
page.show(
    fig,
    "1",
    "A: spectrograms of two ripples. B: a trial. The cue says which sound to keep; grey marks the "
    "two windows in which connectivity is measured. The gaps before the cue are schematic.",
)

# %% [markdown]
# ## Equally hard for everyone
#
# Before the recording, a staircase found each person's just noticeable difference (JND) in
# velocity. The difference shrinks after two correct answers and grows after one error, so it
# settles where about 71% of answers are correct. Each person then got 17 sounds, half a JND
# apart. Only every third one was ever cued, which gives the six classes that the chapter decodes.
#
# Our listeners hear log velocity with Gaussian noise. In the memory task the noise is about one
# JND, and differs from person to person. Their staircase is longer than the authors' and has other
# steps, as the [overview](overview.md) lists.

# %%
listeners = [task.Listener(number, seed) for number in range(1, design.N_LISTENERS + 1)]
staircase = listeners[0].staircase()
ladder = task.stimulus_velocities(staircase.jnd)
trials = pd.concat({person.number: person.trials() for person in listeners}, names=["subject"])
by_probe = trials.pivot_table("correct", "subject", "kind")

# %% the drawing of the staircase tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.7), width_ratios=[1.4, 1, 1.2])
wrong = np.flatnonzero(~staircase.correct)
axes[0].semilogy(staircase.differences, base=2, lw=1)
axes[0].plot(wrong, staircase.differences[wrong], "x", color=style.RED, ms=4, label="Error")
axes[0].axhline(staircase.jnd, color=style.BLACK, ls="--", lw=1, label="JND")
axes[0].set(xlabel="Trial", ylabel="Difference in velocity (octaves)")
axes[0].legend(ncols=2, loc="upper right")
axes[1].semilogy(np.arange(1, 18), ladder, ".", base=2, color=style.GREY)
axes[1].plot(task.MEMORY_ITEMS + 1, ladder[task.MEMORY_ITEMS], "o", label="Cued")
axes[1].set(xlabel="Sound", ylabel="Velocity (cycles/s)", xticks=task.MEMORY_ITEMS + 1)
axes[1].legend()
axes[1].yaxis.set_minor_locator(LogLocator(2, [1.5]))
axes[1].yaxis.set_minor_formatter("{x:g}")
for ax in axes[:2]:
    ax.yaxis.set_major_formatter("{x:g}")
subject_points(axes[2], by_probe.to_dict("list"), "Proportion correct")
axes[2].set_xlabel("Probe")
style.letter(axes)
page.show(
    fig,
    "staircase",
    "A: one listener's staircase. B: the 17 sounds made from that JND. C: each listener's score "
    "by kind of probe, with the mean and its standard error.",
)

# %%
answers = trials.groupby("subject")["correct"]
scores = answers.mean()
worst = binomtest(answers.sum().min(), design.N_TRIALS, alternative="greater")
item_spacing = np.diff(np.log2(ladder[task.MEMORY_ITEMS])).mean() / staircase.jnd  # in JNDs

# %% the claims tags=["hide-input"]
page.claim("mean-correct", scores.mean())
page.claim("sd-correct", scores.std())
page.claim("all-capable", worst.pvalue)
page.claim("item-spacing", item_spacing)
page.claim("impulse-share", 100 * trials["impulse"].mean())
page.say(
    f"The first listener's JND is {staircase.jnd:.2f} octaves. Over {len(scores)} listeners the "
    f"proportion correct is {scores.mean():.2f} (SD {scores.std():.2f}). That follows from the "
    "memory noise that we chose, and says nothing about the paper's people."
)

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
