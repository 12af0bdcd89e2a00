"""Fetching registered data sets with pooch, from a mirror first."""

import os
import shutil
from pathlib import Path
from typing import Any

import pooch

from wmrep.compute.progress import announce, progress
from wmrep.core.errors import MissingDataError
from wmrep.data.registry import dataset, registered


def fetch(names: list[str]) -> None:
    """Fetch data sets by name; "open" stands for all the small ones."""
    wanted = [n for name in names for n in (registered("datasets") if name == "open" else [name])]
    pooch.get_logger().setLevel("WARNING")
    for entry in [dataset(name) for name in dict.fromkeys(wanted)]:
        mirror = Path(os.environ.get("WMREP_MIRROR", ""), entry.name)

        def download(url: str, output: str, store: Any, mirror: Path = mirror) -> None:
            path = next(name for name, known in store.urls.items() if known == url)
            if (mirror / path).is_file():
                shutil.copyfile(mirror / path, output)
            elif os.environ.get("WMREP_OFFLINE") == "1":
                raise MissingDataError(f"WMREP_OFFLINE is set and no mirror has {path}.")
            else:
                pooch.HTTPDownloader()(url, output, store)

        store = pooch.create(
            entry.folder,
            "",
            registry={file.path: file.hash for file in entry.files},
            urls={file.path: file.url for file in entry.files},
        )
        for file in progress(entry.files, desc=entry.name):
            store.fetch(file.path, downloader=download)
        announce(f"{entry.name}: {len(entry.files)} files in {entry.folder}")
