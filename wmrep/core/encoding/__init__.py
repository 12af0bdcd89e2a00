"""The inverted encoding model: from patterns of power to tuning over a circular feature.


The model treats each sensor as a weighted sum of a few channels, each tuned to one location,
colour or orientation. It learns the weights from some trials and recovers the channels' responses
from others. Begin with `channel_tuning`, which does all of this and returns a `ChannelTuning`.
Lesson 3 teaches the method.

Three other forms fit the same model. `condition_tuning` shares one model among conditions.
`surrogate_tuning` starts from mean patterns and returns a `SurrogateTuning`, with whole tuning
functions from shuffled labels. `InvertedEncoding` is a scikit-learn estimator for single trials.

The steps can also be taken one by one. `assign_blocks` deals trials into blocks, and `cell_means`
averages them. `channel_responses` and `basis_set` give the channels' ideal responses. `centre`
aligns responses on the tuned channel, and `channel_offsets` labels the result. To summarise a
tuning function, use `ctf_slope` for its selectivity, or `fit_tuning` for the amplitude and
dispersion of a Gaussian, which come back as a `TuningFit`.
"""

from wmrep.core.encoding._blocks import assign_blocks
from wmrep.core.encoding._cells import cell_means
from wmrep.core.encoding._channels import (
    basis_set,
    centre,
    channel_offsets,
    channel_responses,
    ctf_slope,
)
from wmrep.core.encoding._conditions import condition_tuning
from wmrep.core.encoding._estimator import InvertedEncoding
from wmrep.core.encoding._gaussian_fit import TuningFit, fit_tuning
from wmrep.core.encoding._surrogates import SurrogateTuning, surrogate_tuning
from wmrep.core.encoding._tuning import ChannelTuning, channel_tuning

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
