"""Getting one file: from the mirror or its address, resumed if broken, checked by pooch."""

import os
import re
import shutil
from collections.abc import Callable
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


def _from(origin: str, file: RemoteFile, target: Path, unfinished: Path, report: Report) -> None:
    def downloader(url: str, output: str, store: Any) -> None:
        if "://" not in origin:
            shutil.copyfile(origin, output)
            if file.size not in (None, _size(Path(output))):
                raise Refused(f"{origin} does not have the {file.size} bytes listed")
            return
        with_retries(partial(_receive, url, file, unfinished, report), lambda: _size(unfinished))
        shutil.move(unfinished, output)

    # A kill strands pooch's temporary file. In here it is hidden, and the next run removes it.
    staging = target.with_name(f".{unfinished.name}")
    # What an earlier run left unfinished may itself be the fault, so it earns a second try.
    n_tries = 2 if unfinished.exists() else 1
    for _ in range(n_tries):
        try:
            checked = pooch.retrieve(origin, file.hash, "whole", staging, downloader=downloader)
            Path(checked).replace(target)
        except ValueError:
            continue
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        return
    raise Refused(f"what came does not have the listed hash {file.hash}", ARRIVED)


def transfer(name: str, file: RemoteFile, target: Path, unfinished: Path, report: Report) -> None:
    """Put `file` of the data set `name` at `target`, which must not exist, or raise `Refused`."""
    pooch.get_logger().setLevel("WARNING")
    mirror = os.environ.get("WMREP_MIRROR", "")
    origins = [file.url]
    if "://" in mirror:
        origins.insert(0, f"{mirror.rstrip('/')}/{name}/{quote(file.path)}")
    elif mirror:
        copy = Path(mirror, name, file.path).expanduser()
        if copy.is_file():
            origins.insert(0, str(copy))
    faults = []
    for origin in origins:
        try:
            return _from(origin, file, target, unfinished, report)
        except Refused as error:
            faults.append(str(error) if origin == file.url else f"at the mirror, {error}")
            status = error.status
    raise Refused("; ".join(faults), status)
