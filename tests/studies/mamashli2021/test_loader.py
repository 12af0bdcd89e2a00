import shutil
from pathlib import Path

import hdf5storage
import numpy as np
import pytest
from scipy.io import savemat

from tests.studies.mamashli2021 import archive_files as files
from wmrep import InputError
from wmrep._folders import data_folder
from wmrep.data import _stand_in as stand_in
from wmrep.publish._inspection import inspect
from wmrep.publish._replicate.check import fetch_and_load_everyone, first_check
from wmrep.studies import mamashli2021
from wmrep.studies.mamashli2021 import design, loader
from wmrep.studies.mamashli2021.design import Resolution

CASE = design.Case(design.Connection("right", "STC", "IFG"), "low gamma", "early")
TRUTH = np.random.default_rng(0).uniform(-1, 1, (4, 17, 6, 12, 10))  # STC x IFG
NAME = "iCoh_allsubj_{}_{}_1002to1017_Gamma_split{}_time0.5to1.25s.mat"


def write(folder=None, *, seed_first=False, n_rows=17, save=savemat, change=None):
    folder = folder or data_folder() / "mamashli2021" / "some folder"
    folder.mkdir(parents=True, exist_ok=True)
    regions = ("superiortemporal_rh", "IFG_rh")[:: 1 if seed_first else -1]
    for quarter, values in enumerate(TRUTH, 1):
        data = values if seed_first else -values.swapaxes(2, 3)
        names = np.array([f"person_{n}" for n in range(17)], dtype=object)
        if n_rows == 19:  # these become rows 6 and 14, counting from 1
            data, names = np.insert(data, [5, 12], np.nan, 0), np.insert(names, [5, 12], "extra")
        variables = {"data": data, "subjects": names}
        if change and quarter == 3:
            variables = change(variables)
        save(str(folder / NAME.format(*regions, quarter)), variables)
    return folder


def loaded():
    people = mamashli2021.subjects("archive", "paper", cases=[CASE])
    return np.stack([p.connectivity([CASE], Resolution())[CASE] for p in people], axis=1)


@pytest.mark.parametrize(
    "variant", [{}, {"seed_first": True}, {"n_rows": 19}, {"save": hdf5storage.savemat}]
)
def test_every_known_form_gives_the_same_values(variant):
    write(**variant)
    np.testing.assert_array_equal(loaded(), TRUTH)


@pytest.mark.parametrize("name", ["iCoh_subROIs", "any other name"])
def test_a_zip_file_is_unpacked(tmp_path, name):
    shutil.make_archive(data_folder() / "mamashli2021" / name, "zip", write(tmp_path))
    np.testing.assert_array_equal(loaded(), TRUTH)


def test_no_other_zip_file_is_fetched_if_the_coherence_has_its_own(dataverse, storage, tmp_path):
    zipped = Path(shutil.make_archive(tmp_path / "iCoh_subROIs", "zip", write(tmp_path / "files")))
    dataverse.add_file(zipped.name, zipped)
    dataverse.add_file("recordings.zip", b"Many gigabytes")
    np.testing.assert_array_equal(loaded(), TRUTH)
    assert len(storage.served) == 1


def test_one_quarter_may_come_in_a_zip_file_of_its_own(tmp_path):
    shutil.move(next(write().glob("*split2*")), tmp_path)
    shutil.make_archive(data_folder() / "mamashli2021/correction", "zip", tmp_path)
    np.testing.assert_array_equal(loaded(), TRUTH)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda v: {"data": v["data"][:16]}, "17 or 19 rows"),
        (lambda v: {"data": v["data"].swapaxes(2, 3)}, "other sub-regions"),
        (lambda v: {"data": 5 * v["data"]}, "from -1 to 1"),
        (lambda v: {"data": np.nan * v["data"]}, "no NaN"),
        (lambda v: {"values": v["data"]}, "no field for fields.data"),
        (lambda v: v | {"subjects": v["subjects"][::-1]}, "not the same person"),
    ],
)
def test_a_wrong_file_is_refused_with_its_name_and_an_override(change, message):
    write(change=change)
    with pytest.raises(InputError, match=message) as error:
        loaded()
    assert "split3" in str(error.value)
    assert "To override" in str(error.value)


def test_an_override_renames_the_variable():
    write(change=lambda v: {"values": v["data"]})
    (data_folder() / "mamashli2021.toml").write_text('[fields]\ndata = ["data", "values"]')
    np.testing.assert_array_equal(loaded(), TRUTH)


def test_missing_files_are_named_and_never_replaced():
    next(write().glob("*split2*")).unlink()
    with pytest.raises(InputError, match="1 of 4 files are missing"):
        loaded()
    assert loader.has_data("archive", [CASE])
    assert not loader.has_data("archive", design.cases(design.OCCIPITAL))
    assert "Figure 3: 3 of 480 files" in list(inspect("mamashli2021"))


def test_the_first_check_refuses_an_archive_without_the_main_figures_files(dataverse, tmp_path):
    dataverse.add_file("readme.txt", b"Nothing else is here.")
    with pytest.raises(InputError, match=r"(?s)480 of 480 files are missing.*files\.name ="):
        first_check("mamashli2021", "paper", tmp_path)


def test_the_check_reads_the_files_of_the_chosen_pages_alone(
    dataverse, storage, tmp_path, monkeypatch, capsys
):
    visual, heard = (loader.PARTS[name][0] for name in ("Figure 4", "Figure S1"))
    for name, case in zip(loader.PARTS, (CASE, visual, heard), strict=True):
        monkeypatch.setitem(loader.PARTS, name, [case])
    files.write_deposit(tmp_path / "served", files.noise([CASE, heard]))
    for path in (tmp_path / "served").iterdir():
        dataverse.add_file(path.name, path)

    first_check("mamashli2021", "paper", tmp_path, ["fig2_3_connectivity"])
    fetch_and_load_everyone("mamashli2021", "paper", ["fig2_3_connectivity"])
    assert len(storage.served) == 4
    said = capsys.readouterr().err
    assert "Figure 3, subject 17: 1 cases with 120 to 120 pairs" in said
    assert "no verdict" not in said
    first_check("mamashli2021", "quick", tmp_path, ["fig2_3_connectivity"])
    warning = "Figure 3: the paper has 17 subjects, not 8, so the claims on them get no verdict"
    assert warning in capsys.readouterr().err
    first_check("mamashli2021", "paper", tmp_path)
    assert len(storage.served) == 8
    with pytest.raises(InputError, match=r"(?s)4 of 4 files are missing.*lateraloccipital"):
        first_check("mamashli2021", "paper", tmp_path, ["fig4_controls"])


def test_a_rehearsals_file_is_refused_without_its_note():
    folder = write(change=lambda v: v | {stand_in.VARIABLE: "yes"})
    with pytest.raises(InputError, match="simulated file from a rehearsal"):
        loaded()
    (folder / stand_in.NOTE).touch()
    np.testing.assert_array_equal(loaded(), TRUTH)


def test_the_texts_bands_cannot_be_had_from_the_archive():
    write()
    person = mamashli2021.subjects("archive", cases=[CASE])[0]
    with pytest.raises(InputError, match="Set follow to code"):
        person.connectivity([CASE], Resolution(follow="text"))
