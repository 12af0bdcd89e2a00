import hdf5storage
import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat, savemat

from wmrep import DataWarning, InputError
from wmrep.compute._fingerprint import fingerprint
from wmrep.io._epochs.labels import LabelColumns
from wmrep.io._epochs.loading import Selection, load
from wmrep.io._epochs.recordings import find_recordings, read_stored
from wmrep.io._epochs.survey import nearest_samples, survey

NAMES = ["Cz", "Pz", "Oz", "HEOG"]
DATA = np.random.default_rng(0).normal(0, 1e-5, (6, 4, 50))
LABELS = pd.DataFrame({"angle": [0, 45, 90, 135, 180, 225], "load": list("ababab")})
WANTED = Selection(LabelColumns("Angle", "degrees", "load"))


def make(data=DATA, metadata=LABELS, types="eeg", names=NAMES, sfreq=100):
    info = mne.create_info(names, sfreq, types)
    return mne.EpochsArray(data.copy(), info, tmin=-0.1, metadata=metadata, verbose="error")


def cells(items):
    array = np.empty((1, len(items)), object)
    for k, item in enumerate(items):
        array[0, k] = item
    return array


def save(path, version="5"):
    if path.suffix == ".fif":
        make(metadata=None).save(path, verbose="error")
    elif path.suffix == ".set":
        make().export(path, verbose="error")
    else:
        times = [make().times[None]] * 6
        own = {"trial": cells(DATA), "time": cells(times), "label": cells(NAMES), "fsample": 100.0}
        own["trialinfo"] = np.column_stack([np.arange(6.0), LABELS["angle"]])
        if version == "5":
            savemat(path, {"clean": own})
        else:
            hdf5storage.savemat(str(path), {"clean": own}, store_python_metadata=False)
    return path


def load_one(path, selection=WANTED, labels=None):
    (recording,) = find_recordings(str(path), labels)
    return load(recording, selection)


@pytest.mark.parametrize(
    ("name", "version"), [("s-epo.fif", ""), ("s.set", ""), ("s.mat", "5"), ("s.mat", "7.3")]
)
def test_every_format_gives_the_same(tmp_path, name, version):
    LABELS.to_csv(tmp_path / "s.tsv", sep="\t")
    data, contents = load_one(save(tmp_path / name, version))
    np.testing.assert_allclose(data, DATA[:, :3], rtol=1e-6)
    np.testing.assert_allclose(contents.times, np.arange(-10, 40) / 100, atol=1e-9)
    assert contents.degrees.tolist() == LABELS["angle"].tolist()
    assert (contents.name, contents.left_out, contents.labels_from) == ("s", ["HEOG"], "s.tsv")


def test_trialinfo_and_radians_in_metadata(tmp_path):
    selection = Selection(LabelColumns("trialinfo_2", "degrees"))
    assert load_one(save(tmp_path / "s.mat"), selection)[1].degrees[-1] == 225
    make(metadata=LABELS.assign(angle=np.radians(LABELS["angle"]))).save(tmp_path / "r-epo.fif")
    contents = load_one(tmp_path / "r-epo.fif", Selection(LabelColumns("angle", "radians")))[1]
    np.testing.assert_allclose(contents.degrees, LABELS["angle"], atol=1e-6)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("version", ["v7", "v73"])
def test_file_written_by_fieldtrip_agrees_with_mne(real_data, version):
    path = real_data("fieldtrip-structs") / f"neuromag306_epoched_{version}.mat"
    theirs, ours = mne.read_epochs_fieldtrip(path, None), read_stored(path).epochs
    np.testing.assert_array_equal(ours.get_data(), theirs.get_data())
    np.testing.assert_allclose(ours.times, theirs.times)
    for name, kind in zip(ours.ch_names, ours.get_channel_types(), strict=True):
        meg = "mag" if name.endswith("1") else "grad"  # Neuromag's rule for names
        assert kind == {"MEG": meg, "EEG": "eeg"}.get(name[:3], "misc")


@pytest.mark.parametrize("n_rows", [5, 7])
def test_a_table_of_another_length_is_refused(tmp_path, n_rows):
    make().save(tmp_path / "s-epo.fif")
    LABELS.reindex(range(n_rows), method="ffill").to_csv(tmp_path / "s.csv")
    with pytest.raises(InputError, match=f"{n_rows} rows of labels but there are 6 epochs"):
        load_one(tmp_path / "s-epo.fif")
    assert load_one(tmp_path / "s-epo.fif", labels="metadata")[1].labels_from == "metadata"


def test_dropped_trials_and_channels_keep_labels_in_step(tmp_path):
    data = np.concatenate([DATA, DATA], axis=1)
    data[:, 4], data[:, 5], data[3, 0, 7] = 0, np.nan, np.nan
    names, types = [*NAMES, "Ref", "Gone", "x", "y"], ["eeg"] * 6 + ["ecg", "eeg"]
    epochs = make(data, LABELS.assign(angle=[0, np.nan, 90, 135, 180, 225]), types, names)
    epochs.info["bads"] = ["Pz"]
    epochs.drop([0], verbose="error").save(tmp_path / "s-epo.fif")
    found, contents = load_one(tmp_path / "s-epo.fif", Selection(WANTED.columns, exclude=["Y"]))
    np.testing.assert_allclose(found, DATA[[2, 4, 5]][:, [0, 2]], rtol=1e-6)
    assert contents.degrees.tolist() == [90, 180, 225]
    assert contents.dropped == {"No label": 1, "Other condition": 0, "NaN or flat": 1}


def test_sensor_types_are_not_mixed(tmp_path):
    make(types=["mag", "grad", "grad", "eog"]).save(tmp_path / "s-epo.fif")
    with pytest.raises(InputError, match="set channel_type"):
        load_one(tmp_path / "s-epo.fif")
    chosen = Selection(WANTED.columns, channel_type="grad")
    assert load_one(tmp_path / "s-epo.fif", chosen)[1].channels == ["Pz", "Oz"]


def changes_key(pattern, path):
    before = fingerprint(find_recordings(str(pattern)))
    with open(path, "ab") as file:
        file.write(b"\n")
    return fingerprint(find_recordings(str(pattern))) != before


@pytest.mark.parametrize(("name", "naming"), [("s-epo.fif", "neuromag"), ("s_epo.fif", "bids")])
def test_split_fif_is_one_subject_whose_parts_key_the_cache(tmp_path, name, naming):
    data = np.random.default_rng(0).normal(size=(6, 4, 20_000))
    parts = make(data).save(tmp_path / name, split_size="2MB", split_naming=naming, verbose="error")
    assert len(parts) > 1
    found, contents = load_one(tmp_path / "*.fif")
    assert (contents.name, found.shape) == ("s", (6, 3, 20_000))
    assert changes_key(tmp_path / "*.fif", parts[-1])


def test_fdt_and_table_key_the_cache(tmp_path):
    path = save(tmp_path / "s.set")
    fields = {key: value for key, value in loadmat(path).items() if key[0] != "_"}
    fields["data"].astype("f4").ravel(order="F").tofile(tmp_path / "old name.fdt")
    savemat(path, fields | {"data": "old name.fdt"})
    LABELS.to_csv(tmp_path / "s.csv")
    np.testing.assert_allclose(load_one(path)[0], DATA[:, :3], rtol=1e-6)
    assert changes_key(path, tmp_path / "old name.fdt")
    assert changes_key(path, tmp_path / "s.csv")


@pytest.mark.parametrize("name", ["s-epo.fif", "s.set", "s.mat"])
def test_half_a_file_gives_our_error(tmp_path, name):
    path = save(tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=name):
        read_stored(path)


def test_one_table_for_several_files_is_refused(tmp_path):
    for name in ("sub-01_epo.fif", "sub-02_epo.fif"):
        (tmp_path / name).touch()
    with pytest.raises(InputError, match="One table cannot label 2 files"):
        find_recordings(f"{tmp_path}/*.fif", "labels.csv")


def test_survey_aligns_rates_and_finds_a_missing_condition(tmp_path):
    make().save(tmp_path / "a-epo.fif")
    make(-DATA, sfreq=200).save(tmp_path / "b-epo.fif")
    with pytest.warns(DataWarning, match="rates differ"):
        found = survey(find_recordings(f"{tmp_path}/*.fif"), WANTED)
    times = found.times(None, 0.04, margin=0.02)
    assert times.tolist() == [-0.08, -0.04, 0, 0.04, 0.08, 0.12]
    for contents in found.subjects:
        np.testing.assert_allclose(
            contents.times[nearest_samples(contents, times)], times, atol=1e-9
        )
    with pytest.raises(InputError, match="in seconds"):
        found.times((0, 100), 0.04, 0)
    LABELS.assign(load="a").to_csv(tmp_path / "b.csv")
    with pytest.raises(InputError, match="b has no usable epoch of condition 'b'"):
        survey(find_recordings(f"{tmp_path}/*.fif"), WANTED)


def test_eeglab_events_serve_as_labels(tmp_path):
    events = np.column_stack([50 * np.arange(6) + 10, np.zeros(6, int), [1, 2, 2, 1, 1, 2]])
    info, names = mne.create_info(NAMES, 100, "eeg"), {"hit": 1, "miss": 2}
    epochs = mne.EpochsArray(DATA, info, events, -0.1, names, verbose="error")
    epochs.export(tmp_path / "s.set", verbose="error")
    contents = load_one(tmp_path / "s.set", Selection(LabelColumns(condition="event")))[1]
    assert contents.condition.tolist() == ["hit", "miss", "miss", "hit", "hit", "miss"]
