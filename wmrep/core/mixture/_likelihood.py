"""The mixture model's likelihood and the two ways to maximise it. Angles are in radians.

A response is a guess with probability `guess`. Otherwise it comes from memory: of a non-target
with probability `swap`, if the trial has any, else of the target.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import i0e, i1e

from wmrep.core._checks import Array
from wmrep.core._kernels.mixture import expectation

MIN_KAPPA, MAX_KAPPA = 1e-3, 1e8
EDGE = 1e-10  # keeps proportions off 0 and 1, where the logarithm's slope is unbounded
START_KAPPAS, START_SHARES = (1.0, 10.0, 100.0), (0.01, 0.1, 0.4)
BAYS_TOLERANCE, BAYS_MAX_STEPS = 1e-4, 10_000
WARM_UP_STEPS, N_POLISHED = 15, 3


class Parameters(NamedTuple):
    """One point of the model.

    Attributes
    ----------
    kappa : float
        Concentration of the von Mises distribution.
    guess, swap : float
        The probability of a guess, and of a swap given that the response is no guess.
    bias : float
        The constant shift of the responses, in radians.
    """

    kappa: float
    guess: float
    swap: float
    bias: float


class Fit(NamedTuple):
    """Where a search ended. Fits sort by their log-likelihood.

    Attributes
    ----------
    log_likelihood : float
        From densities per radian.
    parameters : Parameters
        The last point.
    converged : bool
        Whether the search met its stopping rule at a finite kappa.
    """

    log_likelihood: float
    parameters: Parameters
    converged: bool

    @property
    def is_spike(self) -> bool:
        """Whether kappa ran away to its limit."""
        return self.parameters.kappa >= MAX_KAPPA / 2


def _best(fits: Iterable[Fit]) -> Fit:
    """Prefer a proper summit to a spike.

    Errors of exactly 0, common with whole degrees, let the likelihood grow without bound as
    kappa does. That is no estimate.
    """
    return max(fits, key=lambda fit: (not fit.is_spike, fit.log_likelihood))


def approximate_kappa(resultant: float, n_responses: int) -> float:
    """Fisher's approximation of kappa, with the Bays toolbox's correction for 15 or fewer.

    Parameters
    ----------
    resultant : float
        The mean resultant length, from 0 to 1.
    n_responses : int
        Number of responses that it comes from.

    Returns
    -------
    float
        The von Mises concentration.
    """
    r = max(resultant, 0.0)
    n = n_responses
    if r < 0.53:
        kappa = 2 * r + r**3 + 5 * r**5 / 6
    elif r < 0.85:
        kappa = -0.4 + 1.39 * r + 0.43 / (1 - r)
    else:
        kappa = 1 / max(r**3 - 4 * r**2 + 3 * r, 1 / MAX_KAPPA)
    if n <= 15 and kappa > 0:
        if kappa < 2:
            return max(kappa - 2 / (n * kappa), 0)
        return kappa * (n - 1) ** 3 / (n**3 + n)
    return kappa


@dataclass
class Likelihood:
    """The mixture model on one set of responses.

    Parameters
    ----------
    errors : array, responses x items
        Response minus item, in radians, with the target first and NaN padding last.
    fit_bias : bool
        Whether the searches also fit a constant shift.
    """

    errors: Array
    fit_bias: bool

    def __post_init__(self) -> None:
        self.cos, self.sin = np.cos(self.errors), np.sin(self.errors)
        self.counts = np.isfinite(self.errors).sum(axis=1)
        self.has_swaps = bool(self.counts.max() > 1)
        self.posterior = np.zeros((len(self.errors), self.errors.shape[1] + 1))

    def expect(self, point: Parameters) -> tuple[float, float, float, float, float, float]:
        """Set `posterior` for `point`. The scaled Bessel function cannot overflow.

        Parameters
        ----------
        point : Parameters
            Where to evaluate the model.

        Returns
        -------
        log_likelihood : float
            From densities per radian.
        guesses, swaps, swappable : float
            Expected numbers of guesses, of swaps, and of non-guesses on trials with a non-target.
        sum_cos, sum_sin : float
            Sums of the errors' cosines and sines, weighted by the posterior.
        """
        peak = 1 / (2 * np.pi * i0e(point.kappa))
        return expectation(self.cos, self.sin, self.counts, np.array(point), peak, self.posterior)

    def starts(self) -> list[Parameters]:
        """Return the Bays toolbox's grid of starting points.

        Returns
        -------
        list of Parameters
            27 points, or 9 if no trial has a non-target.
        """
        bias = np.arctan2(self.sin[:, 0].sum(), self.cos[:, 0].sum()) if self.fit_bias else 0.0
        swaps = START_SHARES if self.has_swaps else (0.0,)
        return [
            Parameters(kappa, guess, swap / (1 - guess), float(bias))
            for kappa, swap, guess in product(START_KAPPAS, swaps, START_SHARES)
        ]

    def climb(self, point: Parameters, max_steps: int, *, as_bays: bool) -> Fit:
        """Run expectation-maximisation.

        Parameters
        ----------
        point : Parameters
            Where to start.
        max_steps : int
            The most steps to take.
        as_bays : bool
            Take kappa from the resultant's length even if no bias is fitted, as the toolbox does.

        Returns
        -------
        Fit
            Where the log-likelihood stopped changing, or the steps ran out.
        """
        previous = -np.inf
        n = len(self.errors)
        for step in range(max_steps + 1):
            log_likelihood, guesses, swaps, swappable, sum_cos, sum_sin = self.expect(point)
            converged = abs(log_likelihood - previous) < BAYS_TOLERANCE
            if converged or step == max_steps:
                break
            previous = log_likelihood
            length = np.hypot(sum_cos, sum_sin) if as_bays or self.fit_bias else sum_cos
            point = Parameters(
                kappa=approximate_kappa(length / max(n - guesses, EDGE), n),
                guess=guesses / n,
                swap=swaps / max(swappable, EDGE),
                bias=float(np.arctan2(sum_sin, sum_cos)) if self.fit_bias else 0.0,
            )
        return Fit(log_likelihood, point, converged and point.kappa < MAX_KAPPA)

    def polish(self, start: Parameters) -> Fit:
        """Maximise exactly, with the gradient that the posterior sums give.

        Parameters
        ----------
        start : Parameters
            A point near a maximum, as from `climb`.

        Returns
        -------
        Fit
            The local maximum that SciPy's L-BFGS-B reaches.
        """
        n = len(self.errors)
        bias_unit = 1 / np.sqrt(1 + start.kappa)  # gives every direction a similar curvature

        def unpack(x: Array) -> Parameters:
            log_kappa, guess, swap, scaled_bias = x
            kappa = float(np.exp(log_kappa))
            return Parameters(kappa, float(guess), float(swap), scaled_bias * bias_unit)

        def loss(x: Array) -> tuple[float, Array]:
            point = unpack(x)
            kappa, guess, swap, bias = point
            log_likelihood, guesses, swaps, swappable, sum_cos, sum_sin = self.expect(point)
            along = sum_cos * np.cos(bias) + sum_sin * np.sin(bias)
            gradient = [
                kappa * (along - (n - guesses) * i1e(kappa) / i0e(kappa)),
                guesses / guess - (n - guesses) / (1 - guess),
                swaps / swap - (swappable - swaps) / (1 - swap) if self.has_swaps else 0.0,
                kappa * (sum_sin * np.cos(bias) - sum_cos * np.sin(bias)) * bias_unit,
            ]
            return -log_likelihood / n, -np.array(gradient) / n

        bounds = np.array(
            [
                np.log([MIN_KAPPA, MAX_KAPPA]),
                (EDGE, 1 - EDGE),
                (EDGE, 1 - EDGE) if self.has_swaps else (0, 0),
                (-np.inf, np.inf) if self.fit_bias else (0, 0),
            ]
        )
        first = [np.log(max(start.kappa, 0.1)), start.guess, start.swap, start.bias / bias_unit]
        lower, upper = bounds.T
        x = np.clip(first, lower, upper)
        options = {"ftol": 1e-15, "gtol": 1e-8, "maxls": 50}
        found = minimize(loss, x, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        point = unpack(found.x)
        # At a maximum, a step along the gradient goes nowhere within the bounds.
        remaining = np.abs(np.clip(found.x - found.jac, lower, upper) - found.x).max()
        return Fit(-found.fun * n, point, bool(remaining < 1e-3 and point.kappa < MAX_KAPPA / 2))

    def maximise(self, method: str) -> Fit:
        """Return the best fit over all starts.

        Parameters
        ----------
        method : "ml" or "bays"
            Maximum likelihood, or the Bays toolbox's procedure.

        Returns
        -------
        Fit
            The likeliest fit, preferring one whose kappa is finite.
        """
        if method == "bays":
            return _best(self.climb(start, BAYS_MAX_STEPS, as_bays=True) for start in self.starts())
        warm = sorted(self.climb(start, WARM_UP_STEPS, as_bays=False) for start in self.starts())
        # The worst start is polished too: it is the likeliest to lie below another summit.
        fits = [self.polish(warm[0].parameters)]
        for fit in reversed(warm[1:]):
            fits.append(self.polish(fit.parameters))
            if sum(not found.is_spike for found in fits[1:]) == N_POLISHED:
                break
        return _best(fits)
