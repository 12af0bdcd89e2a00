"""The three runs of S1 Fig: their settings, and the full results that the authors and we saved."""

from typing import Any

import pandas as pd
from scipy.io import loadmat

from wmrep.data._registry import dataset, read_registry

DATASET = "sutterer2019-simulation"
RUNS = {
    "A": {"two_item_amplitude": 1.0, "two_item_noise": 1.0},
    "B": {"two_item_amplitude": 1.0, "two_item_noise": 2.0},
    "C": {"two_item_amplitude": 0.9, "two_item_noise": 1.0},
}


def saved_run(panel: str) -> pd.DataFrame:
    """Return the authors' 10,000 samples for a panel, as `simulate_selectivity` would."""
    amplitude, noise = RUNS[panel].values()
    (path,) = dataset(DATASET).paths(f"*_SS2amp{amplitude:g}_*_SS2noise{noise:g}_*")
    run = loadmat(path, simplify_cells=True)["sim"]
    return pd.DataFrame({"one_item": run["mn_ss1"], "two_item": run["mn_ss2"], "p": run["pval"]})


def our_full_run() -> dict[str, Any]:
    """Return the summary of our stored run of 10,000 samples, with the command that made it."""
    return read_registry("runs/sutterer2019-figS1")
