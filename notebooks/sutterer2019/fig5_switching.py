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
import pandas as pd

from wmrep import analytic_band
from wmrep.core.encoding import condition_tuning
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.studies import sutterer2019
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019 import plots as study_plots
from wmrep.studies.sutterer2019.analysis import analysed_samples, paired, paired_errors, t_and_p
from wmrep.studies.sutterer2019.readings import claim_one_reading, paired_estimates

Mind = Literal["holds both", "switches"]
Shuffling = Literal["any", "anew", "once", "test only"]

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
shuffling: Shuffling = "any"  # how labels are shuffled; any tries all three ways on the archive
n_iterations: Count = 50  # random assignments of trials to blocks
time_step: Optional[float] = None  # seconds between analysed samples

# %% the set-up of the page tags=["hide-input"]
page = start(
    "sutterer2019/fig5_switching",
    free=("shuffling",),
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
# shuffled** (the parameter `time_away`). We train one model on the one- and two-item trials
# equally, and test it on each.
#
# The paper does not say how it shuffled, so the parameter `shuffling` offers three readings.
#
# | Reading | When the trials are drawn | What the model learns from |
# |---|---|---|
# | `"anew"` | For each assignment to blocks | The shuffled labels |
# | `"once"` | Once, before all assignments | The shuffled labels |
# | `"test only"` | For each assignment to blocks | The true labels |
#
# By default the figure shows the first, and the authors' data are analysed in all three ways.


# %%
def one_run(power, trials, reading, rng):
    bins = trials["bin"].to_numpy().copy()
    scramble = {1: time_away}
    if reading == "once":
        alone = np.flatnonzero(trials["n_items"] == 1)
        away = rng.choice(alone, round(time_away * len(alone)), replace=False)
        bins[away] = rng.permutation(bins[away])
        scramble = None
    tuning = condition_tuning(
        power,
        bins,
        trials["n_items"],
        scramble=scramble,
        scramble_training=reading != "test only",
        basis_power=basis_power,
        n_iterations=n_iterations,
        seed=rng,
    )
    return [tuning[1].slope, tuning[2].slope]


# %% [markdown]
# The labels and blocks are random, so two correct analyses of the same data differ. To measure by
# how much, we run each person's analysis more than once. The first run is the result, and the
# others serve only to estimate this **Monte Carlo error**.

# %%
readings = [shuffling]
if shuffling == "any":
    readings = ["anew", "once", "test only"] if source == "archive" else ["anew"]
n_runs = 2 if scale == "quick" else 5


def switching_slopes(person):
    epochs = person.epochs()
    keep = analysed_samples(epochs, time_step)
    sfreq = epochs.info["sfreq"]
    power = np.abs(analytic_band(epochs.get_data("eeg"), sfreq, *band, keep=keep)) ** 2
    result = {"times": epochs.times[keep], "sfreq": sfreq}
    for reading in readings:
        rng = stream(seed, "switching", person.number)
        result[reading] = [one_run(power, epochs.metadata, reading, rng) for _ in range(n_runs)]
    return result


results = for_each(switching_slopes, people)
times = results[0]["times"]
# For each reading: subjects x runs x (switching, two items) x times
slopes = {reading: np.array([r[reading] for r in results]) for reading in readings}
switching = slopes[readings[0]][:, 0, 0]
two_items = slopes[readings[0]][:, 0, 1]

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
def compare(reading, period):
    means = slopes[reading][..., between(times, *period)].mean(axis=-1)
    simulated, two = means[..., 0], means[..., 1]  # subjects x runs
    summary = paired(simulated=simulated[:, 0], two=two[:, 0])
    return summary, paired_errors(stream(seed, "errors"), simulated=simulated, two=two)


whole, whole_errors = compare(readings[0], design.DELAY)
end, end_errors = compare(readings[0], design.LATE_DELAY)

# %% the claims and the result in words tags=["hide-input"]
estimates = {}
for reading in readings:
    over_delay = paired_estimates(*compare(reading, design.DELAY))
    late = paired_estimates(*compare(reading, design.LATE_DELAY))
    estimates[reading] = {f"switching-{key}": value for key, value in over_delay.items()}
    estimates[reading] |= {f"late-switching-{key}": late[key] for key in ("t", "p", "direction")}
n_met = claim_one_reading(page, estimates)
page.say(
    f"From 250 to 1250 ms the slope is {whole['two-mean']:.3f} with two items, against "
    f"{whole['simulated-mean']:.3f} for switching ({t_and_p(whole, len(people))}). From 800 ms on "
    f"it is {end['two-mean']:.3f} against {end['simulated-mean']:.3f} "
    f"({t_and_p(end, len(people))}). The Monte Carlo errors of the two t values are "
    f"{whole_errors['t']:.2f} and {end_errors['t']:.2f}. The EEG is sampled at "
    f"{results[0]['sfreq']:g} Hz (in the paper, {design.SFREQ:g} Hz)."
)
if len(readings) > 1:
    shown = ["switching-two-mean", "switching-simulated-mean", "switching-t", "late-switching-t"]
    rows = []
    for reading, own in estimates.items():
        rows.append([reading, *(f"{own[claim].value:.3g}" for claim in shown), n_met[reading]])
    columns = ["Reading", "Two items", "Switching", "t", "t from 800 ms", "Criteria met"]
    page.table(
        pd.DataFrame(rows, columns=columns),
        "Mean slopes and tests under each reading. The one that meets most criteria is judged.",
    )

# %% [markdown]
# The two-item slope here need not equal that of [Figure 3](fig2_4_load.ipynb): the trials are the
# same, but in two of the readings the shuffled labels also enter the training data. For the same
# reason, the switching slope need not be half of that figure's one-item slope.
#
# The test rests on assumptions that the paper states: the code is the same at both loads, people
# are off task no more often with one item, and an active item is no stronger when there are two.
# Set `mind` to `"switches"` to see people for whom switching is true, and read
# [what the test measures](how_far.ipynb).
#
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
