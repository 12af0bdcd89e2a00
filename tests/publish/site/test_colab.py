"""The install cell, among the library versions that Colab lists in googlecolab/backend-info."""

import importlib.metadata
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from wmrep._folders import PACKAGE
from wmrep.publish._site.downloads import INSTALL

LOADED = {
    "ipykernel": "6.17.1",
    "ipython": "7.34.0",
    "jupyter_client": "7.4.9",
    "matplotlib": "3.10.0",
    "numpy": "2.1.3",
    "pandas": "2.2.3",
    "pyzmq": "27.0.2",
    "requests": "2.32.4",
    "scipy": "1.16.3",
    "tornado": "6.6",
}
COLAB = LOADED | {"decorator": "4.4.2"}  # MNE needs a newer one, so it must stay free


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Return a function that runs the cell with pip's exit status, and gives its commands."""
    for name, version in COLAB.items():
        (folder := tmp_path / f"{name}-{version}.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
    found = list(importlib.metadata.distributions(path=[str(tmp_path)]))
    monkeypatch.setattr(importlib.metadata, "distributions", lambda: found)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "wmrep", None)

    def run(status):
        commands, done = [], subprocess.CompletedProcess([], status, "", "ResolutionImpossible")
        monkeypatch.setattr(subprocess, "run", lambda words, **_: commands.append(words) or done)
        exec(INSTALL.format(address="none://wmrep"), {})
        return commands

    return run


def test_pip_may_not_replace_what_the_kernel_has_loaded(install):
    pins = dict(word.split("==") for word in install(0)[0] if "==" in word)
    assert pins == LOADED


def test_our_own_bounds_allow_those_versions():
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text())["project"]
    needs = [need for need in map(Requirement, project["dependencies"]) if need.name in LOADED]
    assert needs and all(LOADED[need.name] in need.specifier for need in needs)


def test_a_failure_shows_pips_reason_and_asks_for_a_restart(install):
    with pytest.raises(RuntimeError, match=r"ResolutionImpossible\n.*restart the kernel"):
        install(1)
