"""Which test of a map a number of subjects allows, and the table of its results."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from wmrep.core._checks import Array
from wmrep.core.stats import MapTest

MIN_GROUP = 6  # with fewer, no pattern of signs reaches a two-sided p of 0.05


def _extent(marked: Any, scale: Array) -> str:
    if not marked.any():
        return "–"
    first, last = scale[marked].min(), scale[marked].max()
    return f"{first:g} to {last:g}" if first < last else f"{first:g}"


def summary(tests: Mapping[str, MapTest], times: Array, freqs: Array) -> pd.DataFrame:
    """Return a row per test, with the first and last time and frequency that it marks."""
    return pd.DataFrame(
        {
            "Test": name,
            "p": test.p,
            "Marked (ms)": _extent(np.atleast_2d(test.marked).any(axis=0), 1000 * times),
            "Marked (Hz)": _extent(test.marked.any(axis=1), freqs) if test.marked.ndim > 1 else "",
        }
        for name, test in tests.items()
    )
