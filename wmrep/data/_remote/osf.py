"""Listing an OSF project: every provider, folder, component and linked project."""

from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urljoin, urlsplit

from wmrep.compute._progress import announce
from wmrep.data._registry import RemoteFile
from wmrep.data._remote.http import Refused, get_json, osf_api
from wmrep.data._remote.names import safe_part, safe_path, with_distinct_paths

MAX_PAGES = 1000
DEAD_ADD_ON = (403, 404, 503)  # what OSF answers when an add-on's credentials or folder are gone


def _with_query(url: str, values: dict[str, Any]) -> str:
    parts = urlsplit(url)
    return parts._replace(query=urlencode({**dict(parse_qsl(parts.query)), **values})).geturl()


def _entries(url: str, sort: str = "") -> list[dict[str, Any]]:
    """Return all pages' entries. OSF's paging can repeat and drop some, so count and go again."""
    found: dict[str, dict[str, Any]] = {}
    reverse = f"-{sort}" if sort else ""
    for order in (sort, reverse, sort):
        query: dict[str, Any] = {"page[size]": 100}
        if order:
            query["sort"] = order
        page: str | None = _with_query(url, query)
        seen: set[str] = set()
        while page and page not in seen and len(seen) < MAX_PAGES:
            seen.add(page)
            document = get_json(page)
            found.update({entry["id"]: entry for entry in document["data"]})
            links = document.get("links") or {}
            meta = (links.get("meta") or {}) | (document.get("meta") or {})
            total = meta.get("total")
            page = urljoin(page, links["next"]) if links.get("next") else None
        if len(found) == total or (total is None and not page):
            return list(found.values())
    raise Refused(f"the listing at {url} is incomplete: {len(found)} of {total} entries came")


def _remote_file(entry: dict[str, Any], prefix: str) -> RemoteFile:
    attributes = entry["attributes"]
    url = entry["links"]["download"]
    hashes = (attributes.get("extra") or {}).get("hashes") or {}
    known = [f"{kind}:{hashes[kind].lower()}" for kind in ("sha256", "md5") if hashes.get(kind)]
    if attributes.get("provider") == "osfstorage" and attributes.get("current_version"):
        url = _with_query(url, {"version": attributes["current_version"]})
    name = (attributes.get("materialized_path") or attributes["name"]).removeprefix("/")
    size = attributes.get("size")
    path = prefix + safe_path(name)
    return RemoteFile(path, url, known[0] if known else None, None if size is None else int(size))


def _inside(
    folder: dict[str, Any], prefix: str, seen: set[str]
) -> Iterator[tuple[str, RemoteFile]]:
    url = folder["relationships"]["files"]["links"]["related"]["href"]
    if url not in seen:
        seen.add(url)
        for entry in _entries(url, "name"):
            if entry["attributes"]["kind"] == "folder":
                yield from _inside(entry, prefix, seen)
            else:
                yield entry["id"], _remote_file(entry, prefix)


def _provider(
    provider: dict[str, Any], node: str, prefix: str, seen: set[str]
) -> list[tuple[str, RemoteFile]]:
    """Return the files in OSF's own storage, or those of an add-on such as GitHub in its folder."""
    name = provider["attributes"]["provider"]  # an add-on has no `name`
    if name == "osfstorage":
        return list(_inside(provider, prefix, seen))
    try:
        return list(_inside(provider, f"{prefix}{safe_part(name)}/", seen))
    except Refused as error:
        if error.status not in DEAD_ADD_ON:
            raise
        announce(
            f"The add-on {name} of {node} is left out: {error}. "
            "If you need its files, delete the lock file later to list the archive again."
        )
        return []


def _node(
    node: str, prefix: str, seen: set[str], with_links: bool = False
) -> Iterator[tuple[str, RemoteFile]]:
    seen.add(node)
    base = f"{osf_api()}nodes/{quote(node, safe='')}/"
    try:
        providers = _entries(f"{base}files/")
    except Refused as error:
        if error.status != 404:
            raise
        base = f"{osf_api()}registrations/{quote(node, safe='')}/"
        providers = _entries(f"{base}files/")
    for provider in providers:
        yield from _provider(provider, node, prefix, seen)
    related = _entries(f"{base}children/", "title")
    if with_links:
        try:
            related += _entries(f"{base}linked_nodes/", "title")
        except Refused as error:
            if error.status not in (401, 403, 404):
                raise
            announce(f"Projects linked from {node} are left out: {error}.")
    for child in related:
        if child["id"] not in seen:
            title = f"{child['attributes'].get('title', '')[:60]} ({child['id']})"
            yield from _node(child["id"], f"{prefix}{safe_part(title.strip())}/", seen)


def list_osf(nodes: Sequence[str]) -> list[RemoteFile]:
    """Return the files of `nodes`, at pinned versions. A component is a folder "Title (id)"."""
    seen = set(nodes)
    files: list[tuple[str, RemoteFile]] = []
    for node in nodes:
        prefix = f"{node}/" if len(nodes) > 1 else ""
        files += _node(node, prefix, seen, with_links=True)
    return with_distinct_paths(files)
