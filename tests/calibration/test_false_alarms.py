import re
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

from wmrep._folders import packaged_book
from wmrep.calibration import _papers
from wmrep.calibration._false_alarms import NULL_STUDIES, find_null_studies, rejection_rates
from wmrep.compute import _package_code as code
from wmrep.core._errors import InputError

RELEASED = {
    "Foster 2016": "studies.foster2016",
    "Sutterer 2019": "studies.sutterer2019",
    "Anderson 2014": "studies.anderson2014",
    "Pagnotta 2024": "studies.pagnotta2024",
    "Mamashli 2021": "studies.mamashli2021",
    "Your data": "your_data",
}


def released_among(chapters):
    return [chapter for chapter in chapters if chapter in RELEASED]


@pytest.fixture
def own_papers(tmp_path, monkeypatch):
    """The folder of papers in the registry of a user's book."""
    folder = tmp_path / "data_registry" / "studies"
    shutil.copytree(packaged_book() / "data_registry" / "studies", folder)
    monkeypatch.setenv("WMREP_BOOK", str(tmp_path))
    return folder


def test_the_released_chapters_keep_their_names_order_and_functions():
    assert released_among(NULL_STUDIES) == list(RELEASED)
    for chapter, package in RELEASED.items():
        assert NULL_STUDIES[chapter] is import_module(f"wmrep.{package}.calibration").null_study


def test_an_older_registry_without_an_order_or_a_paper_changes_nothing(own_papers):
    for path in own_papers.iterdir():
        older, n_removed = re.subn(r"(?m)^order = .*$", "", path.read_text(encoding="utf-8"))
        assert n_removed == 1
        path.write_text(older.replace("et al.", "and others"), encoding="utf-8")
    (own_papers / "sutterer2019.toml").unlink()
    assert list(find_null_studies().items()) == list(NULL_STUDIES.items())


def test_a_books_own_order_is_followed(own_papers):
    path = own_papers / "mamashli2021.toml"
    text = path.read_text(encoding="utf-8")
    path.write_text(re.sub(r"order = \d+", "order = 0", text), encoding="utf-8")
    assert list(find_null_studies())[:2] == ["Mamashli 2021", "Foster 2016"]


def test_a_new_study_is_found_once_it_is_registered(own_papers, tmp_path, monkeypatch):
    folder = tmp_path / "wmrep/calibration/_papers/sixth2030"
    shutil.copytree(Path(_papers.__file__).with_name("your_data"), folder.with_name("your_data"))
    folder.mkdir()
    (folder / "false_alarms.py").write_text("def null_study(seed):\n    return {'t': 1 / seed}")
    monkeypatch.setattr(code, "PACKAGE", tmp_path / "wmrep")
    monkeypatch.setattr(_papers, "__path__", [*_papers.__path__, str(folder.parent)])
    with pytest.raises(InputError, match=r"data_registry/studies/sixth2030\.toml"):
        find_null_studies()
    entry = 'label = "Sixth et al. 2030"\ntitle = ""\ndoi = ""\nyear = 2030'
    (own_papers / "sixth2030.toml").write_text(entry)
    found = find_null_studies()
    for name in ("sixth2030.false_alarms", "sixth2030"):
        del sys.modules[f"{_papers.__name__}.{name}"]
    assert list(found) == ["Sixth 2030", "Your data"]
    assert found["Sixth 2030"](4) == {"t": 0.25}


def test_rates_and_intervals_follow_the_binomial():
    rates = rejection_rates([{"never": 0.5, "always": 0.05}] * 10)
    assert list(rates.loc["never"]) == pytest.approx([0, 0, 100 * (1 - 0.025**0.1)])
    assert list(rates.loc["always"]) == pytest.approx([100, 100 * 0.025**0.1, 100])
