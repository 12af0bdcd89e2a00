"""Mixture models of continuous report: how precise a memory is, and how often it fails."""

from wmrep.core.mixture.bootstrap import ESTIMATES, bootstrap_mixture
from wmrep.core.mixture.fit import MixtureFit, fit_mixture
from wmrep.core.mixture.non_targets import Deviations, deviation_histograms
from wmrep.core.mixture.von_mises import fit_von_mises

__all__ = [
    "ESTIMATES",
    "Deviations",
    "MixtureFit",
    "bootstrap_mixture",
    "deviation_histograms",
    "fit_mixture",
    "fit_von_mises",
]
