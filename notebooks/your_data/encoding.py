# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your epochs: is the feature in the pattern of power?
#
# Give this notebook epochs and the angle that was shown or remembered in each. It reconstructs
# channel tuning functions (CTFs) over time and frequency, by condition if you like, and tests them.
# Without files it runs on a simulated example, in which alpha is tuned from 200 ms on.
#
# ```
# wmrep run your_data/encoding -p path "sub-*-epo.fif" -p angle location
# ```
#
# The [manual](overview.md) describes the formats and where the labels come from.

# %% imports tags=["hide-input"]
from typing import Literal, Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import analytic_band
from wmrep.core.encoding import channel_offsets
from wmrep.core.stats import group_map_test, shuffle_map_test
from wmrep.data.labels import LabelColumns
from wmrep.notebook import Count, Probability, Seed, for_each, start, stream
from wmrep.report import plots, style
from wmrep.your_data import angles, files, inference, tuning
from wmrep.your_data.closing import show_methods
from wmrep.your_data.epoch_opening import channel_table, describe
from wmrep.your_data.epochs import Selection, find_recordings, input_files, load, random_key
from wmrep.your_data.examples import TuningExample, example_group
from wmrep.your_data.methods import encoding_methods
from wmrep.your_data.opening import Opening
from wmrep.your_data.plots import drawable, legend_above, outlined_map, panels
from wmrep.your_data.reports import period_in_degrees
from wmrep.your_data.survey import frequency_grid, nearest_samples, survey

Power = Literal["total", "evoked"]
AngleUnit = Literal["degrees", "radians", "bins"]

# %% tags=["parameters"]
path: Optional[str] = None  # your FIF, SET or MAT files, as a pattern; None runs the example
subject: Optional[str] = None  # whose each file is, such as {subject}_*; None goes by their names
angle: Optional[str] = None  # the column that holds each epoch's angle; your own files need it
unit: AngleUnit = "degrees"  # the unit of the angles, or bins if they are codes such as 1 to 8
period: Optional[float] = None  # the angle after which the feature repeats; None is a full turn
condition: Optional[str] = None  # the column of conditions; None pools all epochs of your files
levels: Optional[str] = None  # the conditions to keep, with commas between; None keeps all
labels: Optional[str] = None  # the path of the tables of labels with {subject} in it, or metadata
match: Optional[str] = None  # the column that numbers the trials in both the epochs and the table
missing: Optional[str] = None  # the codes for a missing label, such as 999, with commas between
encoding: Optional[str] = None  # the code page of the tables of labels, such as cp1251
sheet: Optional[str] = None  # the sheet that holds the labels, if the tables are workbooks
drop_marked: Optional[bool] = None  # whether to drop epochs that EEGLAB marked as artifacts
channel_type: Optional[str] = None  # the type of sensors to use (eeg, mag or grad), if they vary
channels: Optional[str] = None  # the channels to use, with commas between; None takes all good ones
exclude: Optional[str] = None  # the channels to leave out besides the bad ones, with commas between
band: tuple[float, float] = (8, 12)  # the band of interest, in Hz
freqs: tuple[float, float, float] = (6, 30, 2)  # the map's first and last frequency and step, in Hz
power: Power = "total"  # the power to analyse: total, or evoked for the phase-locked part
window: Optional[tuple[float, float]] = None  # the seconds to analyse; None avoids the filter edges
step: float = 0.04  # the time between the samples analysed, in seconds
n_bins: Count = 8  # the number of bins and of model channels; the first is centred on an angle of 0
basis_power: Optional[float] = None  # the exponent of the basis functions; None is n_bins minus 1
n_blocks: Count = 3  # the number of blocks for cross-validation
n_iterations: Count = 10  # the number of random assignments of trials to blocks
n_permutations: Optional[Count] = None  # the number of sign flips (1000) or shuffles (200) per test
alpha: Probability = 0.05  # the significance level of each test
seed: Seed = 0  # the seed of the example and of every random step

# %% the set-up and the search for your files tags=["hide-input"]
page = start("your_data/encoding", source="simulated" if path is None else "user")
opening = Opening()
if path is None:
    recordings = example_group(TuningExample, seed)
    angle = angle or "angle"
    condition = condition or "load"
else:
    with opening.listening():
        recordings = find_recordings(path, labels, subject)
    files.required("angle", angle, "the column that holds each epoch's angle")
tuning_file = page.output("encoding_tuning.csv")
slopes_file = page.output("encoding_slopes.csv")
methods_file = page.output("encoding_methods.txt")
files.protect(input_files(recordings), tuning_file, slopes_file, methods_file)

# %% [markdown]
# ## What was read

# %% the reading and checking of the epochs tags=["hide-input"]
turn = period_in_degrees(period, "degrees" if unit == "bins" else unit)
codes = tuple(files.name_list(missing))
selection = Selection(
    LabelColumns(angle, unit, condition, codes, encoding, sheet, n_bins, turn),
    levels=files.name_list(levels),
    channel_type=channel_type,
    channels=files.name_list(channels),
    exclude=files.name_list(exclude),
    match=match,
    drop_marked=drop_marked,
)
with opening.listening():
    found = survey(recordings, selection)
    angles.doubt_missing_code(found, unit)
    if period is None:
        angles.doubt_period(found, angle, unit)
conditions = found.conditions
describe(opening, found, selection)
page.table(found.table(), f"Each subject's epochs. Kept counts {' + '.join(conditions)}.")
page.table(channel_table(found), "The channels that were used and left out.")

# %%
if basis_power is None:
    basis_power = n_bins - 1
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
    strengths = for_each(
        angles.band_harmonics, recordings, selection=selection, band=band, times=times, power=power
    )
    with opening.listening():
        angles.doubt_opposite_angles(strengths)

# %% [markdown]
# ## From voltage to tuning
#
# In each band we filter the whole epoch and fit the model at every step in time. All conditions
# train one model, with equally many trials, and each is tested on its own held-out block. Slopes
# from separate models would differ with the noise in their training data alone.
#
# A test across people needs six of them. With fewer we repeat the whole analysis on shuffled
# angles, which takes longer and speaks of these people only.

# %%
is_group = len(recordings) >= inference.MIN_GROUP
if is_group:
    n_permutations = n_permutations or 1000
    n_shuffles = 0
else:
    n_permutations = n_permutations or 200
    n_shuffles = n_permutations


def reconstruct(recording):
    data, contents = load(recording, selection, warn=False)
    bins = model.bins(contents)
    keep = nearest_samples(contents, times)
    ctfs, slopes, nulls = [], [], []
    for low, high in bands:
        signal = analytic_band(data, contents.sfreq, low, high, keep=keep)
        if power == "total":
            signal = np.abs(signal) ** 2
        # Every band gets the same blocks and shuffles, so the null keeps their dependence.
        block_rng = stream(seed, "blocks", random_key(recording))
        shuffle_rng = stream(seed, "shuffles", random_key(recording))
        ctf, slope = model.fit(signal, bins, contents.condition, block_rng)
        ctfs.append(ctf)
        slopes.append(slope)
        nulls.append(model.null(signal, bins, contents.condition, n_shuffles, shuffle_rng))
    return {"ctf": ctfs[0], "slopes": np.stack(slopes, axis=-2), "nulls": np.stack(nulls, axis=-2)}


results = for_each(reconstruct, recordings)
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
# The slope says how sharply a CTF rises to the channel of the true angle; 0 is no information. The
# filter spreads an effect both ways in time, so it can seem to begin before its cause.
#
# If you choose evoked power, note that a mean of *n* trials keeps 1/*n* of the power that is not
# phase-locked. Tuning in evoked power therefore does not prove phase locking.

# %% the drawing of the tuning functions tags=["hide-input"]
offsets = channel_offsets(n_bins, model.period)
mean = ctfs.mean(axis=0)
fig, axes = panels(conditions, columns=3)
for ax, ctf in zip(axes, mean, strict=True):
    mesh = plots.tuning_map(ax, times, offsets, ctf, vmin=mean.min(), vmax=mean.max())
    if not ax.get_subplotspec().is_first_col():
        ax.set_ylabel("")
fig.colorbar(mesh, ax=axes, label=plots.RESPONSE)
page.show(fig, "tuning", f"Centred CTFs from {power} power, {name}, averaged over subjects.")

# %% the drawing of the slopes tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.2), width_ratios=[2, 1])
later = times >= min(0, times[-1])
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
    f"A: CTF slope, {name}; bars mark {marks}. B: the CTF averaged from "
    f"{1000 * times[later][0]:g} to {1000 * times[-1]:g} ms."
)
if len(recordings) > 1:
    caption += " Shading is the standard error over subjects."
page.show(fig, "slopes", caption)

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
page.table(inference.summary(named, times, grid), f"{kind}, on the CTF slope.")
if len(conditions) > 1 and not is_group:
    page.notice(f"Conditions were not compared: that takes {inference.MIN_GROUP} subjects.")

# %% the writing of the results tags=["hide-input"]
rows = {"subject": [recording.name for recording in recordings], "condition": conditions}
by_offset = {**rows, "time_s": times, "offset_degrees": offsets}
table = files.long_table({**rows, "band": range(len(bands)), "time_s": times}, slope=slopes)
table[["low_hz", "high_hz"]] = np.array(bands, dtype=float)[table["band"]]
files.write_csv(files.long_table(by_offset, response=ctfs), tuning_file)
files.write_csv(table, slopes_file)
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
