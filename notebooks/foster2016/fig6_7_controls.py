# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 6 and 7: a visible stimulus, and no response to plan
#
# Two questions remain after experiment 1. Does alpha track a location only once it has vanished?
# And does it track the memory, or the mouse movement that people are about to make? Foster and
# colleagues found the same tuning in total alpha power while the stimulus stayed in view
# (Figure 6), and in a task whose response could not be prepared (Figure 7).

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band, channel_tuning
from wmrep.core.encoding import channel_offsets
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
from wmrep.studies import foster2016
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.measures import AFTER_ONSET, DELAY, reliable_share
from wmrep.studies.foster2016.plots import tuning_maps

KINDS = ("evoked", "total")

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers in each experiment; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
band: tuple[float, float] = (8, 12)  # Hz
n_iterations: Optional[Count] = None  # random assignments of trials to blocks
n_permutations: Optional[Count] = None  # label shuffles
decim: Optional[Count] = None  # analyse every n-th sample
threshold: Probability = 0.01  # a sample is reliable if its uncorrected p is below this

# %% the set-up of the page tags=["hide-input"]
page = start(
    "foster2016/fig6_7_controls",
    band=Paper((8, 12)),
    n_iterations=Paper(10, quick=2),
    n_permutations=Paper(1000, quick=200, resamples=True),
    decim=Paper(1, quick=8),
    threshold=Paper(0.01),
)

# %%
people = {
    e: foster2016.subjects(e, source, scale, subjects, seed=seed, effect_size=effect_size)
    for e in (2, 3)
}

# %% the size of the samples tags=["hide-input"]
for e, group in people.items():
    page.sample(len(group), paper=design.N_SUBJECTS, group=f"Experiment {e}")

# %% [markdown]
# ## Evoked and total alpha
#
# The analysis is that of [Figure 2](fig2_8_frequencies.ipynb), in one band. The complex signal
# gives evoked power, and its squared modulus gives total power. Both use the same blocks.


# %%
def alpha_tuning(person, batch):
    epochs = person.epochs()
    keep = between(epochs.times, *design.WINDOW, decim)
    alpha = analytic_band(epochs.get_data("eeg"), design.SFREQ, *band, keep=keep)
    result = {"times": epochs.times[keep]}
    for kind, patterns in (("evoked", alpha), ("total", np.abs(alpha) ** 2)):
        result[kind] = channel_tuning(
            patterns,
            epochs.metadata["bin"],
            n_iterations=n_iterations,
            n_permutations=n_permutations,
            batch=batch,
            seed=stream(seed, "blocks", person.experiment, person.number),
        )
    return result


ctf = {e: {} for e in people}
slope = {e: {} for e in people}
reliable = {e: {} for e in people}
for e in people:
    # A cluster can give each batch of a person's permutations to another worker.
    results = for_each_batch(
        alpha_tuning, people[e], range(n_permutations), size=500, join=["null_slope"]
    )
    for kind in KINDS:
        test = group_test([r[kind].slope for r in results], [r[kind].null_slope for r in results])
        ctf[e][kind] = np.mean([r[kind].ctf for r in results], axis=0)
        slope[e][kind] = test.mean
        reliable[e][kind] = test.p < threshold
times = results[0]["times"]

# %% [markdown]
# ## Figure 6: the stimulus stays for a second
#
# If alpha only stood in for a missing stimulus, tuning would begin at 1000 ms. The offset is also
# a second visual event, so it can evoke a second phase-locked response.

# %% the drawing of Figure 6 tags=["hide-input"]
legend = (
    "mean tuning functions from evoked (A) and total (B) alpha power. White bars mark slopes with "
    f"p < {threshold:g}, uncorrected; dotted lines mark the onset and offset of the sample."
)
fig, axes = plt.subplots(1, 2)
tuning_maps(axes, times, channel_offsets(), ctf[2], reliable[2], experiment=2)
page.show(fig, "6", f"Experiment 2: {legend}")

# %%
after_offset = (1.0, 1.5)
in_view = reliable_share(reliable[2]["total"], times, (0, 1))
blank = reliable_share(reliable[2]["total"], times, (1, 2))
onset_share = reliable_share(reliable[2]["evoked"], times, AFTER_ONSET)
offset_share = reliable_share(reliable[2]["evoked"], times, after_offset)
onset = slope[2]["evoked"][between(times, *AFTER_ONSET)].max()
offset = slope[2]["evoked"][between(times, *after_offset)].max()

# %% the claims about Figure 6 tags=["hide-input"]
page.claim("exp2-total-stimulus", in_view)
page.claim("exp2-total-delay", blank)
page.claim("exp2-evoked-onset", onset_share)
page.claim("exp2-evoked-offset", offset_share)
responds_to_onset = page.registered["exp2-evoked-onset"].is_met(onset_share)
responds_to_offset = page.registered["exp2-evoked-offset"].is_met(offset_share)
if responds_to_onset and responds_to_offset:
    page.claim("exp2-offset-weaker", offset / onset, mc_error=0)
else:
    page.not_run("exp2-offset-weaker", "a reliable response to both onset and offset")
page.say(
    f"Total power is reliably tuned in {in_view:.0f}% of the stimulus period and {blank:.0f}% of "
    f"the delay. The evoked slope peaks at {onset:.3f} after onset and {offset:.3f} after offset."
)

# %% [markdown]
# ## Figure 7: the response cannot be prepared
#
# In change detection, the correct key depends on a test stimulus that has not yet appeared. Tuning
# during the delay cannot be a plan for that response.

# %% the drawing of Figure 7 tags=["hide-input"]
fig, axes = plt.subplots(1, 2)
tuning_maps(axes, times, channel_offsets(), ctf[3], reliable[3], experiment=3)
page.show(fig, "7", f"Experiment 3: {legend}")

# %%
share = {kind: reliable_share(reliable[3][kind], times, DELAY) for kind in KINDS}
late = {kind: slope[3][kind][between(times, 1, 2)].mean() for kind in KINDS}
onset_share = reliable_share(reliable[3]["evoked"], times, AFTER_ONSET)

# %% the claims about Figure 7 tags=["hide-input"]
page.claim("exp3-evoked-onset", onset_share)
page.claim("exp3-evoked-delay", share["evoked"])
page.claim("exp3-total-delay", share["total"])
page.say(
    f"Total power is reliably tuned in {share['total']:.0f}% of the delay, and evoked power in "
    f"{share['evoked']:.0f}%. In the last second, the mean slopes are {late['total']:.3f} and "
    f"{late['evoked']:.3f}."
)

# %% [markdown]
# Weak evoked tuning late in a trial need not be phase-locked. Random phases never cancel exactly:
# the mean of $n$ trials keeps, on average, $1/n$ of their power, and with it a noisy copy of the
# pattern of total power. The encoding model ignores scale, so more trials do not remove the copy.
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
