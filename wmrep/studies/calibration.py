"""False-positive rates of the book's tests, from studies with no planted effect."""

from collections.abc import Mapping, Sequence

import pandas as pd

from wmrep.core.stats import proportion_interval
from wmrep.studies.anderson2014.calibration import null_study as anderson2014
from wmrep.studies.foster2016.calibration import null_study as foster2016
from wmrep.studies.mamashli2021.calibration import null_study as mamashli2021
from wmrep.studies.pagnotta2024.calibration import null_study as pagnotta2024
from wmrep.studies.sutterer2019.calibration import null_study as sutterer2019
from wmrep.your_data.calibration import null_study as your_data

# Each takes a seed, simulates one small study, and returns a p-value for each of its tests.
NULL_STUDIES = {
    "Foster 2016": foster2016,
    "Sutterer 2019": sutterer2019,
    "Anderson 2014": anderson2014,
    "Pagnotta 2024": pagnotta2024,
    "Mamashli 2021": mamashli2021,
    "Your data": your_data,
}


def rejection_rates(
    p_values: Sequence[Mapping[str, float]], alpha: float = 0.05, confidence: float = 0.95
) -> pd.DataFrame:
    """Return each test's share of studies with p <= `alpha`, and its exact interval, in percent."""
    table = pd.DataFrame(p_values)
    rows = {
        test: [hits / len(table), *proportion_interval(hits, len(table), confidence)]
        for test, hits in (table <= alpha).sum().items()
    }
    return 100 * pd.DataFrame.from_dict(rows, orient="index", columns=["rate", "low", "high"])
