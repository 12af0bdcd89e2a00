# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lesson 6: coherence and volume conduction
#
# Two sensors that rise and fall together may lie over two areas that communicate. They may also
# both be picking up one source. Fields cross the head with no delay that we could measure, and
# that fact gives a way to tell the two cases apart, at a price.
#
# **About 75 minutes.** You need [lesson 2](lesson2_filters.ipynb). Afterwards you can:
#
# - compute coherency and read its length and its angle;
# - explain why mixing alone cannot give it an imaginary part;
# - name what imaginary coherence misses, and what still fools it.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import fftconvolve

from wmrep import analytic_band, imaginary_coherence
from wmrep.notebook import Count, Seed, start, stream
from wmrep.report import style
from wmrep.report.exercises import expect, self_check

# %% tags=["parameters"]
seed: Seed = 0  # for every simulation
n_trials: Count = 200  # in each condition

# %% the set-up of the page tags=["hide-input"]
page = start("methods/lesson6_coherence")

# %% [markdown]
# ## Three pairs of sensors
#
# A source here is noise filtered to 8–12 Hz. We make three pairs of recordings:
#
# - **Mixing.** Two independent sources, each of which also reaches the other's sensor. This is
#   *volume conduction*; in MEG it is called field spread, and after source modelling, leakage.
# - **Coupling with a lag.** One source drives the other 20 ms later, and nothing leaks.
# - **Coupling with no lag.** The same, with no delay.

# %%
sfreq = 200
freq = 10
n_times = 400
middle = slice(100, 300)  # away from the ends, which distort the wavelet
rng = stream(seed, "sources")


def alpha_source():
    """Return trials x times, with an SD of 1."""
    wave = analytic_band(rng.normal(size=(n_trials, n_times)), sfreq, 8, 12).real
    return wave / wave.std()


def driven_by(driver, own, lag):
    return 0.8 * np.roll(driver, round(lag * sfreq), axis=-1) + 0.6 * own


a, b = alpha_source(), alpha_source()
pairs = {
    "Mixing": (a + 0.5 * b, b + 0.5 * a),
    "Coupling with a lag": (a, driven_by(a, b, 0.02)),
    "Coupling with no lag": (a, driven_by(a, b, 0)),
}

# %% [markdown]
# ## By hand
#
# Let $X$ and $Y$ be the two wavelet coefficients on one trial. The product $X Y^*$ is an arrow
# whose angle is the difference in phase. Average it over trials, $\langle\cdot\rangle$, and divide
# by the amplitudes. The result is the complex **coherency**:
#
# $$
# C = \frac{\langle X Y^* \rangle}{\sqrt{\langle |X|^2 \rangle \langle |Y|^2 \rangle}} .
# $$
#
# Its length, from 0 to 1, is the **coherence**. (Some authors mean its square.) Its angle is the
# typical lead of $x$ over $y$.
#
# Now let both sensors be mixtures of independent sources $S_k$ with real weights, $X = \sum u_k
# S_k$ and $Y = \sum v_k S_k$. Products of different sources average to zero, which leaves
# $\langle X Y^* \rangle = \sum u_k v_k \langle |S_k|^2 \rangle$. That is a real number. So an
# **imaginary part** cannot come from mixing alone (Nolte and colleagues, 2004).

# %%
sigma = 7 / (2 * np.pi * freq)  # seven cycles, as in lesson 2
lags = np.arange(-int(5 * sigma * sfreq), int(5 * sigma * sfreq) + 1) / sfreq
wavelet = np.exp(2j * np.pi * freq * lags - 0.5 * (lags / sigma) ** 2)


def transform(trials):
    return fftconvolve(trials, wavelet[None], "same", axes=-1)[:, middle]


def coherency(x, y):
    """Return the coherency over time of two signals, each trials x times."""
    x, y = transform(x), transform(y)
    power = np.mean(abs(x) ** 2, axis=0) * np.mean(abs(y) ** 2, axis=0)
    return np.mean(x * y.conj(), axis=0) / np.sqrt(power)


# %% the drawing of the coherency tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.2), sharey=True)
for ax, (name, (x, y)) in zip(axes, pairs.items(), strict=True):
    first, second = transform(x)[:, 100], transform(y)[:, 100]
    mean = coherency(x, y)[100]
    products = first * second.conj() / (first.std() * second.std())
    ax.axhline(0, color=style.GREY, lw=0.6)
    ax.add_patch(plt.Circle((0, 0), 1, fill=False, color=style.GREY, lw=0.6))
    ax.plot(products.real, products.imag, ".", ms=3, alpha=0.5)
    ax.plot([0, mean.real], [0, mean.imag], "-o", color=style.RED, markevery=[1], lw=2)
    ax.set(xlim=(-1.2, 2.3), ylim=(-1.2, 2.3), aspect=1, xlabel="Real part (normalised)")
    ax.set_title(f"{name}\n|C| = {abs(mean):.2f}, Im C = {mean.imag:z.2f}")
axes[0].set_ylabel("Imaginary part (normalised)")
style.letter(axes)
page.show(
    fig,
    "coherency",
    "Each trial's product at one moment (blue; the largest fall outside the frame) and their "
    "mean, the coherency (red), in the unit circle. Coherence cannot tell the three cases apart. "
    "The imaginary part ignores mixing (A) and finds the lag (B), but misses true coupling that "
    "has none (C).",
)

# %% [markdown]
# ## Check against wmrep
#
# `imaginary_coherence` takes trials x signals x times on each side and returns every pair. It
# keeps the sign: positive means that the first signal leads, by less than half a cycle.

# %%
x, y = pairs["Coupling with a lag"]
by_hand = coherency(x, y).imag
by_wmrep = imaginary_coherence(x[:, None], y[:, None], sfreq, [freq])[0, 0, 0, middle]
np.testing.assert_allclose(by_hand, by_wmrep, atol=1e-6)

# %% the result in words tags=["hide-input"]
page.say(
    f"The two agree to {abs(by_hand - by_wmrep).max():.0e}. Their mean is {by_hand.mean():.2f}; "
    f"for a pure 10 Hz wave, theory gives 0.8 sin(2π × 10 Hz × 20 ms) = "
    f"{0.8 * np.sin(2 * np.pi * freq * 0.02):.2f}."
)

# %% [markdown]
# ## How it misleads: immune to mixing only when nothing is coupled
#
# Mixing cannot *create* an imaginary part. It can still change one, and move it. We keep the
# strength of one true connection fixed and try three things: change its lag; add a third,
# unrelated source that both sensors pick up; and record it with a row of twelve sensors, each of
# which also sees its neighbours' sources.

# %%
delays = np.arange(0, 0.101, 0.005)
by_lag = np.array([coherency(a, driven_by(a, b, lag)).mean() for lag in delays])

bystander = alpha_source()
sizes = np.linspace(0, 3, 13)
by_size = np.array([coherency(x + s * bystander, y + s * bystander).mean() for s in sizes])

row = np.stack([alpha_source() for _ in range(12)], axis=1)  # trials x sources x times
row[:, 8] = driven_by(row[:, 3], row[:, 8], 0.02)  # the only connection
places = np.arange(12)
mixing = np.exp(-0.5 * ((places[:, None] - places) / 1.2) ** 2)  # sensors x sources
sensors = mixing @ row
network = imaginary_coherence(sensors, sensors, sfreq, [freq])[:, :, 0, middle].mean(axis=-1)

# %% the drawing of the three limits tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.9), width_ratios=(1, 1, 1.15))
for ax, steps, values in ((axes[0], 1000 * delays, by_lag), (axes[1], sizes, by_size)):
    ax.axhline(0, color=style.GREY, lw=0.6)
    ax.plot(steps, abs(values), label="Coherence")
    ax.plot(steps, values.imag, label="Imaginary part")
    ax.set(ylabel="Coherency (−1 to 1)", ylim=(-1, 1))
axes[0].set(xlabel="Lag (ms)")
axes[1].set(xlabel="Third source (relative amplitude)")
axes[1].legend(loc="lower left")
limit = abs(network).max()
mesh = axes[2].pcolormesh(places, places, network, cmap=style.DIVERGING, vmin=-limit, vmax=limit)
axes[2].plot([8, 3], [3, 8], "o", color="white", markeredgecolor=style.BLACK)
axes[2].set(xlabel="Sensor y (number)", ylabel="Sensor x (number)")
axes[2].set(xticks=places[::3], yticks=places[::3])
fig.colorbar(mesh, label="Imaginary coherence", pad=0.02)
style.letter(axes)
page.show(
    fig,
    "limits",
    "One connection of constant strength. A: the imaginary part depends on its lag. B: it "
    "shrinks as an unrelated source grows. C: with mixing, it also appears between the "
    "neighbours of the coupled pair, which the dots mark.",
)
n_pairs = np.sum(np.triu(abs(network)) > limit / 2)
page.say(f"In C, one connection gives {n_pairs} pairs of sensors more than half the largest value.")

# %% [markdown]
# So a difference in imaginary coherence between conditions may be a change in coupling, in lag, or
# in the power of some other source. And a significant pair shows a lagged relation somewhere
# *near* the two places. The false neighbours in C are known as ghost interactions (Palva and
# colleagues, 2018).
#
# ## Exercises
#
# Complete each cell and run it; a self-check replies. The [course page](../../book/course.md)
# says how to get the notebook.
#
# ### Exercise 1: the delay, not the phase
#
# At 10 Hz, leading by 70 ms looks the same as lagging by 30 ms, so the sign at one frequency does
# not give the direction. A delay $\tau$ makes the phase grow with frequency, as $2\pi f \tau$.
# Get $\tau$ from the slope of the phase across frequencies.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_delay(delay):
    freqs = np.arange(5.0, 30)
    for tau in (0.07, -0.01):
        spectrum = 0.5 * np.exp(1j * (2 * np.pi * freqs * tau + 1))
        expect(delay(freqs, spectrum), tau, "Use `np.unwrap`, and let the line have an intercept.")


# %%
def delay(freqs, cross_spectrum):
    """Return the seconds by which x leads y, from the mean of X Y* at each of `freqs` (Hz)."""
    raise NotImplementedError


check_delay(delay)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def delay(freqs, cross_spectrum):
    return np.polyfit(freqs, np.unwrap(np.angle(cross_spectrum)), 1)[0] / (2 * np.pi)


check_delay.solution(delay)
late, freqs = driven_by(a, b, 0.07), np.fft.rfftfreq(n_times, 1 / sfreq)
cross, alpha = np.mean(np.fft.rfft(a) * np.fft.rfft(late).conj(), axis=0), abs(freqs - 10) <= 2
page.say(
    f"With x leading by 70 ms, the imaginary coherence is {coherency(a, late).imag.mean():.2f}, "
    f"which suggests that it lags. The slope gives {1000 * delay(freqs[alpha], cross[alpha]):.0f} "
    "ms. Mixing would bend this slope too, because it changes the real part."
)

# %% [markdown]
# ### Exercise 2: coupled by the stimulus
#
# Two areas that never communicate both respond to a stimulus, one a little later than the other.
# That is a consistent phase difference. Write a function that subtracts each signal's mean over
# trials before it computes the coherency, and see whether that cures it.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_induced(induced_coherency):
    one, other = np.random.default_rng(0).normal(size=(2, 20, n_times))
    one = np.concatenate([one, -one])
    other = np.concatenate([other, -other])
    wave = np.sin(2 * np.pi * freq * np.arange(n_times) / sfreq)
    answer = induced_coherency(one + wave, other - 2 * wave)
    expect(answer, coherency(one, other), "Take the mean over trials, not over time.")


# %%
def induced_coherency(x, y):
    """Return the coherency over time of what is left without the evoked responses."""
    raise NotImplementedError


check_induced(induced_coherency)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def induced_coherency(x, y):
    return coherency(x - x.mean(axis=0), y - y.mean(axis=0))


check_induced.solution(induced_coherency)
cycle = 2 * np.pi * freq * np.arange(n_times) / sfreq
first, second = 2 * np.cos(cycle), 2 * np.sin(cycle)
size = stream(seed, "responses").lognormal(0, 0.7, (n_trials, 1))
page.say(
    f"The evoked responses give an imaginary coherence of "
    f"{coherency(a + first, b + second).imag.mean():.2f}, and the subtraction brings it to "
    f"{induced_coherency(a + first, b + second).imag.mean():z.2f}. But if both responses wax and "
    "wane together from trial to trial, as with arousal, "
    f"{induced_coherency(a + size * first, b + size * second).imag.mean():.2f} remains. No "
    "measure on two signals can exclude a common input."
)

# %% [markdown]
# ### Exercise 3: undo the leak within a pair
#
# When two coupled sources leak into each other, the real part grows and the imaginary part
# shrinks. Dividing by what the real part leaves over, $\operatorname{Im} C / \sqrt{1 -
# (\operatorname{Re} C)^2}$, corrects for this exactly. Write it. Does it also withstand the third
# source?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_corrected(corrected):
    expect(corrected(np.array([0.6 + 0.4j, -0.3j])), [0.5, -0.3], "Keep the sign.")
    leaky = coherency(x + 0.7 * y, y + 0.4 * x)
    expect(corrected(leaky), corrected(coherency(x, y)), "A leak must change nothing.")


# %%
def corrected(c):
    """Return the corrected imaginary part of the complex coherency `c`."""
    raise NotImplementedError


check_corrected(corrected)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def corrected(c):
    return c.imag / np.sqrt(1 - c.real**2)


check_corrected.solution(corrected)
clean, leaky = coherency(x, y), coherency(x + 0.7 * y, y + 0.7 * x)
page.say(
    f"A leak within the pair takes the imaginary part from {clean.imag.mean():.2f} to "
    f"{leaky.imag.mean():.2f}, and the corrected value from {corrected(clean).mean():.2f} to "
    f"{corrected(leaky).mean():.2f}. The strongest third source still takes it to "
    f"{corrected(by_size[-1]):.2f}. A real head has more than two sources."
)

# %% [markdown]
# ## What to report
#
# - Whether the measure is signed or absolute, and over what it was averaged.
# - The number of trials in each condition, and power beside connectivity.
# - How you dealt with evoked responses, and how far apart two places must be to be told apart.
#
# ## Where the book uses it
#
# - [Mamashli, Figures 2 and 3](../mamashli2021/fig2_3_connectivity.ipynb):
#   imaginary coherence as a decoder's input.
# - [Mamashli, Figure 4](../mamashli2021/fig4_controls.ipynb): an occipital seed as a control.
# - [Mamashli, Figure 5](../mamashli2021/fig5_power.ipynb): power beside connectivity.
#
# **Further reading:** Nolte and colleagues (2004) and Palva and colleagues (2018), in the
# [bibliography](../../book/bibliography.md).
