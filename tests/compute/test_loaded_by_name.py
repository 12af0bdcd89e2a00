"""Modules that are imported by name count in a digest as any other import does."""

import shutil

import pytest

from wmrep._folders import PACKAGE
from wmrep.compute import _package_code as code
from wmrep.core._errors import InputError

NOTEBOOK = "from wmrep.calibration._null_studies import NULL_STUDIES"


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of the package's sources, which digests are then taken of."""
    copy = tmp_path / "wmrep"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__", "_book"))
    monkeypatch.setattr(code, "PACKAGE", copy)
    yield copy
    code._module.cache_clear()


def digest_after_changing(path):
    path.parent.mkdir(exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write("# changed\n")
    code._module.cache_clear()
    return code.code_digest(code.imported_modules(NOTEBOOK))


def test_the_false_positive_rates_go_stale_with_any_calibration_code(package):
    before = digest_after_changing(package / "cli.py")
    assert digest_after_changing(package / "cli.py") == before
    calibrations = sorted(package.glob("studies/*/calibration.py"))
    assert len(calibrations) >= 5
    others = [
        "your_data/calibration.py",
        "studies/pagnotta2024/patch.py",  # reached only through that study's calibration
        "studies/sixth2030/calibration.py",
    ]
    for path in calibrations + [package / name for name in others]:
        after = digest_after_changing(path)
        assert after != before, path
        before = after


@pytest.mark.parametrize("annotation", ["", ": list[str]"])
def test_a_declaration_names_modules_and_packages(annotation):
    source = f'LOADED_BY_NAME{annotation} = ["wmrep.data._remote", "wmrep.*.fieldtrip", "os.path"]'
    expected = ["wmrep.data._remote", "wmrep.io._matlab.fieldtrip", "wmrep.io._epochs.fieldtrip"]
    assert list(code.imported_modules(source)) == expected


@pytest.mark.parametrize("value", ['("wmrep.cli")', "tuple(names)"])
def test_a_declaration_that_cannot_be_read_is_refused(value):
    with pytest.raises(InputError, match="in a tuple"):
        list(code.imported_modules(f"LOADED_BY_NAME = {value}"))
