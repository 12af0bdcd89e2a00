"""The generator without waveforms, for questions that take thousands of people.

Heads, stimuli and minds are those of `generator`. In place of filtering a recording, it draws
the complex alpha signal at a few moments of the delay, each with new phases and noise. There is
no evoked response, and no filter to blur one item's turn into the next.
"""

from typing import NamedTuple

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._circular import angle_bins
from wmrep.io._epochs.montage import electrode_positions
from wmrep.studies._simulate.head import IN_BAND as IN_BAND
from wmrep.studies._simulate.head import Head
from wmrep.studies._simulate.signals import sustained
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import ALPHA_DROP, Mind, draw_stimuli, source_tuning

MOMENTS = np.array([0.375, 0.625, 0.875, 1.125])
REPEATS = 9  # about what artifact rejection left of each pair of bins in the paper


class Snapshots(NamedTuple):
    """One person's alpha power (trials x electrodes x moments), and each trial's labels."""

    power: Array
    bins: Array
    n_items: Array


def draw_snapshots(rng: np.random.Generator, mind: Mind, effect_size: float) -> Snapshots:
    """Draw a new person.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of the head, the stimuli and the noise.
    mind : Mind
        How the person keeps two items.
    effect_size : float
        A factor on the planted effect; 0 plants none.

    Returns
    -------
    Snapshots
        The alpha power in µV² (trials x electrodes x moments), and each trial's bin and load.
    """
    n_items, angles = draw_stimuli(rng, REPEATS)
    head = Head.draw(rng, electrode_positions(design.SCALP))
    return _snapshots(rng, head, n_items, angles, mind, effect_size, MOMENTS)


def _snapshots(
    rng: np.random.Generator,
    head: Head,
    n_items: Array,
    angles: Array,
    mind: Mind,
    effect_size: float,
    moments: Array,
) -> Snapshots:
    activity = mind.activity(rng, n_items, moments) * sustained(moments)
    amplitude = np.exp(-ALPHA_DROP * source_tuning(head, angles, effect_size) @ activity)
    return Snapshots(head.alpha_snapshots(rng, amplitude), angle_bins(angles[:, 0]), n_items)
