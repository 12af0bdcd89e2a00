"""Listing a Dataverse data set."""

from typing import Any
from urllib.parse import quote

from wmrep.data._registry import RemoteFile
from wmrep.data._remote.http import Refused, dataverse_url, get_json
from wmrep.data._remote.names import safe_path, with_distinct_paths

CHECKSUMS = ("md5", "sha1", "sha256", "sha512")


def _remote_file(entry: dict[str, Any]) -> tuple[str, RemoteFile]:
    stored = entry["dataFile"]
    url = f"{dataverse_url()}/api/access/datafile/{int(stored['id'])}"
    name = entry["label"]
    size = stored.get("filesize")
    if "originalFileFormat" in stored:  # an ingested table; the checksum is that of the upload
        name = stored.get("originalFileName", name)
        size = stored.get("originalFileSize")
        url += "?format=original"
    if size is not None and size < 0:  # Dataverse's way to say "unknown"
        size = None
    checksum = stored.get("checksum") or {"type": "MD5", "value": stored.get("md5")}
    kind = checksum["type"].lower().replace("-", "")
    known = None
    if checksum["value"] and kind in CHECKSUMS:
        known = f"{kind}:{checksum['value'].lower()}"
    path = safe_path("/".join(filter(None, [entry.get("directoryLabel"), name])))
    restricted = bool(entry.get("restricted")) or "embargo" in stored
    return str(stored["id"]), RemoteFile(path, url, known, size, restricted)


def list_dataverse(doi: str) -> list[RemoteFile]:
    """Return the files of the latest published version. A file's id pins its content."""
    base = f"{dataverse_url()}/api/datasets/:persistentId"
    query = quote(doi, safe=":/")
    version = get_json(f"{base}/?persistentId={query}")["data"]["latestVersion"]
    entries = version["files"]
    if version.get("versionState") == "DRAFT":  # what an owner's token sees
        published = get_json(f"{base}/versions/:latest-published/files?persistentId={query}")
        entries = published["data"]
        if published.get("totalCount", len(entries)) != len(entries):
            raise Refused(f"the listing has {len(entries)} of {published['totalCount']} files")
    return with_distinct_paths(map(_remote_file, entries))
