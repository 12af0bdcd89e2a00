"""Progress for the person who waits. Under a build it goes to the terminal, not into the page."""

import json
import os
import sys
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm

LOG_SECONDS = 60  # between lines of progress, where there is no terminal for a bar


def _send(kind: str, text: str) -> bool:
    log = os.environ.get("WMREP_PROGRESS_LOG")
    if log:
        with open(log, "a", encoding="utf-8") as file:
            file.write(json.dumps([kind, text.strip()]) + "\n")
    return bool(log)


class _ToBuild:
    def write(self, text: str) -> None:
        if text.strip():
            _send("status", text)

    def flush(self) -> None:
        pass


class _BuildBar(tqdm):
    def close(self) -> None:
        was_open = not self.disable
        super().close()
        if was_open:  # or "00:00 left" would stand while the next step runs
            _send("status", "")


def announce(message: str) -> None:
    """Print a line that the user must see, such as the size of a download."""
    if not _send("message", message):
        tqdm.write(message, file=sys.stderr)


def progress(items: Iterable[Any] | None = None, **options: Any) -> Any:
    """Return a tqdm bar with the time left; `options` are tqdm's."""
    if os.environ.get("WMREP_PROGRESS_LOG"):
        line = "{desc} {n_fmt}/{total_fmt}, {remaining} left"
        return _BuildBar(items, file=_ToBuild(), bar_format=line, mininterval=1, **options)
    if not sys.stderr.isatty() and "ipykernel" not in sys.modules:
        options |= {"mininterval": LOG_SECONDS, "maxinterval": LOG_SECONDS}
    return tqdm(items, leave=False, delay=2, **options)
