"""Check a user's files, run a chapter on them, and gather the results. Nothing leaves the disk."""

import json
import math
import re
import time
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from wmrep._folders import book_folder
from wmrep._parameters import OF_THE_FILES, checked_values
from wmrep.compute._files import stamp, write_whole
from wmrep.compute._outputs import Outputs
from wmrep.compute._progress import announce
from wmrep.core._errors import InputError, WmrepError, unknown_name
from wmrep.data import _registry as registry
from wmrep.io._files import protect, write_csv
from wmrep.io._new_study.participant import NEEDS_EPOCHS
from wmrep.io._new_study.people import study_files
from wmrep.publish._notebooks import Notebook, book_notebooks
from wmrep.publish._pairing import pair_each
from wmrep.publish._replicate.new_study_site import outcome_lines, site_files
from wmrep.publish._run import exports
from wmrep.publish._run.arguments import read_parameter_file
from wmrep.publish._run.execute import CHECK_VARIANT, Job, execute
from wmrep.publish._run.results import Results, run_key
from wmrep.publish._site.build import writing_to
from wmrep.publish._site.render import check_site_folder, render
from wmrep.report._effects import effects_frame
from wmrep.report._ledger import make_ledger

GO_ON = "The work so far is kept. Give the same command again to go on from there."


def _chapter(study: str) -> list[Notebook]:
    if study not in registry.registered("studies"):
        raise unknown_name("paper", study, registry.registered("studies"))
    pair_each(n.path for n in book_notebooks(book_folder()) if n.part == study)
    pages = [n for n in book_notebooks(book_folder()) if n.part == study]
    if not (pages := [notebook for notebook in pages if "reading" in notebook.parameters]):
        raise InputError(
            f"No notebook of {study} in {book_folder()} takes your files. If that is an older copy "
            "of the book, make a new one with `wmrep init`."
        )
    return pages


def _set_up_only(job: Job) -> Job:
    """Return a job that ends once its notebook has chosen the people, which checks their files."""
    content = deepcopy(job.notebook.content)
    code = [(k, cell.source) for k, cell in enumerate(content.cells) if cell.cell_type == "code"]
    last = max((k for k, text in code if re.search(r"page\.sample\(|= start\(", text)), default=0)
    content.cells = content.cells[: last + 1]
    notebook = Notebook(job.notebook.name, job.notebook.path)
    vars(notebook)["content"] = content
    return replace(job, notebook=notebook, variant=CHECK_VARIANT)


class NewStudyRun:
    """One paper's pages on a user's files. Their results are in `out/user/<study>`."""

    def __init__(self, study: str, given: Mapping[str, Any], file: Path | None, out: Path) -> None:
        self.study, self.out = study, out.resolve()
        self.results = Results(self.out / "user" / study)
        self._outputs = Outputs(self.out, study, below="user")
        notebooks = _chapter(study)
        declared = {name for notebook in notebooks for name in notebook.parameters}
        self.jobs = []
        for notebook in notebooks:
            wanted = {"scale": "paper", **read_parameter_file(file, notebook.name), **given}
            for name in wanted.keys() - declared:
                raise unknown_name(f"parameter of {study}", name, sorted(declared))
            own = {name: value for name, value in wanted.items() if name in notebook.parameters}
            parameters = checked_values(notebook.parameters, own | {"source": "user"})
            output = self.results.path(notebook.stem, "")
            self.jobs.append(Job(notebook, parameters, Path.cwd(), output))
        files = {name: self.jobs[0].parameters.get(name) for name in OF_THE_FILES}
        self.inputs = study_files(files["path"], files["reading"])
        stamps = {str(path): stamp(path) for path in self.inputs}
        self.keys = {
            job.label: run_key(job.notebook, job.parameters | {"--files": stamps})
            for job in self.jobs
        }
        self.left_out: dict[str, str] = {}  # the reason, by notebook
        self._told: set[str] = set()

    def _is_done(self, job: Job) -> bool:
        return self.results.is_current(job.notebook.stem, self.keys[job.label])

    def _check(self, jobs: list[Job], n_jobs: int) -> None:
        """Let every page read every file. Pages that fail alike share one message."""
        faults: dict[str, list[str]] = {}

        def fail(job: Job, reason: str) -> None:
            if NEEDS_EPOCHS in reason:
                self.left_out[job.notebook.name] = f"{NEEDS_EPOCHS}."
            else:
                cause = re.sub(r"\A.*? failed in cell \d+:\s", "", reason)
                faults.setdefault(cause, []).append(job.notebook.stem)

        checks = [_set_up_only(job) for job in jobs]
        execute(checks, book_folder(), n_jobs, lambda *_: None, fail, told=self._told)
        if len(self.left_out) == len(self.jobs):
            raise InputError(f"Every page of {self.study} needs epochs. Check --data.")
        if faults:
            lines = [f"For {', '.join(pages)}: {cause}" for cause, pages in faults.items()]
            raise InputError("\n\n".join([*lines, "Nothing has been analysed yet."]))

    def _analyse(self, jobs: list[Job], n_jobs: int, deadline: float) -> list[str]:
        """Run the pages, and return the reasons why some have no result."""
        failures = {job.label: f"{job.label} was not finished in the time given." for job in jobs}

        def keep(job: Job, executed: Any, inputs: dict[str, str]) -> None:
            files = exports.result_files(job.notebook, executed)
            exports._replace_results(job, files)
            self.results.save(job.notebook.stem, executed, self.keys[job.label], inputs)
            del failures[job.label]

        def fail(job: Job, reason: str) -> None:
            failures[job.label] = reason

        execute(jobs, book_folder(), n_jobs, keep, fail, deadline, told=self._told)
        self.left_out |= dict.fromkeys(failures, "It has not been finished.")
        return list(failures.values())

    def _publish(self, site: bool) -> None:
        done = [job.notebook for job in self.jobs if job.label not in self.left_out]
        executed = {n.name: json.loads(self.results.path(n.stem).read_bytes()) for n in done}
        ledger = make_ledger(executed, must_be_complete=())
        for key in ("findings", "printed"):
            ledger[key] = [row for row in ledger[key] if row["study"] == self.study]
        table = self.out / f"{self.study}_effects.csv"
        protect(self.inputs, table)
        self._outputs.claim(table.name, "ledger.json")
        write_csv(effects_frame(ledger["effects"]), table)
        write_whole(self.out / "ledger.json", json.dumps(ledger, indent=1, ensure_ascii=False))
        print(*outcome_lines(self.study, ledger["effects"]), f"Wrote {table}", sep="\n")
        if site:
            notebooks = [job.notebook for job in self.jobs]
            render(site_files(self.study, notebooks, executed, ledger, self.left_out), self.out)
            print(f"The site is at {(self.out / 'html' / 'index.html').as_uri()}")
        elif (self.out / "html").exists():
            announce(f"The site in {self.out / 'html'} is from an earlier run.")

    def run(self, n_jobs: int, hours: float | None, *, only_check: bool, site: bool) -> None:
        """Take the steps in turn. Pages whose files and parameters are unchanged are not rerun."""
        deadline = time.monotonic() + 3600 * (math.inf if hours is None else hours)
        check_site_folder(self.out)
        self._outputs.check(rf"ledger\.json|{self.study}_effects\.csv")
        with writing_to(self.out):
            waiting = [job for job in self.jobs if not self._is_done(job)]
            announce(
                f"{len(waiting)} notebooks to run, {len(self.jobs) - len(waiting)} up to date."
            )
            self._check(waiting, n_jobs)
            for name, reason in self.left_out.items():
                announce(f"{name} is left out. {reason}")
            announce("The files have passed the check.")
            if only_check:
                return
            waiting = [exports._guarded(job) for job in waiting if job.label not in self.left_out]
            with self._outputs:
                failures = self._analyse(waiting, n_jobs, deadline)
                self._publish(site and len(self.left_out) < len(self.jobs))
                if failures:
                    raise WmrepError("\n\n".join([*failures, GO_ON]))
