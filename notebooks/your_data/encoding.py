# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Is the remembered feature in the pattern of power in your epochs?
#
# Give this notebook {term}`epochs <epoch>` and the angle that was shown or remembered in each. It
# reconstructs {term}`channel tuning functions <channel tuning function>` (CTFs) over time and
# frequency, and tests them. Without files it runs on a simulated example, in which
# {term}`alpha` is tuned from 200 ms on.
#
# The [manual](overview.md) says what to do with files from MNE, EEGLAB, ERPLAB or FieldTrip.
#
# ```
# wmrep run your_data/encoding -p path "sub-*-epo.fif" -p angle location
# ```

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band
from wmrep.core.encoding import channel_offsets
from wmrep.core.stats import group_map_test, shuffle_map_test
from wmrep.io import write_csv
from wmrep.notebook import Count, Probability, Seed, for_each, start, stream
from wmrep.report import literal, p_value, plots, style
from wmrep.your_data import (
    MIN_GROUP,
    Opening,
    cluster_table,
    drawable,
    encoding_methods,
    frequency_grid,
    legend_above,
    long_table,
    open_epochs,
    outlined_map,
    panels,
    show_methods,
    tuning,
)

Power = Literal["total", "evoked"]
AngleUnit = Literal["degrees", "radians", "bins"]

# %% tags=["parameters"]
# After a change, run this cell and all cells below it.
path: Optional[str] = None  # Your FIF, SET or MAT files, as a pattern; None runs the example
subject: Optional[str] = None  # Whose each file is, such as {subject}_*; None goes by their names
angle: Optional[str] = None  # The column that holds each epoch's angle; your own files need it
unit: AngleUnit = "degrees"  # The unit of the angles, or bins if they are codes such as 1 to 8
period: Optional[float] = None  # The angle after which the feature repeats; None is a full turn
condition: Optional[str] = None  # The column of conditions; None pools all epochs of your files
levels: Optional[str] = None  # The conditions to keep, with commas between; None keeps all
labels: Optional[str] = None  # The path of the tables of labels with {subject} in it, or metadata
match: Optional[str] = None  # The column that numbers the trials in both the epochs and the table
missing: Optional[str] = None  # The codes for a missing label, such as 999, with commas between
encoding: Optional[str] = None  # The code page of the tables of labels, such as cp1251
sheet: Optional[str] = None  # The sheet that holds the labels, if the tables are workbooks
drop_marked: Optional[bool] = None  # Whether to drop epochs that EEGLAB marked as artifacts
channel_type: Optional[str] = None  # The type of sensors to use (eeg, mag or grad), if they vary
channels: Optional[str] = None  # The channels to use, with commas between; None takes all good ones
exclude: Optional[str] = None  # The channels to leave out besides the bad ones, with commas between
band: tuple[float, float] = (8, 12)  # The band of interest, in Hz
freqs: tuple[float, float, float] = (6, 30, 2)  # The map's first and last frequency and step, in Hz
power: Power = "total"  # The power to analyse: total, or evoked for the phase-locked part
window: Optional[tuple[float, float]] = None  # The seconds to analyse; None avoids the filter edges
step: float = 0.04  # The time between the samples analysed, in seconds
n_bins: Count = 8  # The number of bins and of model channels; the first is centred on an angle of 0
basis_power: Optional[float] = None  # The exponent of the basis functions; None is n_bins minus 1
n_blocks: Count = 3  # The number of blocks for cross-validation
n_iterations: Count = 10  # The number of random assignments of trials to blocks
n_permutations: Optional[Count] = None  # The number of sign flips (1000) or shuffles (200) per test
alpha: Probability = 0.05  # The significance level of each test
seed: Seed = 0  # The seed of the example and of every random step

# %% the set-up tags=["hide-input"]
page = start("your_data/encoding", source="simulated" if path is None else "user")
opening = Opening()
if path is None:
    angle = angle or "angle"
    condition = condition or "load"
tuning_file = page.output("encoding_tuning.csv")
slopes_file = page.output("encoding_slopes.csv")
methods_file = page.output("encoding_methods.txt")

# %% [markdown]
# ## The epochs and channels of each subject

# %% the reading and checking of the epochs tags=["hide-input"]
people, found = open_epochs(
    page,
    opening,
    path,
    results=[tuning_file, slopes_file, methods_file],
    seed=seed,
    subject=subject,
    angle=angle,
    unit=unit,
    period=period,
    n_bins=n_bins,
    condition=condition,
    levels=levels,
    labels=labels,
    match=match,
    missing=missing,
    encoding=encoding,
    sheet=sheet,
    drop_marked=drop_marked,
    channel_type=channel_type,
    channels=channels,
    exclude=exclude,
)
conditions = found.conditions

# %% [markdown]
# ## The method, on one person
#
# An {term}`inverted encoding model` learns how each angle shows in the power at the sensors, and
# then reads the angle back from other trials {cite:p}`foster2016`. Each step below is one that the
# group's analysis also uses, so a change to a step reaches every figure.
#
# ### 1. Set up the model, the bands and the times
#
# The first band is the band of interest, and the others make up the map over frequencies.

# %%
if basis_power is None:
    basis_power = n_bins - 1
turn = people[0].period  # in degrees
model = tuning.Model(conditions, turn, n_bins, basis_power, n_blocks, n_iterations)

# %% the check that the epochs are many and long enough tags=["hide-input"]
for contents in found.subjects:
    model.bins(contents)  # too few trials in a bin stop the run here, not at that subject
tuning.check_band(found, band)

# %%
lowest, highest, width = freqs
asked = frequency_grid(lowest, highest, width)
grid = tuning.usable_frequencies(found, asked, width)
bands = [band]
for centre in grid:
    bands.append((centre - width / 2, centre + width / 2))
times = found.times(window, step, margin=tuning.edge(bands))

# %% the notice of a narrower map, and the check for orientations tags=["hide-input"]
if len(grid) < len(asked):
    opening.dropped(
        f"The epochs' length and rate allow a map from {grid[0]:g} to {grid[-1]:g} Hz only."
    )
if path is not None and period is None:
    with opening.listening():
        tuning.doubt_orientations(people, band, times, power)

# %% [markdown]
# ### 2. Measure the power
#
# We filter each whole epoch and take its {term}`analytic signal`, whose squared size is the
# {term}`total power`. For {term}`evoked power` the signal stays complex, because the model then
# averages the trials before it squares.


# %%
def band_signal(data, contents, low, high):
    keep = tuning.nearest_samples(contents, times)
    analytic = analytic_band(data, contents.sfreq, low, high, keep=keep)
    return np.abs(analytic) ** 2 if power == "total" else analytic


data, contents = people[0].load()
signal = band_signal(data, contents, *band)  # trials x sensors x times

# %% [markdown]
# ### 3. Train the model, and test it on other trials
#
# The trials are sorted into bins of angles and averaged in {term}`blocks <block>`. All conditions
# train one model, with equally many trials, and each is tested on its own held-out block
# {cite:p}`sutterer2019`. The {term}`slope` says how sharply a CTF rises to the channel of the true
# angle, and 0 means no information. Slopes from separate models would differ with the noise in
# their training data alone.


# %%
def fit_tuning(person, contents, signal):
    rng = stream(seed, "blocks", person.key)  # every band gets the same blocks
    return model.fit(signal, model.bins(contents), contents.condition, rng)


own_ctf, _ = fit_tuning(people[0], contents, signal)  # conditions x times x channels

# %% the drawing of one person's tuning tags=["hide-input"]
del data, signal  # each job loads its own subject
offsets = channel_offsets(n_bins, model.period)
later = times >= min(0, times[-1])
span = f"from {1000 * times[later][0]:g} to {1000 * times[-1]:g} ms"
fig, ax = plt.subplots(figsize=(style.WIDTH, 2.4))
for k, label in enumerate(drawable(conditions)):
    curve = own_ctf[None, k, later].mean(axis=1)
    plots.tuning_curve(ax, offsets, curve, color=style.COLOURS[k], label=label)
fig.legend(loc="outside right center")
page.show(fig, "one-person", f"The CTF of {people[0].name}, averaged {span}.")

# %% [markdown]
# ## The same steps for everyone
#
# A {term}`cluster test` across people needs six of them. With fewer we repeat the whole analysis on
# shuffled angles, which takes longer and speaks of these people only.

# %%
is_group = len(people) >= MIN_GROUP
if is_group:
    n_permutations = n_permutations or 1000
    n_shuffles = 0
else:
    n_permutations = n_permutations or 200
    n_shuffles = n_permutations


def reconstruct(person):
    data, contents = person.load()
    ctfs, slopes, nulls = [], [], []
    for low, high in bands:
        signal = band_signal(data, contents, low, high)
        ctf, slope = fit_tuning(person, contents, signal)
        ctfs.append(ctf)
        slopes.append(slope)
        # Every band gets the same shuffles, so the null keeps their dependence.
        rng = stream(seed, "shuffles", person.key)
        nulls.append(model.null(signal, model.bins(contents), contents.condition, n_shuffles, rng))
    return {"ctf": ctfs[0], "slopes": np.stack(slopes, axis=-2), "nulls": np.stack(nulls, axis=-2)}


results = for_each(reconstruct, people)
# slopes is subjects x conditions x bands x times; band 0 is the band of interest.
slopes = np.array([result["slopes"] for result in results])
ctfs = np.array([result["ctf"] for result in results])
nulls = np.array([result["nulls"] for result in results])

# %%
name = f"{band[0]:g}–{band[1]:g} Hz"
views = {name: 0, "all frequencies": slice(1, None)}
options = {"alpha": alpha, "n_permutations": n_permutations, "seed": stream(seed, "signs")}
tests, contrasts = {}, {}
for k, level in enumerate(conditions):
    for view, rows in views.items():
        values = slopes[:, k, rows]
        if is_group:
            tests[level, view] = group_map_test(values, "greater", **options)
        else:
            tests[level, view] = shuffle_map_test(values, nulls[:, :, k, rows], alpha=alpha)
        if is_group and k > 0:
            change = values - slopes[:, 0, rows]
            contrasts[level, view] = group_map_test(change, "two-sided", **options)

# %% [markdown]
# ## Tuning over time
#
# The filter spreads an effect both ways in time, so it can seem to begin before its cause.
#
# If you choose evoked power, note that a mean of *n* trials keeps 1/*n* of the power that is not
# phase-locked. Tuning in evoked power therefore does not prove phase locking.

# %% the drawing of the tuning functions tags=["hide-input"]
mean = ctfs.mean(axis=0)
fig, axes = panels(conditions, columns=3)
for ax, ctf in zip(axes, mean, strict=True):
    mesh = plots.tuning_map(ax, times, offsets, ctf, vmin=mean.min(), vmax=mean.max())
    if not ax.get_subplotspec().is_first_col():
        ax.set_ylabel("")
fig.colorbar(mesh, ax=axes, label=plots.RESPONSE)
page.show(fig, "tuning", f"Centred CTFs from {power} power, {name}, averaged over subjects.")

# %% the drawing of the slopes, and the answer tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.2), width_ratios=[2, 1])
for k, label in enumerate(drawable(conditions)):
    colour = style.COLOURS[k]
    plots.time_course(left, times, slopes[:, k, 0], plots.SLOPE, color=colour, label=label)
    plots.mark_times(left, times, tests[conditions[k], name].marked, colour, 0.97 - 0.035 * k)
    plots.tuning_curve(right, offsets, ctfs[:, k, later].mean(axis=1), color=colour)
left.margins(y=0.06 + 0.05 * len(conditions))
legend_above(fig, left)
style.letter([left, right])
marks = f"clusters above zero with a corrected p ≤ {alpha:g}"
caption = (
    f"A: the slope of the channel tuning function at {name}; bars mark {marks}. B: the function "
    f"itself, averaged {span}."
)
if len(people) > 1:
    caption += " Shading is the standard error over subjects."
page.show(fig, "slopes", caption)
answers = []
for level in conditions:
    test = tests[level, name]
    which = f" for {literal(level)}" if condition else ""
    verdict = "above zero" if test.p <= alpha else "not reliably above zero"
    answers.append(f"{verdict}{which} ({p_value(test.p)})")
page.say(f"At {name} the slope is {', and '.join(answers)}.")

# %% [markdown]
# ## Which frequencies?
#
# The filters are three cycles long and pass more than their nominal band, so neighbouring rows
# overlap. Eye movements toward a location can also carry it: rule them out before you interpret.

# %% the drawing of the frequency maps tags=["hide-input"]
maps = slopes[:, :, 1:].mean(axis=0)
fig, axes = panels(conditions, columns=3, height=2.6)
for ax, level, values in zip(axes, conditions, maps, strict=True):
    marked = tests[level, "all frequencies"].marked
    mesh = outlined_map(ax, times, grid, values, marked, np.abs(maps).max())
    if not ax.get_subplotspec().is_first_col():
        ax.set_ylabel("")
fig.colorbar(mesh, ax=axes, label=plots.SLOPE)
page.show(fig, "frequencies", f"CTF slope from {power} power in each band. Lines enclose {marks}.")

# %% [markdown]
# ## Tests
#
# Each p-value is corrected for its own time course or map, not for the number of tests. The edges
# of what is marked do not say where an effect starts or ends. One condition passing while another
# fails does not show that they differ: that takes the direct comparison.

# %% the table of the tests tags=["hide-input"]
named = {f"{level} above 0, {view}": test for (level, view), test in tests.items()}
for (level, view), test in contrasts.items():
    named[f"{level} against {conditions[0]}, {view}"] = test
kind = "Cluster tests across subjects" if is_group else "Cluster tests against shuffled angles"
page.table(cluster_table(named, times, grid), f"{kind}, on the CTF slope.")
if len(conditions) > 1 and not is_group:
    page.notice(f"Conditions were not compared: that takes {MIN_GROUP} subjects.")

# %% the writing of the results tags=["hide-input"]
rows = {"subject": [person.name for person in people], "condition": conditions}
by_offset = {**rows, "time_s": times, "offset_degrees": offsets}
table = long_table({**rows, "band": range(len(bands)), "time_s": times}, slope=slopes)
table[["low_hz", "high_hz"]] = np.array(bands, dtype=float)[table["band"]]
write_csv(long_table(by_offset, response=ctfs), tuning_file)
write_csv(table, slopes_file)
page.say(f"Each subject's CTFs are in `{tuning_file.name}` and the slopes in `{slopes_file.name}`.")

# %% [markdown]
# ## Methods paragraph
#
# Written from this run's parameters. Add your own recording and preprocessing.

# %% the writing of the methods paragraph tags=["hide-input"]
paragraphs = encoding_methods(
    found,
    model,
    times=times,
    freqs=grid,
    band=band,
    power=power,
    n_permutations=n_permutations,
    alpha=alpha,
    seed=seed,
)
show_methods(page, paragraphs, methods_file)
