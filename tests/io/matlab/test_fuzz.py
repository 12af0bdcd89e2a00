"""MAT files: any values, damaged bytes, and toolboxes' structures with a field gone wrong."""

import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse

from tests.fuzz.harness import edited, edits, fuzz, outcome
from tests.io.epochs.toolbox_files import (
    SITES,
    cell,
    eeglab_fields,
    fieldtrip_fields,
    load_one,
    noise,
    save_mat,
)
from tests.io.matlab.test_reader import write, write_elements
from wmrep import read_trials
from wmrep.core._errors import InputError
from wmrep.data._layout import Layout
from wmrep.io._epochs.labels import LabelColumns
from wmrep.io._matlab.fieldtrip import read_fieldtrip
from wmrep.io._matlab.reader import describe, read_mat

SHAPES = array_shapes(min_dims=2, max_dims=3, min_side=0, max_side=3)
NUMBERS = arrays(st.sampled_from(["f8", "f4", "i2", "u8", "?", "c16"]), SHAPES)
NAMES = st.sampled_from(["response", "target", "errors", "distractors", "n", "data", "subject"])
VALUES = st.recursive(
    NUMBERS | st.text("ab é中", max_size=4),
    lambda inner: (
        st.lists(inner, min_size=1, max_size=3).map(cell)
        | st.dictionaries(NAMES, inner, min_size=1, max_size=3)
    ),
    max_leaves=5,
)
USUAL = [0.0, -1.0, 1e12, 1e9, np.nan, np.ones((12, 1)), np.ones((2, 12)), np.empty((0, 0), object)]
ANY = st.sampled_from([*USUAL, sparse.csc_array(np.eye(2))]) | VALUES
VERSIONS = st.sampled_from(["5", "7", "7.3"])


def plain(value):
    if isinstance(value, dict):
        return {name: plain(field) for name, field in value.items()}
    if isinstance(value, str):
        return value
    items = list(map(plain, value.flat)) if value.dtype == object else repr(value.tolist())
    return value.shape, value.size and (value.dtype, items)


@fuzz(50, VERSIONS, st.dictionaries(NAMES, VALUES, min_size=1))
def test_values_come_back(tmp_path, version, variables):
    (tmp_path / "a.mat").unlink(missing_ok=True)
    found = outcome(read_mat, write(tmp_path / "a.mat", variables, version))
    assert plain(found) == plain(variables)


@pytest.mark.parametrize("version", ["5", "7", "7.3"])
def test_damaged_bytes(tmp_path, version):
    fields = {"x": np.eye(2) + 1j, "words": cell(["ab", "c", np.ones((1, 1), "?")])}
    fields |= {"sparse": sparse.csc_array(np.eye(2))} if version != "7.3" else {}
    whole = write(
        tmp_path / "a.mat", {"s": fields}, "5" if version == "7" else version
    ).read_bytes()

    @fuzz(100, edits(st.binary(min_size=1, max_size=2)))
    def check(changes):
        content = edited(whole, changes)
        if version == "7":  # packed after the damage, or the checksum would notice all of it
            write_elements(tmp_path / "a.mat", [content[128:]], compress=True)
        else:
            (tmp_path / "a.mat").write_bytes(content)
        found = outcome(read_mat, tmp_path / "a.mat")
        assert isinstance(found, InputError) or isinstance(describe(found), list)

    check()


@fuzz(100, st.dictionaries(NAMES, ANY, min_size=1), st.sampled_from([None, "1", "data(:,2)", "n"]))
def test_any_values_as_trials_or_as_an_archives_fields(tmp_path, variables, error):
    path = save_mat(tmp_path / "a.mat", variables)
    found = outcome(read_trials, path, unit="degrees", columns=error and {"error": error})
    assert isinstance(found, InputError) or len(found)
    layout = Layout("study", {"key": ["response", "target", "data.n"]})
    found = outcome(layout.numbers, read_mat(path), "key", path)
    assert isinstance(found, InputError) or found.ndim == 1


def places_in(value):
    """Yield each field and cell, at any depth, as its container and its key there."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        items = [(value[name][0], 0) for name in value.dtype.names]
    elif isinstance(value, np.ndarray) and value.dtype == object:
        items = [(value, (0, 0))]
    else:
        items = [(value, name) for name in value] if isinstance(value, dict) else []
    for container, key in items:
        yield container, key
        yield from places_in(container[key])


@fuzz(100, st.sampled_from(["a.set", "a.mat"]), st.integers(0, 999), st.none() | ANY)
def test_a_toolboxs_structure_with_one_field_wrong_or_absent(tmp_path, name, place, value):
    if name == "a.set":
        events = [[{"ms": 0.0, "type": "x", "urevent": k + 1.0}] for k in range(3)]
        fields = eeglab_fields(noise(3), events, reject={"rejmanual": np.zeros(3)})
    else:
        grad = {"label": cell(SITES), "chantype": cell(["megmag"] * 4), "unit": "m", "type": "ctf"}
        grad |= {"chanpos": np.ones((4, 3)), "chanori": np.ones((4, 3))}
        fields = fieldtrip_fields(noise(3), grad=grad, trialinfo=np.ones((3, 1)))
    places = list(places_in(fields))
    container, key = places[place % len(places)]
    container[key] = np.empty((0, 0)) if value is None else value
    if value is None and isinstance(container, dict):
        del container[key]
    path = save_mat(tmp_path / name, fields)
    found = outcome(load_one, path, LabelColumns())
    assert isinstance(found, InputError) or found[0].ndim == 3
    for structure in [] if name == "a.set" else [outcome(read_fieldtrip, path)]:
        for one in [] if isinstance(structure, InputError) else structure:
            outcome(one.read)
            outcome(one.sensors)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"trial": cell(noise(3) * 1j)}, "real numbers"), ({"fsample": 250.0}, "does not fit")],
)
def test_a_structure_that_would_be_misread_is_refused(tmp_path, fields, cause):
    path = save_mat(tmp_path / "a.mat", fieldtrip_fields(noise(3), **fields))
    with pytest.raises(InputError, match=cause):
        load_one(path, LabelColumns())
