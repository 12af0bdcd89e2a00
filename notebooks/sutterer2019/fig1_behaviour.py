# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 1: what does a second item cost?
#
# People saw one or two coloured dots, waited a second, and clicked where the cued one had been.
# Sutterer and colleagues found that a second dot made responses slower and less precise, but that
# people almost never forgot a dot or confused the two. That matters for the rest of the chapter:
# whatever the EEG shows with two items, it is not because one of them was lost.

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import fit_mixture
from wmrep.core.circular import angle_bins, wrap
from wmrep.notebook import Paper, Scale, Seed, Source, for_each, start
from wmrep.report import plots, style
from wmrep.studies import sutterer2019
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019 import plots as study_plots
from wmrep.studies.sutterer2019.analysis import paired, t_and_p
from wmrep.studies.sutterer2019.readings import Estimate, claim_one_reading

TrialSet = Literal["either", "all trials", "clean trials"]

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
effect_size: float = 1.0  # of the generator; 0 plants nothing
close: float = 10  # items count as close below this many degrees
trial_set: TrialSet = "either"  # which trials count; either tries both on the archive

# %% the set-up of the page tags=["hide-input"]
page = start("sutterer2019/fig1_behaviour", free=("trial_set",), close=Paper(10))

# %%
readings = [trial_set]
if trial_set == "either":
    readings = ["all trials", "clean trials"] if source == "archive" else ["all trials"]
people = sutterer2019.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, eeg="clean trials" in readings
)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## Response times and the mixture model
#
# The [mixture model](../methods/lesson1_mixture.ipynb) splits responses into reports of the cued
# item, reports of the other item (*swaps*) and guesses. A one-item trial has no other item, so its
# model has no swaps. The paper does not say whether trials with rejected EEG count. By default the
# figure shows all trials, and the authors' data are analysed both with and without those trials.


# %%
def counted_trials(person, reading):
    return person.clean_trials() if reading == "clean trials" else person.behaviour()


def performance(person, reading):
    row = {}
    for n_items, trials in counted_trials(person, reading).groupby("n_items"):
        response = (trials["angle"] + trials["error"]) % 360
        other = trials["other_angle"] if n_items == 2 else None
        fit = fit_mixture(response, trials["angle"], other, unit="degrees")
        row["rt", n_items] = trials["rt"].median()
        row["precision", n_items] = fit.sd
        row["guess", n_items] = 100 * fit.p_guess
        row["swap", n_items] = 100 * fit.p_swap
        if n_items == 2 and source == "archive":
            mirrored = (trials["angle"] - trials["error"]) % 360
            rival = fit_mixture(mirrored, trials["angle"], other, unit="degrees")
            row["mirror gain", 2] = rival.log_likelihood - fit.log_likelihood
    return pd.Series(row)


# For each reading: subjects x (measure, number of items)
fits = {r: pd.DataFrame(for_each(performance, people, reading=r)) for r in readings}
results = fits[readings[0]]

# %% the check on the sign of the errors tags=["hide-input"]
# The sign of the archive's errors is not documented. With the wrong one, swaps land on the other
# item's mirror image, and mirrored responses fit better by more than chance gives.
if source == "archive" and results["mirror gain", 2].sum() > 10:
    page.departures.append("the sign of the response errors seems to be reversed")
    page.notice(
        "The responses fit clearly better when mirrored about the cued item. Reverse the "
        "override behaviour.error_sign, as the overview describes, and run this page again.",
        "warning",
    )

# %% the drawing of Figure 1 tags=["hide-input"]
measures = {
    "rt": "Median response time (ms)",
    "precision": "s.d. (°)",
    "guess": "Guesses (%)",
    "swap": "Swaps (%)",
}
fig, axes = plt.subplot_mosaic("AAAA;BCDE", figsize=(style.WIDTH, 4.6), height_ratios=[1, 1.15])
study_plots.task(axes["A"])
for panel, (measure, label) in zip("BCDE", measures.items(), strict=True):
    plots.subject_points(axes[panel], results[measure].to_dict("list"), label, paired=True)
    axes[panel].set_xlabel("Items")
style.letter(list(axes.values()))
page.show(
    fig,
    "1",
    "The task (A), median response time (B) and the mixture model's parameters (C to E) with one "
    "and two items. Grey lines join one person's values; black is the mean and its standard "
    "error. With one item there can be no swaps.",
)


# %%
def compare_loads(fit):
    return {m: paired(one=fit[m, 1], two=fit[m, 2]) for m in ("rt", "precision", "guess")}


tests = compare_loads(results)
swaps = results["swap", 2]

# %% the result in words tags=["hide-input"]
n = len(people)
rt, precision, guess = tests["rt"], tests["precision"], tests["guess"]
page.say(
    f"From one item to two, response time goes from {rt['one-mean']:.0f} to {rt['two-mean']:.0f} "
    f"ms ({t_and_p(rt, n)}), the s.d. from {precision['one-mean']:.2f}° to "
    f"{precision['two-mean']:.2f}° ({t_and_p(precision, n)}), and guessing from "
    f"{guess['one-mean']:.2f}% to {guess['two-mean']:.2f}% ({t_and_p(guess, n)}). Swaps make up "
    f"{swaps.mean():.2f}% of two-item trials."
)
if source == "simulated":
    words = "The generator guesses equally often at both loads."
    if guess["p"] < 0.05:
        words += " So the significant difference in guessing is a false positive."
    page.say(words)

# %% [markdown]
# ## Are close items stored as one?
#
# Someone who stored two neighbouring dots as a single location would click, on average, equally
# far from both. So we measure the absolute error from the cued item and from the other one, on
# trials with both items in one 45° bin, and on those where they are closer still.


# %%
def errors_when_close(person, reading):
    trials = counted_trials(person, reading).query("n_items == 2")
    apart = wrap(trials["other_angle"] - trials["angle"])
    errors = pd.DataFrame({"probed": trials["error"], "other": wrap(trials["error"] - apart)}).abs()
    same_bin = angle_bins(trials["other_angle"]) == trials["bin"]
    subsets = {"same-bin": errors[same_bin], "close": errors[np.abs(apart) < close]}
    return pd.concat({name: subset.mean() for name, subset in subsets.items()})


def compare_items(reading):
    errors = pd.DataFrame(for_each(errors_when_close, people, reading=reading))
    return {
        subset: paired(probed=errors[subset, "probed"], other=errors[subset, "other"])
        for subset in ("same-bin", "close")
    }


close_tests = {reading: compare_items(reading) for reading in readings}

# %% the table tags=["hide-input"]
rows = []
for subset, words in (("same-bin", "In one bin"), ("close", f"Under {close:g}° apart")):
    summary = close_tests[readings[0]][subset]
    from_cued = f"{summary['probed-mean']:.2f} ({summary['probed-sd']:.2f})"
    from_other = f"{summary['other-mean']:.2f} ({summary['other-sd']:.2f})"
    rows.append([words, from_cued, from_other, t_and_p(summary, n)])
page.table(
    pd.DataFrame(rows, columns=["Items", "From the cued item", "From the other item", "Test"]),
    "Mean absolute error in degrees (SD over people).",
)

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
estimates = {}
for reading, fit in fits.items():
    failures = fit["guess", 2] + fit["swap", 2]  # percent of each person's two-item trials
    values = {
        "swap-mean": fit["swap", 2].mean(),
        "swap-sd": fit["swap", 2].std(),
        "few-failures": 100 * np.mean(failures < 1),
    }
    for measure, summary in (compare_loads(fit) | close_tests[reading]).items():
        values |= {f"{measure}-{key}": value for key, value in summary.items()}
    estimates[reading] = {claim: Estimate(value) for claim, value in values.items()}
n_met = claim_one_reading(page, estimates)
if len(readings) > 1:
    page.say(
        f"Of the {len(values)} criteria, {n_met['all trials']} are met with all trials and "
        f"{n_met['clean trials']} with the clean ones. The table gives the set that meets more."
    )
page.claims()
