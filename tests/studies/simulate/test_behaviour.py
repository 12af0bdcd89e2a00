import numpy as np
import pytest

from wmrep import fit_mixture
from wmrep.core._circular import angle_bins
from wmrep.studies._simulate.behaviour import balanced_angles, report_errors


@pytest.mark.parametrize("period", [360, 180])
def test_every_block_visits_every_bin_equally_and_all_angles_occur(period):
    angles = balanced_angles(np.random.default_rng(0), 6400, 64, period=period)
    for block in angle_bins(angles, 8, period).reshape(-1, 64):
        assert np.bincount(block).tolist() == [8] * 8
    assert np.unique(angles).tolist() == list(range(period))


@pytest.mark.parametrize("period", [360, 180])
def test_the_mixture_model_recovers_the_errors(period):
    errors = report_errors(np.random.default_rng(0), 5000, 9.0, 0.2, period)
    fit = fit_mixture(errors, 0, unit="degrees", period=period)
    assert fit.sd == pytest.approx(9, rel=0.05)
    assert fit.p_guess == pytest.approx(0.2, abs=0.025)
