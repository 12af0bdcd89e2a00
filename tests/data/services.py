"""Servers on loopback that stand in for OSF and Dataverse, faults included.

They leave out fields that wmrep has no use for, but add none. The answers follow
- recorded OSF answers: a folder's entries in ropensci/osfr (cassette `directories/list-dir.yml`),
  and the providers and a GitHub add-on's files in scienceverse/metacheck (node mc45x, May 2026);
- OSF's source, CenterForOpenScience/osf.io: `api/files/serializers.py`, and `api/nodes/utils.py`
  for dead add-ons;
- Dataverse's source, IQSS/dataverse: `DataFile.java` for an unknown size, and its users' reports
  for the guestbook's message.
"""

import hashlib
import io
import json
import re
import threading
import time
import uuid
from collections import defaultdict
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

WEB_PAGE = b"<!DOCTYPE html><html><body>Please sign in</body></html>"
CHUNK = 2**20
DEAD_ADD_ON = {
    403: "You do not have permission to perform this action.",
    404: "Not found.",
    503: "Could not retrieve files information at this time.",
}
GUESTBOOK = (
    "You may not download this file without the required Guestbook response for guestbookID 1."
)


def opened(content):
    """Return a stream of `content`, which is bytes or the path of a file of any size."""
    return open(content, "rb") if isinstance(content, Path) else io.BytesIO(content)


def size_of(content):
    return content.stat().st_size if isinstance(content, Path) else len(content)


def digests(kinds, content):
    hashes = {kind: hashlib.new(kind) for kind in kinds}
    with opened(content) as stream:
        while chunk := stream.read(CHUNK):
            for running in hashes.values():
                running.update(chunk)
    return {kind: running.hexdigest() for kind, running in hashes.items()}


def digest(kind, content):
    return digests([kind], content)[kind]


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def do_GET(self):
        url = urlsplit(self.path)
        self.server.service.requests.append((url.path, dict(parse_qsl(url.query)), self.headers))
        with suppress(ConnectionError):  # the client hung up, or was killed
            self.server.service.answer(self, url.path, dict(parse_qsl(url.query)))

    def reply(self, status, body=b"", length=None, **headers):
        self.send_response(status)
        for name, value in {"Content_Length": length or len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def reply_json(self, document, status=200):
        self.reply(status, json.dumps(document).encode(), Content_Type="application/json")


class Service:
    """`faults[name]` lists what goes wrong on the next requests for a file's name."""

    def __init__(self):
        self.requests, self.faults = [], defaultdict(list)
        # Not ThreadingHTTPServer, which asks a name server what this computer is called.
        self.server = ThreadingTCPServer(("127.0.0.1", 0), Handler)
        self.server.daemon_threads = True
        self.server.service = self
        self.url = f"http://127.0.0.1:{self.server.server_address[1]}"
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.server.shutdown()
        self.server.server_close()

    def misbehave(self, client, name):
        """Answer with the next fault that concerns the whole response, if there is one."""
        fault = self.faults[name].pop(0) if self.faults[name] else None
        if fault == "html":
            client.reply(200, WEB_PAGE, Content_Type="text/html")
        elif fault == "hang up":
            client.close_connection = True
        elif isinstance(fault, int):
            client.reply(fault, WEB_PAGE if fault == 403 else b"")
        elif isinstance(fault, tuple):
            client.reply(429, Retry_After=fault[1])
        else:
            return fault
        return "answered"


class Storage(Service):
    """The other host, to which both services redirect. It streams a `Path` from the disk.

    `rate` slows every transfer to that many bytes a second. A fault such as 0.5 holds a transfer
    after that share of it: `holding` is then set, and the rest follows once `gate` is set.
    """

    def __init__(self):
        super().__init__()
        self.objects, self.rate = [], None
        self.holding, self.gate = threading.Event(), threading.Event()

    def close(self):
        self.gate.set()
        super().close()

    def add(self, name, content):
        self.objects.append((name, content))
        return f"{self.url}/signed/{len(self.objects) - 1}"

    @property
    def served(self):
        return [self.objects[int(path.split("/")[-1])][0] for path, _, _ in self.requests]

    def answer(self, client, path, query):
        name, content = self.objects[int(path.split("/")[-1])]
        fault = self.misbehave(client, name)
        if fault == "answered":
            return
        if fault in ("corrupt", "short", "long", "empty"):
            with opened(content) as stream:
                whole = stream.read()
            changed = {"corrupt": whole[::-1], "short": whole[:-5], "long": whole * 2, "empty": b""}
            content = changed[fault]
        size = size_of(content)
        start, stop = 0, size
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", client.headers.get("Range", ""))
        if not asked or fault == "ignore range":
            client.reply(200, length=size)
        elif int(asked[1]) >= size:
            client.reply(416, Content_Range=f"bytes */{size}")
            return
        else:
            start = int(asked[1]) - (7 if fault == "wrong range" else 0)
            stop = min(int(asked[2]) + 1, size) if asked[2] else size
            client.reply(206, length=stop - start, Content_Range=f"bytes {start}-{stop - 1}/{size}")
        with opened(content) as stream:
            stream.seek(start)
            if fault == "cut":
                stop = (start + stop) // 2
            if isinstance(fault, float):
                self._send(client, stream, start + int(fault * (stop - start)))
                self.holding.set()
                self.gate.wait()
            self._send(client, stream, stop)

    def _send(self, client, stream, stop):
        while chunk := stream.read(min(CHUNK, stop - stream.tell())):
            if self.rate:
                time.sleep(len(chunk) / self.rate)
            client.wfile.write(chunk)


def _leading_to(address):
    return {"relationships": {"files": {"links": {"related": {"href": address}}}}}


class Osf(Service):
    """Unsorted pages repeat and drop entries; `faults["listing"]` applies to the API.

    `dead[provider]` is the status that this provider's folders answer with.
    """

    def __init__(self, storage):
        super().__init__()
        self.storage, self.nodes, self.versions = storage, {}, []
        self.page_limit, self.broken_sorts, self.dead = 3, {""}, {}

    def add_node(self, node, title="Project", parent=None, relation="children", kind="nodes"):
        self.nodes[node] = {"title": title, "kind": kind, "files": defaultdict(dict)}
        self.nodes[node] |= {"children": [], "linked_nodes": []}
        if parent:
            self.nodes[parent][relation].append(node)

    def add_file(self, node, path, content, provider="osfstorage"):
        """Add a file, or a new version of one. `content` is bytes or a `Path`, hashed here once."""
        files = self.nodes[node]["files"][provider]
        if path not in files:
            files[path] = {"id": len(self.versions)}
            self.versions.append([])
        self.versions[files[path]["id"]].append(self.storage.add(path, content))
        size, hashes = None, {"md5": None, "sha256": None}
        if provider == "osfstorage":
            size, hashes = size_of(content), digests(hashes, content)
        files[path] |= {"size": size, "extra": {"hashes": hashes}}

    def _provider(self, base, provider):
        node = base.split("/")[-1]
        attributes = {"kind": "folder", "path": "/", "node": node, "provider": provider}
        entry = {"id": f"{node}:{provider}", "type": "files", "attributes": attributes}
        if provider == "osfstorage":
            attributes["name"] = provider
        else:
            entry["id"] = str(uuid.uuid5(uuid.NAMESPACE_URL, entry["id"]))
        return entry | _leading_to(f"{base}/files/{provider}/")

    def _folder(self, base, provider, path):
        folder_id = path.encode().hex()
        attributes = {"kind": "folder", "name": path.split("/")[-2], "provider": provider}
        attributes |= {"materialized_path": f"/{path}", "size": None, "current_version": 1}
        attributes["extra"] = {"hashes": {"md5": None, "sha256": None}}
        attributes["path"] = f"/{folder_id}/" if provider == "osfstorage" else f"/{path}"
        address = f"{base}/files/{provider}{quote(attributes['path'])}"
        return {"id": folder_id, "type": "files", "attributes": attributes} | _leading_to(address)

    def _file(self, provider, path, file):
        attributes = {"kind": "file", "name": path.split("/")[-1], "provider": provider}
        attributes |= {
            "materialized_path": f"/{path}",
            "size": file["size"],
            "extra": file["extra"],
        }
        attributes["current_version"] = len(self.versions[file["id"]])
        attributes["path"] = f"/{file['id']}" if provider == "osfstorage" else f"/{path}"
        links = {"download": f"{self.url}/download/{file['id']}/"}
        return {"id": str(file["id"]), "type": "files", "attributes": attributes, "links": links}

    def _related(self, node):
        kind, title = self.nodes[node]["kind"], self.nodes[node]["title"]
        return {"id": node, "type": kind, "attributes": {"title": title}}

    def _entries(self, base, node, route):
        if route[0] != "files":
            return [self._related(other) for other in node[route[0]]]
        if len(route) == 1:
            return [self._provider(base, name) for name in {"osfstorage", *node["files"]}]
        provider, entries = route[1], {}
        if provider == "osfstorage":
            prefix = bytes.fromhex("".join(route[2:])).decode()
        else:
            prefix = "".join(f"{unquote(part)}/" for part in route[2:])
        for path, file in node["files"][provider].items():
            if path.startswith(prefix):
                name, is_folder, _ = path.removeprefix(prefix).partition("/")
                if is_folder:
                    entries[name] = self._folder(base, provider, f"{prefix}{name}/")
                else:
                    entries[name] = self._file(provider, path, file)
        return list(entries.values())

    def answer(self, client, path, query):
        parts = path.strip("/").split("/")
        if parts[0] == "download":
            address = self.versions[int(parts[1])][int(query.get("version", 0)) - 1]
            return client.reply(302, Location=address)
        if self.misbehave(client, "listing") == "answered":
            return None
        node = self.nodes.get(parts[2])
        if not node or node["kind"] != parts[1] or not path.endswith("/"):
            return client.reply_json({"errors": [{"detail": "Not found."}]}, 404)
        if len(parts) > 4 and parts[4] in self.dead:
            status = self.dead[parts[4]]
            return client.reply_json({"errors": [{"detail": DEAD_ADD_ON[status]}]}, status)
        entries = self._entries(f"{self.url}/{'/'.join(parts[:3])}", node, parts[3:])
        sort, page = query.get("sort", ""), int(query.get("page", 1))
        entries.sort(key=lambda entry: entry["id"], reverse=sort.startswith("-"))
        size = min(int(query.get("page[size]", 10)), self.page_limit)
        data = entries[(page - 1) * size : page * size]
        if page == 2 and sort in self.broken_sorts:
            data[0] = entries[0]
        following = f"{self.url}{path}?{urlencode(query | {'page': page + 1})}"
        links = {"next": following if page * size < len(entries) else None}
        links["meta"] = {"total": len(entries), "per_page": size}
        return client.reply_json({"data": data, "links": links, "meta": {"version": "2.0"}})


class Dataverse(Service):
    def __init__(self, storage):
        super().__init__()
        self.storage, self.files, self.addresses = storage, [], []
        self.draft, self.guestbook = None, False

    def add_file(self, label, content, directory=None, checksum="MD5", restricted=False):
        value = digest(checksum.lower().replace("-", ""), content)
        stored = {"id": len(self.files), "filesize": size_of(content)}
        stored["checksum"] = {"type": checksum, "value": value}
        addresses = dict.fromkeys([None, "original"], self.storage.add(label, content))
        if label.endswith(".csv"):
            stored |= {"originalFileName": label, "originalFileFormat": "text/csv"}
            stored |= {"originalFileSize": len(content), "filesize": len(content) + 2}
            label = label.replace(".csv", ".tab")
            addresses[None] = self.storage.add(label, content.replace(b",", b"\t") + b"\n\n")
        place = {"directoryLabel": directory} if directory else {}
        self.files.append({"label": label, "restricted": restricted, "dataFile": stored, **place})
        self.addresses.append(addresses)

    def answer(self, client, path, query):
        if client.headers["User-Agent"].startswith("python-requests"):
            return client.reply(403, WEB_PAGE)
        if path.startswith("/api/access/datafile/"):
            number = int(path.split("/")[-1])
            file = self.files[number]
            is_closed = file["restricted"] or "embargo" in file["dataFile"]
            if is_closed and not client.headers["X-Dataverse-key"]:
                message = "Not authorized to access this object via this API endpoint."
                return client.reply_json({"status": "ERROR", "code": 403, "message": message}, 403)
            if self.guestbook:
                return client.reply_json({"status": "ERROR", "message": GUESTBOOK}, 400)
            return client.reply(303, Location=self.addresses[number][query.get("format")])
        if self.misbehave(client, "listing") == "answered":
            return None
        if query.get("persistentId") != "doi:10.7910/DVN/I307DS":
            return client.reply_json({"status": "ERROR", "message": "Not found"}, 404)
        if "/versions/" in path:
            listing = {"status": "OK", "data": self.files, "totalCount": len(self.files)}
            return client.reply_json(listing)
        version = {"versionState": "RELEASED", "files": self.files}
        if self.draft is not None:
            version = {"versionState": "DRAFT", "files": self.draft}
        return client.reply_json({"status": "OK", "data": {"latestVersion": version}})
