"""The main key effect in people of the generator, cheaply enough to plan a study with."""

import numpy as np

from wmrep.core._circular import angle_bins
from wmrep.core.encoding import channel_tuning
from wmrep.io._epochs.montage import electrode_positions
from wmrep.studies._simulate.behaviour import balanced_angles
from wmrep.studies._simulate.head import Head
from wmrep.studies._simulate.signals import sustained
from wmrep.studies.foster2016 import design
from wmrep.studies.foster2016.generator import ALPHA_DROP, HALF_LIFE

MOMENTS = np.array([0.5, 0.9, 1.3, 1.7])  # of the delay; alpha's phases are new at each


def key_effect(rng: np.random.Generator, effect_size: float, n_trials: int) -> float:
    """Draw a person without waveforms, and return their slope over the delay.

    The head is drawn first, so the same `rng` gives the same person for any number of trials.
    """
    head = Head.draw(rng, electrode_positions(design.SCALP))
    angles = balanced_angles(rng, n_trials, design.TRIALS_PER_BLOCK)
    drop = effect_size * head.strength * ALPHA_DROP * sustained(MOMENTS, half_life=HALF_LIFE)
    power = head.alpha_snapshots(rng, np.exp(-drop * head.tuning(angles)[..., None]))
    return float(channel_tuning(power, angle_bins(angles), seed=rng).slope.mean())
