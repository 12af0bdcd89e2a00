"""A server on loopback that behaves as OSF and Dataverse are documented to, faults included."""

import hashlib
import json
import re
import threading
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

WEB_PAGE = b"<!DOCTYPE html><html><body>Please sign in</body></html>"


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def do_GET(self):
        url = urlsplit(self.path)
        self.server.service.requests.append((url.path, dict(parse_qsl(url.query)), self.headers))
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
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.service = self
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.server.shutdown()
        self.server.server_close()

    def misbehave(self, client, name):
        """Answer with the next fault that concerns the whole response, if there is one."""
        fault = self.faults[name].pop(0) if self.faults[name] else None
        if fault == "html":
            client.reply(200, WEB_PAGE, Content_Type="text/html")
        elif isinstance(fault, int):
            client.reply(fault, WEB_PAGE if fault == 403 else b"")
        elif isinstance(fault, tuple):
            client.reply(429, Retry_After=fault[1])
        else:
            return fault
        return "answered"


class Storage(Service):
    """The other host, to which both services redirect."""

    def __init__(self):
        super().__init__()
        self.objects, self.gate = [], threading.Event()

    def add(self, name, content):
        self.objects.append((name, content))
        return f"{self.url}/signed/{len(self.objects) - 1}"

    @property
    def served(self):
        return [self.objects[int(path.split("/")[-1])][0] for path, _, _ in self.requests]

    def answer(self, client, path, query):
        name, content = self.objects[int(path.split("/")[-1])]
        content = content.read_bytes() if isinstance(content, Path) else content
        fault = self.misbehave(client, name)
        if fault == "answered":
            return
        changed = {
            "corrupt": content[::-1],
            "short": content[:-5],
            "long": content * 2,
            "empty": b"",
        }
        content = changed.get(fault, content)
        asked = re.fullmatch(r"bytes=(\d+)-", client.headers.get("Range", ""))
        start = 0 if not asked or fault == "ignore range" else int(asked[1])
        start -= 7 * (fault == "wrong range")
        body = content[start:]
        span = (
            {"Content_Range": f"bytes {start}-{len(content) - 1}/{len(content)}"} if start else {}
        )
        stalls = isinstance(fault, float)  # after this share of the body
        share = fault if stalls else 0.5 if fault == "cut" else 1
        client.reply(206 if start else 200, body[: int(share * len(body))], len(body), **span)
        if stalls:
            self.gate.wait(60)


def digest(kind, content):
    return hashlib.new(
        kind, content.read_bytes() if isinstance(content, Path) else content
    ).hexdigest()


class Osf(Service):
    """Unsorted pages repeat and drop entries; `faults["listing"]` applies to the API."""

    def __init__(self, storage):
        super().__init__()
        self.storage, self.nodes, self.versions = storage, {}, []
        self.page_limit, self.broken_sorts = 3, {""}

    def add_node(self, node, title="Project", parent=None, relation="children", kind="nodes"):
        self.nodes[node] = {"title": title, "kind": kind, "files": defaultdict(dict)}
        self.nodes[node] |= {"children": [], "linked_nodes": []}
        if parent:
            self.nodes[parent][relation].append(node)

    def add_file(self, node, path, content, provider="osfstorage"):
        """Add a file, or a new version of one."""
        files = self.nodes[node]["files"][provider]
        if path not in files:
            files[path] = {"id": len(self.versions)}
            self.versions.append([])
        self.versions[files[path]["id"]].append(self.storage.add(path, content))
        size = content.stat().st_size if isinstance(content, Path) else len(content)
        known = provider == "osfstorage"
        hashes = {kind: digest(kind, content) if known else None for kind in ("md5", "sha256")}
        files[path] |= {"size": size if known else None, "extra": {"hashes": hashes}}

    def _folder(self, base, provider, prefix, name):
        address = f"{base}/files/{provider}/" + (prefix and f"{prefix.encode().hex()}/")
        return {
            "id": f"{provider}:{prefix}",
            "attributes": {"kind": "folder", "name": name, "materialized_path": f"/{prefix}"},
            "relationships": {"files": {"links": {"related": {"href": address}}}},
        }

    def _entries(self, base, node, route):
        if route[0] != "files":
            return [
                {"id": n, "attributes": {"title": self.nodes[n]["title"]}} for n in node[route[0]]
            ]
        if len(route) == 1:
            return [self._folder(base, name, "", name) for name in {"osfstorage", *node["files"]}]
        prefix, entries = bytes.fromhex("".join(route[2:])).decode(), {}
        for path, file in node["files"][route[1]].items():
            if path.startswith(prefix):
                name, is_folder, _ = path.removeprefix(prefix).partition("/")
                attributes = {"kind": "file", "name": name, "materialized_path": f"/{path}"}
                attributes |= {"provider": route[1], "size": file["size"], "extra": file["extra"]}
                attributes["current_version"] = len(self.versions[file["id"]])
                links = {"download": f"{self.url}/download/{file['id']}/"}
                entry = {"id": f"f{file['id']}", "attributes": attributes, "links": links}
                folder = self._folder(base, route[1], f"{prefix}{name}/", name)
                entries[name] = folder if is_folder else entry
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
        entries = self._entries(f"{self.url}/{'/'.join(parts[:3])}", node, parts[3:])
        sort, page = query.get("sort", ""), int(query.get("page", 1))
        entries.sort(key=lambda entry: entry["id"], reverse=sort.startswith("-"))
        size = min(int(query.get("page[size]", 10)), self.page_limit)
        data = entries[(page - 1) * size : page * size]
        if page == 2 and sort in self.broken_sorts:
            data[0] = entries[0]
        following = f"{self.url}{path}?{urlencode(query | {'page': page + 1})}"
        links = {"next": following if page * size < len(entries) else None}
        return client.reply_json({"data": data, "links": links | {"meta": {"total": len(entries)}}})


class Dataverse(Service):
    def __init__(self, storage):
        super().__init__()
        self.storage, self.files, self.addresses = storage, [], []
        self.draft = None

    def add_file(self, label, content, directory=None, checksum="MD5", restricted=False):
        value = digest(checksum.lower().replace("-", ""), content)
        stored = {"id": len(self.files), "filesize": len(content)}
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
            if self.files[number]["restricted"] and not client.headers["X-Dataverse-key"]:
                return client.reply_json({"status": "ERROR", "message": "Not authorized"}, 403)
            return client.reply(303, Location=self.addresses[number][query.get("format")])
        if self.misbehave(client, "listing") == "answered":
            return None
        if query.get("persistentId") != "doi:10.7910/DVN/I307DS":
            return client.reply_json({"status": "ERROR", "message": "Not found"}, 404)
        if "/versions/" in path:
            return client.reply_json({"data": self.files, "totalCount": len(self.files)})
        version = {"versionState": "RELEASED", "files": self.files}
        if self.draft is not None:
            version = {"versionState": "DRAFT", "files": self.draft}
        return client.reply_json({"status": "OK", "data": {"latestVersion": version}})
