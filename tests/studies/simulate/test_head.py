import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from wmrep.io._epochs.montage import electrode_positions
from wmrep.studies._simulate.head import N_TUNED, TUNING_KAPPA, Head, lead_field

SENSORS = electrode_positions(["PO3", "PO4", "O1", "O2", "F3", "F4"])


def test_a_dipole_is_two_close_opposite_charges():
    source, step = np.array([[0.01, -0.04, 0.03]]), 1e-6 * np.array([[0.6, 0, 0.8]])
    plus, minus = (1 / np.linalg.norm(SENSORS - source - s, axis=1) for s in (step, -step))
    expected = (plus - minus) / np.abs(plus - minus).max()
    assert_allclose(lead_field(SENSORS, source, step)[:, 0], expected, atol=1e-5)


@pytest.mark.parametrize("period", [360, 180])
def test_tuning_is_von_mises(period):
    distance = 2 * np.pi * (40 / period - np.arange(N_TUNED) / N_TUNED)
    expected = stats.vonmises.pdf(distance, TUNING_KAPPA) / stats.vonmises.pdf(0, TUNING_KAPPA)
    assert_allclose(Head.tuning(np.array(40), period), expected, rtol=1e-6)


def test_the_right_visual_field_drives_the_left_posterior_scalp():
    heads = [Head.draw(np.random.default_rng(seed), SENSORS) for seed in range(20)]
    power = np.mean([head.tuned_field**2 @ Head.tuning(np.array(0)) for head in heads], axis=0)
    left, right, *_, front_left, _ = power
    assert left > 2 * max(right, front_left)


def test_alpha_has_the_persons_frequency_and_no_phase_locking():
    rng = np.random.default_rng(0)
    head = Head.draw(rng, SENSORS)
    alpha = head.alpha(rng, np.ones((400, N_TUNED, 500)), 250)[:, 0]
    freqs, power = signal.periodogram(alpha, 250, nfft=2000)
    assert freqs[power.mean(axis=0).argmax()] == pytest.approx(head.alpha_freq, abs=0.3)
    assert alpha.mean(axis=0).var() < 3 * alpha.var() / 400
