import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from wmrep import InputError
from wmrep.core.phase import sliding_variability
from wmrep.studies.pagnotta2024 import _head as head
from wmrep.studies.pagnotta2024 import _sensors as sensors
from wmrep.studies.pagnotta2024 import analysis
from wmrep.studies.pagnotta2024.generator import SimulatedSubject


def test_exchange_is_one_to_one_and_near_the_mirror_image():
    positions = head.sensor_positions(head.helmet(100))
    partners = sensors.mirror_partners(positions)
    np.testing.assert_array_equal(partners[partners], np.arange(208))
    assert np.linalg.norm(positions[partners] - positions * [-1, 1, 1], axis=1).max() < 0.025


def test_a_symmetric_helmet_gets_its_true_pairs_wherever_it_lies():
    directions = np.random.default_rng(0).normal(size=(30, 3))
    half = 0.1 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    positions = np.vstack([half, half * [-1, 1, 1], [0, 0, 0.1]]) + np.array([0.03, 0, 0.04])
    partners = [*range(30, 60), *range(30), 60]
    np.testing.assert_array_equal(sensors.mirror_partners(positions), partners)


@pytest.mark.parametrize("degrees", [(0, 0, 5), (0, 0, -10), (12, 4, 7)])
def test_partners_do_not_depend_on_how_the_head_was_turned(degrees):
    positions = head.sensor_positions(head.helmet(100))
    turned = Rotation.from_euler("xyz", degrees, degrees=True).apply(positions)
    np.testing.assert_array_equal(
        sensors.mirror_partners(turned), sensors.mirror_partners(positions)
    )


class AlreadyExchanged(SimulatedSubject):
    exchanged = True


@pytest.mark.parametrize("kind", [SimulatedSubject, AlreadyExchanged])
def test_left_trials_are_exchanged_once(kind):
    person = kind(2, sfreq=40, n_trials=50)
    meg, expected = analysis.read_meg(person), person.epochs().get_data()
    if not person.exchanged:
        left = (meg.trials["hemifield"] == "left").to_numpy()
        expected[left] = expected[left][:, sensors.mirror_partners(head.sensor_positions(meg.info))]
    assert len(expected) > analysis.TRIALS_PER_PIECE
    np.testing.assert_array_equal(meg.data, expected)


def test_subjects_must_share_their_sensors():
    with pytest.raises(InputError, match=r"Subject 2 has 208 sensors at 50 Hz"):
        sensors.common_sensors([SimulatedSubject(1, sfreq=100), SimulatedSubject(2, sfreq=50)])
    with pytest.raises(InputError, match=r"only one of subjects 1 and 2.*meg\.exchanged"):
        sensors.common_sensors([SimulatedSubject(1), AlreadyExchanged(2)])


@pytest.mark.parametrize(
    ("end", "window", "last"), [(2.7, 0.4, 2.2), (2.2, 0.4, 2), (2.7, 1.6, 1.88)]
)
def test_variability_is_kept_wherever_its_window_fits_the_epoch(end, window, last):
    times = np.arange(-100, round(100 * end) + 1) / 100
    meg = analysis.Recording(None, None, head.helmet(100), times)
    keep = meg.windows_within(0, 2.2, window, 4)
    sliding = np.random.default_rng(0).normal(size=(3, len(times[::4])))
    assert np.isfinite(sliding_variability(sliding, 25, window=window).over_trials[keep]).all()
    assert times[::4][keep[[0, -1]]] == pytest.approx([0, last])
