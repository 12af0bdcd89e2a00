# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does a burst of noise bring a remembered sound to light?
#
# {cite:t}`mamashli2021` played a meaningless burst of noise, the {term}`impulse`, while people held
# one of six sounds in mind. They found that it made the sound easier to {term}`decode <decoding>`
# from {term}`power` in auditory cortex.
#
# **Source: the authors' stored accuracies.** We test their numbers in new ways. We cannot repeat
# the decoding that made them, because the recordings are not public.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from wmrep.core.stats import (
    bca_interval,
    group_test,
    maximum_test,
    one_sample_t,
    permutation_p,
    proportion_interval,
    sign_flip_test,
)
from wmrep.notebook import Count, Probability, Seed, start, stream, weigh
from wmrep.report import plots, style
from wmrep.studies.mamashli2021 import analysis, design, loader
from wmrep.studies.mamashli2021 import plots as panels

# %% parameters tags=["parameters", "hide-input"]
# After a change, run this cell and all cells below it.
seed: Seed = 0  # The seed of the sign flips, the exchanges and the bootstrap
threshold: Probability = 0.05  # The p at or below which a test counts as significant
n_regions: Count = 13  # The number of regions for which the gain is corrected, as in the paper
n_flips: Count = 50_000  # The number of random sign flips in each permutation test
n_exchanges: Count = 2000  # The number of data sets that measure the rate of false positives

# %% the check that the data are here tags=["hide-input"]
page = start("mamashli2021/evidence", source="archive")
page.note = "Stored accuracies; our own tests."
page.needs(loader.ACCURACIES_DATASET)

# %% [markdown]
# The paper's own statistics are repeated with [Figure 5](fig5_power.ipynb), and they decide the
# finding's status. The tests on this page are ours, so they are *evidence*: they bear on a finding,
# but [do not decide it](../../book/manual/evidence.md). We chose these data knowing their results.
#
# ## One person, step by step
#
# For each person, the authors trained a classifier to name the sound from power in one frequency
# band. They did so for five bands, in trials without and with the impulse. Each *accuracy* is the
# share of 24 test samples that it named correctly, and guessing gives one in six.

# %%
accuracy = loader.stored_accuracies()  # people x (no impulse, impulse) x bands
person = accuracy[0]
print("Everyone:", accuracy.shape)
print(pd.DataFrame(person, ["no impulse", "impulse"], design.BANDS).round(3))

# %% [markdown]
# There are two questions to ask. First, does the impulse help? This person's *gain* is the accuracy
# with the impulse minus that without it, averaged over the bands.

# %%
gain_by_band = person[1] - person[0]
print("In each band:", gain_by_band.round(3))
print(f"The gain is {gain_by_band.mean():.3f}.")

# %% [markdown]
# Second, can the sound be decoded at all? A gain does not settle that, since it could also come
# from accuracies below chance without the impulse. So we also subtract chance.

# %%
print("Above chance after the impulse:", (person[1] - design.CHANCE).round(3))

# %% [markdown]
# One more correct sample adds 0.04, so one person's numbers are coarse. We need everyone.
#
# ## Does the impulse help?
#
# A paired *t* test asks whether the people's mean gain differs from zero.

# %%
gains = (accuracy[:, 1] - accuracy[:, 0]).mean(axis=1)  # one for each person
paired = group_test(gains, tail="two-sided")
print(f"The mean gain is {paired.mean:.3f}: t({paired.df}) = {paired.t:.2f}, p = {paired.p:.2g}")

# %% [markdown]
# A [permutation test](../methods/lesson4_permutation.ipynb) does not need the gains to be normally
# distributed. If the impulse did nothing, we could exchange a person's two conditions, which flips
# the sign of their gain. We do that at random many times, and see how often *t* is as far from zero
# as the real one.

# %%
signs = stream(seed, "flips").choice([-1, 1], (len(accuracy), n_flips))  # people x flips
flipped_t = one_sample_t(signs * gains[:, None])  # one for each flip
flip_p = permutation_p(paired.t, flipped_t, tail="two-sided")
print(f"p = {flip_p:.2g}")

# %% [markdown]
# The paper uses a {term}`mixed model`, which fits all ten accuracies of each person and gives each
# person a level of their own. It tested auditory cortex and 12 other regions, and multiplied its
# p-values by 13 (a Bonferroni correction). We do the same for all three tests.

# %%
model = analysis.impulse_model(accuracy)
tests = pd.DataFrame(
    {"t": [model.t["impulse"], paired.t, paired.t], "p": [model.p["impulse"], paired.p, flip_p]},
    pd.Index(["Mixed model, as in the paper", "Paired t test", "Permutation test"], name="Test"),
)
tests["corrected p"] = np.minimum(n_regions * tests["p"], 1)

# %% [markdown]
# We count it as agreement if both of our tests find a gain after the paper's correction. It would
# be disagreement if they found a loss.

# %%
ours = tests.loc[["Paired t test", "Permutation test"]]
passes = (ours["corrected p"] <= threshold).all()
gain_says = weigh(agrees=passes and paired.t > 0, disagrees=passes and paired.t < 0)

# %% the table and the evidence for the ledger tags=["hide-input"]
DATA = "the authors' stored decoding accuracies"
page.table(tests, f"Two-sided tests of the gain, and their correction for {n_regions} regions.")
page.evidence(
    "impulse-reveals-sound",
    gain_says,
    f"The noise burst changes decoding accuracy by {100 * paired.mean:+.1f} percentage points. A "
    f"paired test across the {len(gains)} people gives p = {paired.p:.2g}, or "
    f"{ours['corrected p'].iloc[0]:.2g} after correction for {n_regions} regions. The paper's "
    f"mixed model gives {tests['corrected p'].iloc[0]:.1g} after that correction.",
    data=DATA,
    limit="That the correction is needed. The paper's hypothesis names auditory cortex and treats "
    "the other regions as controls, so the uncorrected p is also a fair one to read.",
)

# %% [markdown]
# ## Why do the tests differ?
#
# The mixed model takes the impulse to help everyone equally, and so counts a person's five gains as
# five independent observations. If people differ in their gain, it is too sure of the mean. We can
# measure by how much. First we remove the mean gain, so that there is no effect left to find.

# %%
no_effect = accuracy.copy()
no_effect[:, 1] -= gains.mean()

# %% [markdown]
# Then we exchange the two conditions in a random half of the people, and run the mixed model and
# the paired test. Every significant result is now a {term}`false positive`. A valid test gives
# those as often as its threshold says.


# %%
def p_after_exchange(rng):
    """Return the p-values of the mixed model and the paired test for one random exchange."""
    exchanged = no_effect.copy()
    chosen = rng.random(len(exchanged)) < 0.5
    exchanged[chosen] = no_effect[chosen, ::-1]
    own_gains = (exchanged[:, 1] - exchanged[:, 0]).mean(axis=1)
    return analysis.impulse_model(exchanged).p["impulse"], group_test(own_gains, tail="two-sided").p


rng = stream(seed, "exchanges")
null_p = np.array([p_after_exchange(rng) for _ in range(n_exchanges)])  # exchanges x 2 tests

# %% [markdown]
# We count the false positives at the plain threshold and at the corrected one. The model's result
# would agree with the finding if it were significant and the model kept to its threshold, within
# the 95% interval of the count. A significant loss from such a model would disagree. A test that
# does not keep to its threshold leaves the matter unclear.

# %%
rows = []
for name, p_values in zip(["Mixed model", "Paired t test"], null_p.T, strict=True):
    for level in (threshold, threshold / n_regions):
        hits = np.sum(p_values <= level)
        rows.append([name, level, hits / n_exchanges, *proportion_interval(hits, n_exchanges)])
rates = pd.DataFrame(rows, columns=["test", "level", "rate", "low", "high"])

model_rate, paired_rate = rates.iloc[0], rates.iloc[2]  # at the plain threshold
trusted = model_rate["low"] <= threshold and tests["corrected p"].iloc[0] <= threshold
model_says = weigh(agrees=trusted and paired.t > 0, disagrees=trusted and paired.t < 0)

# %% the table and the evidence for the ledger tags=["hide-input"]
percent = 100 * rates.set_index("test").rename_axis("Test")
percent.columns = ["Threshold (%)", "False positives (%)", "95% interval from", "to"]
page.table(percent, f"False positives in {n_exchanges} exchanges, with the mean gain removed.")
page.evidence(
    "impulse-reveals-sound",
    model_says,
    f"With the mean effect removed and conditions exchanged within people, the paper's mixed model "
    f"gives {model_rate['rate']:.0%} false positives (95% interval {100 * model_rate['low']:.0f} "
    f"to {model_rate['high']:.0%}), where it should give {100 * threshold:g}%. A paired test gives "
    f"{paired_rate['rate']:.0%}.",
    data=DATA,
    limit="That the gain is a false positive. This measures the test and not the effect. The "
    "interval covers the random exchanges, not the choice of people.",
)

# %% [markdown]
# ## Can the sound be decoded at all?
#
# We test each band against chance across people. To correct for the five bands, we flip the signs
# of each person's distances from chance, keep the largest *t* of the five, and compare each real
# *t* with these maxima. The test is one-sided, since only an accuracy above chance is decoding.


# %%
def against_chance(accuracies):
    """Test people x bands against chance, with a correction for the number of bands."""
    distances = accuracies - design.CHANCE
    test = sign_flip_test(distances, n_flips, tail="greater", seed=stream(seed, "maximum"))
    columns = {"accuracy": accuracies.mean(axis=0), "t": one_sample_t(distances), "p": test.p}
    return pd.DataFrame(columns, design.BANDS)


without, after = against_chance(accuracy[:, 0]), against_chance(accuracy[:, 1])

# %% [markdown]
# The authors also stored a {term}`null distribution` of their own: the group's mean accuracy after
# the impulse, for 500 shuffles of the sounds' labels. We correct it for the bands in the same way.

# %%
stored_null = loader.stored_null()  # shuffles x bands
after["p, stored null"] = maximum_test(after["accuracy"], stored_null).p
best = after.loc[after["accuracy"].idxmax()]

# %% the figure at the top of the page tags=["hide-input", "lead"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.7), width_ratios=[5, 2])
panels.impulse_bars(axes[0], accuracy)
plots.subject_points(axes[1], {f"{len(gains)} people": gains}, "Gain in accuracy")
axes[1].axhline(0, color=style.GREY, lw=0.6, zorder=0)
style.letter(axes)
page.show(
    fig,
    "stored accuracies",
    "A: how well the sound is decoded from power in auditory cortex, as the group's mean and its "
    "standard error. B: each person's gain from the impulse, averaged over the bands, beside the "
    "mean and its standard error.",
)
page.say(
    f"**After the impulse, the best band ({best.name}) decodes {best['accuracy']:.0%} of samples, "
    f"where chance is {design.CHANCE:.0%} (p = {best['p']:.1g} across people). The gain from the "
    f"impulse has p = {paired.p:.1g} in a paired test, or {ours['corrected p'].iloc[0]:.2g} after "
    f"correction for {n_regions} regions.**"
)

# %% the table tags=["hide-input"]
both = pd.concat({"After the impulse": after, "No impulse": without}, names=["Trials", "Band"])
both = both.astype(object).where(both.notna(), "not stored")
page.table(both, "Accuracy against chance. All p-values are one-sided and corrected for the bands.")

# %% tags=["remove-cell"]
fig, ax = plt.subplots(figsize=style.CARD)
panels.impulse_bars(ax, accuracy)
ax.set(title="Decoding after a noise burst (impulse)", ylabel="Accuracy", ylim=(0, 0.33))
ax.legend(ncols=3, loc="upper left", fontsize=8, handlelength=1.2, columnspacing=1, borderpad=0)
page.show(fig, "card", "The authors' decoding accuracies by band, without and with the impulse.")

# %% [markdown]
# The two p-values differ because the stored null is wide. Compare its standard deviation (SD) with
# that of independent guesses, and with the standard error that the people's accuracies really have.

# %%
n_samples = design.N_QUARTERS * design.N_CLASSES * len(accuracy)
guessing_sd = np.sqrt(design.CHANCE * (1 - design.CHANCE) / n_samples)
standard_error = accuracy[:, 1].std(axis=0, ddof=1) / np.sqrt(len(accuracy))
print("SD of the stored null, by band:", stored_null.std(axis=0).round(3))
print("Standard error across people:  ", standard_error.round(3))
print(f"SD of independent guesses:       {guessing_sd:.3f}")

# %% [markdown]
# In [the authors' script](overview.md#appendix), all people share each shuffle, which
# can widen a null. Its folds are also not those of the accuracies. So the stored null is only a
# rough guide, and we go by the test across people. We count it as agreement if a band is above
# chance after the impulse, corrected for the bands as in the paper's tests of power. It would be
# disagreement if the 95% interval of every band lay wholly at or below chance.

# %%
band_low, band_high = bca_interval(accuracy[:, 1], seed=stream(seed, "bands"))
decoding_says = weigh(
    agrees=(after["p"] <= threshold).any(), disagrees=np.all(band_high <= design.CHANCE)
)

# %% the evidence for the ledger tags=["hide-input"]
page.evidence(
    "impulse-reveals-sound",
    decoding_says,
    f"After the noise burst, the best frequency band names the sound in {best['accuracy']:.0%} of "
    f"samples, where chance is {design.CHANCE:.0%}. Corrected for five bands, that has p = "
    f"{best['p']:.1g} across people, and p = {best['p, stored null']:.2g} against the authors' "
    "stored shuffles, which are only a rough guide.",
    data=DATA,
    limit="That the accuracies themselves are right, since we did not repeat the decoding. "
    f"Corrected for {n_regions} regions as well, the p across people would be "
    f"{min(n_regions * best['p'], 1):.1g}.",
)

# %% [markdown]
# ## And without the impulse?
#
# The paper also reports that power does not tell the sound in a silent delay. A test that finds
# nothing is weak support for that, so we ask for more. We count it as agreement if no band is above
# chance, and the 95% interval of the mean over bands also stays below the mean after the impulse.
# It would be disagreement if any band were above chance.

# %%
silent = accuracy[:, 0].mean(axis=1)  # one for each person
low, high = bca_interval(silent, seed=stream(seed, "silent"))
decodes = (without["p"] <= threshold).any()
silence_says = weigh(agrees=not decodes and high < accuracy[:, 1].mean(), disagrees=decodes)

# %% the evidence for the ledger tags=["hide-input"]
page.evidence(
    "not-power",
    silence_says,
    f"Without the noise burst, power in auditory cortex names the sound in {silent.mean():.1%} of "
    f"samples, averaged over frequency bands (95% interval {100 * low:.1f} to {high:.1%}). Chance "
    f"is {design.CHANCE:.1%}, and the best band has a corrected p of {without['p'].min():.1g}.",
    data=DATA,
    limit="That power holds nothing earlier in the delay or in other regions, which is what the "
    "paper's control tests. These accuracies come from the last 1.5 s of half of the trials.",
)

# %% [markdown]
# These files say nothing about the paper's main finding, on the coupling between regions. That
# needs the authors' [files of coherence](overview.md#appendix).
