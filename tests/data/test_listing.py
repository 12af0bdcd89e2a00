import io
import zipfile

import pytest

from tests.data.services import digest
from wmrep._folders import data_folder
from wmrep.compute._files import files_below
from wmrep.core._errors import InputError, MissingDataError
from wmrep.data._archive import Archive
from wmrep.data._fetch import fetch
from wmrep.data._remote import http


def stored(name):
    folder = data_folder() / name
    return {path: (folder / path).read_bytes() for path in files_below(folder)}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def test_osf_providers_folders_components_and_links(osf):
    osf.add_node("child", "Exp 1: a/b", "bwzfj")
    osf.add_node("grand", "Deep", "child", kind="registrations")
    osf.add_node("other", "Linked", "bwzfj", "linked_nodes")
    osf.add_file("child", "EEG/raw/s 01é.mat", b"1")
    osf.add_file("child", "EEG/raw/s 01é.mat", b"2", provider="github")
    osf.add_file("grand", "x.mat", b"3")
    osf.add_file("other", "x.mat", b"4")
    fetch(["foster2016"])
    assert stored("foster2016") == {
        "Exp 1_ a_b (child)/EEG/raw/s 01é.mat": b"1",
        "Exp 1_ a_b (child)/github/EEG/raw/s 01é.mat": b"2",
        "Exp 1_ a_b (child)/Deep (grand)/x.mat": b"3",
        "Linked (other)/x.mat": b"4",
    }
    unhashed = next(file for file in Archive("foster2016").listing() if "github" in file.path)
    assert unhashed.hash == f"sha256:{digest('sha256', b'2')}"


@pytest.mark.parametrize("status", [403, 404, 503])
def test_a_dead_add_on_is_named_and_the_rest_listed(osf, status, monkeypatch, capsys):
    monkeypatch.setattr(http, "MAX_ATTEMPTS", 1)
    osf.add_node("child", "Exp", "bwzfj")
    for provider in ("osfstorage", "dropbox", "github"):
        osf.add_file("bwzfj", "a.mat", b"1", provider)
    osf.add_file("child", "b.mat", b"2")
    osf.dead = {"osfstorage": status}
    with pytest.raises(MissingDataError, match=f"answered {status}"):
        Archive("foster2016").listing()
    osf.dead = {"dropbox": status}
    assert Archive("foster2016").names == ["Exp (child)/b.mat", "a.mat", "github/a.mat"]
    assert "add-on dropbox of bwzfj is left out" in capsys.readouterr().err


def test_a_throttled_add_on_is_not_taken_for_dead(osf):
    osf.add_file("bwzfj", "a.mat", b"1", "github")
    osf.faults["listing"] = [None, ("throttle", 3000)]
    with pytest.raises(MissingDataError, match="50 minutes"):
        Archive("foster2016").listing()
    assert osf.requests[-1][0].endswith("/github/")


def test_two_projects_keep_their_own_folders(osf):
    for node in ("s5mcy", "37hb6"):
        osf.add_node(node)
        osf.add_file(node, "x.mat", node.encode())
    fetch(["pagnotta2024"])
    assert stored("pagnotta2024") == {"s5mcy/x.mat": b"s5mcy", "37hb6/x.mat": b"37hb6"}


@pytest.mark.parametrize("broken", [{""}, {"", "name"}])
def test_paging_that_repeats_and_drops_loses_nothing(osf, broken):
    osf.broken_sorts = broken
    for number in range(10):
        osf.add_file("bwzfj", f"{number}.mat", b"x")
    assert Archive("foster2016").names == [f"{number}.mat" for number in range(10)]


def test_an_incomplete_listing_is_refused_and_not_locked(osf):
    osf.broken_sorts = {"name", "-name"}
    for number in range(7):  # the middle entry is lost from both ends
        osf.add_file("bwzfj", f"{number}.mat", b"x")
    with pytest.raises(MissingDataError, match="6 of 7"):
        fetch(["foster2016"])
    assert Archive("foster2016").lock() is None


def test_a_later_upload_does_not_change_a_locked_archive(osf):
    osf.add_file("bwzfj", "a.mat", b"first")
    fetch(["foster2016"], list_only=True)
    osf.add_file("bwzfj", "a.mat", b"second")
    fetch(["foster2016"])
    assert stored("foster2016") == {"a.mat": b"first"}


@pytest.mark.parametrize("fault", ["html", 202, 401, 403, 410])
def test_a_refused_listing_says_what_to_get_and_where_to_put_it(osf, fault):
    osf.faults["listing"] = [fault]
    with pytest.raises(MissingDataError, match=r"by hand from \S+bwzfj/ into .*foster2016"):
        fetch(["foster2016"])


def test_tokens_go_to_their_own_service_alone(osf, dataverse, storage, monkeypatch):
    monkeypatch.setenv("WMREP_OSF_TOKEN", "for-osf")
    monkeypatch.setenv("WMREP_DATAVERSE_TOKEN", "for-dataverse")
    osf.add_file("bwzfj", "a.mat", b"1")
    dataverse.add_file("b.mat", b"2", restricted=True)
    fetch(["foster2016", "mamashli2021"])

    def tokens(service):
        return {(h["Authorization"], h["X-Dataverse-key"]) for _, _, h in service.requests}

    assert tokens(osf) == {("Bearer for-osf", None)}
    assert tokens(dataverse) == {(None, "for-dataverse")}
    assert tokens(storage) == {(None, None)}
    assert not any(b"for-" in path.read_bytes() for path in data_folder().glob("*.json"))


def test_which_hosts_count_as_osf(monkeypatch):
    monkeypatch.delenv("WMREP_OSF_API")
    monkeypatch.setenv("WMREP_OSF_TOKEN", "secret")
    assert http.token_headers("https://osf.io/download/x/")
    for address in ("http://osf.io/", "https://osf.io.example.invalid/", "https://x-osf.io/"):
        assert not http.token_headers(address)


def test_dataverse_checksums_directories_and_ingested_tables(dataverse):
    kinds = ("MD5", "SHA-1", "SHA-256", "SHA-512")
    for kind in kinds:
        dataverse.add_file("s.mat", kind.encode(), f"exp/{kind}", kind)
    dataverse.add_file("trials.csv", b"a,b\n1,2\n")
    dataverse.add_file("X.mat", b"upper")
    dataverse.add_file("x.mat", b"lower")
    dataverse.draft = []
    fetch(["mamashli2021"])
    expected = {"trials.csv": b"a,b\n1,2\n", "5/X.mat": b"upper", "6/x.mat": b"lower"}
    assert stored("mamashli2021") == expected | {f"exp/{k}/s.mat": k.encode() for k in kinds}
    hashes = {file.hash.split(":")[0] for file in Archive("mamashli2021").listing()}
    assert hashes == {"md5", "sha1", "sha256", "sha512"}


def test_a_restricted_file_is_named_and_the_rest_fetched(dataverse):
    dataverse.add_file("a.mat", b"1", restricted=True)
    dataverse.add_file("b.mat", b"2")
    dataverse.files[1]["dataFile"]["embargo"] = {"dateAvailable": "2099-01-01"}
    dataverse.add_file("c.mat", b"3")
    with pytest.raises(MissingDataError, match=r"(?s)a\.mat.*restricted.*save it as.*b\.mat"):
        fetch(["mamashli2021"])
    assert stored("mamashli2021") == {"c.mat": b"3"}


def test_a_dataverse_size_of_minus_one_is_unknown(dataverse):
    dataverse.add_file("a.mat", b"123")
    dataverse.files[0]["dataFile"]["filesize"] = -1
    fetch(["mamashli2021"])
    assert stored("mamashli2021") == {"a.mat": b"123"}
    assert '"size": null' in Archive("mamashli2021").lock_path.read_text()


def test_a_guestbook_sends_the_user_to_the_data_sets_page(dataverse):
    dataverse.add_file("a.csv", b"1,2")
    dataverse.add_file("b.mat", b"2")
    dataverse.guestbook = True
    with pytest.raises(MissingDataError, match="has a guestbook") as raised:
        fetch(["mamashli2021"])
    assert "https://doi.org/10.7910/DVN/I307DS, in its original format" in str(raised.value)
    assert "/api/" not in str(raised.value)
    assert "2 files are still missing" in str(raised.value)
    (data_folder() / "mamashli2021" / "a.csv").write_bytes(b"1,2")
    assert Archive("mamashli2021").get(["a.csv"])[0].read_bytes() == b"1,2"


@pytest.mark.parametrize("name", ["../x.mat", "a/../../x.mat", "..\\x.mat", "C:\\x.mat", "/x.mat"])
def test_no_name_leaves_the_data_folder(dataverse, name):
    dataverse.add_file("pack.zip", zipped({"good.mat": b"1", name: b"2"}))
    with pytest.raises(InputError, match="outside the data folder"):
        Archive("mamashli2021").unpack()
    (data_folder() / "mamashli2021.lock.json").unlink()
    dataverse.add_file(name, b"2")
    with pytest.raises(MissingDataError, match="outside the data folder"):
        fetch(["mamashli2021"])
    assert not list(data_folder().parent.rglob("*.mat"))


def test_zip_members_join_the_archive(dataverse):
    dataverse.add_file("pack.zip", zipped({"in/a.mat": b"1", "__MACOSX/in/._a.mat": b"2"}))
    archive = Archive("mamashli2021")
    archive.unpack()
    assert archive.names == ["pack.zip", "pack.zip/in/a.mat"]
    assert archive.get(["pack.zip/in/a.mat"])[0].read_bytes() == b"1"


def test_a_zip_that_unpacks_beyond_the_limit_is_refused(dataverse):
    dataverse.add_file("pack.zip", zipped({"zeros": bytes(110_000_000)}))
    with pytest.raises(InputError, match=r"110\.0 MB in 1 files, beyond the limit"):
        Archive("mamashli2021").unpack()
    assert not list(data_folder().rglob("zeros"))
