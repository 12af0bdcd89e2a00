# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 7: is it only power?
#
# The phase of a weak rhythm is hard to measure, so less {term}`alpha` on {term}`swaps <swap>` could
# pass for less stable alpha. {cite:t}`pagnotta2024` found no significant difference in
# {term}`power` between high-performance ({term}`HP`), low-performance ({term}`LP`) and swap trials.
# Alpha rose during the {term}`delay` in all three.

# %% [markdown]
# ## The method, on one person
#
# We read the trials as for [Figure 3](fig3_preservation.ipynb), so left is opposite the stimuli.
# The steps below are the new ones.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep.core.spectral import edge_seconds, morlet_power
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.report.markup import p_value
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import claim_values, design, head_plots, plots, sensors
from wmrep.studies.pagnotta2024.comparison import compare

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse: "simulated" or "archive"
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated effect; 0 plants nothing
sfreq: Optional[float] = None  # The sampling rate of the simulated recordings, in Hz
n_trials: Optional[Count] = None  # The number of simulated trials, before any are rejected
freqs: Optional[list[float]] = None  # The frequencies to analyse, in Hz
band: tuple[float, float] = (8, 12)  # The edges of the band that the maps of the head show, in Hz
step: Optional[float] = None  # The step between analysed times, in seconds
sensor_reach: float = 25  # The distance within which sensors are neighbours, in mm
n_permutations: Count = 1000  # The number of permutations in each cluster test

# %% the set-up and the choice of people tags=["hide-input"]
page = start(
    "pagnotta2024/fig7_power",
    sfreq=Paper(1000, quick=100 if source == "simulated" else None),
    n_trials=Paper(500, quick=200 if source == "simulated" else None),
    freqs=Paper(list(range(1, 51)), quick=[*range(2, 17, 2), 20, 25, 30]),
    step=Paper(0.02, quick=0.1),
)
people = pagnotta2024.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, sfreq=sfreq, n_trials=n_trials
)
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ### 1. Measure the power
#
# A {term}`Morlet wavelet` gives the power at each frequency and time, which we average over the
# trials of each type. We try it on one sensor.

# %%
info, left_out = sensors.common_sensors(people)
meg = sensors.read_meg(people[0], info)


def kept(meg):
    return between(meg.times[:: meg.decim(step)], design.BASELINE[0], design.DELAY[1])


def wavelet_power(meg, signals):
    decim = meg.decim(step)
    power = []
    for name in design.TRIAL_TYPES:
        power.append(morlet_power(signals[meg.of_type(name)], meg.sfreq, freqs, decim=decim))
    return (1e30 * np.array(power)[..., kept(meg)]).astype("float32")  # in femtotesla squared


times = meg.times[:: meg.decim(step)][kept(meg)]
sensor = sensors.example_sensor(info)
own_power = wavelet_power(meg, meg.data[:, [sensor]])
own_power.shape  # (HP, LP, swap) x sensors x frequencies x times

# %% [markdown]
# ### 2. Compare it with the baseline
#
# The relative power change is $(P - P_\mathrm{baseline}) / P_\mathrm{baseline}$, for each sensor,
# frequency and trial type. The {term}`baseline` is the second before the stimulus. It begins where
# the {term}`epoch` begins, so the zeros that pad the signal lower it, and the more so the longer
# the wavelet. The lowest frequencies therefore seem to gain power even if nothing happens.


# %%
def relative_change(power):
    baseline = power[..., between(times, *design.BASELINE)].mean(axis=-1, keepdims=True)
    return power / baseline - 1


own_change = relative_change(own_power)
own_change.shape  # (HP, LP, swap) x sensors x frequencies x times

# %% the drawing of one sensor, and the departures from the paper tags=["hide-input"]
page.departures += sensors.departures(info)
if left_out:
    page.notice(sensors.left_out_notice(left_out))

fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 2.2))
mesh = left.pcolormesh(1000 * times, freqs, own_power[0, 0], shading="nearest")
left.set(xlabel="Time (ms)", ylabel="Frequency (Hz)")
fig.colorbar(mesh, label="Power (fT²)")
fig.colorbar(plots.signed_map(right, times, freqs, own_change[0, 0]), label="Relative change")
page.show(
    fig,
    "one-sensor",
    f"One person's HP trials at sensor {info.ch_names[sensor]}, opposite the stimuli: the power "
    "(left), and its change from the baseline (right). The epoch's ends distort the hatched part.",
)

# %% [markdown]
# ## The same steps for everyone


# %%
def analyse(person):
    meg = sensors.read_meg(person, info)
    return wavelet_power(meg, meg.data)


power = np.array(for_each(analyse, people))
power.shape  # people x (HP, LP, swap) x sensors x frequencies x times

# %% [markdown]
# ## Figure 7: does alpha rise in the delay?
#
# We average over people, and ask at which frequency and at which sensors the rise is largest.
# Wavelets that are too long for the baseline are left out of that search.

# %%
change = relative_change(power).mean(axis=0)
in_delay = change[..., between(times, *design.DELAY)].mean(axis=-1)
alpha = in_delay[..., between(freqs, *band)].mean(axis=-1)  # trial types x sensors

strongest = alpha.mean(axis=0) >= np.quantile(alpha.mean(axis=0), 0.75)
undistorted = edge_seconds(freqs) < np.ptp(design.BASELINE) / 2
peak_freq = freqs[np.where(undistorted, in_delay.mean(axis=(0, 1)), -np.inf).argmax()]

# %% [markdown]
# ## Do the trial types differ in power?
#
# Each {term}`cluster test` covers all sensors, frequencies and times, from the baseline to the end
# of the delay. Power and phase are not independent. A phase that wanders spreads a rhythm's power
# to the frequencies beside it, with no change in amplitude. And a test that finds no difference
# does not show that power is equal: see the [simulation of weaker alpha](how_far.ipynb).

# %%
near = sensors.adjacency(info, sensor_reach)
tests = {}
for pair in (("HP", "swap"), ("HP", "LP"), ("LP", "swap")):
    maps = power[:, [design.TRIAL_TYPES.index(name) for name in pair]]
    flips = stream(seed, "permutations", *pair)
    tests[pair] = compare(maps, near, n_permutations=n_permutations, seed=flips)

# %% the drawing of Figure 7 tags=["hide-input", "lead"]
hertz = f"{band[0]:g}–{band[1]:g} Hz"
fig, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 4.8))
spectra = change.mean(axis=1)
for k, name in enumerate(design.TRIAL_TYPES):
    mesh = plots.signed_map(axes[0, k], times, freqs, spectra[k], limit=spectra.max())
    axes[0, k].vlines(1000 * np.array(design.STIMULUS), *axes[0, k].get_ylim(), "k", lw=0.5)
    axes[0, k].set_title(f"{name[0].upper()}{name[1:]} trials")
    image = head_plots.topography(axes[1, k], info, alpha[k], limit=np.abs(alpha).max())
fig.colorbar(mesh, ax=axes[0], label="Relative power change")
fig.colorbar(image, ax=axes[1], label="Relative power change")
style.letter(axes[:, 0], "ab")
page.show(
    fig,
    "7",
    "The change in power from the second before the stimulus. a: the mean of all sensors; lines "
    f"mark the stimulus, and the epoch's ends distort the hatched part. b: {hertz} during the "
    "delay, seen from above; left is opposite the stimuli.",
)

p = tests["HP", "swap"].smallest_p
answer = (
    f"Power at {hertz} changes by {alpha.mean():+.0%} in the delay. HP and swap trials "
    f"{'differ' if p <= 0.05 else 'do not differ significantly'} in power ({p_value(p)})"
)
if p <= 0.05 and source == "simulated" and effect_size > 0:
    answer += ", because the generator's wandering phase moves power between frequencies"
page.say(f"{answer}.")

# %% the claims on power tags=["hide-input"]
page.claim("alpha-increase", alpha.mean(axis=1).min())
page.claim("power-peak-freq", peak_freq)
page.claim("alpha-increase-rear", sensors.percent_rear(info, strongest))
page.claim("alpha-increase-sides", sensors.percent_left(info, strongest))

lines = []
for (first, second), test in tests.items():
    claim = f"power-{first}-{second}-p".lower()
    claim_values.record(page, {claim: claim_values.smallest_p(test)})
    lines.append(f"{p_value(test.smallest_p)} for {first} against {second}")
summary = f"The largest cluster has {', '.join(lines[:-1])} and {lines[-1]}."
if source == "simulated" and effect_size > 0:
    summary += " A small p here comes from the generator, and does not contradict the paper."
page.say(summary)

# %% [markdown]
# ## What this run says of the paper's claims

# %% the table of claims tags=["hide-input"]
page.claims()
