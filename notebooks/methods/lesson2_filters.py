# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lesson 2: filters, the Hilbert transform and wavelets
#
# "Alpha power at 500 ms" sounds like a measurement. It is the end of a calculation that picks a
# band of frequencies and asks how large the wave in that band is at each moment. The calculation
# returns a smooth, rhythmic answer whatever you put in.
#
# **About 75 minutes.** You need complex numbers and the idea of a spectrum. Afterwards you can:
#
# - get amplitude and phase from a filter with the Hilbert transform, or from a wavelet;
# - state the real resolution of either, in time and in frequency;
# - recognise a rhythm that the filter made.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import freqz, welch

from wmrep import analytic_band
from wmrep.core.spectral import eegfilt_taps
from wmrep.data import open_data
from wmrep.data.registry import dataset
from wmrep.notebook import Seed, start, stream
from wmrep.report import plots, style
from wmrep.report.exercises import expect, self_check
from wmrep.simulate.signals import pink_noise

# %% tags=["parameters"]
seed: Seed = 0  # for every simulation
band: tuple[float, float] = (8, 12)  # Hz

# %% the set-up of the page tags=["hide-input"]
page = start("methods/lesson2_filters")

# %% [markdown]
# ## A signal whose answer we know
#
# We hide a 10 Hz burst in noise whose power falls with frequency, as that of EEG does. The task
# is to get its envelope back.

# %%
sfreq = 250
times = np.arange(-250, 501) / sfreq
envelope = 10 * np.exp(-(((times - 0.5) / 0.35) ** 2))  # µV
noise = 3 * pink_noise(stream(seed, "burst"), times.shape, sfreq)
signal = envelope * np.cos(2 * np.pi * 10 * times) + noise

# %% [markdown]
# ## By hand: filter, then Hilbert
#
# A **filter** replaces each sample by a weighted sum of its neighbours. The weights, or *taps*, of
# a band-pass filter look like a few cycles of the wave that it lets through. We take those of
# EEGLAB's `eegfilt`, which three of this book's papers use. It runs them over the signal once in
# each direction, so that the delays cancel.
#
# The result swings through zero twice a cycle, so it is not yet an amplitude. A cosine is the sum
# of two arrows that turn in opposite directions:
#
# $$
# A \cos\varphi = \tfrac{1}{2} A e^{i\varphi} + \tfrac{1}{2} A e^{-i\varphi} .
# $$
#
# Drop the negative frequencies and double the positive ones, and $A e^{i\varphi}$ remains. This is
# the **analytic signal**. Its length is the amplitude, its angle is the phase, and its squared
# length is what the papers call power. Its imaginary part is the Hilbert transform.


# %%
def band_pass(x, taps):
    padded = np.pad(x, len(taps) - 1, mode="reflect", reflect_type="odd")  # invented data
    forward = np.convolve(padded, taps, "valid")
    return np.convolve(forward, np.flip(taps), "valid")  # the same filter, run backward


def analytic(x):
    freqs = np.fft.fftfreq(len(x))  # cycles per sample; 0 and 0.5 have no mirror image
    weights = np.where(np.isclose(abs(freqs), 0.5), 1, 1 + np.sign(freqs))
    return np.fft.ifft(np.fft.fft(x) * weights)


taps = eegfilt_taps(sfreq, *band)
by_filter = analytic(band_pass(signal, taps))

# %% [markdown]
# ## By hand: a wavelet
#
# A **Morlet wavelet** does both steps at once. It is a complex wave under a Gaussian window, so it
# is a band-pass filter that passes positive frequencies only. With $n$ cycles at the frequency
# $f$, its standard deviations in time and in frequency are
#
# $$
# \sigma_t = \frac{n}{2\pi f}, \qquad \sigma_f = \frac{f}{n} .
# $$
#
# Their product is fixed. You can choose where to be vague, but not whether.


# %%
def by_wavelet(x, freq, n_cycles):
    sigma = n_cycles / (2 * np.pi * freq)
    lags = np.arange(-int(5 * sigma * sfreq), int(5 * sigma * sfreq) + 1) / sfreq
    window = np.exp(-0.5 * (lags / sigma) ** 2)
    wavelet = window * np.exp(2j * np.pi * freq * lags) * 2 / window.sum()  # a gain of 1 at freq
    return np.convolve(x, wavelet, "same")


# %% the drawing of the envelopes tags=["hide-input"]
fig, axes = plt.subplots(2, 1, figsize=(style.WIDTH, 4.2), sharex=True)
axes[0].plot(1000 * times, signal, color=style.GREY, lw=0.6, label="Signal")
axes[0].plot(1000 * times, by_filter.real, lw=1, label="Filtered")
axes[0].plot(1000 * times, abs(by_filter), color=style.BLACK, label="Amplitude")
axes[0].set(ylabel="Voltage (µV)")
axes[1].fill_between(1000 * times, envelope, color=style.GREY, alpha=0.25, lw=0, label="Planted")
axes[1].plot(1000 * times, abs(by_filter), color=style.BLACK, label="Filter and Hilbert")
for n_cycles, colour in ((3, style.RED), (14, style.GREEN)):
    amplitude = abs(by_wavelet(signal, 10, n_cycles))
    axes[1].plot(1000 * times, amplitude, color=colour, lw=1, label=f"Wavelet, {n_cycles} cycles")
axes[1].set(xlabel=plots.TIME, ylabel="Amplitude (µV)", xlim=(-1000, 2000))
for ax in axes:
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
style.letter(axes)
page.show(
    fig,
    "envelope",
    "A: a 10 Hz burst in noise, filtered, with its amplitude. B: three estimates of the planted "
    "envelope. A short wavelet follows the noise; a long one flattens and widens the burst. "
    "The filter's height depends on its gain, which is not 1 (see below).",
)

# %% [markdown]
# ## Check against wmrep
#
# `analytic_band` does the same in the frequency domain, along the last axis of any array. We also
# check the wavelet on a pure cosine, whose amplitude and phase we know.

# %%
by_wmrep = analytic_band(signal, sfreq, *band)
np.testing.assert_allclose(by_filter, by_wmrep, atol=1e-9)

arrow = 2 * np.exp(2j * np.pi * 10 * times)
np.testing.assert_allclose(by_wavelet(arrow.real, 10, 7)[250:500], arrow[250:500], atol=1e-4)

# %% the result in words tags=["hide-input"]
page.say(f"By hand and by `analytic_band` differ by {abs(by_filter - by_wmrep).max():.0e} µV.")

# %% [markdown]
# ## How it misleads: the answer looks like the filter
#
# To learn what a method does, give it something that has no rhythm. Try one sharp spike, and
# then noise alone. Also look at which frequencies the filter really passes.


# %%
def gain(freqs, sfreq, low, high):
    """The factor on a wave's amplitude after both passes."""
    _, response = freqz(eegfilt_taps(sfreq, low, high), worN=freqs, fs=sfreq)
    return abs(response) ** 2


spike = np.where(times == 0, 100.0, 0.0)
from_spike, from_noise = analytic_band([spike, noise], sfreq, *band)
freqs = np.arange(0, 45, 0.05)
gains = {edges: gain(freqs, sfreq, *edges) for edges in (tuple(band), (30, 31))}

# %% the drawing of the ringing and the gain tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.7))
for ax, result, title in zip(axes, (from_spike, from_noise), ("A spike", "Noise"), strict=False):
    shown = abs(times) <= 0.6
    ax.plot(1000 * times[shown], result.real[shown], lw=1)
    ax.plot(1000 * times[shown], abs(result[shown]), color=style.BLACK, lw=1)
    ax.set(xlabel=plots.TIME, ylabel="Filtered voltage (µV)", title=title)
axes[0].axvline(0, color=style.RED, ls=":")
for (edges, curve), colour in zip(gains.items(), (style.BLUE, style.RED), strict=False):
    axes[2].axvspan(*edges, color=colour, alpha=0.2, lw=0)
    axes[2].plot(freqs, curve, color=colour)
axes[2].set(xlabel=plots.FREQUENCY, ylabel="Gain (ratio)", title="What passes")
style.letter(axes)
page.show(
    fig,
    "ringing",
    "Filtered signal (blue) and amplitude (black) for a single spike at 0 ms (A) and for noise "
    "with no oscillator in it (B). C: the gain of two filters; shading marks the band asked for.",
)
above_half = abs(from_spike) > abs(from_spike).max() / 2
lead = -1000 * times[above_half][0]
passed = freqs[gains[30, 31] > gains[30, 31].max() / 2]
page.say(
    f"The spike's amplitude reaches half its peak {lead:.0f} ms **before** the spike. The "
    f"{band[0]:g}–{band[1]:g} Hz filter has a peak gain of {gains[tuple(band)].max():.2f}. The "
    f'"30–31 Hz" filter passes {passed[0]:.0f} to {passed[-1]:.0f} Hz at half its height.'
)

# %% [markdown]
# Three rules follow.
#
# - **Power in a band does not show an oscillation.** Look for a peak in the spectrum first.
# - **An effect spreads both ways in time.** End the baseline well before the stimulus, and filter
#   long epochs before you crop them, so that the padded ends fall outside the analysis.
# - **A band's name is not its width.** Neighbouring rows of a time-frequency map can be nearly the
#   same measurement.
#
# ## On real data
#
# These are five people at rest, three minutes each, recorded for another study. Their spectra
# show whether there is a rhythm to measure. They also give an independent check: the mean power
# after the filter should match the spectrum, weighted by the squared gain and summed. The match is
# not exact, because estimating the spectrum blurs its peak.

# %%
if page.fetched("eegmat-rest-alpha"):
    spectra, rows = {}, {}
    for subject in open_data.REST_SUBJECTS:
        raw = open_data.resting_eeg(subject)
        eeg = raw.get_data(["O1", "O2", "Pz"], units="uV")
        rate = raw.info["sfreq"]
        alpha = analytic_band(eeg, rate, *band)
        hz, density = welch(eeg, rate, nperseg=int(2 * rate))
        spectrum = density.mean(axis=0)
        spectra[subject] = spectrum
        searched = (hz >= 7) & (hz <= 14)
        rows[subject] = {
            "Peak (Hz)": hz[searched][spectrum[searched].argmax()],
            "Variance by Hilbert (µV²)": np.mean(abs(alpha) ** 2) / 2,
            "From the spectrum (µV²)": np.trapezoid(spectrum * gain(hz, rate, *band) ** 2, hz),
        }

# %% the figure and table of the resting EEG tags=["hide-input"]
if page.fetched("eegmat-rest-alpha"):
    real = page.section("open", note=f"{dataset('eegmat-rest-alpha').credit}.")
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3), width_ratios=(2, 3))
    shown = (hz >= 2) & (hz <= 30)
    axes[0].axvspan(*band, color=style.GREY, alpha=0.15, lw=0)
    for number, spectrum in spectra.items():
        axes[0].semilogy(hz[shown], spectrum[shown], lw=1, label=str(number))
    axes[0].set(xlabel=plots.FREQUENCY, ylabel="Power density (µV² per Hz)")
    axes[0].legend(title="Subject", ncols=2, columnspacing=0.8, handlelength=1)
    piece = np.arange(int(60 * rate), int(64 * rate))
    axes[1].plot(piece / rate, eeg[0, piece], color=style.GREY, lw=0.6, label="O1")
    axes[1].plot(piece / rate, abs(alpha[0, piece]), color=style.BLACK, label="Amplitude")
    axes[1].set(xlabel="Time (s)", ylabel="Voltage (µV)", ymargin=0.2)
    axes[1].legend(loc="upper right", ncols=2)
    style.letter(axes)
    real.show(
        fig,
        "resting alpha",
        "A: resting spectra, averaged over O1, O2 and Pz, with the filter's band shaded. "
        f"B: four seconds of subject {subject}, with the amplitude in that band.",
    )
    real.table(
        pd.DataFrame(rows).T.rename_axis("Subject"),
        "The filtered signal's variance, which is half its mean squared amplitude, by two routes.",
    )

# %% [markdown]
# The gain is not flat within the band. Two people with equally strong alpha get different power
# if their peaks differ, and so does one person whose peak moves between conditions.
#
# ## Exercises
#
# Complete each cell and run it; a self-check replies. The [course page](../../book/course.md)
# says how to get the notebook.
#
# ### Exercise 1: total and evoked power
#
# **Total** power squares each trial's amplitude and then averages. **Evoked** power averages the
# complex signals and then squares. Write both. What will each give for 100 trials of a wave whose
# phase is random from trial to trial?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_power(total_and_evoked):
    trials = np.array([[2, 3j, 1], [-2, 3j, 1j]])
    expect(total_and_evoked(trials), [[4, 9, 1], [0, 9, 0.5]], "Average over axis 0; use `abs`.")


# %%
def total_and_evoked(trials):
    """Return (total power, evoked power) over time, from complex trials x times."""
    raise NotImplementedError


check_power(total_and_evoked)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def total_and_evoked(trials):
    return np.mean(abs(trials) ** 2, axis=0), abs(trials.mean(axis=0)) ** 2


check_power.solution(total_and_evoked)
phases = stream(seed, "phases").uniform(0, 2 * np.pi, (100, 1))
total, evoked = total_and_evoked(analytic_band(np.cos(20 * np.pi * times + phases), sfreq, *band))
page.say(
    f"Evoked power is {evoked[375] / total[375]:.3f} of total power here. With random phases it "
    "is not zero but on average one part in the number of trials, so compare it only between "
    "equal numbers of trials. Total power includes the evoked part."
)

# %% [markdown]
# ### Exercise 2: choose the wavelet for the question
#
# A number of cycles hides the resolution. Readers need the window's full width at half its
# height, which for a Gaussian is $2\sqrt{2\ln 2}\,\sigma$. Write a function that gives the number
# of cycles for a wanted width in time. What does a width of 100 ms at 10 Hz cost in frequency?


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_cycles(cycles_for):
    hint = "Solve the formula for σ in time for n."
    expect(cycles_for(10, 0.26235), 7, hint, tolerance=0.01)
    expect(cycles_for(40, 0.1), 10.673, hint, tolerance=0.01)


# %%
def cycles_for(freq, width):
    """Return the cycles of a wavelet at `freq` Hz whose half-height width is `width` seconds."""
    raise NotImplementedError


check_cycles(cycles_for)

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
WIDTH_PER_SIGMA = 2 * np.sqrt(2 * np.log(2))


def cycles_for(freq, width):
    return 2 * np.pi * freq * width / WIDTH_PER_SIGMA


check_cycles.solution(cycles_for)
n_cycles = cycles_for(10, 0.1)
page.say(
    f"It takes {n_cycles:.1f} cycles, and the band is then {WIDTH_PER_SIGMA * 10 / n_cycles:.1f} "
    "Hz wide at half height. That wavelet can no longer tell alpha from theta or low beta."
)

# %% [markdown]
# ### Exercise 3: a baseline that invents an effect
#
# Power is often given in decibels from a baseline, $10 \log_{10}(P / P_\text{baseline})$. Write
# this so that it averages over trials *first*. Then try it on noise in which nothing happens, and
# compare it with taking each trial's logarithm before the average.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_decibels(decibels):
    power, baseline = np.array([[1.0, 5, 30], [3, 3, 30]]), np.array([True, True, False])
    hint = "Average over trials, then divide by the mean of the baseline samples."
    expect(decibels(power, baseline), [-1.761, 1.249, 10], hint, tolerance=1e-3)


# %%
def decibels(power, baseline):
    """Return dB over time, from power (trials x times) and a mask of the baseline samples."""
    raise NotImplementedError


check_decibels(decibels)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def decibels(power, baseline):
    mean = power.mean(axis=0)
    return 10 * np.log10(mean / mean[baseline].mean())


check_decibels.solution(decibels)
nothing = pink_noise(stream(seed, "nothing"), (500, len(times)), sfreq)
power = abs(analytic_band(nothing, sfreq, *band)) ** 2
baseline, later = (times > -0.6) & (times < -0.2), (times > 0.5) & (times < 1.5)
trial_by_trial = 10 * np.log10(power / power[:, baseline].mean())
page.say(
    f"Averaging first gives {decibels(power, baseline)[later].mean():.2f} dB. Taking logarithms "
    f"first, against the same baseline, gives {trial_by_trial[:, later].mean():.2f} dB: an "
    '"alpha suppression" in pure noise. Power is skewed, and the mean of its logarithm lies '
    "below the logarithm of its mean. Treat the baseline and the signal in the same way."
)

# %% [markdown]
# ## What to report
#
# - The filter's design and length, or the wavelet's width in time and frequency.
# - The epoch before cropping, the baseline, and the order of averaging, squaring and logarithm.
# - A spectrum that shows the rhythm.
#
# ## Where the book uses it
#
# - [Foster, Figures 2 and 8](../foster2016/fig2_8_frequencies.ipynb):
#   total and evoked power, band by band.
# - [Anderson, the bug](../anderson2014/the_bug.ipynb): the Hilbert transform along the wrong axis.
# - [Pagnotta, Figure 7](../pagnotta2024/fig7_power.ipynb): power from wavelets.
#
# **Further reading:** Cohen's textbook (2014) and Widmann, Schröger and Maess (2015), in the
# [bibliography](../../book/bibliography.md).
