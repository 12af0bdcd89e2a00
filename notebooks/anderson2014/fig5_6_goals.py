# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 5 and 6: does tuning follow the goal?
#
# :::{admonition} Retracted paper
# :class: warning
# Anderson et al. 2014 was retracted in 2015 at the authors' request (J. Neurosci. 35:2838), because
# its Hilbert transform ran along the wrong axis. It has no public data, so this chapter teaches its
# methods on simulated data and leaves its findings untested. Real data from another study bear on
# its idea, but cannot restore its results.
# :::
#
# A tuning function in the delay could be a passive echo of the bar. The paper tested this twice.
# It reported that induced alpha tuning vanishes after a cue to drop the bar (Figure 5), and that
# of two bars shown together, only the relevant one is tracked through the delay (Figure 6).

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep import analytic_band
from wmrep.core.encoding import ctf_slope, fit_tuning, surrogate_tuning
from wmrep.core.stats import randomised_f, within_anova
from wmrep.core.windows import between
from wmrep.notebook import Count, Paper, Scale, Seed, Source, for_each, start, stream
from wmrep.report import style
from wmrep.studies import anderson2014
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014 import plots as panels
from wmrep.studies.anderson2014.measures import KINDS, PERIOD_OF, cell_power, period_mean
from wmrep.studies.anderson2014.reporting import describe, in_words, report_tests, t_test
from wmrep.studies.anderson2014.resolved import count_degenerate, resolved_t_test

# %% tags=["parameters"]
source: Source = "simulated"  # simulated only, since this paper has no archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator and the shuffles
subjects: Optional[list[int]] = None  # subject numbers in both experiments; None goes by scale
effect_size: float = 1.0  # of the generator; 0 plants no tuning
band: tuple[float, float] = (8, 12)  # Hz
n_permutations: Optional[Count] = None  # shuffles of the training labels
sfreq: Optional[float] = None  # Hz; sampling rate of the generator
decim: Optional[Count] = None  # analyse every n-th sample

# %% the set-up of the page tags=["hide-input"]
page = start(
    "anderson2014/fig5_6_goals",
    band=Paper((8, 12)),
    n_permutations=Paper(1000, quick=200, resamples=True),
    sfreq=Paper(250, quick=50),
    decim=Paper(1, quick=2),
)

# %%
options = {"seed": seed, "effect_size": effect_size, "sfreq": sfreq}
people = {n: anderson2014.subjects(n, source, scale, subjects, **options) for n in (2, 3)}

# %% the size of the samples tags=["hide-input"]
for n, group in people.items():
    page.sample(len(group), paper=design.N_SUBJECTS[n], group=f"Experiment {n}")

# %% [markdown]
# ## Comparing two conditions
#
# Two models, one for each condition, could differ for reasons that have nothing to do with tuning.
# So in Experiment 2 **one** model learns from store and drop trials together, and is tested on
# each. In Experiment 3 target and distractor share their trials. Every block holds all 64 pairs of
# their bins, so the same trials can be sorted by either bar, and each bar gets its own model.


# %%
def train_and_test(analytic, trials, kind):
    """A list of models: the cells that each learns from, and those of its conditions."""
    if "distractor_bin" in trials:
        by_bar = [cell_power(analytic, trials, by)[kind] for by in ("bin", "distractor_bin")]
        return [(cells, cells[None]) for cells in by_bar]
    store = trials["store"]
    by_cue = np.array([cell_power(analytic, trials, where=cue)[kind] for cue in (store, ~store)])
    # Average powers, not trials: evoked power from twice the trials has half the noise floor.
    return [(np.nanmean(by_cue, axis=0), by_cue)]


def two_conditions(person):
    epochs = person.epochs()
    rng = stream(seed, "shuffles", person.experiment, person.number)
    keep = between(epochs.times, *design.WINDOW, decim)
    analytic = analytic_band(epochs.get_data("eeg"), sfreq, *band, keep=keep)
    result = {"times": epochs.times[keep]}
    for kind in KINDS:
        models = train_and_test(analytic, epochs.metadata, kind)
        result[kind] = np.concatenate([surrogate_tuning(train, test).ctf for train, test in models])
        period = between(result["times"], *design.PERIODS[PERIOD_OF[kind]])
        shuffled = [
            surrogate_tuning(
                train[..., period], test[..., period], n_permutations=n_permutations, seed=rng
            ).surrogates.mean(axis=-2)
            for train, test in models
        ]
        result[kind, "null"] = np.concatenate(shuffled, axis=1)
    return result


results = {n: for_each(two_conditions, group) for n, group in people.items()}
times = results[2][0]["times"]
CONDITIONS = {2: ("store", "drop"), 3: ("target", "distractor")}
ctf = {}  # subjects x conditions x times x channels
mean_ctf = {}  # evoked tuning is averaged over encoding, and induced tuning over the delay
for n in results:
    for kind in KINDS:
        ctf[n, kind] = np.array([r[kind] for r in results[n]])
        mean_ctf[n, kind] = period_mean(ctf[n, kind], times, PERIOD_OF[kind], axis=-2)

# %% [markdown]
# With two conditions, each effect of the condition × channel ANOVA is a one-way ANOVA: on the mean
# over conditions, on the mean over channels, or on the difference between conditions.


# %%
def effects(n, kind):
    first, second = CONDITIONS[n]
    contrasts = {
        "channel": lambda x: x.mean(axis=-2),
        "condition": lambda x: x.mean(axis=-1),
        "interaction": lambda x: x[..., 0, :] - x[..., 1, :],
        first: lambda x: x[..., 0, :],
        second: lambda x: x[..., 1, :],
    }
    null = np.array([r[kind, "null"] for r in results[n]])
    tests = {}
    for name, contrast in contrasts.items():
        claim = f"exp{n}-{kind}-{name}"
        if claim in page.registered:  # those that the paper reports
            tests[claim] = randomised_f(contrast(mean_ctf[n, kind]), contrast(null))
    return tests


# %% the function that draws two conditions tags=["hide-input"]
def draw(n, kind, map_axes, curve_ax):
    titles = [f"{kind.capitalize()}, {name}" for name in CONDITIONS[n]]
    maps = dict(zip(titles, ctf[n, kind].swapaxes(0, 1), strict=True))
    panels.tuning_maps(map_axes, times, maps, PERIOD_OF[kind])
    curves = dict(zip(CONDITIONS[n], mean_ctf[n, kind].swapaxes(0, 1), strict=True))
    panels.tuning_curves(curve_ax, curves, f"{kind.capitalize()}, {PERIOD_OF[kind]}")


# %% [markdown]
# ## Figure 5: store or drop

# %% the drawing of Figure 5 tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 4.8))
for row, kind in zip(axes, KINDS, strict=True):
    draw(2, kind, row[:2], row[2])
style.letter(axes)
page.show(
    fig,
    "5",
    "Tuning functions from evoked (A to C) and induced (D to F) power. The cue comes at 250 ms. C "
    "and F: means between the dashed lines; shading is the bootstrapped standard error.",
)

# %%
tests = effects(2, "evoked") | effects(2, "induced")

# %% the claims about Figure 5 tags=["hide-input"]
report_tests(page, tests, "Randomisation tests.")

# %% [markdown]
# The delay's mean starts at the cue, before anyone could act on it, and the filter spreads the
# first moments further. So that mean can show tuning for a bar that was duly dropped. The last 750
# ms are the fairer test. The shared model learns from a signal that half the trials lack, so it can
# overshoot on store trials, beyond the slope of the basis itself (0.26).
#
# Any tuning in the delay of the *evoked* maps, here and in Figure 6, is induced power that a mean
# of a few trials [does not cancel](fig1_frequencies.ipynb).

# %%
late = ctf_slope(ctf[2, "induced"][:, :, between(times, 0.75, 1.5)].mean(axis=2))
store, drop = late[:, 0], late[:, 1]
store_test = t_test(store)
drop_test = t_test(drop)

# %% the result in words tags=["hide-input"]
page.say(
    f"From 750 ms on, the slope is {store.mean():.3f} on store trials "
    f"({in_words(store_test)}) and {drop.mean():.3f} on drop trials "
    f"({in_words(drop_test)})."
)

# %% [markdown]
# ## Figure 6: target and distractor
#
# A Gaussian $a\,e^{-(x-\mu)^2/2\sigma^2} + b$, fitted to each person's evoked tuning function,
# gives its *amplitude* $a$ and *dispersion* $\sigma$. A fit is *degenerate* if it finds no peak
# whose width eight channels can resolve; a function with no peak at all gets the upper bound, 180°.
# One such fit can decide a t test, so we test both with and without the people who have one.
#
# The generator's response to a distractor is half that to a target, but do not expect a function
# half as high. Each bar has its own model, whose weights absorb the size of the signal. Only the
# lower ratio of signal to noise is left to show, and in a small group it may not.

# %%
fit = fit_tuning(design.OFFSETS, mean_ctf[3, "evoked"], period=180)

# %% the drawing of Figure 6 tags=["hide-input"]
fig, axes = plt.subplot_mosaic("AAABBB;CCCDDD;EEFGHH", figsize=(style.WIDTH, 7))
draw(3, "evoked", [axes["A"], axes["B"]], axes["E"])
draw(3, "induced", [axes["C"], axes["D"]], axes["H"])
measures = (("F", fit.amplitude, panels.AMPLITUDE), ("G", fit.dispersion, panels.DISPERSION))
for name, values, label in measures:
    panels.paired_fits(axes[name], ["T", "D"], values, label, fit.degenerate)
style.letter(list(axes.values()))
page.show(
    fig,
    "6",
    "Tuning functions for target and distractor, from evoked (A, B, E) and induced (C, D, H) "
    "power. E and H: means between the dashed lines. F and G: Gaussian fits to each person's "
    "evoked functions, for target (T) and distractor (D). Shading and bars are standard errors. "
    + panels.HOLLOW,
)

# %%
tests = effects(3, "evoked") | effects(3, "induced")
differences = {
    "exp3-attention-amplitude": fit.amplitude[:, 0] - fit.amplitude[:, 1],
    "exp3-attention-dispersion": fit.dispersion[:, 0] - fit.dispersion[:, 1],
}
resolved = {}
for name, difference in differences.items():
    tests[name] = t_test(difference)
    resolved[name] = resolved_t_test(difference, fit.degenerate)

# %% the claims about Figure 6 tags=["hide-input"]
report_tests(page, tests, "Randomisation tests on F, and paired t tests on all fits.")
rows = [(describe(page, name), in_words(test)) for name, test in resolved.items()]
page.table(
    pd.DataFrame(rows, columns=["Test", "Without degenerate fits"]),
    f"{count_degenerate(fit)} The claims keep them all, since the paper mentions no excluded fits.",
)

# %% [markdown]
# ## What the shuffle tests
#
# Shuffled labels mimic a world with *no tuning in either condition*. That is the right null for
# the effect of channel. It is not the null of the interaction, *equal tuning in both*, and it
# leaves the conditions' labels as they are. A difference in mean response between conditions
# therefore survives the shuffle, so a large $F$ for the cue can have a large p. An ordinary ANOVA
# with the Greenhouse–Geisser correction tests the interaction directly.

# %%
interactions = {}
for n in CONDITIONS:
    difference = mean_ctf[n, "induced"][:, 0] - mean_ctf[n, "induced"][:, 1]
    interactions[n] = within_anova(difference)

# %% the result in words tags=["hide-input"]
for n, (first, second) in CONDITIONS.items():
    page.say(f"Induced tuning, {first} against {second}: {in_words(interactions[n])}.")

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
