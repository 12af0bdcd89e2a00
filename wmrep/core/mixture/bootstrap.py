"""How uncertain a mixture fit is, from refits to resampled trials."""

import numpy as np

from wmrep.core.checks import Array, Seed
from wmrep.core.circular import circular_sd, wrap
from wmrep.core.mixture.fit import MixtureFit
from wmrep.core.mixture.likelihood import BAYS_MAX_STEPS, WARM_UP_STEPS, Likelihood, Parameters

ESTIMATES = ("sd", "kappa", "p_target", "p_swap", "p_guess", "bias")


def bootstrap_mixture(
    errors: Array,
    fit: MixtureFit,
    n_resamples: int,
    seed: Seed,
    *,
    method: str = "ml",
    fit_bias: bool = False,
) -> Array:
    """Return resamples x `ESTIMATES`, from refitting to trials drawn with replacement.

    Each refit starts from `fit`, and from a broad and a narrow point, in place of the whole grid.
    """
    rng, stretch = np.random.default_rng(seed), 2 * np.pi / fit.period
    errors = errors[:, : 1 + fit.non_target_posterior.shape[1]] * stretch
    errors = np.take_along_axis(errors, np.argsort(np.isnan(errors), axis=1, kind="stable"), 1)
    # Expectation-maximisation never leaves a share of 0, so the starts keep off it.
    guess, swap = np.clip([fit.p_guess, fit.p_swap / max(1 - fit.p_guess, 0.02)], 0.02, 0.98)
    points = [(np.clip(fit.kappa, 0.1, 1e4), guess, swap), (1.0, 0.1, 0.1), (100.0, 0.4, 0.1)]
    starts = [Parameters(k, g, s * (errors.shape[1] > 1), fit.bias * stretch) for k, g, s in points]
    draws = np.empty((n_resamples, len(ESTIMATES)))
    for draw in draws:
        model = Likelihood(errors[rng.integers(len(errors), size=len(errors))], fit_bias)
        steps = BAYS_MAX_STEPS if method == "bays" else 2 * WARM_UP_STEPS
        best = max(model.climb(start, steps, as_bays=method == "bays") for start in starts)
        kappa, guess, swap, bias = (
            best if method == "bays" else model.polish(best.parameters)
        ).parameters
        shares = (1 - guess) * (1 - swap), (1 - guess) * swap, guess
        shift = fit.bias + wrap(bias / stretch - fit.bias, fit.period)
        draw[:] = circular_sd(kappa, fit.period), kappa, *shares, shift
    return draws
