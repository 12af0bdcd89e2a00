import numpy as np
import pandas as pd
import pytest
from scipy.stats import fisher_exact

from wmrep import frequency_sliding
from wmrep.core._errors import InputError
from wmrep.core._kernels import network as network_kernel
from wmrep.studies.pagnotta2024 import network

# From an independent implementation of the authors' scripts: 30 trials, not published values.
EXPECTED = {
    "e_before": (0.04, 0.08),
    "i_before": (1.95, 2.05),
    "bump_rate": (21, 26),
    "i_delay": (5.2, 5.5),
    "rhythm": (30, 33),
    "bound": (0.92, 0.98),
    "unbound": (-0.19, -0.13),
    "n_spikes": (49_000, 53_000),
}
EXPECTED_OF_30 = {"bound_early": 26, "bound_late": 21, "correct_half": 18}


def test_profiles_have_the_authors_floors():
    floors = [network.profile(*a).min() for a in [(10, 51.2), (2.3, 102.4), (2.3, 102.4, 4)]]
    np.testing.assert_allclose(floors, [0.403302, 0.814552, 0.810397], atol=1e-6)


def test_series_for_the_magnesium_block_is_exact_where_cells_live():
    volts = np.linspace(-70, -45, 26)
    exact = 1 / (1 + np.exp(-volts / 16.129) / 3.57)
    np.testing.assert_allclose([network_kernel.unblocked(v) for v in volts], exact, rtol=1e-7)


def plain_euler(v, hits, drive, dt):
    """The model's equations in NumPy. `hits` is steps x rings x cells."""
    is_e = np.arange(2560) < 2048
    place = np.concatenate([np.arange(2048), 4 * np.arange(512)])
    a, n, x, g, s, y, ready = np.zeros((7, 2, 2560))
    a[0, :2048] = drive

    def shaped(cell, peak, floor, sd):
        d = np.abs(place - place[cell])
        return floor + (peak - floor) * np.exp(-(np.minimum(d, 2048 - d) ** 2) / (2 * sd**2))

    spikes = []
    for step, background in enumerate(hits):
        current = -(v + 70) - a * v - n * v / (1 + np.exp(-v / 16.129) / 3.57) - g * (v + 70)
        v = np.where(~is_e & (ready > step), -60, v + dt * current / np.where(is_e, 20, 10))
        n, s = n + dt * (x / 2 - n / 100), s + dt * ((1 - s) / 100 - y * s / 2)
        a, x, y, g = a - dt * a / 2, x - dt * x / 2, y - dt * y / 2, g - dt * g / 10
        for ring, cell in np.argwhere((v > -50) & (ready <= step)):
            spikes.append((step, ring, cell))
            v[ring, cell], ready[ring, cell] = -60, step + round((1 + is_e[cell]) / dt)
            if is_e[cell]:
                ee, ei = shaped(cell, 10, 0.403302, 51.2), shaped(cell, 2.3, 0.814552, 102.4)
                a[ring] += np.where(is_e, 0.09 / 25 * ee, 0.256 / 20 * ei)
                x[ring] += 0.635 * s[ring, cell] * np.where(is_e, 0.24 / 25 * ee, 0.11 / 20 * ei)
                a[1 - ring] += np.where(is_e, 0.45 / 25, 0.2 / 20)
                y[ring, cell] += 1
            else:
                g[ring] += np.where(is_e, 3 / 25 * shaped(cell, 2.3, 0.810397, 102.4), 2 / 20)
        a += background * np.where(is_e, 3.5 / 25, 2.74 / 20)
    return np.array(spikes), np.stack([v, a, n, x, g], axis=1)


def test_kernel_equals_the_equations_spike_for_spike():
    rng = np.random.default_rng(0)
    state, hits = network.initial_state(rng), rng.poisson(0.18, (150, 2, 2560))
    drive = 20 * network.stimulus_rows()[0]
    expected, final = plain_euler(state[:, 0].copy(), hits, drive, 0.1)
    state[0, network_kernel.AMPA, :2048] = drive
    listed = np.repeat(np.tile(np.arange(5120, dtype=np.int32), 150), hits.ravel())
    ends, none = hits.sum(axis=(1, 2)).cumsum(), np.empty((0, 3), int)
    weights, rows = network.weights(), network.stimulus_rows()
    found = network_kernel.advance(state, weights, 0, 0.1, listed, ends, none, rows)
    assert min((expected[:, 2] < 2048).sum(), (expected[:, 2] >= 2048).sum()) > 100
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_allclose(state[:, :5], final, rtol=1e-4, atol=1e-9)


def test_a_seed_fixes_the_trial():
    short, longer, other = (
        network.simulate(s, duration=d) for s, d in [(0, 0.05), (0, 0.2), (1, 0.05)]
    )
    np.testing.assert_array_equal(short.cells, longer.cells[longer.times < 0.05])
    assert not np.array_equal(short.cells, other.cells)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="2 ms synapses"):
        network.simulate(0, step_ms=1)
    with pytest.raises(InputError, match="in seconds"):
        network.simulate(0, duration=3500)


def test_readouts_of_bumps_that_change_partners_at_two_seconds():
    volleys = np.arange(0.5, 3.4, 0.04) + 0.002
    parts = []
    for ring, item in np.ndindex(2, 2):
        times = volleys + 0.02 * ((item + ring * (volleys > 2)) % 2)
        cells = network.ITEM_POSITIONS[item] + np.arange(-20 - 5 * item, 21 + 5 * item)
        parts.append(np.stack(np.broadcast_arrays(times[:, None], ring, cells)).reshape(3, -1))
    spikes = network.Spikes(*np.concatenate(parts, axis=1))
    pairs = network.binding(spikes)
    assert pairs.reversals() == pytest.approx([2.0], abs=0.03)
    assert pairs.is_correct((0.8, 1.9)) and not pairs.is_correct(network.CUE)
    assert network.report(spikes) == pytest.approx(1500, abs=1)
    field = network.field_potential(spikes, 0)
    assert network.peak_frequency(field) == pytest.approx(25, abs=0.25)
    assert field[1000:2000].mean() == pytest.approx(25 * 41 / 1024)


def test_the_pages_examples_are_a_correct_trial_and_a_swap_that_sliding_dates():
    correct, swap = network.simulate(0), network.simulate(13)
    assert network.report(correct) < 600 < network.report(swap)
    assert len(network.binding(correct).reversals()) == 0
    (reversal,) = network.binding(swap).reversals()
    fields = np.array([network.field_potential(swap, ring) for ring in (0, 1)])
    first, second = frequency_sliding(fields, 1000, network.peak_frequency(fields))
    assert 0.75 + np.abs(first - second)[750:2625].argmax() / 1000 == pytest.approx(
        reversal, abs=0.1
    )


@pytest.mark.slow
def test_thirty_trials_match_an_independent_implementation():
    trials = pd.DataFrame([network.summary(network.simulate(seed)) for seed in range(30)])
    print(trials.mean())
    for name, (low, high) in EXPECTED.items():
        assert low <= trials[name].mean() <= high, name
    for name, theirs in EXPECTED_OF_30.items():  # both counts are random samples
        ours = trials[name].sum()
        assert fisher_exact([[ours, 30 - ours], [theirs, 30 - theirs]]).pvalue > 0.01, name


@pytest.mark.slow
def test_the_authors_step_gives_the_same_activity():
    coarse, fine = (network.summary(network.simulate(0, step)) for step in (0.1, 0.01))
    print(pd.DataFrame({"0.1 ms": coarse, "0.01 ms": fine}))
    for name, (low, high) in EXPECTED.items():
        assert abs(fine[name] - coarse[name]) <= high - low, name
