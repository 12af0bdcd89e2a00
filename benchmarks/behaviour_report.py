"""The behaviour report on Bays 2009, from an empty cache, beside the last release's own report."""

import numpy as np
import pandas as pd

from benchmarks.cached_page import RELEASE, both_books, seconds
from benchmarks.timing import Ratio
from wmrep.data._registry import dataset

PAGE = "your_data/behaviour"
COMPARED = [f"{name}{end}" for name in ("sd", "p_swap", "p_guess") for end in ("", "_low", "_high")]


def measure():
    path = dataset("bays2009").paths()[0]
    options = {"path": path, "unit": "radians", "non_targets": "nontarget", "set_size": "n_items"}
    arguments = [PAGE, *(str(word) for pair in options.items() for word in ("-p", *pair))]
    times, fits = [], []
    with both_books() as versions:
        for book, scratch in versions:
            times.append(seconds(book, scratch, ["run", *arguments])[1])
            fits.append(pd.read_csv(scratch / "_run/behaviour_fits.csv")[COMPARED])
    np.testing.assert_allclose(*fits, rtol=1e-3, atol=1e-3)
    task = f"`wmrep run {PAGE}`, 48 cells with 1000 resamples"
    return [Ratio(task, f"wmrep {RELEASE}", "first run", *times, 3)]
