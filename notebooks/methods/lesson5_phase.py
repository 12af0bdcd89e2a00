# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lesson 5: phase measures
#
# If the brain binds features by firing them at the same phase of a rhythm, that rhythm has to keep
# time. Two measures ask how well it does. The phase preservation index asks whether the phase now
# still predicts the phase later. Frequency sliding asks how fast the phase is turning.
#
# **About 75 minutes.** You need [lesson 2](lesson2_filters.ipynb). Afterwards you can:
#
# - tell phase *locking* from phase *preservation*;
# - compute preservation and instantaneous frequency from a wavelet's output;
# - rule out amplitude and the number of trials before you claim a difference in phase.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

from wmrep import frequency_sliding, phase_preservation
from wmrep.core.spectral import morlet_transform, wavelet_sd
from wmrep.notebook import Count, Seed, start, stream
from wmrep.report import plots, style
from wmrep.report.exercises import expect, self_check
from wmrep.simulate.signals import pink_noise

# %% tags=["parameters"]
seed: Seed = 0  # for every simulation
n_trials: Count = 400  # in each condition

# %% the set-up of the page tags=["hide-input"]
page = start("methods/lesson5_phase")

# %% [markdown]
# ## A clock that drifts
#
# Our rhythm runs at 10 Hz and starts each trial at a random phase. At every sample its phase also
# takes a small random step, so that the variance of the drift grows by $D$ square radians a
# second. $D$ is the **phase diffusion**, and it is what we would like to measure.

# %%
sfreq = 250
freq = 10
times = np.arange(-250, 626) / sfreq
shown = (times >= 0) & (times <= 2)  # the epoch's ends distort the wavelet


def simulate(rng, diffusion, amplitude=5.0):
    """Return trials x times: the rhythm, in 1/f noise with an SD of 1."""
    shape = (n_trials, len(times))
    drift = np.cumsum(rng.normal(0, np.sqrt(diffusion / sfreq), shape), axis=1)
    phase = rng.uniform(0, 2 * np.pi, (n_trials, 1)) + 2 * np.pi * freq * times + drift
    return amplitude * np.cos(phase) + pink_noise(rng, shape, sfreq)


diffusion = 2.0
trials = simulate(stream(seed, "clock"), diffusion)

# %% [markdown]
# ## By hand
#
# A wavelet gives each trial's phase $\varphi_k(t)$. Draw each as an arrow of length 1 and average
# the arrows. The mean is long if they agree and short if they do not. What you average decides
# what you measure:
#
# $$
# \text{locking}(t) = \Bigl|\frac{1}{N}\sum_k e^{i\varphi_k(t)}\Bigr|, \qquad
# \text{PPI}(t) = \Bigl|\frac{1}{N}\sum_k e^{i[\varphi_k(t) - \varphi_k(t_\text{ref})]}\Bigr| .
# $$
#
# **Phase locking**, also called inter-trial coherence, needs the same phase on every trial. The
# **phase preservation index** (PPI; Mazaheri and Jensen, 2006) needs only the same *advance* since
# a reference time. For our clock, theory says that it falls as $e^{-Dt/2}$.
#
# **Frequency sliding** (Cohen, 2014) is the phase's step from one sample to the next, in cycles a
# second. We take the angle of a ratio, so the jump from $\pi$ to $-\pi$ needs no repair.

# %%
coefficients = morlet_transform(trials, sfreq, [freq])[:, 0]  # trials x times, complex
arrows = coefficients / abs(coefficients)
advance = arrows / arrows[:, times == 0]  # to divide arrows is to subtract phases

locking = abs(arrows.mean(axis=0))
ppi = abs(advance.mean(axis=0))
sliding = np.angle(arrows[:, 1:] / arrows[:, :-1]) * sfreq / (2 * np.pi)

# %% the drawing of the drift tags=["hide-input"]
ms = 1000 * times[shown]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.8))
drift = np.unwrap(np.angle(advance[:25, shown])) - 2 * np.pi * freq * times[shown]
axes[0].plot(ms, drift.T, color=style.BLUE, lw=0.5)
axes[0].set(ylabel="Phase drift (rad)")
axes[1].plot(ms, ppi[shown], label="PPI")
axes[1].plot(ms, np.exp(-diffusion * times[shown] / 2), "--", color=style.BLACK, label="Theory")
axes[1].plot(ms, locking[shown], color=style.RED, label="Locking")
axes[1].set(ylabel="Mean arrow's length (0 to 1)", ylim=(0, 1.02))
axes[1].legend()
axes[2].plot(ms, sliding[:3, shown[:-1]].T, lw=1)
axes[2].set(ylabel=plots.FREQUENCY)
for ax in axes:
    ax.set(xlabel=plots.TIME)
style.letter(axes)
page.show(
    fig,
    "drift",
    "A: how far single trials drift from a perfect 10 Hz clock. B: the phase is preserved for a "
    "while, though it is never locked. The wavelet smooths the drift, which slows the PPI's "
    "early fall. C: frequency sliding on three trials; its distance from 10 Hz is the slope of A.",
)

# %% [markdown]
# ## Check against wmrep
#
# `phase_preservation` takes trials x sensors x times and many frequencies. `frequency_sliding`
# adds a median filter against spikes, which we switch off to compare.

# %%
by_wmrep = phase_preservation(trials[:, None], sfreq, [freq], tmin=times[0], t_ref=0)[0, 0]
unfiltered = frequency_sliding(trials, sfreq, freq, n_windows=0)[:, :-1]
np.testing.assert_allclose(ppi, by_wmrep, atol=1e-4)
np.testing.assert_allclose(sliding, unfiltered, atol=0.05)

# %% the result in words tags=["hide-input"]
page.say(
    f"The PPI agrees to {abs(ppi - by_wmrep).max():.0e} and the frequency to "
    f"{abs(sliding - unfiltered).max():.0e} Hz."
)

# %% [markdown]
# ## How it misleads: a weaker rhythm looks like a worse clock
#
# Both measures throw the amplitude away, so they seem safe from it. They are not. The measured
# phase is that of rhythm plus noise, and the weaker the rhythm, the more say the noise has. Take
# our clock, with the very same random numbers, and change either its diffusion or its amplitude.

# %%
conditions = {
    "As before": simulate(stream(seed, "clock"), diffusion, amplitude=5),
    "More diffusion": simulate(stream(seed, "clock"), 2 * diffusion, amplitude=5),
    "Only weaker": simulate(stream(seed, "clock"), diffusion, amplitude=0.4),
    "No rhythm": simulate(stream(seed, "clock"), diffusion, amplitude=0),
}
preserved, variability = {}, {}
for name, data in conditions.items():
    preserved[name] = phase_preservation(data[:, None], sfreq, [freq], tmin=-1, t_ref=0)[0, 0]
    variability[name] = frequency_sliding(data, sfreq, freq)[:, shown].std(axis=0).mean()

# %% the drawing of the four conditions tags=["hide-input"]
colours = style.BLUE, style.RED, style.GREEN, style.GREY
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.8), width_ratios=(3, 2))
for (name, curve), colour in zip(preserved.items(), colours, strict=True):
    axes[0].plot(ms, curve[shown], color=colour, label=name)
axes[0].axhline(np.sqrt(np.pi / (4 * n_trials)), color=style.BLACK, ls=":", lw=1, label="Chance")
axes[0].set(xlabel=plots.TIME, ylabel="PPI (0 to 1)", ylim=(0, 1.02))
axes[0].legend()
axes[1].barh(list(variability), list(variability.values()), color=colours)
axes[1].set(xlabel="SD of frequency over trials (Hz)")
axes[1].invert_yaxis()
style.letter(axes)
page.show(
    fig,
    "amplitude",
    "The PPI (A) and the variability of frequency sliding (B). The weaker rhythm has exactly the "
    "diffusion of the first. Noise alone keeps its phase for about the length of the wavelet.",
)
readings = [f"{curve[times == 0.5][0]:.2f} ({name.lower()})" for name, curve in preserved.items()]
page.say(f"At 500 ms the PPI is {', '.join(readings)}.")

# %% [markdown]
# So a difference in a phase measure is a difference in timing only once power is ruled out. A
# non-significant test of power does not rule it out. Match the conditions' power by choosing
# trials, or simulate the measured difference in power and see how much of the effect it explains.
#
# ## Exercises
#
# Complete each cell and run it; a self-check replies. The [course page](../../book/course.md)
# says how to get the notebook.
#
# ### Exercise 1: fewer trials, more preservation
#
# $N$ random arrows do not cancel: their mean has a length near $\sqrt{\pi / 4N}$. Errors are rarer
# than correct trials, so this favours them. One cure is to cut the larger condition down. Write a
# function that averages the PPI over 200 random subsets of `n` trials.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_subsets(ppi_of_subsets):
    rng = np.random.default_rng(0)
    unrelated = np.exp(2j * np.pi * rng.random((1000, 3)))
    hint = "Take the length for each subset first, and then the mean."
    expect(ppi_of_subsets(rng, unrelated, 10), np.full(3, 0.28), hint, tolerance=0.05)
    every = abs(unrelated[:10].mean(axis=0))
    expect(ppi_of_subsets(rng, unrelated[:10], 10), every, "Draw without replacement.")


# %%
def ppi_of_subsets(rng, advance, n):
    """Return the mean PPI over time; `advance` is trials x times, complex and of length 1."""
    raise NotImplementedError


check_subsets(ppi_of_subsets)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def ppi_of_subsets(rng, advance, n):
    subsets = [rng.permutation(len(advance))[:n] for _ in range(200)]
    return np.mean([abs(advance[subset].mean(axis=0)) for subset in subsets], axis=0)


check_subsets.solution(ppi_of_subsets)
few = ppi_of_subsets(stream(seed, "subsets"), advance[:, times == 2], 10)[0]
page.say(
    f"At 2 s the very same clock has a PPI of {ppi[times == 2][0]:.2f} from {n_trials} trials and "
    f"{few:.2f} from 10. Subsets do not remove the bias. They make it equal in both conditions."
)

# %% [markdown]
# ### Exercise 2: a measure with no such bias
#
# The bias arises because the squared length of a sum compares each arrow with itself as well as
# with the others. Leave those $N$ terms out: return the mean cosine of the angle between all
# *different* pairs. This is the pairwise phase consistency. Can you get it without a loop?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_pairwise(pairwise_consistency):
    three = np.array([[1, 1, 1], [1, 1j, np.exp(2j * np.pi / 3)], [1, -1, np.exp(4j * np.pi / 3)]])
    hint = "The squared length of the sum is N plus the cosines of N (N - 1) ordered pairs."
    expect(pairwise_consistency(three), [1, -1 / 3, -1 / 2], hint)


# %%
def pairwise_consistency(advance):
    """Return the mean cosine between different trials, over time."""
    raise NotImplementedError


check_pairwise(pairwise_consistency)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def pairwise_consistency(advance):
    n = len(advance)
    return (abs(advance.sum(axis=0)) ** 2 - n) / (n * (n - 1))


check_pairwise.solution(pairwise_consistency)
unrelated = np.exp(2j * np.pi * stream(seed, "pairs").random((100, 2000)))
page.say(
    f"For random phases it averages {pairwise_consistency(unrelated[:10]).mean():z.3f} with 10 "
    f"trials and {pairwise_consistency(unrelated).mean():z.3f} with 100. It estimates the *square* "
    "of the true PPI, and can be negative. It does nothing about amplitude."
)

# %% [markdown]
# ### Exercise 3: get the diffusion back
#
# Noise blurs the phase at the reference and again at time $t$. Once those are more than a wavelet
# apart, it costs the same factor $c$ at every lag: $\text{PPI} = c\,e^{-Dt/2}$. Estimate $D$ from
# a line through the logarithm of the PPI. Can it tell a weak rhythm from a poor clock?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_diffusion(estimate_diffusion):
    lags = np.linspace(0.3, 1, 20)
    hint = "Let the line have an intercept. Its slope is -D / 2."
    expect(estimate_diffusion(lags, 0.6 * np.exp(-1.5 * lags)), 3, hint)


# %%
def estimate_diffusion(lags, ppi):
    """Return D in rad² per second, from the PPI at `lags` (seconds)."""
    raise NotImplementedError


check_diffusion(estimate_diffusion)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def estimate_diffusion(lags, ppi):
    return -2 * np.polyfit(lags, np.log(ppi), 1)[0]


check_diffusion.solution(estimate_diffusion)
fitted = (times > 3 * wavelet_sd(freq)) & (times < 0.9)
estimates = [estimate_diffusion(times[fitted], curve[fitted]) for curve in preserved.values()]
page.say(
    f"The estimates are {estimates[0]:.1f} as before (planted: {diffusion:g}), {estimates[1]:.1f} "
    f"with more diffusion (planted: {2 * diffusion:g}) and {estimates[2]:.1f} for the weaker "
    f"rhythm (planted: {diffusion:g}). In theory amplitude moves the intercept and diffusion the "
    "slope. In practice the slope is noisy, and means nothing once the PPI nears chance: try "
    "other seeds."
)

# %% [markdown]
# ## What to report
#
# - The wavelet, the reference time, and the number of trials in each condition.
# - How you made those numbers equal.
# - Power in the same band, sensors and window, with the size of its difference.
#
# ## Where the book uses it
#
# - [Pagnotta, Figure 3](../pagnotta2024/fig3_preservation.ipynb): preservation before swaps.
# - [Pagnotta, Figures 4 and 8](../pagnotta2024/fig4_8_sliding.ipynb):
#   frequency sliding, also on real EEG.
# - [Pagnotta, Figures 5 and 6](../pagnotta2024/fig5_6_variability.ipynb): its variability.
# - [Pagnotta, Figure 7](../pagnotta2024/fig7_power.ipynb): the control for power.
# - [Pagnotta's rival explanations](../pagnotta2024/how_far.ipynb):
#   fewer trials, and weaker alpha.
# - [Your own epochs](../your_data/phase.ipynb): both measures for two conditions.
#
# **Further reading:** Mazaheri and Jensen (2006) and Cohen (2014), in the
# [bibliography](../../book/bibliography.md).
