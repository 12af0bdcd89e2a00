"""Mixture models of errors in continuous report."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri
from scipy.stats import vonmises

from wmrep.core._checks import Array, numeric_array, one_of, positive_number
from wmrep.core._circular import circular_sd, wrap
from wmrep.core._data_warnings import doubt
from wmrep.core._errors import InputError
from wmrep.core.mixture._codes import frequent_code
from wmrep.core.mixture._codings import as_angles, coding_doubt
from wmrep.core.mixture._likelihood import Likelihood
from wmrep.core.mixture._periods import circle_doubt

FULL_CIRCLE = {"degrees": 360.0, "radians": 2 * np.pi}
CHANCE_ALPHA = 0.01  # about 1 in 100 sets of pure guesses then passes for memory
FINEST_KAPPA = 3000  # an SD of about 1 degree, the step in which responses are often stored


@dataclass(frozen=True)
class MixtureFit:
    """The result of `fit_mixture`.

    Attributes
    ----------
    kappa : float
        Concentration, with the period stretched to the full circle.
    sd, bias : float
        Circular SD and mean of the responses from memory, in the unit of the input.
    p_target, p_swap, p_guess : float
        The shares of target reports, swaps and guesses, which sum to 1. On a trial with no
        non-target, the swap share goes to the target.
    log_likelihood, aic, bic : float
        The log-likelihood and the Akaike and Bayesian information criteria. They come from
        densities per radian of the full circle, so they are the same in either unit.
    posterior : responses x 3
        Probability that each response was of the target, a swap or a guess; NaN if missed.
    non_target_posterior : responses x non-targets
        The swap column, split by non-target.
    converged : bool
        False also if kappa grows without bound, as when every remembered error is exactly 0.
    n_responses : int
        Responses used, without the missed ones.
    period : float
        Where the feature repeats, in the unit of the input.
    at_chance : bool
        True if the fit is no better than pure guessing, by a likelihood-ratio test. A very broad
        peak and a high guess rate then fit equally well, so the estimates and `posterior` mean
        nothing.
    """

    kappa: float
    sd: float
    bias: float
    p_target: float
    p_swap: float
    p_guess: float
    log_likelihood: float
    aic: float
    bic: float
    posterior: Array
    non_target_posterior: Array
    converged: bool
    n_responses: int
    period: float
    at_chance: bool = False

    def density(self, errors: ArrayLike) -> Array:
        """Return the fitted density of the error from the target; swaps count as evenly spread.

        Parameters
        ----------
        errors : array of any shape
            Response minus target, in the unit of the fit.

        Returns
        -------
        array of the same shape
            Probability per degree or per radian, which integrates to 1 over one period.
        """
        stretch = 2 * np.pi / self.period
        remembered = vonmises.pdf((np.asarray(errors) - self.bias) * stretch, self.kappa) * stretch
        return self.p_target * remembered + (1 - self.p_target) / self.period


def check_unit(angles: Array, unit: str) -> None:
    """Refuse degrees that are declared as radians; warn of the reverse.

    Parameters
    ----------
    angles : array, responses [x columns]
        The angles to examine. NaN is ignored.
    unit : "degrees" or "radians"
        The unit that they are said to have.
    """
    one_of("unit", unit, tuple(FULL_CIRCLE))
    sizes = np.abs(angles[np.isfinite(angles)])
    if not sizes.size:
        return
    # A response in radians that was never wrapped can pass 2 pi, but seldom and not by much.
    like_radians = sizes.max() <= 3 * np.pi and np.mean(sizes > 2 * np.pi + 0.01) <= 0.1
    if unit == "radians" and not like_radians:
        raise InputError(
            f"The unit is radians but the angles reach {sizes.max():g}, which looks like degrees. "
            'Use unit="degrees", or wrap the radians into one turn.'
        )
    if unit == "degrees" and not like_radians and angles.ndim == 2:
        # One column in radians among others in degrees; a constant one may be a target of 0.
        for column in angles.T:
            values = np.unique(np.abs(column[np.isfinite(column)]))
            if len(values) >= 20 and 3 < values.max() <= 2 * np.pi + 0.01:
                like_radians = True
                sizes = values
    if unit == "degrees" and like_radians:
        doubt(
            "The unit is degrees but the angles, or one column of them, never exceed "
            f'{sizes.max():.3g}, which looks like radians. If so, use unit="radians" for all.'
        )


def is_at_chance(log_likelihood: float, n_responses: int, n_parameters: int) -> bool:
    """Whether a likelihood-ratio test fails to tell a fit from responses that fall anywhere."""
    gain = log_likelihood + n_responses * np.log(2 * np.pi)
    return bool(2 * gain < chdtri(n_parameters, CHANCE_ALPHA))


def _check_reading(
    angles: Array, unit: str, period: float | None, coding: str, fit_bias: bool
) -> None:
    """Warn if responses x (response, target, non-targets) suggest another reading."""
    to_degrees = 360 / FULL_CIRCLE[unit]
    degrees = angles * to_degrees
    given = None if period is None else period * to_degrees
    if message := circle_doubt(degrees, given, fit_bias=fit_bias):
        doubt(message)
    if message := coding_doubt(degrees, coding, given or 360):
        doubt(message)
    if code := frequent_code(angles[:, 0], angles[:, 1], FULL_CIRCLE[unit]):
        kind, value, count = code
        doubt(
            f"{count} of {len(angles)} {kind}s are exactly {value:g}. If that is a code, as for "
            "a time-out, make those responses NaN, or give it to `read_trials` as `missing`."
        )


def _angle_table(response: ArrayLike, target: ArrayLike, non_targets: ArrayLike | None) -> Array:
    """Return responses x (response, target, non-targets)."""
    responses = numeric_array("response", response)
    targets = numeric_array("target", target)
    if responses.ndim != 1 or targets.shape not in ((), responses.shape):
        raise InputError(
            "response and target must be flat and equally long, not shapes "
            f"{responses.shape} and {targets.shape}."
        )
    n = len(responses)
    others = np.empty((n, 0)) if non_targets is None else numeric_array("non_targets", non_targets)
    if others.ndim not in (1, 2) or len(others) != n:
        raise InputError(
            f"non_targets must have one row for each of the {n} responses, not shape "
            f"{others.shape}. Pad smaller set sizes with NaN."
        )
    table = np.column_stack([responses, np.broadcast_to(targets, n), others]).astype(float)
    if np.isinf(table).any():
        row = np.isinf(table).any(axis=1).argmax()
        raise InputError(f"Trial {row} holds an infinite angle. Use NaN for what is missing.")
    no_target = np.isnan(table[:, 1]) & ~np.isnan(table[:, 0])
    if no_target.any():
        raise InputError(
            f"target is NaN on {no_target.sum()} trials that have a response, first on trial "
            f"{no_target.argmax()}. Fill in or drop them."
        )
    return table


def fit_mixture(
    response: ArrayLike,
    target: ArrayLike,
    non_targets: ArrayLike | None = None,
    *,
    unit: str,
    period: float | None = None,
    method: str = "ml",
    fit_bias: bool = False,
    non_target_coding: str = "angle",
) -> MixtureFit:
    """Fit responses as a mixture of target reports, swaps and guesses.

    The density is p_target VM(response - target) + p_swap mean(VM(response - non-target)) +
    p_guess / 2 pi, with one von Mises (VM) concentration (Bays, Catalao & Husain 2009).
    Without non-targets this is the model of Zhang & Luck (2008).

    Parameters
    ----------
    response, target : array, responses
        Angles, with any origin. NaN marks a missed response. For errors, pass a target of 0.
    non_targets : array, responses [x non-targets], optional
        The other items, written as `non_target_coding` says. NaN pads.
    unit : "degrees" or "radians"
        The unit of all the angles, and of the fitted SD and bias.
    period : float, optional
        Where the feature repeats, in `unit`: 180 degrees for orientation. Default: a full turn.
    method : "ml" or "bays"
        Maximum likelihood, or the Bays toolbox's procedure, whose kappa is an approximation.
        Both try a grid of starting points.
    fit_bias : bool
        Also fit a constant shift of the responses.
    non_target_coding : "angle", "relative" or "error"
        Whether `non_targets` holds angles on the scale of `target`, non-target minus target, or
        response minus non-target.

    Returns
    -------
    MixtureFit
        The estimates, the measures of fit, and each response's probability of being of each kind.

    Warns
    -----
    DataWarning
        If the fit is no better than guessing, or the data suggest another period, another coding
        of the non-targets, or a code among the angles. The fit is made as asked all the same.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> errors = np.concatenate([rng.normal(0, 10, 1500), rng.uniform(-180, 180, 500)])
    >>> fit = fit_mixture(errors, 0, unit="degrees")
    >>> round(fit.sd), round(fit.p_guess, 1)
    (10, 0.3)
    """
    one_of("method", method, ("ml", "bays"))
    table = _angle_table(response, target, non_targets)
    check_unit(table, unit)
    table[:, 2:] = as_angles(table[:, 2:], table[:, 0], table[:, 1], non_target_coding)
    given_period = period
    period = FULL_CIRCLE[unit] if period is None else positive_number("period", period)
    if period > FULL_CIRCLE[unit] * 1.001:
        raise InputError(f"period ({period:g}) is more than a full turn; give it in {unit}.")

    answered = ~np.isnan(table[:, 0])
    errors = wrap(table[answered, :1] - table[answered, 1:], period) * (2 * np.pi / period)
    n = len(errors)
    n_parameters = 2  # kappa and the share of guesses
    if np.isfinite(errors[:, 1:]).any():
        n_parameters += 1  # the share of swaps
    if fit_bias:
        n_parameters += 1
    if n <= n_parameters:
        raise InputError(
            f"Too few responses: {n} (of {len(table)} trials) cannot determine {n_parameters} "
            "parameters. Pool conditions; a stable fit takes 50 responses or more."
        )
    _check_reading(table[answered], unit, given_period, non_target_coding, fit_bias)
    # The likelihood wants each row's NaN padding last; the posterior is put back in order below.
    order = np.argsort(np.isnan(errors), axis=1, kind="stable")
    model = Likelihood(np.take_along_axis(errors, order, axis=1), fit_bias)
    log_likelihood, point, converged = model.maximise(method)

    # A spike on a few errors of exactly 0 has a huge likelihood, but is no sign of memory.
    unspiked, *_ = model.expect(point._replace(kappa=min(point.kappa, FINEST_KAPPA)))
    at_chance = is_at_chance(unspiked, n, n_parameters)
    if at_chance:
        doubt(
            "The fit is no better than guessing, so its estimates and posteriors mean nothing "
            "(see `at_chance`). If there should be memory, check `response`, `target` and `period`."
        )

    model.expect(point)
    weights = np.full(table.shape, np.nan)  # trials x (target, non-targets, guess)
    weights[answered, :-1] = np.take_along_axis(model.posterior, order.argsort(axis=1), axis=1)
    weights[answered, -1] = model.posterior[:, -1]
    swapped = np.where(answered, weights[:, 1:-1].sum(axis=1), np.nan)
    return MixtureFit(
        kappa=float(point.kappa),
        sd=circular_sd(point.kappa, period),
        bias=float(wrap(point.bias * period / (2 * np.pi), period)),
        p_target=float((1 - point.guess) * (1 - point.swap)),
        p_swap=float((1 - point.guess) * point.swap),
        p_guess=float(point.guess),
        log_likelihood=float(log_likelihood),
        aic=float(2 * n_parameters - 2 * log_likelihood),
        bic=float(np.log(n) * n_parameters - 2 * log_likelihood),
        posterior=np.column_stack([weights[:, 0], swapped, weights[:, -1]]),
        non_target_posterior=weights[:, 1:-1],
        converged=bool(converged),
        n_responses=n,
        period=period,
        at_chance=at_chance,
    )
