"""The generator without waveforms, for questions that take thousands of people.

Heads, stimuli and minds are those of `generator`. In place of filtering a recording, it draws
the complex alpha signal at a few moments of the delay, each with new phases and noise. There is
no evoked response, and no filter to blur one item's turn into the next.
"""

from typing import NamedTuple

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.circular import angle_bins
from wmrep.data.montage import electrode_positions
from wmrep.simulate.head import BACKGROUND, SENSOR_NOISE, Head
from wmrep.simulate.signals import sustained
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import ALPHA_DROP, Mind, draw_stimuli, source_tuning

MOMENTS = np.array([0.375, 0.625, 0.875, 1.125])
REPEATS = 9  # about what artifact rejection left of each pair of bins in the paper
IN_BAND = 0.25  # share of the broadband noise's amplitude that passes the alpha filter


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
    activity = mind.activity(rng, n_items, MOMENTS) * sustained(MOMENTS)
    amplitude = np.exp(-ALPHA_DROP * source_tuning(head, angles, effect_size) @ activity)
    amplitude *= head.alpha_size * rng.lognormal(0, 0.3, (*amplitude.shape[:2], 1))
    phase = 2 * np.pi * rng.random(amplitude.shape, dtype=np.float32)
    sources = np.stack([amplitude * np.cos(phase), amplitude * np.sin(phase)]).swapaxes(2, 3)

    spread = BACKGROUND * head.background_field
    covariance = spread @ spread.T + SENSOR_NOISE**2 * np.eye(len(spread), dtype=np.float32)
    white = rng.standard_normal((sources[..., 0].size, len(spread)), dtype=np.float32)
    parts = sources.reshape(len(white), -1) @ head.tuned_field.T
    parts += white @ (IN_BAND * np.linalg.cholesky(covariance).T)
    power = (parts**2).reshape(*sources.shape[:3], -1).sum(axis=0).swapaxes(1, 2)
    return Snapshots(power, angle_bins(angles[:, 0]), n_items)
