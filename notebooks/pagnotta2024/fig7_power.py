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
# The phase of a weak rhythm is hard to measure, so less alpha on swap trials could pass for less
# stable alpha. Pagnotta and colleagues found no significant difference in power between
# high-performance (HP), low-performance (LP) and swap trials. Alpha rose during the delay in all
# three.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep.core.spectral import edge_seconds, morlet_power
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import design, head, head_plots, plots, sensors
from wmrep.studies.pagnotta2024.comparison import compare

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
sfreq: Optional[float] = None  # sampling rate of the generator, Hz
n_trials: Optional[Count] = None  # of the generator, before artifacts are rejected
freqs: Optional[list[float]] = None  # Hz
band: tuple[float, float] = (8, 12)  # of the topographies, Hz
step: Optional[float] = None  # between analysed times, s
sensor_reach: float = 25  # sensors this close are neighbours, mm
n_permutations: Count = 1000  # of each cluster test

# %% the set-up of the page tags=["hide-input"]
page = start(
    "pagnotta2024/fig7_power",
    sfreq=Paper(1000, quick=100 if source == "simulated" else None),
    n_trials=Paper(500, quick=200 if source == "simulated" else None),
    freqs=Paper(list(range(1, 51)), quick=[1, *range(2, 31, 2)]),
    step=Paper(0.02, quick=0.1),
)

# %%
people = pagnotta2024.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, sfreq=sfreq, n_trials=n_trials
)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## Figure 7: power against the baseline
#
# The relative power change is $(P - P_\mathrm{baseline}) / P_\mathrm{baseline}$, for each sensor,
# frequency and trial type. The baseline is the second before the stimulus. It begins where the
# epoch begins, so the zeros that pad the signal lower it, and the more so the longer the wavelet.
# The lowest frequencies therefore seem to gain power even if nothing happens.

# %%
info, left_out = sensors.common_sensors(people)


def wavelet_power(person):
    meg = sensors.read_meg(person, info)
    decim = meg.decim(step)
    keep = between(meg.times[::decim], design.BASELINE[0], design.DELAY[1])
    power = [
        morlet_power(meg.data[meg.of_type(name)], meg.sfreq, freqs, decim=decim)[..., keep]
        for name in design.TRIAL_TYPES
    ]
    return {
        "times": meg.times[::decim][keep],
        "power": (1e30 * np.array(power)).astype("float32"),  # fT squared
    }


results = for_each(wavelet_power, people)
times = results[0]["times"]
power = np.array([r["power"] for r in results])  # subjects x trial types x sensors x freqs x times

baseline = power[..., between(times, *design.BASELINE)].mean(axis=-1, keepdims=True)
change = (power / baseline).mean(axis=0) - 1
in_delay = change[..., between(times, *design.DELAY)].mean(axis=-1)
alpha = in_delay[..., between(freqs, *band)].mean(axis=-1)  # trial types x sensors

# %%
strongest = alpha.mean(axis=0) >= np.quantile(alpha.mean(axis=0), 0.75)
undistorted = edge_seconds(freqs) < np.ptp(design.BASELINE) / 2
gain = np.where(undistorted, in_delay.mean(axis=(0, 1)), -np.inf)
peak_freq = freqs[gain.argmax()]

# %% the drawing of Figure 7 tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 4.8))
spectra = change.mean(axis=1)
for k, name in enumerate(design.TRIAL_TYPES):
    mesh = plots.signed_map(axes[0, k], times, freqs, spectra[k], limit=spectra.max())
    axes[0, k].vlines(1000 * np.array(design.STIMULUS), *axes[0, k].get_ylim(), "k", lw=0.5)
    axes[0, k].set_title(name)
    image = head_plots.topography(axes[1, k], info, alpha[k], limit=np.abs(alpha).max())
fig.colorbar(mesh, ax=axes[0], label="Relative power change")
fig.colorbar(image, ax=axes[1], label="Relative power change")
style.letter(axes[:, 0], "ab")
page.show(
    fig,
    "7",
    "Relative power change. a: the mean of all sensors; lines mark the stimulus, and the epoch's "
    f"ends distort the hatched part. b: {band[0]:g} to {band[1]:g} Hz during the delay; left is "
    "opposite the stimuli.",
)

# %% the claims on the rise of alpha tags=["hide-input"]
page.departures += sensors.departures(info)
if left_out:
    page.notice(sensors.left_out_notice(left_out))
page.claim("alpha-increase", alpha.mean(axis=1).min())
page.claim("power-peak-freq", peak_freq)
page.claim("alpha-increase-rear", sensors.percent_rear(info, strongest))
page.claim("alpha-increase-sides", sensors.percent_left(info, strongest))
page.say(f"Power in this band changes by {alpha.mean():+.0%} during the delay, over all sensors.")

# %% [markdown]
# ## Do the trial types differ in power?
#
# Each test covers all sensors, frequencies and times, from the baseline to the end of the delay.
# Power and phase are not independent. A phase that wanders spreads a rhythm's power to the
# frequencies beside it, with no change in amplitude. And a test that finds no difference does not
# show that power is equal: see the [simulation of weaker alpha](how_far.ipynb).

# %%
near = sensors.neighbours(1000 * head.sensor_positions(info), sensor_reach)
smallest_p = {}
for pair in (("HP", "swap"), ("HP", "LP"), ("LP", "swap")):
    maps = power[:, [design.TRIAL_TYPES.index(name) for name in pair]]
    flips = stream(seed, "permutations", *pair)
    smallest_p[pair] = compare(maps, near, n_permutations=n_permutations, seed=flips).smallest_p

# %% the claims on these tests tags=["hide-input"]
lines = []
for (first, second), p in smallest_p.items():
    page.claim(f"power-{first}-{second}-p".lower(), p)
    lines.append(f"{p:.3f} for {first} against {second}")
summary = f"The smallest cluster p is {', '.join(lines[:-1])} and {lines[-1]}."
if source == "simulated" and effect_size > 0:
    summary += (
        " The generator's wandering phase moves power between frequencies, so a small p here does "
        "not contradict the paper."
    )
page.say(summary)

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
