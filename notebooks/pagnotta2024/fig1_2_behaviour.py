# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Figures 1 and 2: which trials are swaps?
#
# A person sees three coloured dots and, two seconds later, is asked where each colour was. Some
# answers are precise but point to the wrong dot: the location survived and its link to the colour
# did not. Pagnotta and colleagues found such *swaps* in all 26 people, and used a mixture model to
# sort trials into high performance (HP), low performance (LP) and swaps. Every MEG result in this
# chapter rests on those labels.

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

from wmrep.core.circular import wrap
from wmrep.core.mixture import deviation_histograms
from wmrep.core.stats import group_test
from wmrep.data import open_data
from wmrep.notebook import Paper, Probability, Scale, Seed, Source, for_each, start
from wmrep.report import diagrams, style
from wmrep.studies import pagnotta2024
from wmrep.studies.pagnotta2024 import behaviour, behaviour_plots, design, task

Method = Literal["bays", "ml"]

# %% tags=["parameters"]
source: Source = "simulated"  # simulated or archive
scale: Scale = "quick"  # quick or paper
seed: Seed = 0  # for the generator
subjects: Optional[list[int]] = None  # subject numbers; None takes them by scale
method: Method = "bays"  # bays (the toolbox's approximate kappa) or ml (maximum likelihood)
target_threshold: Probability = 0.95  # all three target posteriors exceed it on an HP trial
swap_threshold: Probability = 0.7  # a non-target posterior exceeds it on a swap trial

# %% the set-up of the page tags=["hide-input"]
page = start(
    "pagnotta2024/fig1_2_behaviour",
    method=Paper("bays"),
    target_threshold=Paper(design.TARGET_THRESHOLD),
    swap_threshold=Paper(design.SWAP_THRESHOLD),
)

# %%
people = pagnotta2024.subjects(source, scale, subjects, seed=seed)

# %% the size of the sample tags=["hide-input"]
page.sample(len(people), paper=design.N_SUBJECTS)

# %% [markdown]
# ## Figure 1: the task
#
# The three dots lie in one hemifield, at least 15° of polar angle apart and 10° from the vertical.
# Their colours come from a circle in CIELAB space, at least 15 of its 180 segments apart. The
# colours are cued in random order, and the person turns a dial to each one's place.

# %% the drawing of Figure 1 tags=["hide-input"]
segments = (15, 70, 135)
places = (55, -5, -60)
examples = {
    "High performance": (52, -2, -63),
    "Single swap": (-8, -2, -63),
    "Reciprocal swap": (-8, 58, -63),
}
fig, axes = plt.subplot_mosaic("aaa;bbw;ccw", figsize=(style.WIDTH, 4.9), width_ratios=(1, 1, 1))
for panel, (name, answers) in zip("abc", examples.items(), strict=True):
    screens = behaviour_plots.trial_screens(segments, places, answers)
    if panel != "a":
        screens = [screens[1], *screens[3:]]  # only the stimulus and the reports
    diagrams.trial_screens(axes[panel], screens, name)
behaviour_plots.wheel(axes["w"])
style.letter([axes["a"], axes["b"]], "ab")
page.section("simulated", note="A diagram of the task; it shows no data.").show(
    fig,
    "1",
    "A trial with three accurate reports (a), and the two kinds of swap (b). The central dot is "
    "the cue and the white dot the response; the ring, which subjects did not see, marks the right "
    "answer. Dots are enlarged. The wheel is clipped to the colours that sRGB can show.",
)

# %% [markdown]
# ## From reports to labels
#
# Each report is modelled as a von Mises error around the target, the same error around one of the
# two other items, or a guess (see the [first lesson](../methods/lesson1_mixture.ipynb)).
# One fit to all of a person's reports gives each report a posterior probability of the three. A
# trial is a swap if any report is probably of a non-target, HP if all three are almost surely of
# the target, and otherwise LP. As in the paper, we then count the trials whose MEG was kept, and
# fit the model again within each type.
#
# The thresholds act on posteriors, not on errors. The same three reports can be HP for a person who
# seldom guesses and LP for one who often does, so the counts vary widely between people.


# %%
def label(trials):
    fit = behaviour.fit_reports(trials, method)
    return behaviour.label_trials(
        trials, fit, target_threshold=target_threshold, swap_threshold=swap_threshold
    )


def histograms(trials):
    return deviation_histograms(*behaviour.reports(trials), unit="degrees")


def analyse(person):
    trials = label(person.behaviour()).query("has_meg")
    # One trial's three reports cannot determine the model's three parameters.
    types = {name: part for name, part in trials.groupby("trial_type") if len(part) > 1}
    response, target, _ = behaviour.reports(trials)
    error = pd.Series(np.abs(wrap(response - target)))
    hemifield = trials["hemifield"].to_numpy().repeat(design.N_ITEMS)  # of each report
    parts = {"all": trials, **types}
    return {
        "trials": trials.assign(subject=person.number),
        "histograms": {name: histograms(part) for name, part in parts.items()},
        "kappa": {name: behaviour.fit_reports(part, method).kappa for name, part in types.items()},
        "error": error.groupby(hemifield).mean(),
    }


results = for_each(analyse, people)

# %% [markdown]
# ## Figure 2: responses around targets and non-targets
#
# Swaps should pile up around the non-targets. But items keep a minimum distance, so an accurate
# response is never close to a non-target, and that digs a dip just where the peak should be. To
# see what the histogram would be with no swaps, we give each response the non-targets of other
# trials, placed relative to the target, and subtract the result.

# %%
groups = {}
peaks = {}
for name in ("all", *design.TRIAL_TYPES):
    groups[name] = [r["histograms"][name] for r in results if name in r["histograms"]]
    peaks[name] = group_test([histogram.central_excess(20) for histogram in groups[name]])

# %% the drawing of Figure 2 tags=["hide-input"]
fig, axes = plt.subplots(4, 3, figsize=(style.WIDTH, 8))
for row, kind in enumerate(("target", "non_target", "corrected")):
    behaviour_plots.histogram(axes[0, row], groups["all"], kind)
    axes[0, row].set_title("All trials")
    for ax, name in zip(axes[row + 1], design.TRIAL_TYPES, strict=True):
        ax.sharey(axes[row + 1, 0])
        behaviour_plots.histogram(ax, groups[name], kind, behaviour_plots.TYPE_COLOURS[name])
        ax.set_title(f"{name[0].upper()}{name[1:]} trials")
behaviour_plots.expectation(axes[0, 1], groups["all"])
style.letter(axes[:, 0], "abcd")
page.show(
    fig,
    "2",
    "Deviations of responses in bins of 10°; mean and SD over subjects. a: from the target, from "
    "the non-targets (the orange line is expected with no swaps), and their difference. b to d: "
    "the same three histograms for each trial type.",
)

# %% the claims on the central peak tags=["hide-input"]
page.claim("central-peak", peaks["all"].p)
for name in design.TRIAL_TYPES:
    page.claim(f"central-peak-{name.lower()}", peaks[name].p)
page.say(
    f"Over all trials, the share of responses within 20° of a non-target differs from the "
    f"expected one by {100 * peaks['all'].mean:+.1f} percentage points "
    f"(t({peaks['all'].df}) = {peaks['all'].t:.1f}, one-sided p = {peaks['all'].p:.2g})."
)

# %% [markdown]
# Panel a is the evidence for swaps. Panels b to d check the bookkeeping: a trial is called a swap
# *because* a response lies near a non-target, so those trials show a peak whatever caused it.
#
# ## Counts and precision by trial type


# %%
def describe(values):
    """Summarise a table of subjects x measures."""
    return values.agg(["mean", "std", "min", "max"])


def compare(values, first, second):
    """Run a paired t test between two columns."""
    test = group_test((values[first] - values[second]).dropna(), tail="two-sided")
    return {"Mean difference": test.mean, "t": test.t, "df": test.df, "p": test.p}


trials = pd.concat([r["trials"] for r in results], ignore_index=True)
flags = {name: trials["trial_type"] == name for name in design.TRIAL_TYPES}
flags |= {name: trials["swap_type"] == name for name in design.SWAP_TYPES}
counts = pd.DataFrame(flags).groupby(trials["subject"]).sum()
count_summary = describe(counts)

kappa = pd.DataFrame([r["kappa"] for r in results], columns=design.TRIAL_TYPES)
kappa_summary = describe(kappa)
kappa_tests = {}
for first, second in (("HP", "swap"), ("HP", "LP"), ("swap", "LP")):
    kappa_tests[first, second] = compare(kappa, first, second)


# %% the tables and their claims tags=["hide-input"]
def claim_summary(claim, summary):
    for (statistic, name), value in summary.stack().items():
        page.claim(f"{claim}-{name.lower()}-{statistic}", value)


def claim_test(claim, test):
    page.claim(f"{claim}-t", test["t"])
    page.claim(f"{claim}-p", test["p"])


def as_table(summary):
    return summary.T.set_axis(["Mean", "SD", "Smallest", "Largest"], axis=1).round(2)


page.claim("subjects-with-every-type", counts[list(design.TRIAL_TYPES)].all(axis=1).sum())
claim_summary("count", count_summary)
page.table(as_table(count_summary), "Trials per subject; single and reciprocal divide the swaps.")

claim_summary("kappa", kappa_summary)
page.table(as_table(kappa_summary), "Concentration (kappa) within each trial type.")
rows = {}
for (first, second), test in kappa_tests.items():
    claim_test(f"kappa-{first}-{second}".lower(), test)
    rows[f"{first} − {second}"] = test
page.table(pd.DataFrame.from_dict(rows, orient="index"), "Paired t tests of kappa.")

# %% [markdown]
# HP trials are selected for small errors, which by itself raises their kappa. The comparison that
# matters is swap against LP: the paper uses LP trials as a control that is as imprecise as swaps
# but correctly bound. A large p there fails to show a difference; it does not show equality.
#
# ## Can left and right be pooled?
#
# The MEG analysis mirrors the sensors on left-hemifield trials, so behaviour should not depend on
# the side. The generator treats both sides alike: with simulated people, a small p among these
# four tests is a false positive.

# %%
sides = ["left", "right"]
error = pd.DataFrame([r["error"] for r in results], columns=sides)
by_side = {"error": error}  # each is subjects x sides
for name in design.TRIAL_TYPES:
    side_counts = flags[name].groupby([trials["subject"], trials["hemifield"]]).sum()
    by_side[name] = side_counts.unstack()[sides]

side_summaries = {name: describe(values) for name, values in by_side.items()}
side_tests = {name: compare(values, "left", "right") for name, values in by_side.items()}
unpaired = stats.ttest_ind(error["left"], error["right"])

# %% the tables by hemifield and their claims tags=["hide-input"]
summaries = {}
tests = {}
for name in by_side:
    if name == "error":
        claim = "error"
        heading = "Absolute error (°)"
    else:
        claim = f"count-{name.lower()}"
        heading = f"{name} trials"
    claim_summary(claim, side_summaries[name])
    claim_test(f"{claim}-left-right", side_tests[name])
    summaries[heading] = as_table(side_summaries[name])
    tests[heading] = side_tests[name]
page.claim("hemifield-smallest-p", min(test["p"] for test in tests.values()))
page.table(pd.concat(summaries, names=["Measure", "Hemifield"]), "Behaviour by hemifield.")
page.table(pd.DataFrame.from_dict(tests, orient="index"), "Paired t tests, left minus right.")

published_t = 1.1910
page.say(
    f"For the error the paper gives t(25) = {published_t:.4f} with p = 0.2393. That t has p = "
    f"{2 * stats.t.sf(published_t, 25):.4f} on 25 degrees of freedom and "
    f"{2 * stats.t.sf(published_t, 50):.4f} on 50, which is the number for an unpaired test. An "
    f"unpaired test gives t({unpaired.df:.0f}) = {unpaired.statistic:.2f}, "
    f"p = {unpaired.pvalue:.2g} here."
)

# %% [markdown]
# ## How good are the labels?
#
# In a simulation we know which trials held a binding failure. We also try people who *never* swap
# but sometimes guess. The model expects guesses all around the circle, whereas a sensible person
# guesses within the hemifield, where the non-targets are.

# %%
worlds = {
    "With swaps": {},
    "No swaps, guesses anywhere": {"swap_scale": 0},
    "No swaps, guesses in the hemifield": {"swap_scale": 0, "guess_in_hemifield": True},
}


def label_simulated(number):
    return {name: label(task.simulate_trials(number, seed, **how)) for name, how in worlds.items()}


labelled = for_each(label_simulated, range(1, 9))
pooled = {name: pd.concat([one[name] for one in labelled], ignore_index=True) for name in worlds}
with_swaps = pooled["With swaps"]
truth = with_swaps["true_swaps"].map({0: "none", 1: "single", 2: "reciprocal"})
given = with_swaps["swap_type"].replace("", None).fillna(with_swaps["trial_type"])
confusion = pd.crosstab(truth.rename("True swap"), given, normalize="index")
confusion = confusion.reindex(["none", *design.SWAP_TYPES])
confusion = confusion.reindex(columns=["HP", "LP", *design.SWAP_TYPES], fill_value=0)

rows = {}
for name in worlds:
    excess = group_test([histograms(one[name]).central_excess(20) for one in labelled])
    rows[name] = {
        "True swap trials (%)": 100 * (pooled[name]["true_swaps"] > 0).mean(),
        "Labelled swap (%)": 100 * (pooled[name]["trial_type"] == "swap").mean(),
        "Corrected excess within 20° (points)": 100 * excess.mean,
        "One-sided p": excess.p,
    }

# %% the tables on the labels tags=["hide-input"]
simulated = page.section("simulated", note="Only a generator knows the true swaps.")
simulated.table(
    (100 * confusion).round(1),
    "Labels given to each kind of trial, in % of the row; eight simulated people.",
)
simulated.table(pd.DataFrame.from_dict(rows, orient="index"), "Swaps found, with and without any.")

# %% [markdown]
# A swap between close neighbours looks like an imprecise report, so some true swaps end up among
# the LP trials. And neither the labels nor the corrected histogram can tell a swap from a guess
# that respects the hemifield: read the last row as the floor that such guessing sets.
#
# ## The correction on real data
#
# Two experiments on colour memory, with all trials of two items or more. Under each figure is the
# smallest distance between a target and a non-target: where it is near zero, the expected
# histogram is flat and there is nothing to correct. Zhang and Luck's colours lie whole multiples of
# 24° apart, which leaves a ripple in theirs.

# %% the check that the data are here tags=["hide-input"]
credits = {"zhang-luck2008": "Zhang & Luck 2008", "bays2009": "Bays, Catalao & Husain 2009"}
available = [name for name in credits if page.fetched(name)]


# %%
def central_peak(reports):
    """Measure the peak around the non-targets, with and without the correction."""
    real = []
    for _, own in reports.groupby("subject"):
        non_targets = own.filter(like="nontarget")
        real.append(
            deviation_histograms(own["response"], own["target"], non_targets, unit="radians")
        )
    gaps = wrap(np.degrees(reports.filter(like="nontarget").sub(reports["target"], axis=0)))
    reach = np.radians(20)
    shares = [h.non_target[np.abs(h.centres) <= reach].sum() for h in real]
    flat = 40 / 360
    return {
        "histograms": real,
        "closest": np.nanmin(np.abs(gaps)),
        "over flat": np.mean(shares) - flat,
        "over expected": group_test([h.central_excess(reach) for h in real]),
    }


readers = {"zhang-luck2008": open_data.zhang_luck2008, "bays2009": open_data.bays2009}
studies = {}
for name in available:
    reports = readers[name]()
    studies[name] = central_peak(reports.query("set_size > 1"))

# %% the drawing of both experiments tags=["hide-input"]
for name, study in studies.items():
    credit = credits[name]
    real = study["histograms"]
    fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 2.3))
    for ax, kind in zip(axes, ("target", "non_target", "corrected"), strict=True):
        behaviour_plots.histogram(ax, real, kind)
    behaviour_plots.expectation(axes[1], real)
    fig.suptitle(credit, size=10)
    page.section("open", note=f"{credit}.").show(
        fig,
        f"non-targets-{name}",
        f"The histograms of Figure 2a for {len(real)} people's colour reports: mean and SD. The "
        "orange line is expected with no swaps.",
    )
    raw = study["over flat"]
    excess = study["over expected"]
    page.say(
        f"Non-targets come as close as {study['closest']:.0f}° to the target. The share of "
        f"responses within 20° of one differs by {100 * raw:+.1f} points from a flat histogram, "
        f"and by {100 * excess.mean:+.1f} from the expected one (t({excess.df}) = {excess.t:.1f}, "
        f"one-sided p = {excess.p:.2g})."
    )

# %% [markdown]
# ## Claims

# %% the table of claims tags=["hide-input"]
page.claims()
