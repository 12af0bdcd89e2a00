import json
import os
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from tests.data.services import WEB_PAGE, digest
from wmrep._folders import data_folder
from wmrep.compute._files import files_below
from wmrep.core._errors import InputError, MissingDataError, WmrepError
from wmrep.data import _fetch
from wmrep.data import _registry as registry
from wmrep.data._archive import Archive
from wmrep.data._download import bookkeeping, download
from wmrep.data._fetch import fetch
from wmrep.data._registry import RemoteFile
from wmrep.data._remote import http

CONTENT = np.random.default_rng(0).bytes(600_000)
FETCH = [sys.executable, "-m", "wmrep", "fetch", "foster2016"]


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(http, "time", SimpleNamespace(sleep=taken.append, time=time.time))
    return taken


@pytest.fixture
def target(osf):
    osf.add_file("bwzfj", "a.mat", CONTENT)
    return data_folder() / "foster2016" / "a.mat"


@pytest.mark.parametrize(
    "faults",
    [[502], [429, 503], ["cut", "cut"], ["cut", "ignore range"], ["cut", "wrong range"], ["empty"]],
)
def test_passing_faults_end_in_the_right_file(target, storage, faults):
    storage.faults["a.mat"] = list(faults)
    fetch(["foster2016"])
    assert target.read_bytes() == CONTENT
    assert not storage.faults["a.mat"]


def test_a_broken_transfer_is_resumed_from_the_first_address(target, storage, osf):
    storage.faults["a.mat"] = ["cut"]
    fetch(["foster2016"])
    assert 200_000 < int(storage.requests[1][2]["Range"][6:-1]) <= 300_000
    assert sum(path.startswith("/download") for path, _, _ in osf.requests) == 2


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("html", "web page"),
        (202, "202"),
        ("short", "short"),
        ("corrupt", "hash"),
        ("long", "more came"),
        (403, "403"),
        (404, "404"),
        (500, "500"),
        (("throttle", 3000), "50 minutes"),
    ],
)
def test_lasting_faults_leave_no_data_and_say_what_to_do(target, storage, osf, fault, cause):
    storage.faults["a.mat"] = [fault] * 100
    with pytest.raises(MissingDataError, match=cause) as raised:
        fetch(["foster2016"])
    assert f"{osf.url}/download/0/?version=1" in str(raised.value)
    assert str(target) in str(raised.value)
    assert not list(target.parent.iterdir())
    assert len(storage.requests) <= http.MAX_ATTEMPTS
    storage.faults.clear()
    fetch(["foster2016"])
    assert target.read_bytes() == CONTENT


@pytest.mark.parametrize("fault", ["html", 202, "empty", "cut"])
def test_a_file_without_hash_or_size_is_guarded_too(osf, storage, fault):
    osf.add_file("bwzfj", "a.mat", CONTENT, provider="dropbox")
    storage.faults["a.mat"] = [fault] * 100
    with pytest.raises(MissingDataError):
        fetch(["foster2016"])
    assert not files_below(data_folder() / "foster2016")


@pytest.mark.parametrize(
    ("name", "content", "provider"),
    [
        ("__init__.py", b"", "github"),
        ("empty.mat", b"", "osfstorage"),
        ("scores.xls", b"<html><body><table></table></body></html>", "osfstorage"),
        ("montage.xml", b"<?xml version='1.0'?><header/>", "github"),
    ],
)
def test_valid_files_that_look_like_faults_are_kept(osf, storage, name, content, provider):
    osf.add_file("bwzfj", name, content, provider)
    archive = Archive("foster2016")
    assert archive.get(archive.names)[0].read_bytes() == content
    assert storage.served == [name]


def test_a_web_page_of_the_listed_size_is_no_file(osf, storage):
    osf.add_file("bwzfj", "scores.xls", WEB_PAGE.replace(b"sign in", b"1, 2, 3"))
    storage.faults["scores.xls"] = ["html"]
    with pytest.raises(MissingDataError, match="web page"):
        fetch(["foster2016"])
    assert not files_below(data_folder() / "foster2016")


@pytest.mark.parametrize(
    ("fault", "goes_on"),
    [(fault, True) for fault in ("html", "corrupt", "short", "long", 404, 410)]
    + [(fault, False) for fault in (202, 401, 403, 429, 503)],
)
def test_one_bad_file_stops_no_other_but_a_refusing_service_does(
    target, osf, storage, fault, goes_on
):
    osf.add_file("bwzfj", "b.mat", b"1")
    storage.faults["a.mat"] = [fault] * 100
    with pytest.raises(MissingDataError, match=r"fetch a\.mat"):
        fetch(["foster2016"])
    assert files_below(target.parent) == (["b.mat"] if goes_on else [])


def test_a_file_on_disk_is_served_in_parts_and_can_be_held(osf, storage, tmp_path):
    (tmp_path / "a.mat").write_bytes(3 * CONTENT)
    osf.add_file("bwzfj", "a.mat", tmp_path / "a.mat")
    storage.faults["a.mat"], storage.rate = ["cut", 0.5], 1e9
    with ThreadPoolExecutor(1) as pool:
        fetching = pool.submit(Archive("foster2016").get, ["a.mat"])
        assert storage.holding.wait(60)
        was_held = not fetching.done()
        storage.gate.set()
        assert fetching.result()[0].read_bytes() == 3 * CONTENT
    assert was_held
    assert ["Range" in headers for _, _, headers in storage.requests] == [False, True]


def test_retry_after_is_obeyed(target, osf, storage, pauses):
    osf.faults["listing"], storage.faults["a.mat"] = [("throttle", 7)], [("throttle", 11)]
    fetch(["foster2016"])
    assert pauses == [7, 11]


@pytest.mark.parametrize("status", [429, 502])
def test_a_busy_service_that_names_no_time_gets_minutes_to_recover(target, storage, pauses, status):
    storage.faults["a.mat"] = [status] * 4
    fetch(["foster2016"])
    assert target.exists() and pauses == sorted(pauses) and 180 < sum(pauses) < 300


def test_later_runs_need_no_network(target, osf, storage):
    fetch(["foster2016"])
    osf.requests.clear()
    assert Archive("foster2016").get(["a.mat"]) == [target]
    assert not osf.requests
    assert storage.served == ["a.mat"]


def test_a_users_file_is_never_replaced(target):
    fetch(["foster2016"])
    target.write_bytes(CONTENT[::-1])
    os.utime(target, (0, 0))  # the clock may not have ticked since the download
    with pytest.raises(WmrepError, match="left as it is"):
        fetch(["foster2016"])
    assert target.read_bytes() == CONTENT[::-1]


def test_a_file_put_elsewhere_by_hand_is_used(target, storage):
    fetch(["foster2016"], list_only=True)
    own = target.parent / "my download" / "a.mat"
    own.parent.mkdir(parents=True)
    own.write_bytes(CONTENT)
    archive = Archive("foster2016")
    assert archive.get(archive.names) == [own]
    assert not storage.requests


def test_size_is_shown_and_disk_checked_first(target, storage, monkeypatch, capsys):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1000))
    with pytest.raises(WmrepError, match=r"disk space: 600\.0 kB"):
        fetch(["foster2016"])
    assert "1 files, 600.0 kB" in capsys.readouterr().err
    assert not storage.requests


def test_two_processes_fetch_each_file_once(osf, storage):
    names = [f"{number}.mat" for number in range(12)]
    for name in names:
        osf.add_file("bwzfj", name, CONTENT + name.encode())
    processes = [subprocess.Popen(FETCH) for _ in range(2)]
    assert [process.wait(120) for process in processes] == [0, 0]
    assert sorted(storage.served) == files_below(data_folder() / "foster2016") == sorted(names)


def test_a_killed_download_is_resumed(target, storage):
    storage.faults["a.mat"] = [0.5]
    process = subprocess.Popen(FETCH)
    deadline = time.monotonic() + 60
    # The server holds the transfer half way. A staging folder has the same ending as this file.
    unfinished = bookkeeping("foster2016", "a.mat", "part")
    while not (unfinished.is_file() and unfinished.stat().st_size):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    process.kill()
    process.wait()
    assert not target.exists()
    fetch(["foster2016"])
    assert target.read_bytes() == CONTENT
    assert "Range" in storage.requests[-1][2]


@pytest.mark.slow
def test_downloads_killed_at_random_points_end_in_the_right_files(osf, storage):
    rng, folder = np.random.default_rng(0), data_folder() / "foster2016"
    contents = {f"{number}.mat": rng.bytes(600_000) for number in range(3)}
    for name, content in contents.items():
        osf.add_file("bwzfj", name, content)
    for name in sorted(2 * list(contents)):
        storage.faults[name] = [rng.uniform()]
        with subprocess.Popen(FETCH) as process:
            while storage.faults[name]:
                assert process.poll() is None
                time.sleep(0.001)
            time.sleep(rng.uniform(0, 0.02))
            process.kill()
        assert name not in files_below(folder)
        assert all((folder / done).read_bytes() == contents[done] for done in files_below(folder))
    fetch(["foster2016"])
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == contents


def test_offline_allows_loopback_only():
    assert http.check_address("http://127.0.0.1:1/")
    assert http.check_address("http://[::1]/")
    for address in ("https://example.invalid/", "http://127.0.0.1.example.invalid/"):
        with pytest.raises(http.Refused, match="WMREP_OFFLINE"):
            http.check_address(address)
    with pytest.raises(http.Refused, match="http"):
        http.check_address("file:///data.mat")


@pytest.mark.parametrize("mirrored", [CONTENT, CONTENT[::-1], None], ids=["good", "bad", "none"])
def test_the_mirror_is_tried_first(storage, tmp_path, monkeypatch, mirrored):
    address = storage.add("a", CONTENT)
    file = RemoteFile("x/a b.mat", address, f"md5:{digest('md5', CONTENT)}", len(CONTENT))
    (tmp_path / "set/x").mkdir(parents=True)
    if mirrored:
        (tmp_path / "set/x/a b.mat").write_bytes(mirrored)
    monkeypatch.setenv("WMREP_MIRROR", str(tmp_path))
    download("set", [file], data_folder() / "set")
    assert (data_folder() / "set/x/a b.mat").read_bytes() == CONTENT
    assert len(storage.requests) == (mirrored != CONTENT)


def test_the_mirror_may_be_an_address(storage, monkeypatch):
    storage.add("mirrored", CONTENT)
    file = RemoteFile("0", storage.add("origin", CONTENT), None, len(CONTENT))
    monkeypatch.setenv("WMREP_MIRROR", f"{storage.url}/")
    download("signed", [file], data_folder() / "signed")
    assert storage.served == ["mirrored"]


def test_every_open_set_matches_its_pinned_hashes(fetched):
    for entry in map(registry.dataset, registry.registered("datasets")):
        with pytest.raises(MissingDataError, match=f"wmrep fetch {entry.name}"):
            entry.paths()
        fetched(entry.name)
        assert len(entry.paths()) == len(entry.files)


@pytest.mark.parametrize("size", [2, -1])
def test_a_lock_file_of_format_1_opens(storage, size):
    entry = {"path": "a.mat", "url": storage.add("a", b"12"), "hash": None, "size": size}
    lock = {"format": 1, "service": storage.url, "files": [entry | {"restricted": False}]}
    data_folder().mkdir()
    (data_folder() / "foster2016.lock.json").write_text(json.dumps(lock))
    assert Archive("foster2016").get(["a.mat"])[0].read_bytes() == b"12"
    for damaged in ("{", json.dumps(lock | {"format": 2})):
        (data_folder() / "foster2016.lock.json").write_text(damaged)
        with pytest.raises(InputError, match="Delete it to list"):
            fetch(["foster2016"])


def test_a_build_gets_the_sets_that_it_can_and_waits_for_none(storage, pauses, monkeypatch, capsys):
    def data_set(name, url):
        file = RemoteFile("a.mat", url, f"sha256:{digest('sha256', CONTENT)}", len(CONTENT))
        return registry.Dataset(name, "", "", "", (file,))

    with socket.socket() as deaf:  # bound, so that the port is ours, but never listening
        deaf.bind(("127.0.0.1", 0))
        urls = dict.fromkeys(("far", "farther"), f"http://127.0.0.1:{deaf.getsockname()[1]}/a.mat")
        urls |= {
            name: storage.add(name, CONTENT) for name in ("gone", "busy", "cut", "lost", "fine")
        }
        storage.faults.update(gone=[404], busy=[503] * 9, cut=["cut"], lost=["hang up"])
        sets = {name: data_set(name, url) for name, url in urls.items()}
        monkeypatch.setattr(_fetch, "registered", lambda _: list(sets))
        monkeypatch.setattr(_fetch, "dataset", sets.get)
        _fetch.fetch_what_we_can()
    assert [name for name, data in sets.items() if data.is_fetched()] == ["cut", "lost", "fine"]
    assert pauses == [0.5, 2, 0.5, 0.5]  # once for the host that is not there, not for each set
    said = "".join(capsys.readouterr())
    assert all(f"Could not fetch a.mat of {name}:" in said for name in list(sets)[:4])


def test_a_damaged_file_of_the_right_size_counts_as_missing_and_is_kept(monkeypatch, capsys):
    file = RemoteFile("a.mat", "none://", f"sha256:{digest('sha256', CONTENT)}", len(CONTENT))
    data = registry.Dataset("small", "", "", "", (file,))
    data.folder.mkdir(parents=True)
    (data.folder / "a.mat").write_bytes(CONTENT)
    assert data.is_fetched() and not data.damage
    (data.folder / "a.mat").write_bytes(bytes(len(CONTENT)))
    assert not data.is_fetched()  # so a page leaves its section out, and the build goes on
    assert "a.mat has been changed" in data.damage
    monkeypatch.setattr(_fetch, "dataset", lambda _: data)
    _fetch.fetch_what_we_can(["small"])
    assert "Move or delete it" in capsys.readouterr().err
    assert (data.folder / "a.mat").read_bytes() == bytes(len(CONTENT))
    with pytest.raises(InputError, match="has been changed"):
        data.paths()
