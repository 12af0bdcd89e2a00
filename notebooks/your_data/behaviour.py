# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your reports: precision, guesses and swaps
#
# Give this notebook a table of continuous reports. It splits each person's errors into imprecise
# memories, guesses and reports of the wrong item, says how sure each estimate is, and labels every
# trial. Without a file it runs on a simulated example.
#
# ```
# wmrep run your_data/behaviour -p path trials.csv -p unit degrees
# ```
#
# The table needs the columns `response` and `target`, or `error`. The [manual](overview.md)
# describes the formats.

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep.notebook import Count, Probability, Seed, Unit, for_each, start, stream
from wmrep.report import plots, style
from wmrep.your_data import files, mixtures
from wmrep.your_data.closing import show_methods
from wmrep.your_data.examples import write_example_trials
from wmrep.your_data.methods import behaviour_methods
from wmrep.your_data.plots import estimates, legend_above, panels
from wmrep.your_data.reports import read_files, sort_reports

Model = Literal["swap", "guess"]
Method = Literal["ml", "bays"]

# %% tags=["parameters"]
path: Optional[str] = None  # a CSV, TSV or XLSX file, or a pattern; None runs the example
unit: Optional[Unit] = None  # degrees or radians; required with a file
period: Optional[float] = None  # in that unit; None is a full turn, orientation needs half
condition: Optional[str] = None  # columns, with commas between; None takes condition and set_size
subject: Optional[str] = None  # your name for the column subject
response: Optional[str] = None  # your name for the column response
target: Optional[str] = None  # your name for the column target
error: Optional[str] = None  # a column of response minus target, to use in their place
non_targets: Optional[str] = None  # the other items' columns, with commas between
missing: Optional[str] = None  # codes for a missing angle, such as 999, with commas between
encoding: Optional[str] = None  # code page of a text file, such as cp1251
sheet: Optional[str] = None  # sheet of a workbook
model: Model = "swap"  # the model to report: swap, or guess to ignore non-targets
method: Method = "ml"  # ml, or bays for that toolbox's approximate kappa
fit_bias: bool = False  # also fit a constant shift of the responses
n_bootstrap: Optional[Count] = None  # None is 1000 for a file, 200 for the example
confidence: Probability = 0.95  # of the intervals
threshold: Probability = 0.7  # posterior probability that a trial's label needs
seed: Seed = 0  # for the example and the bootstrap

# %% the set-up and the search for your files tags=["hide-input"]
page = start("your_data/behaviour", source="simulated" if path is None else "user")
if path is None:
    paths = [write_example_trials(page.output("behaviour_example.csv"), seed)]
    unit = unit or "degrees"
    n_bootstrap = n_bootstrap or 200
else:
    paths = files.matching_files(path)
    n_bootstrap = n_bootstrap or 1000
    files.required("unit", unit, "degrees or radians")
fits_file = page.output("behaviour_fits.csv")
trials_file = page.output("behaviour_trials.csv")
methods_file = page.output("behaviour_methods.txt")
files.protect(paths, fits_file, trials_file, methods_file)

# %% [markdown]
# ## What was read
#
# Check these counts first. A *cell* is one subject in one condition, and each gets its own fit.

# %% the reading and checking of the trials tags=["hide-input"]
names = {"subject": subject, "response": response, "target": target, "error": error}
for number, name in enumerate(files.name_list(non_targets), start=1):
    names[f"nontarget_{number}"] = name
factors = None if condition is None else files.name_list(condition)
trials = read_files(
    paths,
    unit=unit,
    columns={ours: yours for ours, yours in names.items() if yours is not None},
    groups=factors or (),
    missing=files.name_list(missing),
    encoding=encoding,
    sheet=sheet,
)
reports = sort_reports(trials, factors, unit=unit, period=period)
page.table(reports.counts, "Trials read, dropped and fitted.")
for warning in reports.warnings:
    page.notice(warning, "warning")

# %% [markdown]
# ## Three models
#
# The *target* model has only reports of the target, with von Mises error. The *guess* model adds
# responses that fall anywhere. The *swap* model adds reports of another item, and so needs the
# non-targets. For the model that we report, we also refit to trials drawn with replacement.


# %%
def analyse(cell):
    options = {"method": method, "fit_bias": fit_bias}
    fits = mixtures.fit_models(cell, **options)
    fit = fits[mixtures.reported(fits, model)]
    rng = stream(seed, "bootstrap", cell.subject, cell.condition)
    draws = mixtures.bootstrap(cell, fit, n_bootstrap, rng, **options)
    return {"fits": fits, "chosen": fit, "interval": mixtures.interval(draws, confidence)}


results = for_each(analyse, reports.cells)
all_fits = [result["fits"] for result in results]
chosen = [result["chosen"] for result in results]
intervals = [result["interval"] for result in results]

# %% the table of fits and the check that they converged tags=["hide-input"]
table = mixtures.fit_table(reports, all_fits, intervals, model)
shown = table[table["reported"]]
conditions = list(shown["condition"].unique())
failed = (~table["converged"]).sum()
if failed:
    page.notice(f"{failed} fits did not converge; see the results' column `converged`.", "warning")

# %% the drawing of the errors tags=["hide-input"]
fig, axes = panels(conditions)
for name, ax in zip(conditions, axes, strict=True):
    own = np.flatnonzero(shown["condition"] == name)
    errors = np.concatenate([reports.cells[k].errors[:, 0] for k in own])
    limit = reports.cells[0].period / 2
    grid = np.linspace(-limit, limit, 361)
    # Each subject's curve counts as often as that subject's trials do in the histogram.
    weights = [chosen[k].n_responses for k in own]
    curve = np.average([chosen[k].density(grid) for k in own], axis=0, weights=weights)
    plots.error_histogram(ax, errors, [], limit=limit)
    ax.plot(grid, curve, color=style.BLACK, lw=1.2)
    if not ax.get_subplotspec().is_first_col():
        ax.set_ylabel("")
page.show(
    fig,
    "errors",
    "Errors of all subjects, and the mean of their fitted densities (line). Swaps are drawn as "
    "evenly spread, which holds if the items were chosen independently.",
)

# %% [markdown]
# ## Which model?
#
# AIC and BIC charge each model for its parameters, BIC more so. Both rank only the models on
# offer. Precision that varies from trial to trial also gives heavy tails, and these models would
# count those as guesses.

# %%
comparison = mixtures.compare_models(table)

# %% the table of the models tags=["hide-input"]
page.table(
    comparison,
    "Each criterion summed over subjects, less that of the best model (0 is best), and the number "
    "of subjects for whom the model is best.",
)

# %% [markdown]
# ## Estimates
#
# SD and guess rate trade off: with few trials or poor memory, a broad peak and a high floor look
# alike, and both intervals grow. An interval is least trustworthy when its rate is near zero.

# %% the figure and table of the estimates tags=["hide-input"]
measures = {"sd": "SD (°)", "p_guess": "Guess rate"}
if (shown["model"] == "swap").any():
    measures["p_swap"] = "Swap rate"
if fit_bias:
    measures["bias"] = "Bias (°)"
people = sorted(shown["subject"].unique(), key=files.natural_key)

fig, axes = plt.subplots(len(measures), figsize=(style.WIDTH, 1.6 * len(measures) + 1), sharex=True)
for (name, label), ax in zip(measures.items(), axes, strict=True):
    estimates(ax, shown, name, people)
    ax.set_ylabel(label)
axes[-1].set_xlabel("Subject")
legend_above(fig, axes[0])
page.show(fig, "estimates", f"Each cell's estimates, with {confidence:.0%} bootstrap intervals.")

means = shown.groupby("condition", sort=False)[list(measures)].agg(["mean", "sem"])
means = means.rename(columns={**measures, "sem": "SEM"}).rename_axis("Condition")
page.table(means, "Means over subjects, and their standard errors.")

# %% [markdown]
# ## A label for each trial
#
# A trial gets the kind that probably produced it, or *uncertain* if none passes `threshold`. A
# guess that lands near the target looks like a memory, so these counts understate the guess rate.

# %%
labelled = mixtures.labelled_trials(reports, chosen, threshold)

# %% the count of the labels and the writing of the results tags=["hide-input"]
counts = [labelled["mixture_label"].iloc[rows].value_counts() for rows in reports.rows]
kinds = [*mixtures.RESPONSE_KINDS, "uncertain"]
counts = pd.DataFrame(counts, shown["condition"]).reindex(columns=kinds).fillna(0).astype(int)
page.table(counts.groupby(level=0, sort=False).sum().rename_axis("Condition"), "Trials by label.")

files.write_csv(table, fits_file)
files.write_csv(labelled, trials_file)
page.say(f"The fits are in `{fits_file.name}` and the labelled trials in `{trials_file.name}`.")

# %% [markdown]
# ## Methods paragraph
#
# Written from this run's parameters, for you to check and adapt.

# %% the writing of the methods paragraph tags=["hide-input"]
paragraphs = behaviour_methods(
    reports,
    model=model,
    method=method,
    fit_bias=fit_bias,
    n_bootstrap=n_bootstrap,
    confidence=confidence,
    threshold=threshold,
    seed=seed,
)
show_methods(page, paragraphs, methods_file)
