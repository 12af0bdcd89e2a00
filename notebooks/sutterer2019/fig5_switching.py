# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 5: both at once, or one at a time?
#
# Some theories allow only one item to be active at any moment. Two items would then take turns,
# and an average over trials would show both, each at half strength. Sutterer and colleagues built
# that prediction from each person's own one-item data. The two-item slope was higher than it, so
# they concluded that both items are active together at least part of the time.

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band
from wmrep.core.encoding import condition_tuning
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.studies import sutterer2019
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019 import plots as study_plots
from wmrep.studies.sutterer2019.analysis import analysed_samples, paired, t_and_p

Mind = Literal["holds both", "switches"]

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and every random step
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
mind: Mind = "holds both"  # how the generator's people keep two items
band: tuple[float, float] = (8, 12)  # Hz
basis_power: float = 25  # exponent of the basis
time_away: float = 0.5  # share of the time that switching leaves an item inactive
n_iterations: Count = 50  # random assignments of trials to blocks
time_step: Optional[float] = None  # seconds between analysed samples

# %% the set-up of the page tags=["hide-input"]
page = start(
    "sutterer2019/fig5_switching",
    band=Paper((8, 12)),
    basis_power=Paper(25),
    time_away=Paper(0.5),
    n_iterations=Paper(50),
    time_step=Paper(0.002, quick=0.016),
)

# %%
people = sutterer2019.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, mind=mind
)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## Simulate switching from one-item trials
#
# Freeze a switching person at any moment. On half of the trials the cued item is active, as
# strongly as if it were alone. On the other half the active item is the other one, whose position
# is unrelated to the label. One-item trials look just like that once **half of their labels are
# shuffled** (the parameter `time_away`). We draw those trials anew for each assignment to blocks,
# train one model on the one- and two-item trials equally, and test it on each.


# %%
def switching_slopes(person):
    epochs = person.epochs()
    keep = analysed_samples(epochs, time_step)
    sfreq = epochs.info["sfreq"]
    power = np.abs(analytic_band(epochs.get_data("eeg"), sfreq, *band, keep=keep)) ** 2
    tuning = condition_tuning(
        power,
        epochs.metadata["bin"],
        epochs.metadata["n_items"],
        scramble={1: time_away},
        basis_power=basis_power,
        n_iterations=n_iterations,
        seed=stream(seed, "switching", person.number),
    )
    return {
        "times": epochs.times[keep],
        "sfreq": sfreq,
        "switching": tuning[1].slope,
        "two items": tuning[2].slope,
    }


results = for_each(switching_slopes, people)
times = results[0]["times"]
switching = np.array([r["switching"] for r in results])  # subjects x times
two_items = np.array([r["two items"] for r in results])

# %% the drawing of Figure 5 tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.2), width_ratios=[1, 2.6])
study_plots.switching_diagram(axes[0])
study_plots.slope_course(axes[1], times, two_items, "Two items", style.RED)
study_plots.slope_course(axes[1], times, switching, "Simulated\nswitching", style.BLACK)
style.letter(axes)
page.show(
    fig,
    "5",
    "A: the two accounts. B: CTF slope on two-item trials, and the slope that switching predicts, "
    "from one-item trials with some labels shuffled. Shading is the bootstrapped standard error; "
    "the grey band is the sample display.",
)

# %% [markdown]
# ## Compare them in two windows
#
# Both dots are on the screen together, so the response that they evoke is simultaneous under
# either account. The late window keeps well clear of it.


# %%
def compare(period):
    window = between(times, *period)
    simulated = switching[:, window].mean(axis=1)
    return paired(simulated=simulated, two=two_items[:, window].mean(axis=1))


whole = compare(design.DELAY)
end = compare(design.LATE_DELAY)

# %% the claims and the result in words tags=["hide-input"]
for key, value in whole.items():
    page.claim(f"switching-{key}", value)
for key in ("t", "p"):
    page.claim(f"late-switching-{key}", end[key])
page.say(
    f"From 250 to 1250 ms the slope is {whole['two-mean']:.3f} with two items, against "
    f"{whole['simulated-mean']:.3f} for switching ({t_and_p(whole, len(people))}). From 800 ms on "
    f"it is {end['two-mean']:.3f} against {end['simulated-mean']:.3f} "
    f"({t_and_p(end, len(people))}). The EEG is sampled at {results[0]['sfreq']:g} Hz (in the "
    f"paper, {design.SFREQ:g} Hz)."
)

# %% [markdown]
# The two-item slope here need not equal that of [Figure 3](fig2_4_load.ipynb): the trials are the
# same, but the shuffled labels also enter the training data. For the same reason, the switching
# slope need not be half of that figure's one-item slope.
#
# The test rests on assumptions that the paper states: the code is the same at both loads, people
# are off task no more often with one item, and an active item is no stronger when there are two.
# Set `mind` to `"switches"` to see people for whom switching is true, and read
# [what the test measures](how_far.ipynb).
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
