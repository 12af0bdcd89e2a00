"""The public `read_epochs`."""

import inspect

import mne
import numpy as np
import pandas as pd
import pytest

from tests.io.epochs.toolbox_files import (
    SITES,
    TMIN,
    fieldtrip_fields,
    mne_epochs,
    noise,
    save_fif,
    save_mat,
)
from wmrep import DataWarning, InputError, read_epochs
from wmrep._folders import packaged_book
from wmrep.publish._notebooks import find_notebook

pytestmark = pytest.mark.filterwarnings("error::wmrep.DataWarning")
VOLTS = 1e-5 * noise(8)
ANGLES = 45 * np.arange(8)


def test_the_path_alone_gives_the_signals_and_the_labels_with_their_types(tmp_path):
    stored = mne_epochs(VOLTS, angle=ANGLES, word=list("abcdefgh"), rt=[0.5, np.nan] * 4)
    path = save_fif(tmp_path / "s[1]-epo.fif", stored)
    for given in (path, str(path)):
        epochs = read_epochs(given)
        np.testing.assert_allclose(epochs.get_data(), VOLTS, rtol=1e-6)
        pd.testing.assert_frame_equal(epochs.metadata.drop(columns="event"), stored.metadata)
    assert len(read_epochs(path, condition="word")) == 8  # more conditions than a report takes


def test_the_keywords_are_the_encoding_reports_with_the_same_defaults():
    declared = find_notebook("your_data/encoding", packaged_book()).parameters
    _, *keywords = inspect.signature(read_epochs).parameters.values()
    assert {k.name: k.default for k in keywords} == {
        k.name: declared[k.name].default for k in keywords
    }


def test_labels_stay_with_their_signals_and_the_drop_log_gives_the_reasons(tmp_path):
    data = VOLTS.copy()
    data[6, 1] = np.nan
    stored = mne_epochs(data, trial=range(8), load=[9] * 8).drop([0], "blink", verbose="error")
    path = save_fif(tmp_path / "s-epo.fif", stored)
    log = {"id": "007", "Load": [1, 1, 2, 1, 3, 2, 1, 2], "angle": [0, 1, 999, 3, 4, 5, 6, 2.5]}
    pd.DataFrame(log).to_csv(tmp_path / "s.csv", index=False)
    assert read_epochs(path).metadata["Load"].tolist() == [1, 2, 1, 3, 2, 2]
    assert read_epochs(path, labels="metadata").metadata["load"].tolist() == [9] * 6

    options = {"angle": "angle", "unit": "radians", "missing": 999, "exclude": ["Oz"]}
    epochs = read_epochs(path, condition="load", levels=[1, 2], **options)
    kept = [1, 3, 5, 7]
    np.testing.assert_allclose(epochs.get_data(), data[kept, :3], rtol=1e-6)
    assert list(epochs.metadata) == ["id", "Load", "angle", "trial", "event", "angle_degrees"]
    assert epochs.metadata["trial"].tolist() == kept
    assert set(epochs.metadata["id"]) == {"007"}
    np.testing.assert_allclose(epochs.metadata["angle_degrees"], np.degrees([1, 3, 5, 2.5]))
    reasons = [("blink",), ("No label",), ("Other condition",), ("NaN or flat",)]
    assert list(epochs.drop_log[::2]) == reasons


def test_several_types_of_sensors_are_kept_without_a_warning_about_their_scales(tmp_path):
    names = ["MEG1", "MEG2", "MEG3", "Cz", "VEOG"]
    info = mne.create_info(names, 100, ["mag", "grad", "grad", "eeg", "eog"])
    data = noise(8, 5) * np.array([1e-13, 1e-11, 1e-11, 1e-5, 1e-4])[:, None]
    path = save_fif(tmp_path / "s-epo.fif", mne.EpochsArray(data, info, verbose="error"))
    assert read_epochs(path).ch_names == names[:4]
    assert read_epochs(path, channel_type="grad").ch_names == names[1:3]


def test_fieldtrip_in_microvolts_becomes_volts_and_says_so(tmp_path):
    fields = fieldtrip_fields(1e6 * VOLTS, trialinfo=np.column_stack([ANGLES / 45 + 1, ANGLES]))
    with pytest.warns(DataWarning, match="taken as microvolts"):
        epochs = read_epochs(save_mat(tmp_path / "s.mat", fields), angle="trialinfo_1", unit="bins")
    np.testing.assert_allclose(epochs.get_data(), VOLTS, rtol=1e-6)
    assert epochs.metadata["angle_degrees"].tolist() == ANGLES.tolist()
    assert (epochs.ch_names, epochs.tmin) == (SITES, TMIN)
    in_volts = read_epochs(save_mat(tmp_path / "v.mat", fieldtrip_fields(VOLTS)))
    np.testing.assert_array_equal(in_volts.get_data(), VOLTS)


def test_runs_are_joined_but_people_are_not(tmp_path):
    for name, rows in {"S01_run1": slice(4), "S01_run2": slice(4, 8), "S02_run1": slice(2)}.items():
        save_fif(tmp_path / f"{name}-epo.fif", mne_epochs(VOLTS[rows], angle=ANGLES[rows]))
    epochs = read_epochs(tmp_path / "S01*")
    np.testing.assert_allclose(epochs.get_data(), VOLTS, rtol=1e-6)
    assert epochs.metadata["angle"].tolist() == ANGLES.tolist()
    with pytest.raises(InputError, match=r"2 people \(S01, S02\)"):
        read_epochs(tmp_path / "*.fif")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": "a"}, "Name that column with condition"),
        ({"condition": "side", "levels": "left, rihgt"}, "no usable epoch of condition 'rihgt'"),
        ({"exclude": "Fp9"}, "'Fp9' to exclude"),
        ({"angle": "angel"}, "angel"),
        ({"unit": "deg"}, "unit"),
    ],
)
def test_a_wrong_option_is_named(tmp_path, options, message):
    path = save_fif(tmp_path / "s-epo.fif", mne_epochs(VOLTS, side=["left", "right"] * 4))
    with pytest.raises(InputError, match=message):
        read_epochs(path, **options)


def test_eeglabs_tutorial_recording_as_mne_cuts_and_exports_it(real_data, tmp_path):
    source = real_data("eeglab-spatial-attention") / "sample_data/eeglab_data.set"
    with pytest.raises(InputError, match="continuous data"):
        read_epochs(source)
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_eeglab(source)
        events, ids = mne.events_from_annotations(raw)
        cut = mne.Epochs(raw.set_annotations(None), events, ids, baseline=None, preload=True)
        cut.export(tmp_path / "s.set")
    epochs = read_epochs(tmp_path / "s.set", condition="event", levels="square")
    expected = cut["square"].drop_channels(["EOG1", "EOG2"])
    assert (len(epochs), epochs.ch_names) == (80, expected.ch_names)
    np.testing.assert_allclose(epochs.times, expected.times)
    np.testing.assert_allclose(epochs.get_data(), expected.get_data(), rtol=1e-6)
