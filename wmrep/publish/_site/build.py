"""`wmrep build`: run what has changed, then make the ledger and the site."""

import json
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import product
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from wmrep._folders import book_folder
from wmrep.compute._files import write_whole
from wmrep.compute._outputs import Outputs
from wmrep.core._errors import InputError, WmrepError, unknown_name
from wmrep.data import _registry as registry
from wmrep.publish._notebooks import Notebook, book_notebooks
from wmrep.publish._pairing import pair_each
from wmrep.publish._run.execute import Job, execute
from wmrep.publish._run.results import Results, run_key
from wmrep.publish._site.addresses import repository
from wmrep.publish._site.render import check_site_folder, render
from wmrep.publish._site.staging import stage
from wmrep.report._ledger import make_ledger


def _chosen_parts(parts: Sequence[str], notebooks: list[Notebook], source: str) -> list[str]:
    known = list(dict.fromkeys(notebook.part for notebook in notebooks))
    chosen = [Path(part).as_posix().removeprefix("notebooks/") for part in parts]
    for part in chosen:
        if part not in known:
            raise unknown_name("part", part, known)
    if source == "archive" and len(chosen) == 1:
        registry.require_archive(chosen[0])
    for part in chosen or known:
        if source == "archive" and registry.lacks_archive(part):
            print(f"{part} has no archive, so it stays on simulated data.", file=sys.stderr)
    return chosen or known


def reads_archive(notebook: Notebook) -> bool:
    """Say whether a notebook has a `source` that may be the archive."""
    kind = notebook.parameters["source"].kind if "source" in notebook.parameters else None
    return kind is not None and (kind.name != "Literal" or "archive" in kind.arguments)


def run_parameters(notebook: Notebook, options: dict[str, Any]) -> dict[str, Any]:
    """Return those of a build's options that `notebook` takes and that are not its defaults."""
    declared = notebook.parameters
    if registry.lacks_archive(notebook.part) or not reads_archive(notebook):
        options = {name: value for name, value in options.items() if name != "source"}
    return {
        name: declared[name].convert(value)
        for name, value in options.items()
        if name in declared and value is not None and value != declared[name].default
    }


def _archive_results(
    folders: Sequence[Path], notebooks: list[Notebook]
) -> tuple[dict[str, Path], dict[str, dict[str, Any]]]:
    """Return the notebooks that ran on an archive, and the notes of those that did not finish."""
    finished, unfinished = {}, {}
    for folder in folders:
        n_found = 0
        for results, notebook in product(
            map(Results, sorted(folder.glob("**/executed"))), notebooks
        ):
            name = notebook.name
            if note := results.unfinished(name):
                unfinished[name] = {"title": notebook.title, **note}
            elif results.record(name).get("parameters", {}).get("source") == "archive":
                finished[name] = results.path(name)
            else:
                continue
            n_found += 1
        if not n_found:
            raise InputError(
                f"{folder} holds no notebook that ran on an archive. Give the --out folder of a "
                "build with --source archive."
            )
    return finished, {name: note for name, note in unfinished.items() if name not in finished}


def writing_to(out: Path) -> AbstractContextManager[Any]:
    """Take the folder `out` for this command alone, until the end of a `with` block."""
    (out / ".wmrep").mkdir(parents=True, exist_ok=True)
    try:
        return FileLock(out / ".wmrep" / "lock").acquire(timeout=0)
    except Timeout:
        raise WmrepError(
            f"Another build is writing to {out}. Wait, or use another --out."
        ) from None


def build(
    parts: Sequence[str],
    out: Path,
    *,
    source: str,
    scale: str,
    seed: int | None,
    n_jobs: int,
    archive_results: Sequence[Path] = (),
) -> Path:
    """Build the book into `out` and return its first page.

    Parts that are not named keep the results that they have in `out`, if those are current.
    `archive_results` are other builds' folders, whose archive runs are shown and not rerun.
    """
    book, out = book_folder(), out.resolve()
    chosen = _chosen_parts(parts, book_notebooks(book), source)
    check_site_folder(out)
    outputs = Outputs(out, "build", below="executed")
    outputs.check(r"ledger\.json")
    repository(book)  # a wrong address is refused before any notebook runs
    pair_each(notebook.path for notebook in book_notebooks(book) if notebook.part in chosen)
    notebooks, results = book_notebooks(book), Results(out / "executed")
    shown, unfinished = _archive_results(archive_results, notebooks)

    with writing_to(out), outputs:
        jobs, keys = [], {}
        for notebook in [n for n in notebooks if n.name not in shown]:
            name, wanted = notebook.name, notebook.part in chosen
            if wanted:
                parameters = run_parameters(
                    notebook, {"source": source, "scale": scale, "seed": seed}
                )
            elif record := results.record(name):
                parameters = record["parameters"]
            else:
                continue
            keys[name] = run_key(notebook, parameters)
            current = results.is_current(name, keys[name])
            if wanted and not current:
                jobs.append(Job(notebook, parameters, notebook.path.parent, results.path(name, "")))
            if wanted or current:
                shown[name] = results.path(name)
        print(
            f"{len(jobs)} notebooks to run, {len(shown) - len(jobs)} up to date.", file=sys.stderr
        )
        jobs.sort(key=lambda job: -results.record(job.notebook.name).get("seconds", 0))

        def keep(job: Job, executed: Any, inputs: dict[str, str]) -> None:
            results.save(job.notebook.name, executed, keys[job.notebook.name], inputs)

        execute(jobs, book, n_jobs, keep)
        executed = {name: json.loads(path.read_bytes()) for name, path in shown.items()}
        ledger = make_ledger(executed, must_be_complete=keys, unfinished=unfinished)
        render(stage(book, notebooks, executed, ledger), out)
        outputs.claim("ledger.json")
        write_whole(out / "ledger.json", json.dumps(ledger, indent=1, ensure_ascii=False))
    return out / "html" / "index.html"
