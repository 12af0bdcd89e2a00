"""The inverted encoding model: from patterns of power to tuning over a circular feature."""

from wmrep.core.encoding.blocks import assign_blocks
from wmrep.core.encoding.cells import cell_means
from wmrep.core.encoding.channels import (
    basis_set,
    centre,
    channel_offsets,
    channel_responses,
    ctf_slope,
)
from wmrep.core.encoding.conditions import condition_tuning
from wmrep.core.encoding.estimator import InvertedEncoding
from wmrep.core.encoding.gaussian_fit import TuningFit, fit_tuning
from wmrep.core.encoding.surrogates import SurrogateTuning, surrogate_tuning
from wmrep.core.encoding.tuning import ChannelTuning, channel_tuning

__all__ = [
    "ChannelTuning",
    "InvertedEncoding",
    "SurrogateTuning",
    "TuningFit",
    "assign_blocks",
    "basis_set",
    "cell_means",
    "centre",
    "channel_offsets",
    "channel_responses",
    "channel_tuning",
    "condition_tuning",
    "ctf_slope",
    "fit_tuning",
    "surrogate_tuning",
]
