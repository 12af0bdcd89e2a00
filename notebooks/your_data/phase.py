# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your epochs: how steady is the phase?
#
# Give this notebook epochs of two conditions, such as correct and wrong trials. It asks whether a
# rhythm keeps its phase longer in one of them, and whether its frequency wanders more. Without
# files it runs on a simulated example, in which alpha's phase drifts faster on error trials.
#
# ```
# wmrep run your_data/phase -p path "sub-*-epo.fif" -p condition outcome -p t_ref 0.2
# ```
#
# The [manual](overview.md) describes the formats and where the labels come from.

# %% imports tags=["hide-input"]
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np

from wmrep import InputError, frequency_sliding
from wmrep.core.spectral import edge_seconds
from wmrep.core.stats import group_map_test
from wmrep.data.labels import LabelColumns
from wmrep.notebook import Count, Probability, Seed, for_each, start, stream
from wmrep.report import plots, style
from wmrep.report.markup import literal
from wmrep.your_data import files, inference, phase
from wmrep.your_data.closing import show_methods
from wmrep.your_data.epoch_opening import channel_table, describe
from wmrep.your_data.epochs import Selection, find_recordings, input_files, load, random_key
from wmrep.your_data.examples import PhaseExample, example_group
from wmrep.your_data.methods import phase_methods
from wmrep.your_data.opening import Opening
from wmrep.your_data.plots import drawable, legend_above, outlined_map
from wmrep.your_data.survey import frequency_grid, survey

# %% tags=["parameters"]
path: Optional[str] = None  # your FIF, SET or MAT files, as a pattern; None runs the example
subject: Optional[str] = None  # whose each file is, such as {subject}_*; None goes by their names
condition: Optional[str] = None  # the column that holds the conditions; your own files need it
levels: Optional[str] = None  # the two conditions to compare, with a comma between
t_ref: float = 0  # the time from which the phase is followed, in seconds
labels: Optional[str] = None  # the path of the tables of labels with {subject} in it, or metadata
match: Optional[str] = None  # the column that numbers the trials in both the epochs and the table
encoding: Optional[str] = None  # the code page of the tables of labels, such as cp1251
sheet: Optional[str] = None  # the sheet that holds the labels, if the tables are workbooks
drop_marked: Optional[bool] = None  # whether to drop epochs that EEGLAB marked as artifacts
channel_type: Optional[str] = None  # the type of sensors to use (eeg, mag or grad), if they vary
channels: Optional[str] = None  # the channels to use, with commas between; None takes all good ones
exclude: Optional[str] = None  # the channels to leave out besides the bad ones, with commas between
freq: float = 10  # the frequency of the rhythm of interest, in Hz
freqs: tuple[float, float, float] = (4, 30, 2)  # the map's first and last frequency and step, in Hz
window: Optional[tuple[float, float]] = None  # the seconds to analyse; None starts at t_ref
step: float = 0.04  # the time between the samples analysed, in seconds
n_subsets: Count = 20  # the number of random subsets drawn from the larger condition
n_permutations: Count = 1000  # the number of random sign flips of the subjects in each test
alpha: Probability = 0.05  # the significance level of each test
seed: Seed = 0  # the seed of the example and of every random step

# %% the set-up and the search for your files tags=["hide-input"]
page = start("your_data/phase", source="simulated" if path is None else "user")
opening = Opening()
if path is None:
    recordings = example_group(PhaseExample, seed)
    condition = condition or "outcome"
else:
    with opening.listening():
        recordings = find_recordings(path, labels, subject)
    files.required("condition", condition, "the column that tells the two conditions apart")
preservation_file = page.output("phase_preservation.csv")
sliding_file = page.output("phase_sliding.csv")
methods_file = page.output("phase_methods.txt")
files.protect(input_files(recordings), preservation_file, sliding_file, methods_file)

# %% [markdown]
# ## What was read

# %% the reading and checking of the epochs tags=["hide-input"]
selection = Selection(
    LabelColumns(condition=condition, encoding=encoding, sheet=sheet),
    levels=files.name_list(levels),
    channel_type=channel_type,
    channels=files.name_list(channels),
    exclude=files.name_list(exclude),
    match=match,
    drop_marked=drop_marked,
)
with opening.listening():
    found = survey(recordings, selection)
pair = found.conditions
if len(pair) != 2:
    raise InputError(f'{condition} must have two values, not {pair}. Choose: -p levels "a, b".')
describe(opening, found, selection)
page.table(found.table(), f"Each subject's epochs. Kept counts {pair[0]} + {pair[1]}.")
page.table(channel_table(found), "The channels that were used and left out.")

# %%
grid = frequency_grid(*freqs)
margin = max(edge_seconds(grid[0]), edge_seconds(freq) + phase.SLIDING_WINDOW / 2)
times = found.times(window or phase.default_window(found, t_ref, margin, step), step, margin)

# %% the check of the reference time tags=["hide-input"]
epoch_start, _ = found.span
if t_ref < epoch_start + margin:
    opening.warn(
        f"`t_ref` is less than {margin:.2g} s after the epochs' start, so their edge may distort "
        "the phase at the lowest frequencies. Choose a later `t_ref`, or start `freqs` higher."
    )

# %% [markdown]
# ## The measures
#
# The phase preservation index (PPI) is 1 if the phase has advanced equally on every trial since
# `t_ref`. With *N* unrelated phases it is not 0 but about √(π/4*N*), so the condition with fewer
# trials would always look steadier. We therefore draw equally many trials from both.
#
# Frequency sliding is the speed of the phase. It can vary within a trial (*over time*) or between
# trials (*over trials*). Every measure is computed per channel and then averaged, so choose
# `channels` beforehand if you expect a local effect.


# %%
def measure(recording):
    data, contents = load(recording, selection, warn=False)
    rng = stream(seed, "subsets", random_key(recording))
    subsets = phase.matched_subsets(contents, pair, n_subsets, rng)
    all_freqs = np.concatenate([[freq], grid])  # the rhythm of interest, then the map
    ppi = phase.preservation(
        data, contents, pair, all_freqs, times, t_ref=t_ref, n_subsets=n_subsets, seed=rng
    )
    sliding = frequency_sliding(data, contents.sfreq, freq)
    over_time, over_trials = phase.variability(sliding, contents, subsets, times)
    return {
        "ppi": ppi[:, 0],
        "ppi_map": ppi[:, 1:],
        "over_time": over_time,
        "over_trials": over_trials,
        "power": phase.power_ratio(data, contents, pair, freq, times),
    }


results = for_each(measure, recordings)
# Each is subjects x conditions x [freqs x] times; power is a ratio between the conditions.
ppi = np.array([result["ppi"] for result in results])
ppi_map = np.array([result["ppi_map"] for result in results])
over_time = np.array([result["over_time"] for result in results])
over_trials = np.array([result["over_trials"] for result in results])
power = np.array([result["power"] for result in results])

# %%
differences = {
    f"PPI at {freq:g} Hz": ppi[:, 0] - ppi[:, 1],
    "PPI over frequencies": ppi_map[:, 0] - ppi_map[:, 1],
    "Variability over time": over_time[:, 0] - over_time[:, 1],
    "Variability over trials": over_trials[:, 0] - over_trials[:, 1],
    f"Power at {freq:g} Hz": power,
}
is_group = len(recordings) >= inference.MIN_GROUP
tests = {}
if is_group:
    for name, values in differences.items():
        rng = stream(seed, "signs")
        tests[name] = group_map_test(
            values, "two-sided", alpha=alpha, n_permutations=n_permutations, seed=rng
        )

# %% what the two figures share tags=["hide-input"]
marked = {name: tests[name].marked if is_group else None for name in differences}
key = ""
if len(recordings) > 1:
    key += " Shading is the standard error over subjects."
if is_group:
    key += f" Black lines mark clusters with p ≤ {alpha:g}."
names = drawable(pair)


def both_conditions(ax, values, ylabel, bar):
    for k, name in enumerate(names):
        plots.mean_band(ax, 1000 * times, values[:, k], label=name)
    ax.set(xlabel=plots.TIME, ylabel=ylabel, xlim=1000 * times[[0, -1]])
    ax.margins(y=0.12)
    if is_group:
        plots.mark_times(ax, times, bar)


# %% [markdown]
# ## Phase preservation

# %% the drawing of the phase preservation tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.2))
both_conditions(left, ppi, f"PPI at {freq:g} Hz", marked[f"PPI at {freq:g} Hz"])
left.set_ylim(0, 1.08)
left.legend(loc="upper right", bbox_to_anchor=(1, 0.94))
mean = differences["PPI over frequencies"].mean(axis=0)
mesh = outlined_map(right, times, grid, mean, marked["PPI over frequencies"], np.abs(mean).max())
fig.colorbar(mesh, label="Difference in PPI")
is_short = len(names[0]) + len(names[1]) <= 24
right.set_title(f"{names[0]} minus {names[1]}" if is_short else "First minus second condition")
style.letter([left, right])
page.show(
    fig,
    "preservation",
    f"Phase preservation from {1000 * t_ref:g} ms at matched trial counts (A), and its difference "
    f"between the conditions at each frequency (B, {pair[0]} minus {pair[1]}).{key}",
)

# %% [markdown]
# ## Frequency sliding, and a control
#
# A weaker rhythm in the same noise has a noisier phase, which lowers the PPI and raises both kinds
# of variability. The reverse holds too: a wandering phase spreads power out of the wavelet's band,
# as in the example, whose rhythm has the same amplitude on all trials. So if power differs (panel
# C), these measures alone cannot tell a weaker rhythm from a less steady one.

# %% the drawing of the frequency sliding and power tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3))
both_conditions(axes[0], over_time, "Variability over time (Hz)", marked["Variability over time"])
both_conditions(
    axes[1], over_trials, "Variability over trials (Hz)", marked["Variability over trials"]
)
plots.time_course(axes[2], times, power, "Difference in power (dB)", color=style.GREY)
axes[2].margins(y=0.12)
if is_group:
    plots.mark_times(axes[2], times, marked[f"Power at {freq:g} Hz"])
legend_above(fig, axes[0])
style.letter(axes)
page.show(
    fig,
    "sliding",
    f"Variability of the frequency near {freq:g} Hz (A, B), and power in {pair[0]} relative to "
    f"{pair[1]} (C).{key}",
)

# %% [markdown]
# ## Tests
#
# Each p-value is corrected for its own time course or map, not for the number of tests. A cluster
# shows that the conditions differ somewhere; its edges do not say where the effect starts or ends.

# %% the table of the tests and the summary tags=["hide-input"]
if is_group:
    page.table(inference.summary(tests, times, grid), "Two-sided cluster tests across subjects.")
else:
    page.notice(f"No test was made: that takes at least {inference.MIN_GROUP} subjects.")
first, second = ppi.mean(axis=(0, 2))
page.say(
    f"Averaged over the window, the PPI at {freq:g} Hz is {first:.3f} for {literal(pair[0])} and "
    f"{second:.3f} for {literal(pair[1])}. Each subject's values are in "
    f"`{preservation_file.name}` and `{sliding_file.name}`."
)

# %% the writing of the results tags=["hide-input"]
rows = {"subject": [recording.name for recording in recordings], "condition": pair}
courses = {"ppi": ppi, "sd_over_time_hz": over_time, "sd_over_trials_hz": over_trials}
map_table = files.long_table({**rows, "freq_hz": grid, "time_s": times}, ppi=ppi_map)
files.write_csv(map_table, preservation_file)
course_table = files.long_table({**rows, "freq_hz": [freq], "time_s": times}, **courses)
files.write_csv(course_table, sliding_file)

# %% [markdown]
# ## Methods paragraph
#
# Written from this run's parameters. Add your own recording and preprocessing.

# %% the writing of the methods paragraph tags=["hide-input"]
paragraphs = phase_methods(
    found,
    times=times,
    freqs=grid,
    freq=freq,
    t_ref=t_ref,
    n_subsets=n_subsets,
    n_permutations=n_permutations,
    alpha=alpha,
    seed=seed,
)
show_methods(page, paragraphs, methods_file)
