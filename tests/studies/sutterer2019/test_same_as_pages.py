"""The simulated studies analyse a person, and a group, as the pages' open cells do."""

import numpy as np
import pytest

from tests.studies.pages import definitions
from wmrep.calibration._papers.sutterer2019 import people, values
from wmrep.core._seeds import stream
from wmrep.studies.sutterer2019 import design
from wmrep.studies.sutterer2019.generator import SimulatedSubject
from wmrep.studies.sutterer2019.readings import paired_estimates

PERSON = SimulatedSubject(1, sfreq=125, repeats=1)
TIMES = np.arange(-0.3, 1.26, 0.05)


def functions_of(page, **given):
    return definitions(f"sutterer2019/{page}", delay=design.DELAY, **given)


@pytest.fixture(scope="module")
def epochs():
    return PERSON.epochs()


@pytest.mark.parametrize("reading", people.READINGS)
def test_one_persons_switching(epochs, reading):
    page = functions_of("fig5_switching", time_step=people.ALPHA_STEP)
    power = page["band_power"](epochs)
    on_page = page["one_run"](power, epochs.metadata, reading, page["time_away"], stream(0))
    ours = people.switching_run(power, epochs.metadata, reading, stream(0))
    np.testing.assert_allclose(ours, on_page)


def test_one_persons_loads_and_cross_training():
    ours = people.alpha_results(PERSON, n_stored=2, n_relabellings=0)
    page = functions_of(
        "fig2_4_load",
        time_step=people.ALPHA_STEP,
        n_iterations=50,
        n_permutations=2,
        n_repeats=0,
        times=TIMES,
        stream=lambda *_: stream(0, "criteria", "alpha", PERSON.number),
    )
    on_page = page["analyse"](PERSON, range(2))
    run = ours.runs[0]
    for key, slopes in {1: run.one, 2: run.two, "cross": run.cross}.items():
        np.testing.assert_allclose(slopes.observed, on_page[key].slope)
        np.testing.assert_allclose(slopes.null, on_page[key].null_slope)


def test_one_persons_sweep():
    ours = people.sweep_results(PERSON, n_stored=2).runs[0]
    page = functions_of(
        "fig6_frequencies",
        time_step=people.SWEEP_STEP,
        n_iterations=10,
        n_permutations=2,
        stream=lambda seed, *purpose: stream(seed, "criteria", *purpose, 0),
    )
    on_page = page["sweep"](PERSON, [10])
    row = people.LOWS.index(10)
    for load, slopes in ours.items():
        np.testing.assert_allclose(slopes.observed[row], on_page["slope", load, 10])
        np.testing.assert_allclose(slopes.null[:, row], on_page["null", load, 10], rtol=1e-5)


@pytest.mark.parametrize(("prefix", "period"), [("", design.DELAY), ("late-", design.LATE_DELAY)])
def test_the_groups_directions(prefix, period):
    runs = np.random.default_rng(0).normal(size=(28, 2, 2, len(TIMES)))
    loads = functions_of("fig2_4_load", times=TIMES, results=[{"runs": own} for own in runs])
    switching = functions_of("fig5_switching", times=TIMES, slopes={"anew": runs})
    on_pages = {
        "load": loads["compare_loads"](period),
        "switching": switching["compare"]("anew", period),
    }
    ours = values.load_values(runs[:, 0], TIMES) | values.switching_values(runs[:, :1], TIMES)
    for name, comparison in on_pages.items():
        result = ours[f"{prefix}{name}-direction"]
        expected = paired_estimates(*comparison)["direction"]
        assert (*result.readings, result.mc_error) == pytest.approx(expected)
