import numpy as np
import pytest

from wmrep.core.phase import sliding_variability
from wmrep.studies.pagnotta2024 import sliding_toy


def test_each_scenario_moves_the_measures_as_the_page_says():
    scenarios = sliding_toy.frequency_scenarios(np.random.default_rng(0), 400)
    found = [sliding_variability(hertz, sliding_toy.SFREQ) for hertz in scenarios.values()]
    steady, sustained, abrupt, differing = (
        np.nanmean([f.over_time, f.over_trials], 1) for f in found
    )
    assert (sustained > 3 * steady).all()
    for time, trials in (abrupt, differing):
        assert time < 1.3 * steady[0] and trials > 3 * steady[1]
    assert differing[1] == pytest.approx(np.hypot(0.2, 0.85), rel=0.1)
