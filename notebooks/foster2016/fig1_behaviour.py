# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figure 1: the tasks, and how well people did them
#
# Did people hold the location precisely enough for a precise neural code to be plausible? Foster
# and colleagues found that reports scattered by only 5 to 7° around the true location, that it was
# almost never forgotten, and that nine change detection responses in ten were correct.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import pandas as pd

from wmrep import fit_mixture
from wmrep.data.layout import FieldNotFound
from wmrep.notebook import Paper, Scale, Seed, Source, start
from wmrep.report import plots, style
from wmrep.studies import foster2016
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.plots import task

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator
subjects: Optional[list[int]] = None  # subject numbers in each experiment; None goes by scale
fit_bias: bool = True  # also fit the mean of the errors

# %% the set-up of the page tags=["hide-input"]
page = start("foster2016/fig1_behaviour", fit_bias=Paper(True))

# %%
people = {
    experiment: foster2016.subjects(experiment, source, scale, subjects, seed=seed, eeg=False)
    for experiment in design.EXPERIMENTS
}

# %% the size of the samples tags=["hide-input"]
for experiment, group in people.items():
    page.sample(len(group), paper=design.N_SUBJECTS, group=f"Experiment {experiment}")

# %% [markdown]
# ## Figure 1: three experiments, two tasks
#
# A disc appears anywhere on a circle with a radius of 4° of visual angle. Locations and errors are
# angles around that circle, out of 360°. The disc's location must be reported or recognised two
# seconds after its onset. Experiment 2 keeps the disc in view for longer. Experiment 3 changes the
# response, so that it cannot be prepared during the delay.

# %% the drawing of Figure 1 tags=["hide-input"]
fig, axes = plt.subplots(2, figsize=(style.WIDTH, 4.8))
task(axes[0], (1, 2), "Delayed estimation (experiments 1 and 2)")
task(axes[1], (3,), "Change detection (experiment 3)")
style.letter(axes)
page.section("simulated", note="A diagram of the task; it shows no data.").show(
    fig, "1", "A trial of delayed estimation (A) and of change detection (B), not to scale."
)

# %% [markdown]
# ## Precision and forgetting
#
# A plain SD of the errors mixes two things: how precise a memory is, and how often there is none.
# The [mixture model](../methods/lesson1_mixture.ipynb) parts them. It describes each person's
# errors as a von Mises bell, whose width `sd` is the imprecision, on a uniform floor of guesses,
# whose share `p_guess` is the probability of forgetting. Every trial counts, also those whose EEG
# was rejected.

# %%
errors = {e: [person.behaviour()["error"] for person in people[e]] for e in (1, 2)}
fits = {
    e: [fit_mixture(error, 0, unit="degrees", fit_bias=fit_bias) for error in errors[e]]
    for e in errors
}
sd = {e: [fit.sd for fit in fits[e]] for e in fits}
guess = {e: [fit.p_guess for fit in fits[e]] for e in fits}

try:
    accuracy = {3: [100 * person.behaviour()["correct"].mean() for person in people[3]]}
except FieldNotFound:
    accuracy = {}

summary = {}
for name, measure in (("sd", sd), ("guess", guess), ("accuracy", accuracy)):
    for e, values in measure.items():
        summary[name, e] = pd.Series(values).agg(["mean", "std"])

# %% the notices of failed fits and missing data tags=["hide-input"]
failed = sum(not fit.converged for fit in fits[1] + fits[2])
if failed:
    page.notice(f"{failed} of the fits did not converge.", "warning")
if not accuracy:
    page.notice(
        "Experiment 3's files have no accuracy under any name that the loader expects. Run "
        "`wmrep inspect foster2016` to see their fields, and override experiment3.outcome."
    )
    for statistic in ("mean", "spread"):
        page.not_run(f"exp3-accuracy-{statistic}", "the accuracy field of experiment 3")

# %% the drawing of errors, fits and accuracy tags=["hide-input"]
fig, axes = plt.subplot_mosaic("AAABBB;CCDDEE", figsize=(style.WIDTH, 4.8))
for panel, e, colour in (("A", 1, style.BLUE), ("B", 2, style.RED)):
    plots.error_histogram(
        axes[panel], pd.concat(errors[e]), fits[e], limit=40.5, n_bins=27, colour=colour
    )
    axes[panel].set(title=f"Experiment {e}", xticks=range(-40, 41, 20))
axes["B"].sharey(axes["A"])
axes["A"].set_ylim(0, 1.05 * max(axes[panel].dataLim.ymax for panel in "AB"))
plots.subject_points(axes["C"], sd, "Circular SD (°)")
plots.subject_points(axes["D"], guess, "Probability of forgetting")
plots.subject_points(axes["E"], accuracy, "Correct (%)")
if accuracy:
    axes["E"].collections[0].set_color(style.GREEN)
for panel in "CDE":
    axes[panel].set_xlabel("Experiment")
style.letter(list(axes.values()))
page.show(
    fig,
    "behaviour",
    "A, B: everyone's errors within 40° of the sample, under the mean fitted density. C, D: each "
    "person's mixture parameters. E: accuracy in change detection. Black: mean and standard "
    "error. The paper gives these results in its text.",
)

# %% the claims and the result in words tags=["hide-input"]
for (name, e), statistics in summary.items():
    page.claim(f"exp{e}-{name}-mean", statistics["mean"])
    page.claim(f"exp{e}-{name}-spread", statistics["std"])
page.say(
    f"Remembered reports scattered by {summary['sd', 1]['mean']:.1f}° in experiment 1 and "
    f"{summary['sd', 2]['mean']:.1f}° in experiment 2; a location bin of the EEG analysis is 45° "
    f"wide. The location was forgotten on {summary['guess', 1]['mean']:.1%} and "
    f"{summary['guess', 2]['mean']:.1%} of trials."
)
if accuracy:
    page.say(f"In experiment 3, {summary['accuracy', 3]['mean']:.1f}% of responses were correct.")

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
