"""The steps from an archive to the book: check, fetch, analyse and publish.

Each step leaves its work on disk, so the same command goes on after a failure, a time limit or a
kill. Since a killed process can say nothing, a step writes why it stopped before it begins, and
takes that back when it has finished.
"""

import json
import math
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from wmrep._folders import book_folder
from wmrep.compute._files import write_whole
from wmrep.compute._outputs import Outputs
from wmrep.compute._progress import announce
from wmrep.core._errors import InputError, WmrepError, unknown_name
from wmrep.data import _registry as registry
from wmrep.data._archive import Archive
from wmrep.data._fetch import fetch_what_we_can
from wmrep.data._layout import default_layout
from wmrep.publish._notebooks import book_notebooks
from wmrep.publish._pairing import pair_each
from wmrep.publish._replicate import check, room
from wmrep.publish._replicate.bug_report import shareable, write_report
from wmrep.publish._replicate.override import write_override
from wmrep.publish._run.execute import Job, execute
from wmrep.publish._run.results import Results, run_key
from wmrep.publish._site.build import build, reads_archive, run_parameters, writing_to
from wmrep.publish._site.study_status import Standing, standings
from wmrep.report._claims import read_claims
from wmrep.report._findings import read_findings
from wmrep.report._ledger import make_ledger

KILLED = (
    "The run was stopped from outside, by a person, by the computer's time limit or for lack of "
    "memory."
)
GO_ON = "The work so far is kept. Give the same command again to go on from there."
TERMINAL = "terminal"  # the tag of a cell whose outputs are printed with the findings


def _deciding(study: str, name: str, jobs: list[Job]) -> list[Job]:
    """Return those of a study's `jobs` that record a claim of the finding `name`."""
    findings = read_findings(study)
    if name not in findings:
        raise unknown_name("finding", name, list(findings))
    deciding = {
        finding.id: [job for job in jobs if read_claims(job.label).keys() & set(finding.claims)]
        for finding in findings.values()
        if not finding.cannot_decide
    }
    if not deciding.get(name):
        reason = findings[name].cannot_decide or "Its notebooks read nothing from the archive."
        others = ", ".join(other for other, own in deciding.items() if own) or "none"
        raise InputError(
            f"No run on the archive of {study} can decide {name}. {reason} The book shows what is "
            f"known of it. These findings can be decided: {others}."
        )
    return deciding[name]


def _for_terminal(notebook: dict[str, Any]) -> Iterator[str]:
    """Yield the text of what an executed notebook has marked for the terminal, without italics."""
    for cell in notebook["cells"]:
        if TERMINAL in cell["metadata"].get("tags", []):
            for output in cell["outputs"]:
                yield "".join(output.get("data", {}).get("text/plain", "")).replace("*", "")


def _print_standing(standing: Standing, only: str) -> None:
    """Print each status with its ground. For `only` one finding, add the claims that decide it."""
    for finding in [row for row in standing.rows("findings") if only in ("", row["id"])]:
        print(f"  {finding['status']}: {finding['statement']}")
        print(f"    ({standing.decided_on(finding)})")
        for claim in standing.deciding(finding) if only else ():
            if claim["value"] is not None:
                print(f"    {claim['statement']}: {claim['value']:.4g} {claim['unit']}".rstrip())
                print(f"    Criterion: {claim['criterion']}")


class Replication:
    """One study's run on its archive. Its own files are in `out/archive/<study>`.

    With a `finding`, only the notebooks that decide it run. The others keep their results.
    """

    def __init__(
        self, study: str, out: Path, scale: str, n_jobs: int, hours: float | None, finding: str = ""
    ) -> None:
        registry.require_archive(study)
        if study not in registry.registered("archives"):
            raise unknown_name("paper", study, registry.registered("archives"))
        self.study, self.out, self.scale, self.n_jobs = study, out.resolve(), scale, n_jobs
        self.hours = math.inf if hours is None else hours
        self.deadline = time.monotonic() + 3600 * self.hours
        self.folder = self.out / "archive" / study
        self.results = Results(self.folder / "executed")
        self.report = self.folder / "report.txt"
        self.needs = room.read_needs(study)
        self.rehearsal = False
        self.finding, self.all_jobs = finding, self._jobs()
        self.jobs = _deciding(study, finding, self.all_jobs) if finding else self.all_jobs
        self.pages = [job.notebook.stem for job in self.jobs] if finding else []

    def _jobs(self) -> list[Job]:
        """Return the study's notebooks that can read its archive, with the longest last."""
        pair_each(n.path for n in book_notebooks(book_folder()) if n.part == self.study)
        jobs = []
        for notebook in book_notebooks(book_folder()):
            if notebook.part == self.study and reads_archive(notebook):
                parameters = run_parameters(notebook, {"source": "archive", "scale": self.scale})
                output = self.results.path(notebook.name, "")
                jobs.append(Job(notebook, parameters, notebook.path.parent, output))
        return sorted(jobs, key=lambda job: job.notebook.stem == self.needs.longest)

    @contextmanager
    def _step(self, step: str) -> Iterator[None]:
        """Leave a report if the block fails or is killed."""
        announce(f"\n{self.study}: {step}")
        write_report(self.report, self.study, step, KILLED, with_fields=False)
        try:
            yield
        except Exception as error:
            ours = isinstance(error, WmrepError)
            with suppress(OSError):  # on a full disk, the error itself matters more
                cause = str(error) if ours else traceback.format_exc()
                write_report(self.report, self.study, step, cause)
            attach = f"To report a bug, attach {self.report}, which holds no data or token."
            if ours:
                raise WmrepError(f"{error}\n\n{attach}") from None
            announce(attach)
            raise
        self.report.unlink()

    def _mark(self, jobs: list[Job], reason: str) -> None:
        for job in jobs:
            self.results.mark_unfinished(job.notebook.name, shareable(reason), self.rehearsal)

    def _protect_full_run(self) -> None:
        records = [self.results.record(job.label) for job in self.jobs]
        scales = {record["parameters"].get("scale") for record in records if record}
        if self.scale != "paper" and "paper" in scales:
            raise InputError(
                f"{self.folder} holds results at paper scale, which a quick run would replace. "
                "Use the paper's scale, or another --out."
            )

    def _keep_override(self) -> None:
        """Put a copy of the override beside the results, for a run on another computer."""
        file, copy = default_layout(self.study).override_file, self.results.folder / "override.toml"
        if file.exists():
            write_whole(copy, file.read_bytes())
        else:
            copy.unlink(missing_ok=True)

    def _fetch(self) -> None:
        # Whether an earlier result is current can be told only once the files are here.
        without_result = [job for job in self.jobs if not self.results.record(job.notebook.name)]
        self._mark(without_result, KILLED)
        try:
            check.fetch_and_load_everyone(self.study, self.scale, self.pages)
        except WmrepError as error:
            self._mark(without_result, f"The files could not all be fetched and loaded.\n{error}")
            raise
        fetch_what_we_can(self.needs.datasets)

    def _analyse(self) -> None:
        keys = {job.label: run_key(job.notebook, job.parameters) for job in self.jobs}
        waiting = {}
        for job in self.jobs:
            if self.results.is_current(job.label, keys[job.label]):
                self.results.mark_finished(job.label)
            else:
                waiting[job.label] = job
        n_current = len(self.jobs) - len(waiting)
        announce(f"{len(waiting)} notebooks to run, {n_current} up to date.")
        self._mark(list(waiting.values()), KILLED)
        failures = []

        def keep(job: Job, executed: Any, inputs: dict[str, str]) -> None:
            self.results.save(job.label, executed, keys[job.label], inputs)
            del waiting[job.label]

        def fail(job: Job, reason: str) -> None:
            self._mark([job], f"It stopped with an error.\n{reason}")
            failures.append(reason)
            del waiting[job.label]

        execute(list(waiting.values()), book_folder(), self.n_jobs, keep, fail, self.deadline)
        if waiting:
            out_of_time = f"The run reached its time limit of {self.hours:g} hours."
            self._mark(list(waiting.values()), out_of_time)
            failures.append(f"{out_of_time} Not finished: {', '.join(waiting)}.")
        if failures:
            raise WmrepError("\n\n".join([*failures, GO_ON]))

    def _finished(self) -> dict[str, Any]:
        return {
            job.label: json.loads(self.results.path(job.label).read_bytes())
            for job in self.all_jobs
            if self.results.record(job.label) and not self.results.unfinished(job.label)
        }

    def _print_findings(self) -> None:
        finished = self._finished()
        for job in self.jobs:
            for text in _for_terminal(finished.get(job.label, {"cells": []})):
                print(f"\n{text}")
        notes = {job.label: self.results.unfinished(job.label) for job in self.all_jobs}
        unfinished = {name: {"title": name, **note} for name, note in notes.items() if note}
        ledger = make_ledger(finished, must_be_complete=(), unfinished=unfinished)
        print(f"\nThe findings of {self.study}:")
        for standing in standings(ledger, "", only=self.study):
            _print_standing(standing, self.finding)

    def _publish(self) -> None:
        """Build the whole book, or for one finding its chapter, with no further download."""
        if not self.finding:
            fetch_what_we_can()
        index = build(
            [self.study] if self.finding else [],
            self.out,
            source="simulated",
            scale="quick",
            seed=None,
            n_jobs=self.n_jobs,
            archive_results=[self.folder.parent],
        )
        print(f"The book is at {index.as_uri()}")

    def run(self, override: str, *, only_check: bool, site: bool, fit_memory: bool) -> None:
        """Take the steps in turn. With `fit_memory`, use no more cores than the memory allows."""
        with writing_to(self.folder):
            with self._step("check the archive"):
                self._protect_full_run()
                if override.strip():
                    write_override(self.study, override)
                check.first_check(self.study, self.scale, self.out, self.pages)
                self.rehearsal = Archive(self.study).is_stand_in
            if fit_memory:
                self.n_jobs = room.jobs_that_fit(self.n_jobs, self.needs)
            announce(f"The check is passed. The analysis will use {self.n_jobs} of the cores.")
            if only_check:
                return
            with self._step("fetch and load everyone"):
                self._keep_override()
                self._fetch()
            try:
                with self._step("run the notebooks"), Outputs(self.folder, self.study, "executed"):
                    self._analyse()
            except WmrepError:
                self._print_findings()
                if site and self._finished():
                    self._publish_despite_failure()
                raise
            self._print_findings()
            if site:
                with self._step("build the book"):
                    self._publish()

    def _publish_despite_failure(self) -> None:
        """Show what is finished. The report stays that of the analysis, which failed first."""
        announce(f"\n{self.study}: build the book with the pages that are finished")
        try:
            self._publish()
        except WmrepError as error:
            announce(f"The book could not be built either. {error}")
