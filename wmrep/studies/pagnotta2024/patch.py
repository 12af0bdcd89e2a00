"""Small simulated studies on the few sensors that see the planted source, for many repeats."""

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core._seeds import stream
from wmrep.studies.pagnotta2024.generator import SimulatedSubject, memory_sensors


def patch_rows(person: SimulatedSubject) -> pd.DataFrame:
    """Return the person's trials in random order, with all stimuli on the right.

    No sensors then need exchanging. Pass some of the rows to `person.signals`.
    """
    rows = person.behaviour().assign(hemifield="right")
    return rows.iloc[stream(person.seed, "patch order", person.number).permutation(len(rows))]


def patch_trials(person: SimulatedSubject, n_sensors: int) -> tuple[Array, Array]:
    """Return trials x sensors x times for all of `patch_rows`, and which are true swaps."""
    rows = patch_rows(person)
    return person.signals(rows, memory_sensors(n_sensors)), np.asarray(rows["true_swaps"] > 0)
