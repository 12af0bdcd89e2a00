"""The model with no guesses and no swaps, against which the mixtures are compared."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import i0e

from wmrep.core.checks import finite_array, positive_number
from wmrep.core.circular import circular_sd
from wmrep.core.errors import InputError
from wmrep.core.mixture.fit import MixtureFit
from wmrep.core.mixture.likelihood import MAX_KAPPA, MIN_KAPPA


def fit_von_mises(errors: ArrayLike, period: float, *, fit_bias: bool = False) -> MixtureFit:
    """Fit one von Mises distribution by maximum likelihood."""
    errors = finite_array("errors", errors)
    if errors.ndim != 1:
        raise InputError(f"errors must be flat, one for each response, not shape {errors.shape}.")
    n, stretch = len(errors), 2 * np.pi / positive_number("period", period)
    mean = np.exp(1j * stretch * errors).mean()
    length = abs(mean) if fit_bias else mean.real
    found = minimize_scalar(
        lambda x: np.log(2 * np.pi * i0e(np.exp(x))) - np.exp(x) * (length - 1),
        bounds=np.log([MIN_KAPPA, MAX_KAPPA]),
        options={"xatol": 1e-9},
    )
    kappa, log_likelihood, size = float(np.exp(found.x)), float(-n * found.fun), 1 + fit_bias
    return MixtureFit(
        kappa=kappa,
        sd=circular_sd(kappa, period),
        bias=float(np.angle(mean) / stretch) if fit_bias else 0.0,
        p_target=1.0,
        p_swap=0.0,
        p_guess=0.0,
        log_likelihood=log_likelihood,
        aic=2 * size - 2 * log_likelihood,
        bic=float(np.log(n)) * size - 2 * log_likelihood,
        posterior=np.tile([1.0, 0.0, 0.0], (n, 1)),
        non_target_posterior=np.empty((n, 0)),
        converged=bool(found.success and kappa < MAX_KAPPA / 2),
        n_responses=n,
        period=period,
    )
