"""What a user's click on "Run workflow" sets going: `archive.yml`, and then `pages.yml`."""

import json
import shutil
from hashlib import sha256
from itertools import count

import yaml

from benchmarks.rehearsal.runner import Hub, Job, holds, workflow_text

STUDY = "foster2016"
CONTEXT = {
    "runner.environment": "github-hosted",
    "github.run_attempt": "1",
    "github.token": "none",
    "github.event.repository.default_branch": "main",
    "github.server_url": "https://github.com",
    "github.repository": "OWNER/NAME",
    "inputs.study": STUDY,
}
DISTINCT_BYTES = 10_000  # smaller results, such as a sentence, can be equal for two people


def cached_results(folder):
    """Return the files of a cache of results."""
    return sorted(folder.glob("results/*/[!.]*"))


def partway(job, n_pages, n_results):
    """Return a cue that is true once `n_pages` are finished, and then `n_results` more stored."""
    executed = job.workspace / "_build" / "archive" / STUDY / "executed" / STUDY
    counts = []

    def cue():
        if len(list(executed.glob("*.ipynb"))) >= n_pages:
            counts.append(len(cached_results(job.temp)))
        return bool(counts) and counts[-1] >= counts[0] + n_results

    return cue


class Rehearsal:
    """A repository whose workflows fetch from the local `osf`, and from `mirror` the open data."""

    def __init__(self, folder, osf, mirror):
        environment = {
            "WMREP_OFFLINE": "1",
            "WMREP_OSF_API": f"{osf.url}/v2/",
            "WMREP_MIRROR": str(mirror),
            "WMREP_BOOK": "",
        }
        self.hub, self.jobs, self._ids = Hub(folder, environment), [], count(1)

    def _context(self):
        return CONTEXT | {"github.run_id": str(next(self._ids))}

    def click(self, scale, override="", kill_after=None):
        """Run `archive.yml` and return its first job. `kill_after` is for `partway`."""
        workflow = yaml.safe_load(workflow_text("archive.yml"))
        context = self._context() | {"inputs.scale": scale, "inputs.override": override}
        job = Job(self.hub, workflow, "run", context)
        outputs = job.run(partway(job, *kill_after)) if kill_after else job.run()
        shutil.rmtree(job.folder)
        self.jobs.append(job)
        context |= {f"needs.run.outputs.{name}": value for name, value in outputs.items()}
        if holds(workflow["jobs"]["keep"]["if"], context, job.failed):
            keep = Job(self.hub, workflow, "keep", context)
            keep.run()
            if keep.failed:
                raise RuntimeError(keep.log.read_text())
        return job

    def publish(self, whole_book=True):
        """Run the job of `pages.yml` that builds the site, and return the ledger."""
        if "workflow run pages.yml --ref main" not in self.hub.take_dispatches():
            raise RuntimeError("archive.yml has not asked for the book to be published.")
        text = workflow_text("pages.yml")
        if not whole_book:
            text = text.replace("wmrep build", f"wmrep build {STUDY}")
        job = Job(self.hub, yaml.safe_load(text), "build", self._context())
        job.run()
        self.jobs.append(job)
        if job.failed:
            raise RuntimeError(job.log.read_text())
        return json.loads((job.workspace / "_build" / "ledger.json").read_bytes())

    def reuse(self):
        """Count the results saved by the last run but one, and those that the last made again."""
        before, after = (
            cached_results(self.hub.folder / "caches" / key) for key in self.hub.caches[-2:]
        )
        saved = {path.name: path.stat().st_mtime_ns for path in before}
        contents = {sha256(path.read_bytes()).digest() for path in before}
        new = [path for path in after if saved.get(path.name) != path.stat().st_mtime_ns]
        large = [path for path in new if path.stat().st_size > DISTINCT_BYTES]
        return len(before), sum(sha256(path.read_bytes()).digest() in contents for path in large)
