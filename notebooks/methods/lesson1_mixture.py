# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lesson 1: circular data and mixture models
#
# A person sees a few colours, waits a second, and picks one of them from a wheel. Most answers
# land near the right colour and some land anywhere. One standard deviation would blur the two
# kinds together. A mixture model describes them apart.
#
# **About 75 minutes.** You need NumPy and the idea of a likelihood. Afterwards you can:
#
# - take differences and means of angles;
# - fit a mixture of memory and guesses by expectation-maximisation;
# - say what a fitted guess rate does and does not show.

# %% imports tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import i0e, i1e
from scipy.stats import vonmises

from wmrep import fit_mixture
from wmrep.data import open_data
from wmrep.data.registry import dataset, read_registry
from wmrep.notebook import Count, Seed, start, stream
from wmrep.report import plots, style
from wmrep.report.exercises import expect, self_check

# %% tags=["parameters"]
seed: Seed = 0  # for every simulation
n_trials: Count = 500  # of the simulated person

# %% the set-up of the page tags=["hide-input"]
page = start("methods/lesson1_mixture")

# %% [markdown]
# Two helpers appear in every lesson. `page` shows text, tables and figures with the source of their
# data. `stream(seed, "purpose")` is a NumPy random generator of its own for each purpose.
#
# ## Angles are not numbers on a line
#
# A response of 5° to a target at 355° is 10° off, not 350°. The safe way to handle an angle
# $\theta$ is as a point $e^{i\theta}$ on the unit circle. Its angle always comes back between
# $-\pi$ and $\pi$. We work in radians and draw in degrees.


# %%
def wrap(angles):
    return np.angle(np.exp(1j * angles))


difference = wrap(np.deg2rad(5 - 355))

# %% the result in words tags=["hide-input"]
page.say(f"5° − 355° wraps to {np.rad2deg(difference):.0f}°.")

# %% [markdown]
# ## The model
#
# The circle's counterpart of the normal distribution is the **von Mises** distribution. Its
# concentration $\kappa$ acts like one over the variance. Zhang and Luck (2008) mixed it with a
# flat distribution, so that an error $e$ has the density
#
# $$
# p(e) = (1 - g)\,\frac{\exp(\kappa \cos e)}{2\pi I_0(\kappa)} + \frac{g}{2\pi} .
# $$
#
# Here $g$ is the **guess rate**, and the Bessel function $I_0$ makes the area 1. Start with a
# person for whom the model is true, so that we know the right answer.


# %%
def simulate(rng, n, kappa, p_guess):
    guessed = rng.random(n) < p_guess
    return np.where(guessed, rng.uniform(-np.pi, np.pi, n), rng.vonmises(0, kappa, n))


truth = {"kappa": 10, "p_guess": 0.3}
errors = simulate(stream(seed, "person"), n_trials, **truth)

# %% [markdown]
# ## By hand
#
# If we knew which trials were guesses, the fit would be easy: count them for $g$, and take
# $\kappa$ from the rest. If we knew $g$ and $\kappa$, Bayes' rule would give each trial's
# probability of coming from memory. **Expectation-maximisation** alternates between the two, and
# no round lowers the likelihood.
#
# The best $\kappa$ is the one whose expected cosine, $I_1(\kappa) / I_0(\kappa)$, equals the mean
# cosine of the remembered trials.


# %%
def kappa_for(mean_cosine):
    return brentq(lambda kappa: i1e(kappa) / i0e(kappa) - mean_cosine, 1e-6, 1e6)


kappa, p_guess = 5.0, 0.5  # a first guess
for _ in range(200):
    from_memory = (1 - p_guess) * vonmises.pdf(errors, kappa)
    posterior = from_memory / (from_memory + p_guess / (2 * np.pi))  # expectation
    p_guess = 1 - posterior.mean()  # maximisation
    kappa = kappa_for(np.average(np.cos(errors), weights=posterior))

# %% the drawing of the fitted mixture tags=["hide-input"]
grid = np.linspace(-180, 180, 361)
memory = (1 - p_guess) * vonmises.pdf(np.deg2rad(grid), kappa) * np.pi / 180
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.8))
plots.error_histogram(axes[0], np.rad2deg(errors), [])
axes[0].plot(grid, memory + p_guess / 360, color=style.BLACK, label="Memory + guesses")
axes[0].plot(grid, np.full(361, p_guess / 360), "--", color=style.RED, label="Guesses")
axes[0].set_ymargin(0.25)
axes[0].legend(loc="upper left")
axes[1].plot(np.rad2deg(errors), posterior, ".", markersize=3)
axes[1].set(xlabel="Error (°)", ylabel="Probability of memory", xticks=grid[::90], ylim=(-0.03, 1))
style.letter(axes)
page.show(
    fig,
    "mixture",
    "A: one simulated person's errors and the fitted mixture. B: each trial's posterior "
    "probability of coming from memory. It stays below 1, because a guess can hit the target.",
)

# %% [markdown]
# ## Check against wmrep
#
# `fit_mixture` maximises the same likelihood from several starting points, since a mixture can
# have more than one peak. It makes you name the unit: degrees taken for radians would wrap round
# the circle many times and look like guesses.

# %%
fit = fit_mixture(errors, 0, unit="radians")
np.testing.assert_allclose([kappa, p_guess], [fit.kappa, fit.p_guess], rtol=1e-2, atol=1e-3)

# %% the table of the two fits tags=["hide-input"]
page.table(
    pd.DataFrame(
        [truth.values(), (kappa, p_guess), (fit.kappa, fit.p_guess)],
        index=["Planted", "By hand", "fit_mixture"],
        columns=["κ", "Guess rate"],
    ).astype(float),
    f"The two fits must agree. Both miss the planted values by the luck of {n_trials} trials.",
)

# %% [markdown]
# ## How it misleads: guesses that nobody made
#
# The model has one way to explain a heavy tail, so it calls every heavy tail guessing. Here is a
# person who *never* guesses, but whose precision varies from trial to trial. We let it vary more
# and more, around the same mean.

# %%
rng = stream(seed, "variable precision")
spreads = np.linspace(0.1, 1.3, 7)  # SD of kappa over its mean
variable = []
for spread in spreads:
    kappas = rng.gamma(shape=1 / spread**2, scale=10 * spread**2, size=3000)  # their mean is 10
    variable.append(np.rad2deg(rng.vonmises(0, kappas)))
variable_fits = [fit_mixture(sample, 0, unit="degrees") for sample in variable]

# %% the drawing of the false guesses tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.8))
plots.error_histogram(axes[0], variable[-2], [variable_fits[-2]])
axes[1].plot(spreads, [f.p_guess for f in variable_fits], "o-", label="Fitted")
axes[1].axhline(0, color=style.GREY, ls="--", label="True")
axes[1].set(xlabel="Variability of κ (SD / mean)", ylabel="Guess rate")
axes[1].legend()
style.letter(axes)
page.show(
    fig,
    "variable precision",
    f"No trial here is a guess. A: errors when the SD of κ is {spreads[-2]:.1f} times its mean, "
    "with the fitted mixture. B: the fitted guess rate as precision grows more variable.",
)
page.say(f"The fit in A reports {variable_fits[-2].p_guess:.0%} guesses.")

# %% [markdown]
# A guess rate above zero is therefore no proof of a state without memory. Read $g$ as the weight
# of the tail. To choose between theories, fit each of them and compare.
#
# ## On real data
#
# ### Zhang and Luck (2008)
#
# Eight people remembered 1, 2, 3 or 6 colours. We fit each person at each set size, and average
# the estimates afterwards. Pooling people first would mix different precisions, which you have
# just seen turn into guesses.


# %%
def fit_each(trials, by, swaps=False, **options):
    """Fit every group of trials; return one row of estimates for each."""
    rows = {}
    for key, group in trials.groupby(by):
        others = group.filter(like="nontarget") if swaps else None
        fit = fit_mixture(group.response, group.target, others, unit="radians", **options)
        rows[key] = {
            "sd": np.rad2deg(fit.sd),
            "kappa": fit.kappa,
            "p_target": fit.p_target,
            "p_swap": fit.p_swap,
            "p_guess": fit.p_guess,
        }
    return pd.DataFrame(rows).T.rename_axis(by)


if page.fetched("zhang-luck2008"):
    ours = fit_each(open_data.zhang_luck2008(), ["subject", "set_size"])

# %% the figure and table for Zhang and Luck tags=["hide-input"]
if page.fetched("zhang-luck2008"):
    real = page.section("open", note=f"{dataset('zhang-luck2008').credit}.")
    published = read_registry("published/zhang-luck2008")
    theirs = pd.DataFrame(published["fits"]).set_index("set_size")
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 2.8))
    measures = {"p_target": "Probability of memory", "sd": "SD of remembered colours (°)"}
    for ax, (name, label) in zip(axes, measures.items(), strict=True):
        plots.mean_band(ax, theirs.index, ours[name].unstack(), marker=".", label="fit_mixture")
        ax.plot(theirs[name], "D", color=style.RED, fillstyle="none", label="Published")
        ax.set(xlabel="Set size (items)", ylabel=label, xticks=theirs.index, ylim=(0, None))
    axes[0].legend(loc="lower left")
    style.letter(axes)
    real.show(
        fig,
        "Zhang and Luck",
        "Mean estimates of 8 people beside the published ones; shading is the bootstrapped "
        "standard error. A: probability that the item was in memory. B: circular SD.",
    )
    means = ours.groupby("set_size").mean()
    beside = {
        "P(memory), published": theirs.p_target,
        "P(memory), ours": means.p_target,
        "SD (°), published": theirs.sd,
        "SD (°), ours": means.sd,
    }
    caption = f"Published values: {published['origin']}."
    real.table(pd.DataFrame(beside).rename_axis("Set size"), caption)

# %% [markdown]
# ### Bays, Catalao and Husain (2009)
#
# A person may also report the wrong item. Measured from the target, such a **swap** looks like a
# guess, because the other items' colours are random. Bays and colleagues added a third component,
# a von Mises distribution around each non-target. Fit both models to the same trials.

# %%
if page.fetched("bays2009"):
    trials = open_data.bays2009()
    two = fit_each(trials, ["subject", "set_size"])
    three = fit_each(trials, ["subject", "set_size"], swaps=True)

# %% [markdown]
# The R package mixtur prints 20 fits to these data. It follows the Bays toolbox, which takes
# $\kappa$ by an approximate formula from the length of the mean error vector, not from its cosine.
# That is not quite maximum likelihood, and it forgives a constant bias. `method="bays"` repeats
# the procedure.

# %% the reading of the published fits tags=["hide-input"]
if page.fetched("bays2009"):
    published = read_registry("published/bays2009")
    cells = ["subject", "duration_ms"]
    printed = pd.DataFrame(published["fits"]).set_index(cells)

# %%
if page.fetched("bays2009"):
    rounded = trials[trials.set_size == published["set_size"]].round(published["decimals"])
    refitted = {
        method: fit_each(rounded, cells, method=method).kappa.loc[printed.index]
        for method in ("bays", "ml")
    }

# %% the figure and summary for Bays and colleagues tags=["hide-input"]
if page.fetched("bays2009"):
    real = page.section("open", note=f"{dataset('bays2009').credit}.")
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3))
    for estimates, label, line in (
        (two.p_guess, "Guesses, two components", "--"),
        (three.p_guess, "Guesses, three components", "-"),
        (three.p_swap, "Swaps", "-"),
    ):
        table = estimates.unstack()
        plots.mean_band(axes[0], table.columns, table, marker=".", ls=line, label=label)
    axes[0].set(xlabel="Set size (items)", ylabel="Share of trials", xticks=table.columns)
    axes[1].axline((15, 15), slope=1, color=style.GREY, lw=0.8)
    for method, marker in (("bays", "o"), ("ml", "x")):
        axes[1].plot(printed.kappa, refitted[method], marker, ms=4, label=f'method="{method}"')
    axes[1].set(xlabel="κ printed by mixtur", ylabel="κ from fit_mixture")
    for ax in axes:
        ax.legend(loc="upper left")
    style.letter(axes)
    real.show(
        fig,
        "Bays",
        "A: mean guess and swap rates of 12 people, with the bootstrapped standard error. "
        "B: our estimates at set size 1 against published ones; the line marks equality.",
    )
    largest = {method: (k - printed.kappa).abs().max() for method, k in refitted.items()}
    without = two.xs(6, level="set_size").p_guess.mean()
    with_swaps = three.xs(6, level="set_size").p_guess.mean()
    real.say(
        f"At set size 6 the guess rate is {without:.2f} without swaps in the model and "
        f"{with_swaps:.2f} with them. Our κ is within {largest['bays']:.4f} of all "
        f"{len(printed)} published values by the toolbox's method, and within "
        f"{largest['ml']:.2f} by maximum likelihood. Published values: {published['origin']}."
    )

# %% [markdown]
# ## Exercises
#
# Complete each cell and run it; a self-check replies. The [course page](../../book/course.md)
# says how to get the notebook.
#
# ### Exercise 1: the mean of orientations
#
# Colours repeat after 360°, but a bar looks the same after 180°. Write a mean for angles in
# degrees that works for any `period`. Stretch the period to a full circle, average the points
# $e^{i\theta}$, and shrink the angle back.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_mean(circular_mean):
    expect(circular_mean(np.array([350, 30]), 360), 10, "Average the points, not the numbers.")
    expect(circular_mean(np.array([170, 50]), 180), 20, "Stretch by `2 * np.pi / period`.")
    expect(circular_mean(np.array([300, 320]), 360), 310, "Return a value from 0 to `period`.")


# %%
def circular_mean(degrees, period):
    """Return the mean angle in degrees, from 0 to `period`."""
    raise NotImplementedError


check_mean(circular_mean)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def circular_mean(degrees, period):
    stretch = 2 * np.pi / period
    return np.angle(np.exp(1j * stretch * degrees).mean()) / stretch % period


check_mean.solution(circular_mean)
orientation_errors = np.rad2deg(errors) / 2
right, wrong = (fit_mixture(orientation_errors, 0, unit="degrees", period=p) for p in (180, 360))
page.say(
    "The period matters in a fit too. Taken as orientations, our person's errors give a guess "
    f"rate of {right.p_guess:.2f} with `period=180` and {wrong.p_guess:.2f} without it. The "
    "wrong model expects guesses beyond 90°, where no orientation error can lie."
)

# %% [markdown]
# ### Exercise 2: was this trial a swap?
#
# Extend the expectation step to three components. The swap rate is shared equally among the
# non-targets, and all von Mises distributions have the same $\kappa$. Return the posterior
# probabilities of target, swap and guess for one response. Then try a response of 0.1 to a target
# at 0, with a non-target at 0.2.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_posterior(trial_posterior):
    others = np.array([1.0, -2.0])
    flat = trial_posterior(0.8, 0.0, others, 1e-9, 0.2, 0.1)
    expect(flat, [0.7, 0.2, 0.1], "With κ near 0 the rates come back. Average over non-targets.")
    rng = np.random.default_rng(0)
    items = rng.uniform(-np.pi, np.pi, (300, 3))
    responses = items[np.arange(300), rng.choice(3, 300, p=[0.8, 0.1, 0.1])]
    responses = wrap(responses + simulate(rng, 300, 8, 0.15))
    fit = fit_mixture(responses, items[:, 0], items[:, 1:], unit="radians")
    for k in range(10):
        rates = fit.kappa, fit.p_swap, fit.p_guess
        answer = trial_posterior(responses[k], items[k, 0], items[k, 1:], *rates)
        expect(answer, fit.posterior[k], "A guess has the density 1 / 2π.", tolerance=1e-3)


# %%
def trial_posterior(response, target, non_targets, kappa, p_swap, p_guess):
    """Return the probabilities of [target, swap, guess]; angles are in radians."""
    raise NotImplementedError


check_posterior(trial_posterior)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def trial_posterior(response, target, non_targets, kappa, p_swap, p_guess):
    from_target = (1 - p_swap - p_guess) * vonmises.pdf(response - target, kappa)
    from_swap = p_swap * vonmises.pdf(response - non_targets, kappa).mean()
    joint = np.array([from_target, from_swap, p_guess / (2 * np.pi)])
    return joint / joint.sum()


check_posterior.solution(trial_posterior)
close = trial_posterior(0.1, 0, np.array([0.2]), kappa=10, p_swap=0.2, p_guess=0.1)
page.say(
    f"Halfway between two close items, the odds of target to swap are {close[0] / close[1]:.1f} "
    "to 1: just the ratio of the two rates. The response itself adds nothing, so this trial "
    "is not labelled a swap even if it was one. Trials sorted by their posteriors therefore also "
    "differ in how far apart their items were."
)

# %% [markdown]
# ### Exercise 3: how many trials do you need?
#
# Before you collect data, fit the model to people you have simulated. Use `simulate` and
# `fit_mixture` on 40 such people, and return the SD of their estimated guess rates. Compare 50
# with 400 trials, at $\kappa = 10$ and at $\kappa = 2$.


# %% tags=["hide-input"] mystnb={"code_prompt_show": "Show the self-check"}
@self_check
def check_recovery(guess_rate_sd):
    for n in (100, 400):
        binomial = np.sqrt(0.3 * 0.7 / n)
        answer = guess_rate_sd(np.random.default_rng(0), n, 500, 0.3)
        hint = "With very precise memory, the SD is close to that of a binomial proportion."
        expect(answer, binomial, hint, tolerance=0.4 * binomial)


# %%
def guess_rate_sd(rng, n, kappa, p_guess):
    """Return the SD of the fitted guess rate over 40 simulated people with `n` trials each."""
    raise NotImplementedError


check_recovery(guess_rate_sd)


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Show the solution"}
def guess_rate_sd(rng, n, kappa, p_guess):
    people = [simulate(rng, n, kappa, p_guess) for _ in range(40)]
    return np.std([fit_mixture(e, 0, unit="radians").p_guess for e in people], ddof=1)


check_recovery.solution(guess_rate_sd)
rng = stream(seed, "recovery")
sds = {
    f"κ = {k}": {f"{n} trials": guess_rate_sd(rng, n, k, 0.3) for n in (50, 400)} for k in (10, 2)
}
page.table(pd.DataFrame(sds), "SD of the estimate of a guess rate of 0.3.")
page.say(
    "A broad von Mises distribution resembles a flat one, so at low precision the two parameters "
    "trade off. Conditions with few trials and poor memory give the least reliable estimates."
)

# %% [markdown]
# ## What to report
#
# - The unit, the period, the components and the fitting method.
# - The number of trials in each fit, and how well that number recovers known parameters.
# - The histogram under the fitted curve, and the other models that you tried.
#
# ## Where the book uses it
#
# - [Foster, Figure 1](../foster2016/fig1_behaviour.ipynb):
#   precision and guesses for remembered locations.
# - [Sutterer, Figure 1](../sutterer2019/fig1_behaviour.ipynb): the cost of a second item.
# - [Anderson, Figures 3 and 7](../anderson2014/fig3_7_precision.ipynb):
#   differences between people (retracted).
# - [Pagnotta, Figures 1 and 2](../pagnotta2024/fig1_2_behaviour.ipynb):
#   sorting trials by their posteriors.
# - [Your own reports](../your_data/behaviour.ipynb): the same fits from a table of trials.
#
# **Further reading:** van den Berg, Awh and Ma (2014) and Schurgin, Wixted and Brady (2020), in
# the [bibliography](../../book/bibliography.md).
