import mne
import numpy as np
import pandas as pd
import pytest

from wmrep import phase_preservation
from wmrep.studies.pagnotta2024 import _head as head
from wmrep.studies.pagnotta2024 import _sensors as sensors
from wmrep.studies.pagnotta2024 import analysis, generator
from wmrep.studies.pagnotta2024._peaks import nearest_regions


def preservation(meg, weights, trials=slice(None)):
    blocks = [
        phase_preservation(block[trials], meg.sfreq, [10], tmin=meg.times[0], t_ref=0.2, decim=5)
        for block in analysis.source_signals(meg, weights)
    ]
    times = meg.times[::5]
    return np.concatenate(blocks)[:, 0, (times > 0.35) & (times < 0.85)].mean(axis=-1)


def test_grid_is_about_the_papers_with_six_neighbours():
    grid = analysis.source_grid()
    assert len(grid) == pytest.approx(1499, rel=0.1)
    assert sensors.neighbours(grid, analysis.REACH * 12.5).sum(axis=1).max() == 6


def test_planted_source_is_recovered_within_20_mm_from_pooled_labelled_trials():
    meg = analysis.read_meg(generator.SimulatedSubject(1, sfreq=40, n_trials=300))
    grid = analysis.source_grid()
    weights = analysis.beamformer(meg, grid)
    loss = preservation(meg, weights, meg.of_type("HP")) - preservation(
        meg, weights, meg.of_type("swap")
    )
    assert np.linalg.norm(grid[loss.argmax()] - generator.PARIETO_OCCIPITAL) < 20


@pytest.fixture
def kit(real_data):
    folder = real_data("kit-nyu-157")
    files = [folder / name for name in ("test.sqd", "test_mrk.sqd", "test_elp.txt", "test_hsp.txt")]
    return mne.io.read_raw_kit(*files, preload=True, verbose="error").pick("mag")


def test_real_helmet_has_the_known_neighbours_and_a_one_to_one_exchange(kit):
    positions = head.sensor_positions(kit.info)
    assert np.sum(sensors.neighbours(1000 * positions, 25).sum(axis=1) == 0) == 36
    partners = sensors.mirror_partners(positions)
    np.testing.assert_array_equal(partners[partners], np.arange(157))
    assert np.median(np.linalg.norm(positions[partners] - positions * [-1, 1, 1], axis=1)) < 0.015


def test_real_recording_gives_mnes_time_courses_and_finds_an_added_dipole(kit):
    grid, times = analysis.source_grid(20), np.arange(-500, 500) / 1000
    place = np.flatnonzero((grid == [-40, -60, 40]).all(axis=1))[0]
    forward = head.forward_model(kit.info, grid)
    field = forward["sol"]["data"][:, 3 * place + 1]
    wave = 60e-9 * np.sin(2 * np.pi * 23 * times)
    data = kit.get_data().reshape(157, 2, 1000).swapaxes(0, 1) + field[:, None] * wave
    meg = analysis.Recording(data.astype("float32"), pd.DataFrame(index=[0, 1]), kit.info, times)
    weights = analysis.beamformer(meg, grid)
    ours = np.concatenate(list(analysis.source_signals(meg, weights)), axis=1)
    match = np.array([np.corrcoef(s.ravel(), np.tile(wave, 2))[0, 1] for s in ours.swapaxes(0, 1)])
    assert np.linalg.norm(grid[np.abs(match).argmax()] - grid[place]) <= 20

    epochs = mne.EpochsArray(data, kit.info, tmin=-0.5, baseline=(None, 0), verbose="error")
    covariance = mne.compute_covariance(epochs, tmax=0, verbose="error")
    filters = mne.beamformer.make_lcmv(
        kit.info, forward, covariance, pick_ori="vector", weight_norm=None, reduce_rank=True
    )
    dipoles = np.array([stc.data for stc in mne.beamformer.apply_lcmv_epochs(epochs, filters)])
    for point in (place, 10, 200):
        three = np.hstack(dipoles[:, point] - dipoles[:, point].mean(axis=-1, keepdims=True))
        first = np.linalg.svd(three, full_matrices=False)[2][0]
        centred = ours[:, point] - ours[:, point].mean(axis=-1, keepdims=True)
        assert abs(np.corrcoef(first, centred.ravel())[0, 1]) > 0.999
    assert np.isfinite(preservation(meg, weights)).all()


def test_landmarks_get_their_regions(fetched):
    fetched("fsaverage-desikan")
    places = np.array([[-8, -58, 45], [22, -98, 0]])
    assert nearest_regions(places) == ["left precuneus", "right lateraloccipital"]
