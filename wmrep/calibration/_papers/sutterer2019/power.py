"""The late switching effect in people of the generator, cheaply enough to plan a study with."""

import numpy as np

from wmrep.core._windows import between
from wmrep.core.encoding import condition_tuning
from wmrep.io._epochs.montage import electrode_positions
from wmrep.studies._simulate.head import Head
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import MINDS, MOMENTS, P_BLINK, draw_stimuli, snapshots_of

LATE_MOMENTS = MOMENTS[between(MOMENTS, *design.LATE_DELAY)]


def key_effect(rng: np.random.Generator, effect_size: float, n_trials: int) -> float:
    """Draw a person who holds both items, and return their late slope less that of switching.

    `n_trials` counts the usable trials of both loads. The head is drawn first, so the same `rng`
    gives the same person for any number of them.
    """
    head = Head.draw(rng, electrode_positions(design.SCALP))
    repeats = int(np.ceil(n_trials / (1 - P_BLINK) / (2 * design.N_BINS**2)))
    n_items, angles = (drawn[:n_trials] for drawn in draw_stimuli(rng, repeats))
    person = snapshots_of(
        rng, head, n_items, angles, MINDS["holds both"], effect_size, LATE_MOMENTS
    )
    tuning = condition_tuning(
        *person, scramble={1: 0.5}, basis_power=design.BASIS_POWER, n_iterations=50, seed=rng
    )
    return float(np.mean(tuning[2].slope - tuning[1].slope))
