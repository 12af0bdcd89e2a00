# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 5: could it be the eyes?
#
# The eyes are electrical dipoles, and they tend to drift towards a remembered location. Drifts too
# small to get a trial rejected could still tell the locations apart. Foster and colleagues found
# such a bias, but it was tiny, and it *grew* during the delay while alpha tuning *faded*.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band, channel_tuning
from wmrep.core.stats import group_test
from wmrep.core.windows import between
from wmrep.notebook import (
    Count,
    Paper,
    Probability,
    Scale,
    Seed,
    Source,
    for_each_batch,
    start,
    stream,
)
from wmrep.report import plots, style
from wmrep.studies import foster2016
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.measures import DELAY, eye_bias, heog_polarity, reliable_share, trend

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
band: tuple[float, float] = (8, 12)  # Hz
baseline: tuple[float, float] = (-0.5, 0)  # seconds; its mean is taken from each trial's HEOG
n_iterations: Optional[Count] = None  # random assignments of trials to blocks
n_permutations: Optional[Count] = None  # label shuffles
decim: Optional[Count] = None  # analyse every n-th sample
threshold: Probability = 0.01  # a sample is reliable if its uncorrected p is below this

# %% the set-up of the page tags=["hide-input"]
page = start(
    "foster2016/fig5_eyes",
    free=("baseline",),
    band=Paper((8, 12)),
    n_iterations=Paper(10, quick=2),
    n_permutations=Paper(1000, quick=200, resamples=True),
    decim=Paper(1, quick=8),
    threshold=Paper(0.01),
)

# %%
people = foster2016.subjects(1, source, scale, subjects, seed=seed, effect_size=effect_size)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS, group="Experiment 1")

# %% [markdown]
# ## Two time courses from the same trials
#
# The first is the slope of the tuning function from total alpha power. The second is the *eye bias
# score*: at each sample, we regress the horizontal electrooculogram (HEOG) on the horizontal
# position of the stimulus. It is 0 if gaze does not depend on where the stimulus was.
#
# The archive does not say whether a look to the right makes the HEOG rise or fall. The scalp does:
# the front of the eye is positive, so that look raises electrode F4, on the right, above F3. We
# turn the score over if the HEOG runs against this difference.


# %%
def alpha_and_eyes(person, batch):
    epochs = person.epochs()
    keep = between(epochs.times, *design.WINDOW, decim)
    alpha = analytic_band(epochs.get_data("eeg"), design.SFREQ, *band, keep=keep)
    tuning = channel_tuning(
        np.abs(alpha) ** 2,
        epochs.metadata["bin"],
        n_iterations=n_iterations,
        n_permutations=n_permutations,
        batch=batch,
        seed=stream(seed, "blocks", person.experiment, person.number),
    )
    heog = 1e6 * epochs.get_data("HEOG")[:, 0]  # trials x times, in microvolts
    heog -= heog[:, between(epochs.times, *baseline)].mean(axis=1, keepdims=True)
    bias = eye_bias(heog[:, keep], epochs.metadata["angle"])
    left = epochs.get_data("F3")[:, 0, keep]
    right = epochs.get_data("F4")[:, 0, keep]
    polarity = heog_polarity(heog[:, keep], left, right)
    return {"times": epochs.times[keep], "tuning": tuning, "bias": bias, "polarity": polarity}


# A cluster can give each batch of a person's permutations to another worker.
results = for_each_batch(
    alpha_and_eyes, people, range(n_permutations), size=500, join=["null_slope"]
)
times = results[0]["times"]
bias = np.array([r["bias"] for r in results])
wiring = group_test([r["polarity"] for r in results], tail="two-sided")
polarity_is_known = wiring.p < 0.05
if polarity_is_known and wiring.mean < 0:
    bias = -bias
slope = np.array([r["tuning"].slope for r in results])  # subjects x times
null = [r["tuning"].null_slope for r in results]
reliable = group_test(slope, null).p < threshold

# %% [markdown]
# ## Figure 5

# %% the drawing of Figure 5 tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.1), gridspec_kw={"wspace": 0.06})
plots.time_course(axes[0], times, slope, plots.SLOPE)
axes[0].margins(y=0.12)
plots.mark_times(axes[0], times, reliable)
plots.time_course(axes[1], times, bias, "Eye bias score (µV per degree)", color=style.RED)
for ax, title in zip(axes, ("Total alpha power", "Eye position"), strict=True):
    plots.shade_period(ax, 0, design.SAMPLE_DURATION[1])
    ax.set_title(title)
style.letter(axes)
page.show(
    fig,
    "5",
    f"A: slope of the tuning function; the bar marks p < {threshold:g}, uncorrected. B: bias of "
    "gaze towards (positive) or away from the stimulus. Coloured shading is the bootstrapped "
    "standard error; grey is the sample.",
)
if not polarity_is_known:
    page.notice(
        "F3 and F4 do not show the polarity of the HEOG, so panel B may be upside down. The "
        "override eeg.horizontal_sign turns the archive's channel over.",
        "warning",
    )

# %% [markdown]
# The paper compares the two curves by eye. We fit a line to each person's curves over the delay.
# The paper also puts the bias below 2 µV, and calls it an average shift from fixation. We read that
# as the mean over the delay, for a stimulus at the far left or right. A growing bias ends above its
# mean, so we give its last value too. The difference between left and right is twice as large.

# %%
delay = between(times, *DELAY)
fading = group_test(trend(slope[:, delay], times[delay]), tail="less")
level = group_test(bias[:, delay].mean(axis=1), tail="two-sided")
drift = group_test(trend(bias[:, delay], times[delay]), tail="two-sided")
grows = drift.mean * level.mean > 0  # the bias drifts away from zero, whatever its sign
towards = group_test(bias[:, delay].mean(axis=1), tail="greater")
microvolts = abs(level.mean) * design.ECCENTRICITY
final_microvolts = abs(bias[:, between(times, 1.75, 2)].mean()) * design.ECCENTRICITY

after_onset = between(times, 0, 2)
mean_slope = slope[:, after_onset].mean(axis=0)
peak = 1000 * times[after_onset][mean_slope.argmax()]
peak_is_reliable = reliable[after_onset][mean_slope.argmax()]
share_of_delay = reliable_share(reliable, times, DELAY)

# %% the claims and the result in words tags=["hide-input"]
page.claim("slope-throughout-delay", share_of_delay)
if peak_is_reliable:
    page.claim("slope-peaks-early", peak, mc_error=0)
else:
    page.not_run("slope-peaks-early", "a reliable slope at the peak")
page.claim("slope-declines", fading.p, mc_error=0)
page.claim("eye-bias-reliable", level.p, mc_error=0)
if polarity_is_known:
    page.claim("eye-bias-towards", towards.p, mc_error=0)
else:
    page.not_run("eye-bias-towards", "the polarity of the HEOG")
page.claim("eye-bias-grows", drift.p if grows else 1, mc_error=0)
page.claim("eye-bias-voltage", microvolts, mc_error=0)
page.claim("eye-bias-angle", microvolts / design.MICROVOLTS_PER_DEGREE, mc_error=0)
page.say(
    f"The mean slope peaks at {peak:.0f} ms. Over the delay it changes by {fading.mean:+.3f} a "
    f"second (t({fading.df}) = {fading.t:.1f}), and the eye bias score by {drift.mean:+.2f} "
    f"(t({drift.df}) = {drift.t:.1f}). For a stimulus at the far left or right, the bias averages "
    f"{microvolts:.1f} µV over the delay, and {final_microvolts:.1f} µV in its last 250 ms."
)

# %% [markdown]
# If the two time courses are opposite, that speaks against the eyes' *voltage* as the source of the
# tuning. So does the filter, which removes slow drift. Neither would show that alpha is independent
# of where people look or plan to look. The score also ignores vertical gaze.
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
