"""The model with no guesses and no swaps, against which the mixtures are compared."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import i0e

from wmrep.core._checks import finite_array, positive_number
from wmrep.core._circular import circular_sd
from wmrep.core._errors import InputError
from wmrep.core.mixture._fit import MixtureFit, is_at_chance
from wmrep.core.mixture._likelihood import MAX_KAPPA, MIN_KAPPA


def fit_von_mises(errors: ArrayLike, period: float, *, fit_bias: bool = False) -> MixtureFit:
    """Fit one von Mises distribution by maximum likelihood.


    The density is exp(kappa cos(error - bias)) / (2 pi I0(kappa)), with the period stretched to
    the full circle. The fit is tested against `scipy.stats.vonmises.fit`.

    Parameters
    ----------
    errors : array, responses
        Response minus target, in the unit of `period`. Drop missed responses first.
    period : float
        Where the feature repeats. It also sets the unit: 360 or 180 for errors in degrees, and
        2 pi or pi for errors in radians.
    fit_bias : bool
        Also fit the mean. Otherwise it is 0.

    Returns
    -------
    MixtureFit
        A fit with `p_target` 1, whose AIC and BIC compare with those of `fit_mixture`.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(5, 10, size=2000)
    >>> fit = fit_von_mises(errors, 360, fit_bias=True)
    >>> round(fit.bias), round(fit.sd)
    (5, 10)
    """
    errors = finite_array("errors", errors)
    if errors.ndim != 1:
        raise InputError(f"errors must be flat, one for each response, not shape {errors.shape}.")
    stretch = 2 * np.pi / positive_number("period", period)
    period_in_radians = period <= 2 * np.pi * 1.001
    if period_in_radians and np.mean(np.abs(errors) > 2 * np.pi + 0.01) > 0.1:
        raise InputError(
            f"period is {period:g} but the errors reach {np.abs(errors).max():g}, which looks like "
            "degrees. Give period in degrees too, or wrap the radians into one turn."
        )
    n = len(errors)
    n_parameters = 2 if fit_bias else 1
    if n <= n_parameters:
        raise InputError(
            f"Too few responses: the fit needs more than {n_parameters}, but has {n}. "
            "Pool conditions."
        )
    mean = np.exp(1j * stretch * errors).mean()
    length = abs(mean) if fit_bias else mean.real

    def loss(log_kappa: float) -> float:
        """Minus the mean log density. The scaled Bessel function cannot overflow."""
        kappa = np.exp(log_kappa)
        return np.log(2 * np.pi * i0e(kappa)) - kappa * (length - 1)

    found = minimize_scalar(loss, bounds=np.log([MIN_KAPPA, MAX_KAPPA]), options={"xatol": 1e-9})
    kappa = float(np.exp(found.x))
    log_likelihood = float(-n * found.fun)
    return MixtureFit(
        kappa=kappa,
        sd=circular_sd(kappa, period),
        bias=float(np.angle(mean) / stretch) if fit_bias else 0.0,
        p_target=1.0,
        p_swap=0.0,
        p_guess=0.0,
        log_likelihood=log_likelihood,
        aic=2 * n_parameters - 2 * log_likelihood,
        bic=float(np.log(n)) * n_parameters - 2 * log_likelihood,
        posterior=np.tile([1.0, 0.0, 0.0], (n, 1)),
        non_target_posterior=np.empty((n, 0)),
        converged=bool(found.success and kappa < MAX_KAPPA / 2),
        n_responses=n,
        period=period,
        at_chance=is_at_chance(log_likelihood, n, n_parameters),
    )
