"""Getting a file through pooch: from the mirror or its address, and resumed if it broke off."""

import os
import re
import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pooch

from wmrep.data._registry import RemoteFile
from wmrep.data._remote.http import Refused, TryAgain, get, with_retries

CHUNK = 2**16
ARRIVED = 200  # the status of a fault in what was sent, and not in the service
NEVER_EMPTY = (".mat", ".zip")
Report = Callable[[int], Any]  # told how many bytes of the file have arrived


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _receive(url: str, file: RemoteFile, unfinished: Path, report: Report) -> None:
    """Add to `unfinished` until it is whole. Only a hash can vouch for a resumed file."""
    have = _size(unfinished) if file.hash else 0
    if have and have == file.size:
        return
    headers = {"Accept-Encoding": "identity"}
    if have:
        headers["Range"] = f"bytes={have}-"
    try:
        response = get(url, headers)
    except Refused as error:
        if error.status != 416 or not have:
            raise
        unfinished.unlink()
        raise TryAgain("the transfer could not be resumed", 0) from None
    with response:
        expected = file.size
        if response.status_code == 206:
            content_range = response.headers.get("Content-Range", "")
            span = re.match(r"bytes (?P<start>\d+)-\d+/(?P<total>\d+)?", content_range)
            if not span or int(span["start"]) != have:
                unfinished.unlink(missing_ok=True)
                raise TryAgain("the server sent another part of the file than was asked for", 0)
            if expected is None and span["total"]:
                expected = int(span["total"])
        else:
            have = 0
        is_page = False
        with open(unfinished, "ab" if have else "wb") as output:
            for chunk in response.iter_content(CHUNK):
                if not have:
                    is_page = _is_web_page(chunk, file)
                output.write(chunk)
                have += len(chunk)
                if expected is not None and have > expected:
                    break
                report(have)
    # Some programs save HTML as .xls or .doc, so a page may be the file, if the listing says so.
    is_described = file.hash is not None or file.size is not None
    if is_page and not (is_described and file.matches(unfinished)):
        unfinished.unlink()
        raise Refused("a web page came in place of the file", ARRIVED)
    if expected is not None and have > expected:
        unfinished.unlink()
        raise Refused(f"more came than the {expected} bytes listed", ARRIVED)
    if expected is not None and have < expected:
        raise TryAgain(f"the file came short: {have} of {expected} bytes", status=ARRIVED)
    if not have and not is_described and file.path.lower().endswith(NEVER_EMPTY):
        raise TryAgain("the file came empty", status=ARRIVED)


def _is_web_page(start: bytes, file: RemoteFile) -> bool:
    page = re.match(
        rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)[\s>]", start, re.I
    )
    return bool(page) and not file.path.lower().endswith((".html", ".htm", ".xhtml"))


@dataclass(frozen=True)
class Resumable:
    """A downloader for pooch. It goes on from what an earlier try has left in `unfinished`.

    With `mirrored`, an address or a path, it takes the file from there.
    """

    file: RemoteFile
    unfinished: Path
    report: Report
    mirrored: str = ""

    def __call__(self, url: str, output: str, _store: pooch.Pooch) -> None:
        """Put the file at `output`, where pooch then checks its hash."""
        # A kill would strand pooch's temporary file among the data, so the next try removes it.
        note = self.unfinished.with_suffix(".temporary")
        if note.is_file():
            Path(output).with_name(note.read_text() or "tmp").unlink(missing_ok=True)
        note.write_text(Path(output).name)
        Path(output).unlink(missing_ok=True)
        if self.mirrored and "://" not in self.mirrored:
            if self.file.size not in (None, _size(Path(self.mirrored))):
                raise Refused(f"{self.mirrored} does not have the {self.file.size} bytes listed")
            shutil.copyfile(self.mirrored, output)
            return
        receive = partial(_receive, self.mirrored or url, self.file, self.unfinished, self.report)
        with_retries(receive, lambda: _size(self.unfinished))
        shutil.move(self.unfinished, output)


def _fetch_checked(store: pooch.Pooch, downloader: Resumable) -> None:
    # What an earlier run left unfinished may itself be the fault, so it earns a second try.
    for _ in range(2 if downloader.unfinished.exists() else 1):
        with suppress(ValueError):  # pooch's word for a wrong hash
            store.fetch(downloader.file.path, downloader=downloader)
            return
    raise Refused(f"what came does not have the listed hash {downloader.file.hash}", ARRIVED)


def fetch_file(store: pooch.Pooch, name: str, downloader: Resumable) -> None:
    """Fetch a file of the data set `name`, from `WMREP_MIRROR` if it can, or raise `Refused`."""
    pooch.get_logger().setLevel("WARNING")
    mirror, path = os.environ.get("WMREP_MIRROR", ""), downloader.file.path
    origins = [""]
    if "://" in mirror:
        origins.insert(0, f"{mirror.rstrip('/')}/{name}/{quote(path)}")
    elif mirror and (copy := Path(mirror, name, path).expanduser()).is_file():
        origins.insert(0, str(copy))
    faults = []
    for origin in origins:
        try:
            return _fetch_checked(store, replace(downloader, mirrored=origin))
        except Refused as error:
            faults.append(f"at the mirror, {error}" if origin else str(error))
            status = error.status
    raise Refused("; ".join(faults), status)


def file_store(folder: Path, files: Sequence[RemoteFile]) -> pooch.Pooch:
    """Return the pooch that holds `files` in `folder`. It never replaces a file that is there."""
    hashes: dict[str, Any] = {file.path: file.hash for file in files}
    urls = {file.path: file.url for file in files}
    return pooch.Pooch(folder, "", hashes, urls, allow_updates=False)
