"""Every test is offline and has its own data and cache folders."""

import gc
import os
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp

import matplotlib
import pytest

from tests.data.services import Dataverse, Osf, Storage
from wmrep.compute import _fingerprint, _reuse
from wmrep.publish._run import lean_start  # noqa: F401 (it speeds up the import of nbformat)
from wmrep.publish._run.worker_process import spare_worker

matplotlib.use("Agg")
gc.set_threshold(50_000)  # as in cli.py
MIRROR = Path(os.environ["WMREP_MIRROR"]).resolve() if os.environ.get("WMREP_MIRROR") else None


def unavailable(reason):
    """Skip, unless WMREP_REQUIRE_DATA says that everything must run."""
    if os.environ.get("WMREP_REQUIRE_DATA") == "1":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Begin with the longest tests, so that no core waits for one of them at the end."""
    items.sort(key=lambda item: not item.get_closest_marker("longest"))
    gc.freeze()  # what has been imported stays, so no search for garbage need go through it


@pytest.fixture(autouse=True, scope="session")
def _libraries_imported_once():
    """Every notebook still gets a kernel of its own, forked from one process as in a build."""
    with spare_worker():
        yield


def _own_modules_but_helpers():
    """The tests' helpers would count as a user's modules, which every `for_each` digests."""
    modules = _fingerprint.own_modules().items()
    return {name: one for name, one in modules if not name.startswith(("tests.", "benchmarks."))}


@pytest.fixture(scope="session")
def _homes(tmp_path_factory):
    """Apart from the tests' own folders, all of which pytest lists whenever it makes another."""
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, _homes):
    folder = Path(mkdtemp(dir=_homes))
    monkeypatch.setattr(_reuse, "own_modules", _own_modules_but_helpers)
    for name in [name for name in os.environ if name.startswith("WMREP_")]:
        if name not in ("WMREP_REQUIRE_DATA", "WMREP_SITE"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("WMREP_OFFLINE", "1")
    for service in ("WMREP_OSF_API", "WMREP_DATAVERSE_URL"):
        monkeypatch.setenv(service, "none://no-stand-in")  # a test never aims at the real one
    monkeypatch.setenv("WMREP_JOBS", "1")
    monkeypatch.setenv("WMREP_DATA", str(folder / "data"))
    monkeypatch.setenv("WMREP_CACHE", str(folder / "cache"))


@pytest.fixture
def real_data():
    """Return a function from a data set's name to its folder in the mirror, or to a file there.

    Name the file if it is not in the registry: `wmrep fetch open` makes the folder without it.
    """

    def find(name, file=""):
        if MIRROR is None or not (MIRROR / name / file).exists():
            unavailable(f"needs real data: set WMREP_MIRROR to a folder that holds {name}/{file}")
        return MIRROR / name / file

    return find


@pytest.fixture
def fetched(real_data, monkeypatch):
    """Return a function that fetches registered data sets from the mirror."""
    from wmrep.data._fetch import fetch

    def fetch_from_mirror(*names):
        for name in names:
            monkeypatch.setenv("WMREP_MIRROR", str(real_data(name).parent))
            fetch([name])

    return fetch_from_mirror


@pytest.fixture
def storage():
    service = Storage()
    yield service
    service.close()


@pytest.fixture
def osf(storage, monkeypatch):
    """A stand-in for OSF that holds the empty project of Foster et al."""
    service = Osf(storage)
    service.add_node("bwzfj")
    monkeypatch.setenv("WMREP_OSF_API", f"{service.url}/v2/")
    yield service
    service.close()


@pytest.fixture
def dataverse(storage, monkeypatch):
    service = Dataverse(storage)
    monkeypatch.setenv("WMREP_DATAVERSE_URL", service.url)
    yield service
    service.close()


@pytest.fixture
def wmrep_command(tmp_path):
    """Return a function that runs the command line in the test's folder."""

    def run(*words, cwd=tmp_path):
        command = [sys.executable, "-m", "wmrep", *map(str, words)]
        return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", timeout=3000)

    return run
