"""The expectation step of the mixture model: how likely each source of each response is.

`cos` and `sin` are those of the errors, responses x items, with the target first. `counts` is each
response's number of items, `point` is (kappa, guess, swap, bias), and `peak` is the height of the
von Mises density.
"""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled, twin


def plain_expectation(
    cos: Array, sin: Array, counts: Array, point: Array, peak: float, posterior: Array
) -> tuple[float, float, float, float, float, float]:
    """Apply Bayes' rule to each response, and sum the posterior over responses."""
    kappa, guess, swap, bias = point
    n_others = counts[:, None] - 1
    item = np.arange(cos.shape[1])
    target_share = np.where(n_others > 0, 1 - swap, 1)
    share = np.where(item == 0, target_share, swap / np.maximum(n_others, 1))
    density = peak * np.exp(kappa * (cos * np.cos(bias) + sin * np.sin(bias) - 1))
    posterior[:, :-1] = np.where(item <= n_others, (1 - guess) * share * density, 0)
    posterior[:, -1] = guess / (2 * np.pi)
    likelihood = np.maximum(posterior.sum(axis=1), 1e-300)
    posterior /= likelihood[:, None]
    items = posterior[:, :-1]
    guesses, swaps, swappable = posterior[:, -1].sum(), items[:, 1:].sum(), items[counts > 1].sum()
    sum_cos, sum_sin = np.nansum(items * cos), np.nansum(items * sin)  # a missing item is NaN
    return np.log(likelihood).sum(), guesses, swaps, swappable, sum_cos, sum_sin


@twin(plain_expectation)
@compiled(error_model="numpy")
def expectation(
    cos: Array, sin: Array, counts: Array, point: Array, peak: float, posterior: Array
) -> tuple[float, float, float, float, float, float]:
    """Fill `posterior` (responses x items, then guess) and return the sums that a step needs."""
    kappa, guess, swap, bias = point[0], point[1], point[2], point[3]
    cos_bias, sin_bias = np.cos(bias), np.sin(bias)
    log_likelihood = guesses = swaps = swappable = sum_cos = sum_sin = 0.0
    for i in range(len(cos)):
        n_others = counts[i] - 1
        total = posterior[i, -1] = guess / (2 * np.pi)
        for j in range(counts[i]):
            if n_others == 0:
                share = 1.0
            elif j == 0:
                share = 1 - swap
            else:
                share = swap / n_others
            closeness = cos[i, j] * cos_bias + sin[i, j] * sin_bias - 1
            posterior[i, j] = (1 - guess) * share * peak * np.exp(kappa * closeness)
            total += posterior[i, j]
        total = max(total, 1e-300)
        log_likelihood += np.log(total)
        posterior[i, -1] /= total
        guesses += posterior[i, -1]
        for j in range(counts[i]):
            posterior[i, j] /= total
            sum_cos += posterior[i, j] * cos[i, j]
            sum_sin += posterior[i, j] * sin[i, j]
            if j > 0:
                swaps += posterior[i, j]
            if n_others > 0:
                swappable += posterior[i, j]
    return log_likelihood, guesses, swaps, swappable, sum_cos, sum_sin
