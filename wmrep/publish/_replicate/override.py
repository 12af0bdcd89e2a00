"""An override as one line of text, which is what a workflow's form can take."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from wmrep.compute._files import write_whole
from wmrep.compute._progress import announce
from wmrep.core._errors import InputError, WmrepError
from wmrep.data._layout import (
    FORMAT,
    LayoutError,
    checked_overrides,
    default_layout,
    override_entries,
)
from wmrep.io._toml import parse_line

EXAMPLE = 'experiment2.folders = "Long encoding", expect.trials = [960, 944]'


def _parsed(text: str) -> dict[str, Any]:
    try:
        return parse_line(text)
    except ValueError as error:
        raise InputError(
            f"The override {text!r} cannot be read ({error}). Write dotted keys with commas "
            f"between them, and texts in quotes, such as: {EXAMPLE}"
        ) from None


def write_override(study: str, text: str) -> None:
    """Make `text` the study's override file. A different one that is there is kept beside it."""
    layout = default_layout(study)
    overrides = checked_overrides(layout, _parsed(text))
    content = "\n".join([f"format = {FORMAT}", *override_entries(overrides), ""])
    _parsed(content)  # an infinite number, say, would make a file that nothing reads
    path = layout.override_file
    if path.exists() and path.read_bytes() != content.encode():
        copies = (path.with_name(f"{path.stem}.replaced-{k}.toml") for k in count(1))
        copy = next(copy for copy in copies if not copy.exists())
        write_whole(copy, path.read_bytes())
        announce(f"The earlier override is kept as {copy}.")
    write_whole(path, content)


def suggested(present: Mapping[str, Any], errors: Iterable[WmrepError]) -> dict[str, Any]:
    """Return the `present` overrides with what `errors` propose, or nothing if they propose none.

    Where several people fail on one key, the proposal lets them all pass.
    """
    proposed: dict[str, Any] = {}
    for error in errors:
        if not (isinstance(error, LayoutError) and error.suggestion):
            continue
        key, value = error.suggestion
        earlier = proposed.get(key, value)
        if isinstance(value, list):
            value = [*earlier, *(item for item in value if item not in earlier)]
        elif isinstance(value, float):
            value = max(earlier, value)
        proposed[key] = value
    return {**present, **proposed} if proposed else {}
