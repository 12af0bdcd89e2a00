import pandas as pd
import pytest

from wmrep.core.stats import proportion_interval
from wmrep.studies.pagnotta2024.calibration import null_study


@pytest.mark.slow
def test_no_test_rejects_too_often_without_an_effect():
    p_values = pd.DataFrame([null_study(seed) for seed in range(100)])
    rejections = (p_values <= 0.05).sum()
    for name, count in rejections.items():
        assert proportion_interval(count, 100, confidence=0.99)[0] <= 0.05, name
    assert p_values.mean().between(0.4, 0.7).all()
