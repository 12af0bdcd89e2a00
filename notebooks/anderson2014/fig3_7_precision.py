# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 3 and 7: does tuning predict precision?
#
# :::{admonition} Retracted paper
# :class: warning
# Anderson et al. 2014 was retracted in 2015 at the authors' request (J. Neurosci. 35:2838), because
# its Hilbert transform ran along the wrong axis. It has no public data, so this chapter teaches its
# methods on simulated data and leaves its findings untested. Real data from another study bear on
# its idea, but cannot restore its results.
# :::
#
# {cite:t}`anderson2014` reported that induced {term}`alpha` tuning is broader in people who
# remember less precisely, and on trials with larger errors. They found this in experiment 1
# (Figure 3) and again in experiment 3 (Figure 7).

# %% [markdown]
# ## The method, on one person
#
# In our generator such a link is a choice. Its sources are tuned more broadly in some people and on
# some trials, and `link` sets how closely the errors of report follow that width. We analyse the
# **same EEG** twice: with behaviour that follows it, and with behaviour that does not. The same
# width shapes the evoked response, so the link is planted there too. Where a test with the link
# finds nothing, it has missed a real effect.

# %% imports tags=["hide-input"]
from dataclasses import replace
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import analytic_band
from wmrep.core.encoding import fit_tuning, surrogate_tuning
from wmrep.core.stats import group_interaction, within_anova
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start
from wmrep.report import plots, style
from wmrep.studies import anderson2014
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014 import plots as panels
from wmrep.studies.anderson2014.measures import KINDS, PERIOD_OF, cell_power, memory_sd, period_mean
from wmrep.studies.anderson2014.reporting import (
    claim_tests,
    correlation,
    describe,
    in_words,
    t_test,
)
from wmrep.studies.anderson2014.resolved import (
    count_degenerate,
    resolved_correlation,
    resolved_t_test,
)

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
source: Source = "simulated"  # Whose data to analyse; this paper has no archive
scale: Scale = "quick"  # How much to compute: "quick", or "paper" for the full analysis
seed: Seed = 0  # The seed of the generator and of every random step
subjects: Optional[list[int]] = None  # The people to analyse, by number; None goes by scale
effect_size: float = 1.0  # The size of the simulated tuning; 0 plants none
link: float = 1.0  # The simulated correlation of tuning width with memory noise, from 0 to 1
band: tuple[float, float] = (8, 12)  # The edges of the frequency band, in Hz
sfreq: Optional[float] = None  # The generator's sampling rate, in Hz
decim: Optional[Count] = None  # The step between analysed samples; 1 analyses them all

# %% the set-up and the choice of people tags=["hide-input"]
page = start(
    "anderson2014/fig3_7_precision",
    band=Paper((8, 12)),
    sfreq=Paper(250, quick=50),
    decim=Paper(1, quick=2),
)
# A correlation needs all the people, also at the quick scale.
options = {"seed": seed, "effect_size": effect_size, "link": link, "sfreq": sfreq, "n_quick": 25}
people = {n: anderson2014.subjects(n, source, scale, subjects, **options) for n in (1, 3)}
for n, group in people.items():
    page.sample(len(group), paper=design.N_SUBJECTS[n], group=f"Experiment {n}")

# %% [markdown]
# ### 1. Get the tuning function
#
# As for [Figure 2](fig2_4_tuning.ipynb), we average power into cells and fit the
# {term}`encoding model`. The {term}`channel tuning function` (CTF) of {term}`evoked power` is
# averaged over encoding, and that of {term}`induced power` over the delay.

# %%
person = people[1][0]
epochs = person.epochs()
keep = between(epochs.times, 0, 1.5, decim)
times = epochs.times[keep]


def mean_tuning(cells, kind):
    return period_mean(surrogate_tuning(cells[kind]).ctf, times, PERIOD_OF[kind], axis=0)


analytic = analytic_band(epochs.get_data("eeg"), sfreq, *band, keep=keep)
cells = cell_power(analytic, epochs.metadata)
own_ctf = mean_tuning(cells, "induced")
own_ctf.shape  # channels

# %% [markdown]
# ### 2. Split the trials by the size of their error
#
# A person's imprecision is the standard deviation (SD) of a {term}`von Mises distribution` fitted
# to their errors. Their trials are also split at the median size of error. One model, trained on
# all trials of the other blocks, is tested on both halves.


# %%
def tuning_by_error(analytic, cells, trials, errors):
    size = errors.loc[trials.index].abs()
    small = size <= size.median()
    halves = [cell_power(analytic, trials, where=half)["induced"] for half in (small, ~small)]
    return period_mean(surrogate_tuning(cells["induced"], halves).ctf, times, "delay", axis=1)


own_halves = tuning_by_error(analytic, cells, epochs.metadata, person.behaviour()["error"])
own_halves.shape  # (small, large errors) x channels

# %% [markdown]
# ### 3. Fit a Gaussian
#
# Each tuning function is summed up by the amplitude and the {term}`dispersion` of a Gaussian.


# %%
def gaussian(ctfs):
    return fit_tuning(design.OFFSETS, ctfs, period=180)


own_fit = gaussian(own_halves)
own_fit.dispersion.round(1)  # degrees, for small and large errors

# %% the drawing of one person's tuning tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.2))
names = zip(("small errors", "large errors"), own_fit.dispersion, own_halves, strict=True)
for name, dispersion, half in names:
    plots.tuning_curve(ax, design.OFFSETS, half, label=f"{name}: dispersion {dispersion:.0f}°")
fig.legend(loc="outside right center")
page.show(fig, "one person's halves", "One person's induced tuning on each half of their trials.")

# %% [markdown]
# ## The same steps for everyone, with and without the link


# %%
def tuning_and_errors(person):
    epochs = person.epochs()
    analytic = analytic_band(epochs.get_data("eeg"), sfreq, *band, keep=keep)
    cells = cell_power(analytic, epochs.metadata)
    result = {kind: mean_tuning(cells, kind) for kind in KINDS}
    for world, reporter in (("linked", person), ("unlinked", replace(person, link=0.0))):
        errors = reporter.behaviour()["error"]
        result[world, "by error"] = tuning_by_error(analytic, cells, epochs.metadata, errors)
        result[world, "sd"] = memory_sd(errors)
    return result


data, fits = {}, {}
FITTED = [*KINDS, ("linked", "by error"), ("unlinked", "by error")]
for n, group in people.items():
    results = for_each(tuning_and_errors, group)
    data[n] = {key: np.array([r[key] for r in results]) for key in results[0]}
    fits[n] = {key: gaussian(data[n][key]) for key in FITTED}

# %% [markdown]
# ## The tests
#
# Between people, we compare the more and the less precise half, and correlate. Within people, we
# compare the two halves of the trials.
#
# A fit is *degenerate* if it finds no peak whose width eight channels can resolve. A flat or
# inverted function has no width at all, and `fit_tuning` gives it the upper bound, 180°. A very
# wide Gaussian can also have almost any amplitude. One such value can make or hide an effect. The
# paper mentions no excluded fits, so we first test with all of them, and then without those people.


# %%
def tests_of(n, world):
    sd = data[n][world, "sd"]
    by_error = data[n][world, "by error"]  # people x (small, large errors) x channels
    tests = {}
    for kind in KINDS:
        fit = fits[n][kind]
        tests[f"{kind}-group"] = group_interaction(data[n][kind], sd > np.median(sd))
        tests[f"{kind}-dispersion"] = correlation(sd, fit.dispersion)
        tests[f"{kind}-amplitude"] = correlation(sd, fit.amplitude)
    fit = fits[n][world, "by error"]
    tests["error-channel"] = within_anova(by_error[:, 1] - by_error[:, 0])
    tests["error-dispersion"] = t_test(fit.dispersion[:, 1] - fit.dispersion[:, 0])
    tests["error-amplitude"] = t_test(fit.amplitude[:, 1] - fit.amplitude[:, 0])
    return {f"exp{n}-{name}": test for name, test in tests.items()}


linked = {n: tests_of(n, "linked") for n in people}
unlinked = {n: tests_of(n, "unlinked") for n in people}


# %%
def tests_without_degenerate_fits(n, world):
    sd = data[n][world, "sd"]
    tests = {}
    for kind in KINDS:
        fit = fits[n][kind]
        tests[f"{kind}-dispersion"] = resolved_correlation(sd, fit.dispersion, fit.degenerate)
        tests[f"{kind}-amplitude"] = resolved_correlation(sd, fit.amplitude, fit.degenerate)
    fit = fits[n][world, "by error"]
    broadening = fit.dispersion[:, 1] - fit.dispersion[:, 0]
    growth = fit.amplitude[:, 1] - fit.amplitude[:, 0]
    tests["error-dispersion"] = resolved_t_test(broadening, fit.degenerate)
    tests["error-amplitude"] = resolved_t_test(growth, fit.degenerate)
    return {f"exp{n}-{name}": test for name, test in tests.items()}


linked_resolved = {n: tests_without_degenerate_fits(n, "linked") for n in people}
unlinked_resolved = {n: tests_without_degenerate_fits(n, "unlinked") for n in people}


# %% the functions that draw and report an experiment tags=["hide-input"]
def between_people(row, n, world, kind):
    sd = data[n][world, "sd"]
    ctfs = data[n][kind]
    fit = fits[n][kind]
    worse = sd > np.median(sd)
    halves = {"precise people": ctfs[~worse], "imprecise people": ctfs[worse]}
    panels.tuning_curves(row[0], halves, f"{kind.capitalize()}, {PERIOD_OF[kind]}")
    panels.regression(row[1], sd, fit.dispersion, panels.DISPERSION, fit.degenerate)
    panels.regression(row[2], sd, fit.amplitude, panels.AMPLITUDE, fit.degenerate)


def within_people(row, n, world):
    ctfs = data[n][world, "by error"]
    fit = fits[n][world, "by error"]
    halves = {"small errors": ctfs[:, 0], "large errors": ctfs[:, 1]}
    panels.tuning_curves(row[0], halves, "Induced, delay")
    measures = {panels.DISPERSION: fit.dispersion, panels.AMPLITUDE: fit.amplitude}
    for ax, (label, values) in zip(row[1:], measures.items(), strict=True):
        panels.paired_fits(ax, list(halves), values, label, fit.degenerate)


def show_tests(with_link, without_link, caption):
    rows = [
        (describe(page, name), in_words(test), in_words(without_link[name]))
        for name, test in with_link.items()
    ]
    page.table(pd.DataFrame(rows, columns=["Test", f"Link {link:g}", "No link"]), caption)


def draw_experiment(n, figure):
    fig, axes = plt.subplots(3, 3, figsize=(style.WIDTH, 6.9))
    for row, kind in zip(axes, KINDS, strict=False):
        between_people(row, n, "linked", kind)
    within_people(axes[2], n, "linked")
    style.letter(axes)
    page.section("simulated", note=f"Planted link: {link:g}.").show(
        fig,
        figure,
        f"Experiment {n}. Evoked (A to C) and induced (D to F) tuning against each person's "
        "imprecision, and induced tuning on trials with small and large errors (G to I). Points "
        f"are people; shading and bars are standard errors. {panels.HOLLOW} An R² marked 'all' "
        "includes them.",
    )


def report_experiment(n):
    claim_tests(page, linked[n])
    show_tests(
        linked[n],
        unlinked[n],
        "With all fits. The ANOVAs have the Greenhouse–Geisser correction. No p is corrected for "
        "the nine tests.",
    )
    show_tests(
        linked_resolved[n],
        unlinked_resolved[n],
        "Without the people whose fit is degenerate. The ANOVAs above use no fits.",
    )
    drawn = [fits[n][key] for key in (*KINDS, ("linked", "by error"))]
    changed = [
        (test.p < 0.05) != (linked[n][name].p < 0.05)
        for name, test in linked_resolved[n].items()
        if test is not None
    ]
    words = count_degenerate(*drawn)
    if changed:
        words += (
            f" Leaving out such fits moves {sum(changed)} of {len(changed)} tests with the link "
            "across p = 0.05."
        )
    page.say(words)


# %% [markdown]
# ## Figure 3: one bar (experiment 1)

# %% the drawing of Figure 3 tags=["hide-input", "lead"]
draw_experiment(1, "3")
with_link, without_link = (tests[1]["exp1-induced-dispersion"] for tests in (linked, unlinked))
page.say(
    f"With a planted link of {link:g}, the width of induced tuning and people's imprecision give "
    f"{in_words(with_link)} (panel E). With none, the same EEG gives {in_words(without_link)}."
)

# %% the tests and claims of Figure 3 tags=["hide-input"]
report_experiment(1)

# %% [markdown]
# ## Figure 7: a bar beside a distractor (experiment 3)

# %% the drawing of Figure 7 and its claims tags=["hide-input"]
draw_experiment(3, "7")
report_experiment(3)

# %% [markdown]
# ## What does chance look like?
#
# Here behaviour has nothing to do with the EEG. Any slope or gap in these panels is chance, and
# shows how much chance can do in a sample of this size.

# %% the drawing without the link tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 4.9))
between_people(axes[0], 1, "unlinked", "induced")
within_people(axes[1], 1, "unlinked")
style.letter(axes, "DEFGHI")
page.section("simulated", note="Planted link: 0.").show(
    fig,
    "no link",
    f"Panels D to I of Figure 3 again, from the same EEG, with unlinked behaviour. {panels.HOLLOW}",
)

# %% [markdown]
# ## What does dispersion measure?
#
# It is tempting to read a broad tuning function as broadly tuned neurons. But the model is trained
# on each person's own patterns, and without noise it returns its basis function, however the
# sources are tuned. The function broadens only because noise swamps the fine differences between
# neighbouring bins before the coarse ones. Broad sources make those differences small, and so do
# weak alpha, an unlucky anatomy and few trials. Nor do the two parameters name two mechanisms: the
# link acts through the sources' *width* alone, so any effect on *amplitude* above is either width
# or chance. In a simulation we can look at the truth.

# %%
everyone = [*people[1], *people[3]]
true_width = [-np.log(person.kappa()).mean() for person in everyone]
fit = gaussian(np.concatenate([data[n]["induced"] for n in people]))
with_dispersion = correlation(true_width, fit.dispersion)
with_amplitude = correlation(true_width, fit.amplitude)
with_resolved_dispersion = resolved_correlation(true_width, fit.dispersion, fit.degenerate)
with_resolved_amplitude = resolved_correlation(true_width, fit.amplitude, fit.degenerate)

# %% the table of correlations with the true width tags=["hide-input"]
rows = [
    ("Dispersion", in_words(with_dispersion), in_words(with_resolved_dispersion)),
    ("Amplitude", in_words(with_amplitude), in_words(with_resolved_amplitude)),
]
page.table(
    pd.DataFrame(rows, columns=["Induced tuning", "All fits", "Without degenerate fits"]),
    "Correlations with the sources' true width (−log κ), over the people of both experiments. "
    + count_degenerate(fit),
)

# %% [markdown]
# ## What this run says of the paper's claims
#
# The values are those with the link, and with all fits.

# %% the table of claims tags=["hide-input"]
page.claims()
