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
# Alpha power falls over the hemisphere opposite a remembered location. Does its pattern carry
# more than left and right? Foster and colleagues found that it tells all eight locations apart
# (Figure 3), and that neighbouring locations have similar patterns even when the model does not
# assume so (Figure 4).

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band, channel_tuning
from wmrep.core.stats import group_test
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import plots, style
from wmrep.studies import foster2016
from wmrep.studies.foster2016 import design

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
band: tuple[float, float] = (8, 12)  # Hz
basis_power: float = 7  # exponent of the graded basis
n_iterations: Optional[Count] = None  # random assignments of trials to blocks
decim: Optional[Count] = None  # analyse every n-th sample

# %% the set-up of the page tags=["hide-input"]
page = start(
    "foster2016/fig3_4_tuning",
    band=Paper((8, 12)),
    basis_power=Paper(7),
    n_iterations=Paper(10),
    decim=Paper(1, quick=5),
)

# %%
people = foster2016.subjects(1, source, scale, subjects, seed=seed, effect_size=effect_size)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS, group="Experiment 1")

# %% [markdown]
# ## From voltage to tuning
#
# For each person we filter the whole epoch, square the envelope to get *total* power, and fit the
# encoding model at every sample. We fit it twice on the same blocks: with the usual graded basis,
# and with a delta basis in which each channel responds to its own bin alone.


# %%
def alpha_tuning(person):
    epochs = person.epochs()
    keep = between(epochs.times, *design.WINDOW, decim)
    alpha = analytic_band(epochs.get_data("eeg"), design.SFREQ, *band, keep=keep)
    power = np.abs(alpha) ** 2  # trials x electrodes x times
    result = {"times": epochs.times[keep]}
    for basis in ("graded", "delta"):
        result[basis] = channel_tuning(
            power,
            epochs.metadata["bin"],
            basis=basis,
            basis_power=basis_power,
            n_iterations=n_iterations,
            seed=stream(seed, "blocks", person.experiment, person.number),
        )
    return result


results = for_each(alpha_tuning, people)
times = results[0]["times"]
offsets = results[0]["graded"].offsets
after_onset = between(times, 0, 2)

# %% [markdown]
# ## Figure 3: each location on its own
#
# A code for left against right would also give a graded function once it is shifted and averaged
# over locations. So look before shifting: a precise code peaks in a different channel for each of
# the eight bins.

# %%
# subjects x bins x channels
responses = np.array([r["graded"].responses[after_onset].mean(axis=0) for r in results])
peak_channels = responses.mean(axis=0).argmax(axis=1)  # one for each bin
n_peaks = np.sum(peak_channels == np.arange(8))

# %% the drawing of Figure 3 and its claim tags=["hide-input"]
centres = np.arange(8) * 45

fig, axes = plt.subplots(2, 4, figsize=(style.WIDTH, 3.8), sharex=True, sharey=True)
for k, ax in enumerate(axes.flat):
    ax.axvline(centres[k], color=style.GREY, ls=":")
    plots.mean_band(ax, centres, responses[:, k], marker="o", markersize=3)
    ax.set(title=f"Stimulus at {centres[k]}°", xticks=centres[::2])
fig.supxlabel("Channel's preferred location (°, counter-clockwise from the right)", size=9)
fig.supylabel(plots.RESPONSE, size=9)
page.show(
    fig,
    "3",
    "Unshifted channel responses from total alpha power, 0 to 2000 ms, for each location bin. "
    "The dotted line marks the stimulus; shading is the bootstrapped standard error.",
)

page.claim("peak-in-tuned-channel", n_peaks)
page.say(f"The largest response is in the stimulus' own channel for {n_peaks} of the 8 bins.")

# %% [markdown]
# ## Figure 4: is the gradient in the data or in the model?
#
# A graded basis returns a graded function from *any* pattern that tells the bins apart. The delta
# basis does not. If the channels next to the tuned one still respond more than the far ones,
# neighbouring locations really have similar patterns. So we test only the delta basis.

# %%
graded = np.array([r["graded"].ctf for r in results])  # subjects x times x channels
delta = np.array([r["delta"].ctf for r in results])

# %% the drawing of Figure 4 tags=["hide-input"]
fig, axes = plt.subplot_mosaic("AB;CC", figsize=(style.WIDTH, 5))
for panel, ctf, title in (("A", graded, "Graded basis"), ("B", delta, "Delta basis")):
    plots.tuning_curve(axes[panel], offsets, ctf[:, after_onset].mean(axis=1))
    axes[panel].set_title(title)
mesh = plots.tuning_map(axes["C"], times, offsets, delta.mean(axis=0))
fig.colorbar(mesh, label=plots.RESPONSE, pad=0.01)
axes["C"].set_title("Delta basis over time")
style.letter(list(axes.values()))
page.show(
    fig,
    "4",
    "Tuning functions from total alpha power, 0 to 2000 ms, with the graded basis (A) and the "
    "delta basis (B); shading is the bootstrapped standard error. C: the delta basis over time.",
)

# %%
near = np.abs(offsets) == 45
far = np.abs(offsets) >= 135


def gradient(ctf):
    """How far the tuned channel's neighbours stand above the distant channels."""
    return ctf[..., near].mean(axis=-1) - ctf[..., far].mean(axis=-1)


test = group_test(gradient(delta[:, after_onset].mean(axis=1)))
gradient_over_time = gradient(delta.mean(axis=0))
share = 100 * np.mean(gradient_over_time[between(times, 0.25, 2)] > 0)

# %% the claims about Figure 4 tags=["hide-input"]
page.claim("delta-basis-gradient", test.p)
page.claim("gradient-over-time", share)
page.say(
    f"With the delta basis, the neighbours differ from the far channels by "
    f"{test.mean:.3f} (t({test.df}) = {test.t:.1f}, one-sided "
    f"p = {test.p:.2g}). The difference is positive in {share:.0f}% of the delay."
)

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
