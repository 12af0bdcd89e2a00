"""Released names of `wmrep.publish` that nothing here uses."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wmrep.compute._files import write_whole
from wmrep.io._files import protect
from wmrep.publish._run.exports import named_files


def write_results(files: Mapping[str, bytes], folder: Path, parameters: Mapping[str, Any]) -> None:
    """Write `files` into `folder`, unless one would replace a file that the run was given."""
    protect(named_files(parameters), *(folder / name for name in files))
    for name, content in files.items():
        write_whole(folder / name, content)
