"""The workflows' own steps on small stand-ins for the archives, from a click to the site."""

import json
import re
import shutil
import sys

import nbformat
import pytest

from benchmarks.rehearsal import deposit, stand_in
from benchmarks.rehearsal.clicks import Rehearsal
from benchmarks.rehearsal.runner import git
from tests.studies.mamashli2021.archive_files import noise
from wmrep.data import _registry as registry
from wmrep.publish._run.results import Results

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        sys.platform == "win32" or not shutil.which("git"), reason="needs bash, git"
    ),
]
N_TRIALS = 128


@pytest.fixture
def served(tmp_path):
    stand_in.write_archive(tmp_path / "stand-in", N_TRIALS, n_with_eeg=8, n_jobs=1)
    osf = stand_in.serve(tmp_path / "stand-in")
    yield osf
    osf.close()
    osf.storage.close()


@pytest.mark.longest
def test_a_wrong_layout_and_a_kill_are_got_over_and_nothing_passes_for_real(
    served, dataverse, real_data, tmp_path, monkeypatch
):
    monkeypatch.setenv("WMREP_JOBS", "2")
    mirrored = [real_data(name) for name in registry.registered("datasets")]
    rehearsal = Rehearsal(tmp_path, served, dataverse, mirrored[0].parent)

    refused = rehearsal.click("quick")
    report = (refused.artifacts / "report" / "report.txt").read_text()
    assert refused.failed and "wrong trial count" in report
    assert f"eeg.data ({N_TRIALS} x 22 x 876 float64)" in report
    assert sum("EEG" in name for name in served.storage.served) == 3
    assert not rehearsal.hub.take_dispatches()
    (override,) = set(re.findall(r"input `override`:\n +(.*)", refused.log.read_text()))

    killed = rehearsal.click("quick", override, kill_after=(4, 3))
    assert killed.killed and rehearsal.hub.take_dispatches()
    assert "stopped from outside" in (killed.artifacts / "report" / "report.txt").read_text()
    (note,) = (killed.artifacts / "executed").glob("*/*.unfinished.json")
    assert note.name.startswith("fig2_8") and json.loads(note.read_bytes())["rehearsal"]

    finished = rehearsal.click("quick")  # on a new runner, with the last override
    assert not finished.failed, finished.log.read_text()
    assert "1 notebooks to run, 4 up to date" in finished.log.read_text()
    assert not (finished.artifacts / "report").exists()
    n_saved, n_computed_again = rehearsal.reuse()
    assert n_saved > 24 and n_computed_again == 0
    assert not [
        name for name in served.storage.served if not re.search(r"/\d+_(EEG\.|Mix|Ch)", name)
    ]

    dataverse.faults["listing"].append(403)  # as its firewall is reported to answer
    ledger = rehearsal.publish(whole_book=False)
    verdict = rehearsal.jobs[-2]
    assert verdict.failed and not rehearsal.hub.take_dispatches()
    assert "Could not list" in (verdict.artifacts / "report" / "report.txt").read_text()
    assert "Could not list" in verdict.log.with_suffix(".summary").read_text()
    rows = [row for row in ledger["figures"] + ledger["claims"] if row["study"] == "foster2016"]
    assert "archive" not in {row["source"] for row in rows} and not ledger["unfinished"]
    assert {row["figure"] for row in rows if row["source"] == "rehearsal"} >= set("12345678")
    assert {row["override"] for row in ledger["overrides"]} == {override}
    assert {claim["verdict"] for claim in ledger["claims"]} <= {"illustrated", "not run"}
    site = tmp_path / "site"
    assert "This build holds a rehearsal" in (site / "book/welcome.html").read_text("utf-8")
    pages = [path.read_text("utf-8") for path in site.glob("notebooks/foster2016/fig*.html")]
    assert len(pages) == 5
    for page in pages:
        assert "Source: rehearsal" in page
        assert not re.search(r"In the authors(&#39;|&#x27;|'|’) data|Source: ARCHIVE", page)


def test_publishing_makes_the_first_verdict_until_one_is_kept(osf, dataverse, tmp_path):
    deposit.write(tmp_path / "stand-in", noise())
    deposit.add_files(dataverse, tmp_path / "stand-in", zipped=True)
    rehearsal = Rehearsal(tmp_path, osf, dataverse, tmp_path / "no open data")
    job = rehearsal.first_verdict(scale="quick")
    assert not job.failed, job.log.read_text()
    assert not rehearsal.hub.take_dispatches()  # or each publishing would start another
    summary = job.log.with_suffix(".summary").read_text()
    assert re.search("By quarter, early +By quarter, late +By subject, early", summary)
    assert summary.count(" neither") == 8 and "In this rehearsal on simulated files" in summary
    assert "0 lie above the authors' cut of 0.30" in summary and "This run's threshold" in summary
    assert "replicated" not in summary and summary.count("untested") == 1

    kept = tmp_path / "kept"
    git("clone", "--branch=archive-results", tmp_path / "origin", kept, cwd=tmp_path)
    (notebook,) = kept.glob("*/executed/*/*.ipynb")
    assert notebook.stem == "fig2_3_connectivity"
    results, name = Results(notebook.parents[1]), f"{deposit.STUDY}/{notebook.stem}"

    def is_run_again():
        git("add", ".", cwd=kept)
        author = ("-c", "user.name=wmrep", "-c", "user.email=")
        git(*author, "commit", "--allow-empty", "-m", "Another result", cwd=kept)
        git("push", cwd=kept)
        return rehearsal.wants_verdict()

    assert is_run_again()  # a quick run gives no verdict
    executed = nbformat.read(notebook, 4)
    executed.metadata.wmrep["parameters"]["scale"] = "paper"
    results.save(name, executed, "key", {})
    assert not is_run_again()
    results.mark_unfinished(name, "It stopped with an error.", rehearsal=True)
    assert is_run_again()
