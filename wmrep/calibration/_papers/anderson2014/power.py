"""The main key effect in people of the generator, cheaply enough to plan a study with."""

import numpy as np

from wmrep.core.decoding import discriminant_accuracy
from wmrep.core.encoding import cell_means
from wmrep.io._epochs.montage import electrode_positions
from wmrep.studies._simulate.head import Head
from wmrep.studies._simulate.signals import sustained
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014._new_subject import FEWEST_IN_CELL, deal
from wmrep.studies.anderson2014.generator import MEDIAN_KAPPA, TUNED_ALPHA_DROP, WIDTH_SPREAD

MOMENTS = np.linspace(0.375, 1.375, 5)  # of the delay; alpha's phases are new at each


def key_effect(rng: np.random.Generator, effect_size: float, n_trials: int) -> float:
    """Draw a person without waveforms, and return their accuracy above chance over the delay.

    The head is drawn first, so the same `rng` gives the same person for any number of trials.
    """
    head = Head.draw(rng, electrode_positions(design.SCALP))
    width = rng.normal() + rng.normal(size=(n_trials, 1))  # the person's, and each trial's
    bins = np.arange(n_trials) % design.N_BINS
    angles = (bins + rng.uniform(-0.5, 0.5, n_trials)) * design.PERIOD / design.N_BINS
    kappa = MEDIAN_KAPPA * np.exp(-WIDTH_SPREAD * width)
    tuning = head.tuning(angles, design.PERIOD, kappa=1) ** kappa
    drop = effect_size * head.strength * TUNED_ALPHA_DROP * sustained(MOMENTS)
    power = head.alpha_snapshots(rng, np.exp(-drop * tuning[..., None]).astype(np.float32))
    cells = cell_means(power, deal(bins, design.N_BINS, FEWEST_IN_CELL, rng), bins)
    return float(discriminant_accuracy(cells).mean() - design.CHANCE)
