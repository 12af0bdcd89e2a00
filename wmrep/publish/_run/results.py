"""Executed notebooks kept between builds, and the test of whether one is still current."""

import json
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager

from wmrep.compute._files import are_unchanged, portable_name, write_whole
from wmrep.compute._package_code import code_digest, imported_modules
from wmrep.publish._notebooks import Notebook
from wmrep.publish._pairing import cells_digest

FORMAT = 1
UNFINISHED = ".unfinished.json"


def run_key(notebook: Notebook, parameters: dict[str, Any]) -> str:
    """Digest all that is known before a run: cells, parameters and the code they import."""
    modules: list[str] = []
    for cell in notebook.content.cells:
        if cell.cell_type == "code" and "import" in cell.source:
            try:
                modules += imported_modules(TransformerManager().transform_cell(cell.source))
            except SyntaxError:
                continue  # the run reports it, with its cell
    parts = [cells_digest(notebook.content), parameters, code_digest(modules)]
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Results:
    """The folder `executed/` of a build. Each .ipynb file has a .json record of its run.

    A notebook that was to run on an archive, and has not finished, has a note that says why.
    """

    folder: Path

    def path(self, name: str, ending: str = ".ipynb") -> Path:
        """Return where a notebook's result is kept."""
        return self.folder / f"{name}{ending}"

    def save(self, name: str, executed: Any, key: str, inputs: dict[str, str]) -> None:
        """Keep an executed notebook, with what it depended on."""
        content = json.dumps(executed, indent=1).encode()
        record = {
            "format": FORMAT,
            "key": key,
            "inputs": {portable_name(path): then for path, then in inputs.items()},
            "checksum": sha256(content).hexdigest(),
            "parameters": executed.metadata.wmrep["parameters"],
            "seconds": executed.metadata.wmrep["seconds"],
        }
        write_whole(self.path(name), content)
        write_whole(self.path(name, ".json"), json.dumps(record, indent=1))
        self.mark_finished(name)

    def mark_unfinished(self, name: str, reason: str, rehearsal: bool) -> None:
        """Note why a notebook has no result. An earlier result is kept, but no longer shown."""
        note = {"format": FORMAT, "reason": reason, "rehearsal": rehearsal}
        write_whole(self.path(name, UNFINISHED), json.dumps(note, indent=1))

    def mark_finished(self, name: str) -> None:
        """Withdraw the note of `mark_unfinished`, if there is one."""
        self.path(name, UNFINISHED).unlink(missing_ok=True)

    def unfinished(self, name: str) -> dict[str, Any]:
        """Return the `reason` and `rehearsal` of `mark_unfinished`, or nothing."""
        path = self.path(name, UNFINISHED)
        if not path.exists():
            return {}
        try:
            note = json.loads(path.read_bytes())
            if note["format"] == FORMAT:
                return {"reason": str(note["reason"]), "rehearsal": bool(note["rehearsal"])}
        except (ValueError, KeyError, TypeError):
            pass
        return {"reason": "The note that says why cannot be read.", "rehearsal": False}

    def record(self, name: str) -> dict[str, Any]:
        """Return the record of a whole, undamaged result, or nothing."""
        try:
            record: dict[str, Any] = json.loads(self.path(name, ".json").read_bytes())
            checksum = sha256(self.path(name).read_bytes()).hexdigest()
            whole = {"key", "inputs", "parameters", "seconds"} <= record.keys()
            valid = whole and (record["format"], record["checksum"]) == (FORMAT, checksum)
        except (OSError, ValueError, KeyError, AttributeError):
            return {}
        return record if valid else {}

    def is_current(self, name: str, key: str) -> bool:
        """Say whether the result was made with `key`, from files that have not changed since."""
        record = self.record(name)
        return record.get("key") == key and are_unchanged(record["inputs"])
