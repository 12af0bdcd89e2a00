# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 4a–b, 4g and 8: following a rhythm's frequency
#
# Phase preservation says that trials lose their phase, but not when. Pagnotta and colleagues
# therefore follow each trial's *instantaneous frequency*, the speed at which its phase advances.
# A steady rhythm gives a flat line, and a disturbance of phase gives an excursion. This page builds
# that measure, frequency sliding, and shows what its two summaries can and cannot tell apart.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import welch

from wmrep import frequency_sliding
from wmrep.core.phase import sliding_variability
from wmrep.core.spectral import morlet_power, morlet_transform
from wmrep.core.windows import between
from wmrep.data import open_data
from wmrep.notebook import Paper, Seed, Source, for_each, start, stream
from wmrep.report import plots, style
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import behaviour, design, sliding_toy

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
seed: Seed = 0  # for the generator and the toy model
subject: int = 1  # whose trial is shown
sensor: Optional[str] = None  # such as MEG 100; None takes the strongest alpha opposite the stimuli
freq: float = 10  # Hz, the wavelet's centre
window: float = 0.4  # s, over which variability is measured

# %% the set-up of the page tags=["hide-input"]
page = start("pagnotta2024/fig4_8_sliding", freq=Paper(10), window=Paper(0.4), free=("sensor",))

# %%
person = pagnotta2024.subjects(source, numbers=[subject], seed=seed)[0]

# %% [markdown]
# ## One swap trial
#
# The paper does not say which trial and sensor it shows. We take this person's first dozen swap
# trials with stimuli on the right, and the left posterior sensor with most alpha in their delay.
# To have something to look at, we *pick* the trial whose frequency ranges most widely.

# %%
swaps = behaviour.meg_trials(person).query("trial_type == 'swap' and hemifield == 'right'")
epochs = person.epochs(swaps.index[:12])
sfreq = epochs.info["sfreq"]
delay = between(epochs.times, *design.DELAY)
if sensor is None:
    places = np.array([channel["loc"][:2] for channel in epochs.info["chs"]])
    left_posterior = np.flatnonzero((places < places.mean(axis=0)).all(axis=1))
    power = morlet_power(epochs.get_data(left_posterior), sfreq, freq)[:, 0, delay]
    sensor = epochs.ch_names[left_posterior[power.mean(axis=1).argmax()]]
signals = epochs.get_data(sensor)[:, 0]
trial = np.ptp(frequency_sliding(signals, sfreq, freq)[:, delay], axis=1).argmax()
signal = signals[trial]

# %% the name of the trial tags=["hide-input"]
page.say(f"This is subject {subject}, trial {swaps.index[trial] + 1}, sensor {sensor}.")

# %% [markdown]
# ## Figure 8: from phase to frequency
#
# Take the phase of a Morlet wavelet, unwrap it, differentiate, and scale to hertz. Where the rhythm
# fades, the phase can slip by half a cycle within milliseconds, which reads as an absurd frequency.
# A median filter (Cohen 2014) cuts down such spikes if they are briefer than its windows.

# %%
analytic = morlet_transform(signal, sfreq, freq)[0]
phase = np.angle(analytic)
unwrapped = np.unwrap(phase)
unfiltered = np.diff(unwrapped) * sfreq / (2 * np.pi)
sliding = frequency_sliding(signal, sfreq, freq)  # the same steps, then the median filter

# %% the drawing of Figure 8 tags=["hide-input"]
ms = 1000 * epochs.times[delay]
fig, axes = plt.subplot_mosaic("ac;bc", figsize=(style.WIDTH, 3.2))
axes["a"].plot(ms, phase[delay], color=style.BLACK, lw=0.8)
axes["a"].set(ylabel="Phase (rad)", xticklabels=[])
axes["b"].plot(ms, unwrapped[delay] - unwrapped[delay[0]], color=style.BLUE)
axes["b"].set(xlabel=plots.TIME, ylabel="Unwrapped (rad)")
axes["c"].plot(ms, unfiltered[delay - 1], color=style.BLACK, lw=0.8, label="Before the filter")
axes["c"].plot(ms, sliding[delay], color=style.RED, label="After")
axes["c"].set(xlabel=plots.TIME, ylabel=plots.FREQUENCY)
axes["c"].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
style.letter([axes["a"], axes["c"]], "ab")
page.show(
    fig,
    "8",
    f"a: the phase at {freq:g} Hz during the delay, before and after unwrapping. b: its rate of "
    "change, before and after the median filter (10 windows of up to 100 ms).",
)

# %% [markdown]
# ## Figure 4a–b: a disturbance of phase

# %%
gap = np.abs(sliding[delay] - np.median(sliding[delay]))
moment = epochs.times[delay][gap.argmax()]
# The wavelet has unit energy; this is what it makes of a sinusoid of amplitude 1.
sinusoid = np.cos(2 * np.pi * freq * epochs.times)
gain = np.abs(morlet_transform(sinusoid, sfreq, freq))[0, delay].mean()
amplitude = np.abs(analytic[delay])

# %% the drawing of Figure 4a–b tags=["hide-input"]
fig, axes = plt.subplots(3, figsize=(style.WIDTH, 4), sharex=True)
axes[0].plot(ms, 1e15 * analytic[delay].real / gain, color=style.BLUE, lw=1)
axes[1].plot(ms, phase[delay], color=style.BLACK, lw=0.8)
axes[2].plot(ms, sliding[delay], color=style.RED)
for ax, label in zip(axes, ("Alpha band (fT)", "Phase (rad)", plots.FREQUENCY), strict=True):
    plots.shade_period(ax, moment - 0.1, moment + 0.1)
    ax.set(ylabel=label, xlim=ms[[0, -1]])
axes[2].set_xlabel(plots.TIME)
style.letter([axes[0], axes[2]], "ab")
page.show(
    fig,
    "4",
    "a: the narrow-band signal and its phase during the delay of one swap trial. b: its frequency "
    "sliding. The largest excursion is shaded.",
    panels="a–b",
)
page.say(
    f"At the largest excursion, {gap.max():.1f} Hz from the trial's median, the amplitude is "
    f"{100 * amplitude[gap.argmax()] / np.median(amplitude):.0f}% of its own median."
)

# %% [markdown]
# Compare the two panels before reading an excursion as a change of rhythm. Phase is least certain
# where amplitude is lowest, so a dip in power can produce one too.
#
# ## Figure 4g: two kinds of variability
#
# Within a sliding window, frequency sliding variability (FSV) *over time* is the SD within each
# trial, then the median over trials. FSV *over trials* is the SD across trials at each moment, then
# the median over the window. The paper reasons that sustained noise raises both (scenario 1),
# whereas a brief jump, which most trials lack in any one window, raises only the second (scenario
# 2). We compute both on toy trials, and add a third case.

# %%
scenarios = sliding_toy.frequency_scenarios(stream(seed, "toy"))
variability = {}
for name, hertz in scenarios.items():
    variability[name] = sliding_variability(hertz, sliding_toy.SFREQ, window=window)

# %% the drawing of Figure 4g tags=["hide-input"]
ms = 1000 * sliding_toy.TIMES
fig, axes = plt.subplots(2, 4, figsize=(style.WIDTH, 3.8), sharex=True, sharey="row")
for column, (name, hertz) in enumerate(scenarios.items()):
    upper, lower = axes[:, column]
    fsv = variability[name]
    upper.plot(ms, hertz[:5].T, lw=0.7)
    plots.shade_period(upper, 1 - window / 2, 1 + window / 2)
    upper.set_title(name)
    lower.plot(ms, fsv.over_trials, color=style.SKY, label="Over trials")
    lower.plot(ms, fsv.over_time, color=style.BLACK, label="Over time")
    lower.set_xlabel(plots.TIME)
axes[0, 0].set_ylabel(plots.FREQUENCY)
axes[1, 0].set(ylabel="FSV (Hz)", ylim=(0, None))
axes[1, 0].legend(loc="upper left")
style.letter(axes[0, 0], "g")
page.section("simulated", note="A toy model.").show(
    fig,
    "4",
    "Five of 100 toy trials with one window shaded (top), and the two measures of variability "
    "(bottom). On the right every trial is steady, but at a frequency of its own.",
    panels="g",
)

# %% [markdown]
# The last column has no abrupt event and gives the same signature as scenario 2. More variability
# over trials than over time is what jumps produce, but so does any change slower than the window.
#
# ## Real alpha
#
# On a clean sinusoid, frequency sliding returns the sinusoid's frequency wherever the wavelet is
# centred. Real alpha comes with noise, and the wavelet turns noise into a rhythm at its own centre.
# Here are five people at rest, with the wavelet moved through the alpha band.

# %% the check that the data are here tags=["hide-input"]
have_rest = page.fetched("eegmat-rest-alpha")

# %%
centres = np.arange(8, 13.1, 0.5)
posterior = ["O1", "O2", "Pz"]


def resting_alpha(number):
    raw = open_data.resting_eeg(number)
    eeg = raw.get_data(posterior)
    rate = raw.info["sfreq"]
    freqs, power = welch(eeg, rate, nperseg=round(4 * rate))
    alpha = between(freqs, 7, 14)
    peak = freqs[alpha][power.mean(axis=0)[alpha].argmax()]
    tone = np.sin(2 * np.pi * peak * raw.times[: round(4 * rate)])
    hertz = frequency_sliding(eeg, rate, freq, decim=5)
    # Stretches as long as the paper's epochs stand in for trials.
    length = round(np.ptp(design.EPOCH) * rate / 5)
    n_stretches = hertz.shape[1] // length
    stretches = hertz[:, : n_stretches * length].reshape(len(eeg), n_stretches, length)
    fsv = sliding_variability(stretches.swapaxes(0, 1), rate / 5, window=window)
    return {
        "spectrum": (freqs, power.mean(axis=0)),
        "by_centre": [np.median(frequency_sliding(eeg, rate, c, decim=25)) for c in centres],
        "Spectral peak": peak,
        "Sinusoid at the peak": np.median(frequency_sliding(tone, rate, freq)),
        "EEG, median": np.median(hertz),
        "FSV over time": np.nanmean(fsv.over_time),
        "FSV over trials": np.nanmean(fsv.over_trials),
    }


if have_rest:
    rest = pd.DataFrame(for_each(resting_alpha, open_data.REST_SUBJECTS))
    by_centre = np.array(list(rest["by_centre"]))  # people x centres
    slopes, intercepts = np.polyfit(centres, by_centre.T, 1)
    excess = rest["FSV over trials"] - rest["FSV over time"]

# %% the drawing and the table of resting alpha tags=["hide-input"]
if have_rest:
    real = page.section("open", note="Zyma et al. 2019, PhysioNet EEGMAT.")
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.2))
    for row, number in enumerate(open_data.REST_SUBJECTS):
        one = rest.iloc[row]
        freqs, power = one["spectrum"]
        shown = between(freqs, 4, 18)
        (line,) = left.semilogy(freqs[shown], 1e12 * power[shown], lw=1, label=f"Person {number}")
        right.plot(centres, one["by_centre"], "o-", color=line.get_color(), ms=3, lw=1)
        right.plot(centres[-1] + 0.3 + 0.15 * row, one["Spectral peak"], "<", c=line.get_color())
    right.axline((10, 10), slope=1, color=style.GREY, ls=":", lw=1)
    left.set(xlabel=plots.FREQUENCY, ylabel="Power (µV² / Hz)")
    right.set(xlabel="Wavelet's centre (Hz)", ylabel="Median frequency sliding (Hz)")
    fig.legend(loc="outside upper center", ncols=5)
    real.show(
        fig,
        "resting-alpha",
        "Left: spectra at O1, O2 and Pz over three minutes of rest. Right: frequency sliding "
        "against the wavelet's centre. A clean rhythm would give a flat line at its spectral peak "
        "(triangles); noise alone would follow the dotted diagonal.",
    )
    table = rest.drop(columns=["spectrum", "by_centre"]).astype(float).round(2)
    real.table(
        table.set_index(pd.Index(open_data.REST_SUBJECTS, name="Person")),
        f"Frequency sliding under the {freq:g} Hz wavelet; all values in Hz.",
    )
    real.say(
        f"Moving the wavelet by 1 Hz moves the estimate by {slopes.min():.2f} to "
        f"{slopes.max():.2f} Hz. These people had no task and made no swaps, and their FSV over "
        f"trials minus FSV over time is {excess.min():.2f} to {excess.max():.2f} Hz. The paper "
        "finds 1.29 − 0.84 = 0.45 Hz in swap trials and reads it as a sign of abrupt fluctuations "
        "(Figure S4). That difference is specific to swaps only if other trials lack it."
    )
