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
# {cite:t}`sutterer2019` found that a second dot made responses slower and less precise, but that
# people almost never forgot a dot or confused the two. So whatever their brains show with two
# items, it is not because one of them was lost.

# %% [markdown]
# ## The method, on one person
#
# Each trial gives a response time, and an error: the angle from the cued dot to the click. Most
# errors are small, but a lost dot gives an error of any size. We separate the two kinds.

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
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse: "simulated" or "archive"
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated effect; 0 plants nothing
close: float = 10  # The distance below which two items count as close, in degrees
trial_set: TrialSet = "either"  # Which trials count; "either" tries both sets on the archive

# %% the set-up and the choice of people tags=["hide-input"]
page = start("sutterer2019/fig1_behaviour", free=("trial_set",), close=Paper(10))
needs_eeg = trial_set == "clean trials" or (trial_set == "either" and source == "archive")
people = sutterer2019.subjects(
    source, scale, subjects, seed=seed, effect_size=effect_size, eeg=needs_eeg
)
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ### 1. Read the trials
#
# The paper does not say whether a trial counts if its {term}`electroencephalogram (EEG) <EEG>` was
# rejected. By default the figure shows all trials, and the authors' data are analysed both with and
# without those trials.

# %%
readings = [trial_set]
if trial_set == "either":
    readings = ["all trials", "clean trials"] if source == "archive" else ["all trials"]


def counted_trials(person, reading):
    return person.clean_trials() if reading == "clean trials" else person.behaviour()


trials = counted_trials(people[0], readings[0])
trials.shape  # trials x (n_items, angle, bin, other_angle, error, rt)

# %% [markdown]
# ### 2. Fit the mixture model
#
# The {term}`mixture model` splits responses into reports of the cued item, reports of the other
# item ({term}`swaps <swap>`) and guesses. The standard deviation ({term}`SD`) of the reports says
# how precise they are. A one-item trial has no other item, so its model has no swaps.


# %%
def fit_load(trials, n_items):
    own = trials[trials["n_items"] == n_items]
    response = (own["angle"] + own["error"]) % 360
    other = own["other_angle"] if n_items == 2 else None
    return fit_mixture(response, own["angle"], other, unit="degrees")


own_fits = {n_items: fit_load(trials, n_items) for n_items in (1, 2)}
round(own_fits[1].sd, 2), round(own_fits[2].sd, 2)  # degrees, with one item and with two

# %% the drawing of the errors of one person tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.1), sharey=True)
for n_items, ax in zip((1, 2), axes, strict=True):
    errors = trials["error"][trials["n_items"] == n_items]
    colour = study_plots.COLOURS[n_items]
    plots.error_histogram(ax, errors, [own_fits[n_items]], limit=30, n_bins=30, colour=colour)
    ax.set_title(study_plots.NAMES[n_items])
axes[1].set_ylabel("")
page.show(
    fig, "one-person", "The first person's errors of up to 30°, under the fitted mixture model."
)

# %% [markdown]
# ## The same steps for everyone
#
# We add each person's median response time, and compare the two {term}`loads <load>` with paired
# *t* tests.


# %%
def performance(person, reading):
    trials = counted_trials(person, reading)
    row = {}
    for n_items in (1, 2):
        fit = fit_load(trials, n_items)
        row["rt", n_items] = trials["rt"][trials["n_items"] == n_items].median()
        row["precision", n_items] = fit.sd
        row["guess", n_items] = 100 * fit.p_guess
        row["swap", n_items] = 100 * fit.p_swap
    return pd.Series(row)


def compare_loads(fit):
    return {m: paired(one=fit[m, 1], two=fit[m, 2]) for m in ("rt", "precision", "guess")}


fits = {r: pd.DataFrame(for_each(performance, people, reading=r)) for r in readings}
results = fits[readings[0]]
tests = compare_loads(results)
results.shape  # people x (measure, number of items)


# %% the check on the sign of the errors tags=["hide-input"]
# The sign of the archive's errors is not documented. With the wrong one, swaps land on the other
# item's mirror image, and mirrored responses fit better by more than chance gives.
def mirror_gain(person):
    trials = counted_trials(person, readings[0])
    mirrored = trials.assign(error=-trials["error"])
    return fit_load(mirrored, 2).log_likelihood - fit_load(trials, 2).log_likelihood


if source == "archive" and sum(for_each(mirror_gain, people)) > 10:
    page.departures.append("the sign of the response errors seems to be reversed")
    page.notice(
        "The responses fit clearly better when mirrored about the cued item. Reverse the "
        "override behaviour.error_sign, as the overview describes, and run this page again.",
        "warning",
    )

# %% [markdown]
# ## Figure 1: are people slower and less precise with two items?

# %% the drawing of Figure 1 tags=["hide-input", "lead"]
measures = {
    "rt": "Median response time (ms)",
    "precision": "SD of the reports (°)",
    "guess": "Guesses (%)",
    "swap": "Swaps (%)",
}
fig, axes = plt.subplot_mosaic("AAAA;BCDE", figsize=(style.WIDTH, 4.3), height_ratios=[1, 1.15])
study_plots.task(axes["A"])
for panel, (measure, label) in zip("BCDE", measures.items(), strict=True):
    plots.subject_points(axes[panel], results[measure].to_dict("list"), label, paired=True)
    axes[panel].set_xlabel("Items")
style.letter(list(axes.values()))
page.show(
    fig,
    "1",
    "The task (A), the response time (B), the standard deviation (SD) of the reports (C), and how "
    "often people guess (D) or report the other item (E). Grey lines join one person's values, and "
    "black is the mean with its standard error.",
)

n = len(people)
rt, precision, guess = tests["rt"], tests["precision"], tests["guess"]
page.say(
    f"With a second item, the response time goes from {rt['one-mean']:.0f} to "
    f"{rt['two-mean']:.0f} ms, and the spread of the reports from {precision['one-mean']:.2f}° to "
    f"{precision['two-mean']:.2f}°."
)

# %% the tests in words tags=["hide-input"]
words = (
    f"The paired tests give {t_and_p(rt, n)} for the response time, and {t_and_p(precision, n)} "
    f"for the SD. Swaps make up {results['swap', 2].mean():.2f}% of two-item trials. Guessing goes "
    f"from {guess['one-mean']:.2f}% to {guess['two-mean']:.2f}% ({t_and_p(guess, n)})."
)
if source == "simulated":
    words += " The generator guesses equally often at both loads."
    if guess["p"] < 0.05:
        words += " So this significant difference is a false positive."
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


close_tests = {reading: {} for reading in readings}
for reading in readings:
    errors = pd.DataFrame(for_each(errors_when_close, people, reading=reading))
    for subset in ("same-bin", "close"):
        probed, other = errors[subset, "probed"], errors[subset, "other"]
        close_tests[reading][subset] = paired(probed=probed, other=other)

# %% the table of close items tags=["hide-input"]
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
# ## What this run says of the paper's claims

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
