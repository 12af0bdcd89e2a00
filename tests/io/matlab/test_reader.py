import struct
import zlib
from io import BytesIO
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import pymatreader
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from scipy.io import savemat

from wmrep.core._errors import InputError, MissingDataError
from wmrep.io._matlab import variables as mat_variables
from wmrep.io._matlab.fieldtrip import read_fieldtrip
from wmrep.io._matlab.reader import LazyArray, Opaque, describe, lookup, read_mat, strings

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


def element(kind, content, order="<"):
    """Return a data element of a file before v7.3. Up to 4 bytes go into the tag, as in MATLAB."""
    if 0 < len(content) <= 4:
        return struct.pack(f"{order}I", len(content) * 2**16 + kind) + content.ljust(4, b"\0")
    return struct.pack(f"{order}II", kind, len(content)) + content + bytes(-len(content) % 8)


def matrix(array_class, *parts, order="<"):
    flags = element(6, struct.pack(f"{order}II", array_class, 0), order)
    return element(14, flags + b"".join(parts), order)


def named(name, shape, order="<"):
    return element(5, struct.pack(f"{order}2i", *shape), order) + element(1, name.encode(), order)


def char(name, text, kind=17, order="<"):
    units = text.encode("utf-16-le" if order == "<" else "utf-16-be")
    shape = (1, len(units) // 2)
    return matrix(4, named(name, shape, order), element(kind, units, order), order=order)


def matlab_object(name, object_class):
    numbers = element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    labels = [element(1, label.encode()) for label in (name, "MCOS", object_class)]
    return matrix(17, *labels, matrix(13, named("", (6, 1)), numbers))


def write_elements(path, elements, compress=False, order="<"):
    header = b"MATLAB 5.0 MAT-file".ljust(124) + (b"\0\1IM" if order == "<" else b"\1\0MI")
    if compress:
        packed = map(zlib.compress, elements)
        elements = [struct.pack(f"{order}II", 15, len(data)) + data for data in packed]
    path.write_bytes(header + b"".join(elements))
    return path


@pytest.mark.parametrize("compress", [False, True])
def test_objects_keep_their_names_and_classes(tmp_path, compress):
    kinds = {"trials": "table", "id": "string", "when": "datetime"}
    elements = [matlab_object(name, kind) for name, kind in kinds.items()]
    elements.append(matrix(1, named("cell", (1, 1)), matlab_object("", "categorical")))
    elements.append(matrix(6, named("None", (1, 1)), element(2, b"\7")))
    path = write_elements(tmp_path / "a.mat", elements, compress)
    read = read_mat(path, skip=["when"])
    assert_array_equal(read.pop("None"), [[7.0]], strict=True)
    assert read.pop("cell").tolist() == [[Opaque("categorical")]]
    assert read == {"trials": Opaque("table"), "id": Opaque("string")}
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(InputError, match="cut short"):
        read_mat(path)


@pytest.mark.parametrize("text", ["Zoë 中", "😀", "clef 𝄞 and 🧠"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", [4, 17], ids=["v6", "v7"])
def test_any_character_survives(tmp_path, text, order, kind):
    cell = matrix(1, named("cell", (1, 1), order), char("", text, kind, order), order=order)
    elements = [char("note", text, kind, order), cell]
    read = read_mat(write_elements(tmp_path / "a.mat", elements, kind == 17, order))
    assert read["note"] == read["cell"].item() == text


def test_v73_text_of_three_dimensions_and_sparse_arrays(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w") as file:
        rows = np.frombuffer("AB😀𝄞CD".encode("utf-16-le"), "<u2").reshape(2, 2, 2)
        file["text"] = rows.transpose(0, 2, 1)  # pages x columns x rows
        file["text"].attrs["MATLAB_class"] = np.bytes_("char")
        pair = np.array([(1, 2), (3, -4)], [("real", "f8"), ("imag", "f8")])
        for kind, data in {"double": pair, "logical": np.ones(2, "u1")}.items():
            group = file.create_group(kind)
            group.attrs.update(MATLAB_class=np.bytes_(kind), MATLAB_sparse=np.uint64(2))
            group.update(data=data, ir=np.array([1, 0], "u8"), jc=np.array([0, 1, 1, 2], "u8"))
    read = read_mat(tmp_path / "a.mat")
    assert read["text"] == ["AB", "😀", "𝄞", "CD"]
    expected = np.array([[0, 0, 3 - 4j], [1 + 2j, 0, 0]])
    assert_array_equal(read["double"].toarray(), expected, strict=True)
    assert_array_equal(read["logical"].toarray(), expected != 0, strict=True)


@pytest.mark.parametrize("name", ["teststructnest", "testcellnest", "testmulti", "testunicode"])
def test_variables_of_matlabs_own_files_are_the_same_one_by_one(name):
    paths = list((Path(scipy.io.matlab.__file__).parent / "tests/data").glob(f"{name}_[67]*.mat"))
    assert paths
    for path in paths:
        with open(path, "rb") as file:
            order = mat_variables.byte_order(file.read(128))
            parts = list(mat_variables.variables(file))
        whole = scipy.io.loadmat(path)
        assert [part.name for part in parts] == [n for n in whole if not n.startswith("__")]
        for part in parts:
            alone = scipy.io.loadmat(
                BytesIO(part.file), uint16_codec=mat_variables.UNIT_CODECS[order]
            )
            assert repr(alone[part.name]) == repr(whole[part.name])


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


def test_a_damaged_field_name_is_noticed(tmp_path):
    path = write(tmp_path / "a.mat", {"s": {"zeta": 1.0}}, "7.3")
    path.write_bytes(path.read_bytes().replace(b"zeta", b"zet\xff"))
    with pytest.raises(InputError, match="damaged"):
        read_mat(path)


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
