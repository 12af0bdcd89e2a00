"""Small simulated studies on the few sensors that see the planted source, for many repeats."""

import numpy as np

from wmrep.core.checks import Array
from wmrep.core.seeds import stream
from wmrep.studies.pagnotta2024.generator import SimulatedSubject, memory_sensors


def patch_trials(person: SimulatedSubject, n_sensors: int) -> tuple[Array, Array]:
    """Return trials x sensors x times, and which trials are true swaps.

    All stimuli are on the right, so that no sensors need exchanging. Trials come in random order.
    """
    rows = person.behaviour().assign(hemifield="right")
    rows = rows.iloc[stream(person.seed, "patch order", person.number).permutation(len(rows))]
    return person.signals(rows, memory_sensors(n_sensors)), np.asarray(rows["true_swaps"] > 0)
