"""Mixture models of continuous report: how precise a memory is, and how often it fails.


In continuous report, a person reproduces a remembered angle. The models split the responses into
noisy reports of the target, reports of another item (swaps) and random guesses. Begin with
`fit_mixture`, which returns a `MixtureFit`. Lesson 1 teaches the method.

`fit_von_mises` fits the simpler model with no guesses and no swaps, for comparison.
`bootstrap_mixture` says how uncertain a fit is, and `ESTIMATES` names the columns of its result.
To look for swaps without fitting a model, use `deviation_histograms`, which returns `Deviations`.
"""

from wmrep.core.mixture._bootstrap import ESTIMATES, bootstrap_mixture
from wmrep.core.mixture._fit import MixtureFit, fit_mixture
from wmrep.core.mixture._non_targets import Deviations, deviation_histograms
from wmrep.core.mixture._von_mises import fit_von_mises

__all__ = [
    "ESTIMATES",
    "Deviations",
    "MixtureFit",
    "bootstrap_mixture",
    "deviation_histograms",
    "fit_mixture",
    "fit_von_mises",
]
