# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Calibration: how often do the tests cry wolf?
#
# A test at the 5% level should find an effect in 5% of the studies that have none. Here each
# chapter's generator runs with its effect at zero, many times over, and the kinds of test that the
# chapter uses give their p-values. The studies are small (few trials, samples and resamples) so
# that there can be many; a valid test keeps its level at any size.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import pandas as pd

from wmrep.notebook import Count, Paper, Probability, Scale, Seed, for_each, start, stream
from wmrep.report import style
from wmrep.studies.calibration import NULL_STUDIES, rejection_rates

# %% tags=["parameters"]
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generators and every random step
n_studies: Optional[Count] = None  # simulated studies for each chapter
alpha: Probability = 0.05  # the level of every test

# %% the set-up of the page tags=["hide-input"]
page = start("calibration/false_positives", n_studies=Paper(400, quick=20))

# %%
seeds = stream(seed, "null studies").integers(2**31, size=n_studies).tolist()
by_chapter = {}
for name, study in NULL_STUDIES.items():
    p_values = for_each(study, seeds)
    by_chapter[name] = rejection_rates(p_values, alpha)
rates = pd.concat(by_chapter, names=["Chapter", "Test"])

# %% the drawing of the rates tags=["hide-input"]
fig, ax = plt.subplots(figsize=(style.WIDTH, 1 + 0.22 * len(rates)))
for colour, (chapter, rows) in zip(style.COLOURS, rates.groupby(level=0, sort=False), strict=False):
    places = rates.index.get_indexer(rows.index)
    ax.hlines(places, rows["low"], rows["high"], color=colour)
    ax.plot(rows["rate"], places, "o", color=colour, label=chapter, clip_on=False)
ax.axvline(100 * alpha, color=style.BLACK, ls=":")
ax.set_yticks(range(len(rates)), rates.index.get_level_values("Test"), size=8)
ax.set(xlabel="False positives (% of studies)", xlim=0, ylim=(len(rates), -1))
fig.legend(loc="outside upper center", ncols=len(NULL_STUDIES))
page.section("simulated", note="No planted effect.").show(
    fig,
    "false-positives",
    f"Share of {n_studies} studies without an effect in which each test rejects, with its exact "
    "95% interval. The dotted line is the nominal level.",
)

# %% the table and its summary tags=["hide-input"]
names = {"rate": "False positives (%)", "low": "95% interval from", "high": "to"}
page.table(rates.rename(columns=names), f"Each test in {n_studies} studies.")
above = [f"{test} ({chapter})" for chapter, test in rates.index[rates["low"] > 100 * alpha]]
count = f"The interval lies wholly above {alpha:.0%} for {len(above)} of the {len(rates)} tests"
if above:
    count += f": {'; '.join(above)}"
page.say(f"{count}. By chance alone, up to {0.025 * len(rates):.1f} such tests are expected.")

# %% [markdown]
# ## Reading it
#
# - Few studies give wide intervals, which expose only a gross fault. The paper scale narrows them.
# - A rate below the line costs power but does not mislead. Some tests are built that way, such as
#   one that compares a mean of many splits with a null of single splits.
# - The rate is for one test. A map of uncorrected tests marks that share of its points in *every*
#   study, as [Foster's chapter](../foster2016/how_far.ipynb) shows.
# - Pagnotta's MEG tests run with no systematic difference in trial counts; [with
#   one](../pagnotta2024/how_far.ipynb), two of them are biased.
# - Mamashli's mixed model is simulated with people who do not differ in their gain.
#   [On the authors' accuracies](../mamashli2021/evidence.ipynb) it rejects too often, so its row
#   is no all-clear.
# - Two of Pagnotta's comparisons have no state of "no effect", and so no row. Trial types are
#   defined by their errors, so they always differ in precision; and frequency always varies more
#   over trials than within a short window.
# - A calibrated test can still answer the wrong question. The closing page of each chapter
#   looks at effects that are real but are not the one claimed.
