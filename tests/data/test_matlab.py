import hdf5storage
import numpy as np
import pymatreader
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from wmrep.core.errors import InputError, MissingDataError
from wmrep.data.fieldtrip import read_fieldtrip
from wmrep.data.matlab import LazyArray, describe, lookup, read_mat, strings

RNG = np.random.default_rng(0)
ARRAYS = {
    "cube": RNG.normal(size=(1, 20, 100)),
    "column": RNG.normal(size=(5, 1)).astype("f4"),
    "flags": np.array([[True, False, True]]),
    "counts": np.arange(6, dtype="i2").reshape(2, 3),
    "waves": RNG.normal(size=(2, 3)) + 1j,
    "nothing": np.empty((0, 3)),
}


def write(path, variables, version):
    if version == "7.3":
        hdf5storage.savemat(str(path), variables, store_python_metadata=False)
    else:
        savemat(path, variables, do_compression=version == "7")
    return path


@pytest.mark.parametrize("version", ["5", "7", "7.3"])
def test_values_shapes_and_classes_survive(tmp_path, version):
    cells = np.array([["Pz", "POz", "é"], ["a", "b", "c"]], dtype=object)
    trials = np.array([[(1.0, 5.0), (2.0, 6.0)]], dtype=[("pos", object), ("err", object)])
    variables = {"s": {"inner": ARRAYS, "cells": cells, "name": "Zoë", "trials": trials}}
    read = read_mat(write(tmp_path / "a.mat", variables, version))
    for name, array in ARRAYS.items():
        assert_array_equal(read["s"]["inner"][name], array, strict=True)
    assert read["s"]["name"] == "Zoë"
    assert_array_equal(read["s"]["cells"], cells, strict=True)
    assert strings(read["s"]["cells"][0]) == ["Pz", "POz", "é"]
    assert [value.item() for value in lookup(read, "s.trials.err").flat] == [5, 6]
    assert lookup(read, "s.name.absent") is None
    assert "s.inner.cube: 1 x 20 x 100 float64" in describe(read)


def test_large_arrays_are_read_in_pieces(tmp_path):
    array = RNG.normal(size=(30, 20, 25))
    lazy = read_mat(write(tmp_path / "a.mat", {"x": array}, "7.3"), lazy=True)["x"]
    assert isinstance(lazy, LazyArray)
    assert lazy.shape == array.shape
    assert_array_equal(lazy[3], array[3])
    assert_array_equal(lazy[2:9, 4], array[2:9, 4])
    assert_array_equal(np.asarray(lazy), array)


@pytest.mark.parametrize("version", ["5", "7", "7.3"])
def test_a_file_cut_anywhere_gives_the_right_data_or_our_error(tmp_path, version):
    whole = write(tmp_path / "a.mat", {"s": ARRAYS}, version).read_bytes()
    refused = 0
    for length in np.random.default_rng(1).integers(0, len(whole), 40):
        (tmp_path / "cut.mat").write_bytes(whole[:length])
        try:
            assert_array_equal(read_mat(tmp_path / "cut.mat")["s"]["cube"], ARRAYS["cube"])
        except InputError:
            refused += 1
    assert refused > 30


def test_damage_to_a_compressed_file_is_noticed(tmp_path):
    whole = write(tmp_path / "a.mat", {"x": ARRAYS["cube"]}, "7").read_bytes()
    for place in np.random.default_rng(2).integers(400, len(whole), 30):
        (tmp_path / "bad.mat").write_bytes(
            whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        )
        with pytest.raises(InputError, match="damaged"):
            read_mat(tmp_path / "bad.mat")


def test_other_files_are_refused(tmp_path):
    with pytest.raises(MissingDataError, match="no file"):
        read_mat(tmp_path / "a.mat")
    (tmp_path / "a.mat").write_text("<html>" * 100)
    with pytest.raises(InputError, match="not a readable MAT file"):
        read_mat(tmp_path / "a.mat")


@pytest.mark.parametrize("version", ["v7", "v73"])
@pytest.mark.parametrize(
    ("name", "shape", "sfreq", "n_sensors"),
    [("KIT_raw", (1, 253, 200), 1000, 157), ("neuromag306_epoched", (3, 373, 6), 300.3, 306)],
)
def test_structures_written_by_fieldtrip(real_data, version, name, shape, sfreq, n_sensors):
    folder = real_data("fieldtrip-structs")
    (found,) = read_fieldtrip(folder / f"{name}_{version}.mat")
    reference = pymatreader.read_mat(folder / f"{name}_v7.mat")["data"]
    assert_array_equal(found.read(), np.reshape(reference["trial"], shape), strict=True)
    assert found.labels == reference["label"]
    assert found.sfreq == pytest.approx(sfreq, abs=0.01)
    labels, positions, _ = found.sensors()
    assert len(labels) == n_sensors
    assert positions == pytest.approx(reference["grad"]["chanpos"] / 100)


def test_trials_of_different_windows_are_refused(tmp_path):
    trial, time = np.empty((2, 1, 2), dtype=object)
    for index in range(2):
        trial[0, index], time[0, index] = np.ones((2, 5)), np.arange(5.0)[None] + index
    structure = {"trial": trial, "time": time, "label": np.array(["a", "b"], dtype=object)}
    (found,) = read_fieldtrip(write(tmp_path / "a.mat", {"deep": {"ft": structure}}, "7"))
    with pytest.raises(InputError, match=r"Trial 2 of deep\.ft"):
        found.read()
