import numpy as np
import pandas as pd
import pytest
from scipy.stats import vonmises

from wmrep.core._circular import circular_sd
from wmrep.core._errors import InputError
from wmrep.studies.anderson2014 import design
from wmrep.studies.anderson2014.analysis import cell_power, in_band, memory_sd


def test_induced_is_total_power_and_evoked_keeps_an_eighth_of_random_phases():
    trials = pd.DataFrame({"block": np.arange(128) // 64, "bin": np.arange(128) % 8})
    locked = np.full((128, 1, 500), 2j)
    random = 2 * np.exp(2j * np.pi * np.random.default_rng(0).random(locked.shape))
    power = cell_power(np.concatenate([locked, random], axis=1), trials)
    np.testing.assert_allclose(power["induced"], 4)
    np.testing.assert_allclose(power["evoked"].mean(axis=(0, 1, 3)), [4, 4 / 8], rtol=0.04)


def test_memory_sd_is_that_of_the_fitted_von_mises():
    radians = vonmises.rvs(3, loc=0.4, size=500, random_state=0)
    kappa, *_ = vonmises.fit(radians, fscale=1)
    errors = np.append(np.degrees(radians) / 2, np.nan)
    assert memory_sd(errors) == pytest.approx(circular_sd(kappa, 180))


def test_regions_divide_the_twenty_electrodes():
    assert sorted(name for names in design.REGIONS.values() for name in names) == sorted(
        design.SCALP
    )
    assert len(set(design.SCALP)) == 20


def test_a_band_includes_its_edges_and_may_not_be_empty():
    assert in_band(np.arange(4, 31), 8, 12).tolist() == [4, 5, 6, 7, 8]
    with pytest.raises(InputError, match="from 13 to 20 Hz"):
        in_band(np.array([4, 10]), 13, 20)
