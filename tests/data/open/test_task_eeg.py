"""The reference values were computed from the upstream files, without this package."""

import numpy as np
import pytest
from scipy import io, signal

from wmrep import phase_preservation
from wmrep.data._open.task_eeg import POSTERIOR, attention_epochs, attention_recording

NAME = "eeglab-spatial-attention"


@pytest.fixture
def epochs(fetched):
    fetched(NAME)
    return attention_epochs()


def test_epochs_are_the_stored_samples_without_the_two_squares_that_overlap(epochs, real_data):
    folder = real_data(NAME) / "sample_data"
    stored = np.fromfile(folder / "eeglab_data.fdt", "<f4").reshape(-1, 32).T.astype(float)
    header = io.loadmat(folder / "eeglab_data.set", simplify_cells=True)["EEG"]
    squares = [round(e["latency"]) - 1 for e in header["event"] if e["type"] == "square"]
    scalp = [not channel["labels"].startswith("EOG") for channel in header["chanlocs"]]
    expected = np.array([stored[scalp, square - 128 : square + 256] for square in squares[2:]])

    recording, onsets = attention_recording()
    assert onsets.tolist() == squares[2:]
    np.testing.assert_allclose(recording.get_data(units="uV"), stored[scalp], atol=1e-3)

    assert expected.shape == (78, 30, 384)
    assert (epochs.tmin, epochs.info["sfreq"]) == (-1, 128)
    expected -= expected.mean(axis=-1, keepdims=True)
    np.testing.assert_allclose(epochs.get_data(units="uV"), expected, atol=1e-3)


def test_no_epoch_holds_a_join_of_the_file(epochs):
    steps = np.abs(np.diff(epochs.get_data())).mean(axis=(0, 1))
    assert steps.max() < 1.5 * np.median(steps)


def test_evoked_peak_and_alpha_peak(epochs):
    evoked = epochs.copy().apply_baseline((-1, 0), verbose="error").get_data("Pz", units="uV")
    evoked = evoked.mean(axis=(0, 1))
    assert evoked.max() == pytest.approx(30.8, abs=0.05)
    assert epochs.times[evoked.argmax()] == pytest.approx(0.430, abs=0.001)

    freqs, power = signal.periodogram(epochs.get_data("POz")[:, 0, :128], 128, "hann")
    assert freqs[power.mean(axis=0).argmax()] == 10


def test_phase_preservation_at_10_hz(epochs):
    ppi = phase_preservation(epochs.get_data(list(POSTERIOR)), 128, [10], tmin=-1, t_ref=-0.25)
    found = ppi.mean(axis=(0, 1))[epochs.time_as_index([0, 0.25, 0.5, 0.75, 1, 1.5])]
    assert found == pytest.approx([0.392, 0.080, 0.108, 0.076, 0.069, 0.085], abs=0.001)
