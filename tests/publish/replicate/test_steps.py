"""`wmrep replicate` on small files from a local OSF. They are simulated, and never leave a test."""

import json
import os
import re
import shutil
from types import SimpleNamespace

import pytest

from tests.publish.tiny_book import ANALYSIS, write_book
from tests.studies.foster2016 import archive_files as files
from wmrep._folders import data_folder, packaged_book
from wmrep.compute import _provenance as origins
from wmrep.compute._files import stamp
from wmrep.core._errors import InputError, WmrepError
from wmrep.data import _stand_in as stand_in
from wmrep.data._archive import Archive
from wmrep.data._layout import read_layout
from wmrep.data._registry import registered
from wmrep.publish._replicate import check, room, steps
from wmrep.publish._replicate.steps import Replication
from wmrep.publish._site import build
from wmrep.report._claims import TOO_CLOSE, read_claims
from wmrep.report._findings import read_findings
from wmrep.report._page import Page
from wmrep.studies import foster2016
from wmrep.studies.foster2016.generator import SimulatedSubject

N_TRIALS = 64
OVERRIDE = f"expect.trials = {N_TRIALS}"
FIRST = {(experiment, numbers[0]) for experiment, numbers in files.NUMBERS.items()}


@pytest.fixture
def served(osf, tmp_path, monkeypatch):
    """The first person of each experiment has a recording. The others' files are damaged."""
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100e9))
    files.serve_archive(osf, tmp_path / "served", N_TRIALS, FIRST)
    return osf


def replicate(out, override="", *, only_check=False, hours=None, finding=""):
    replication = Replication("foster2016", out, "paper", 1, hours, finding)
    replication.run(override, only_check=only_check, site=True, fit_memory=True)


def report(out):
    return (out / "archive/foster2016/report.txt").read_text(encoding="utf-8")


def test_the_check_states_the_size_and_fetches_one_person_of_each_experiment(
    served, storage, tmp_path, capsys
):
    replicate(tmp_path, OVERRIDE, only_check=True)
    said = capsys.readouterr().err
    size = sum(path.stat().st_size for path in (tmp_path / "served").rglob("*.mat")) + 42 * 10
    assert f"reads 90 files, {size / 1e6:.1f} MB. The download is {size / 1e6:.1f} MB" in said
    n_clean = SimulatedSubject(2, 3, n_trials=N_TRIALS).kept().sum()
    assert f"subject 3: {n_clean} of 64 trials are clean (the paper has 960)" in said
    assert len(storage.served) == 45 + 3  # all behaviour, and three recordings
    assert not (tmp_path / "archive/foster2016/report.txt").exists()


@pytest.mark.parametrize(
    ("finding", "n_read", "n_fetched"),
    [("precise-memory", 45, 45), ("graded-code", 30, 15 + 1), ("other-tasks", 60, 30 + 2)],
)
def test_a_finding_needs_only_the_files_of_its_notebooks(
    served, storage, tmp_path, capsys, finding, n_read, n_fetched
):
    replicate(tmp_path, OVERRIDE, only_check=True, finding=finding)
    assert f"reads {n_read} files" in capsys.readouterr().err
    assert len(storage.served) == n_fetched


def test_a_finding_is_run_if_its_archive_can_decide_it_and_otherwise_refused(tmp_path):
    refused = {
        "no-artifact": "read nothing from the archive.*decided: both-at-once, alpha-tracks-items",
        "not-power": "read nothing from the archive",
        "coupling-predicts-score": "decided: coupling-holds-sound, not-visual-cortex.$",
        "impulse-reveals-sound": "but not the decoding that made them",
    }
    for study in registered("archives"):
        for name, finding in read_findings(study).items():
            if name in refused:
                with pytest.raises(InputError, match=refused[name]):
                    Replication(study, tmp_path, "paper", 1, None, name)
                continue
            jobs = Replication(study, tmp_path, "paper", 1, None, name).jobs
            each = [read_claims(job.label).keys() & set(finding.claims) for job in jobs]
            assert all(each) and set().union(*each) == set(finding.claims)
    with pytest.raises(InputError, match="Did you mean 'only-alpha'"):
        replicate(tmp_path, finding="only-alpah")


def test_a_wrong_layout_prints_one_override_for_all_experiments_and_it_works(served, tmp_path):
    served.nodes["node2"]["title"], served.nodes["node3"]["title"] = "Long view", "Détection"
    with pytest.raises(WmrepError, match=r"attach .*report.txt") as caught:
        replicate(tmp_path, OVERRIDE)
    (line,) = re.findall(r"input `override`:\n +(.*)", str(caught.value))
    assert line.count("Folder name") == 2 and "expect.trials = [64]" in line
    assert "Long view (node2)/EEG/#_EEG.mat: 15 listed, 0 here" in report(tmp_path)
    line = line.replace("Folder name", "Long view (node2)", 1).replace("Folder name", "Détect*")
    replicate(tmp_path, line, only_check=True)
    assert read_layout("foster2016")["experiment3.folders"] == ["Détect*"]


def test_an_unknown_accuracy_field_is_told_and_stops_nothing(served, tmp_path, capsys):
    replicate(tmp_path, f'{OVERRIDE}, experiment3.outcome = "beh.trial.hit"', only_check=True)
    assert "a few claims will have no value" in capsys.readouterr().err
    with pytest.raises(WmrepError, match=r"no field for experiment1.outcome"):
        replicate(tmp_path, f'{OVERRIDE}, experiment1.outcome = "beh.trial.hit"', only_check=True)


def test_too_small_a_disk_is_refused_before_any_download(served, storage, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1.5e9))
    with pytest.raises(WmrepError, match=r"not enough disk space.* has 1.5 GB free"):
        replicate(tmp_path, OVERRIDE)
    assert not storage.served


def test_a_damaged_file_stops_the_run_before_any_notebook(served, tmp_path, monkeypatch):
    monkeypatch.setattr(steps, "execute", pytest.fail)
    with pytest.raises(WmrepError, match=r"(?s)2_EEG.mat is not a readable.*40 more such errors"):
        replicate(tmp_path, OVERRIDE)
    notes = list(tmp_path.glob("archive/foster2016/executed/*/*.unfinished.json"))
    assert len(notes) == 5 and "could not all be fetched and loaded" in notes[0].read_text()


def test_the_report_holds_names_shapes_and_versions_but_no_value_or_token(
    served, tmp_path, monkeypatch
):
    monkeypatch.setenv("WMREP_OSF_TOKEN", "t0ps3cret")
    private = {"beh": {"who": "Initials", "age": 27.25, "notes": [[1.5, 2.5]], "t0ps3cret": 1}}
    served.add_file("q6sxh", "Data/1_MixModel_wBias.mat", files.save(tmp_path / "b.mat", private))
    with pytest.raises(WmrepError, match="Initials"):
        replicate(tmp_path, OVERRIDE)
    text = report(tmp_path)
    assert "beh.notes (1 x 2 float64)" in text and "beh.age: (a value)" in text
    assert re.search(r"numpy \d", text) and "Tokens set: WMREP_OSF_TOKEN" in text
    assert not re.search(r"Initials|27\.25|t0ps3cret", text) and str(data_folder()) not in text
    assert len(text) < 20_000


def test_many_other_files_hide_none_that_matter(served, tmp_path):
    for node in files.NODES.values():
        for number in range(45):
            served.add_file(node, f"Analysis/{'abc'[number % 3] * number}.m", b"%")
            served.add_file(node, f"Behavior/{number}_raw.mat", b"never read")
    served.page_limit = 100
    with pytest.raises(WmrepError, match=r"EEG/\d+_EEG\.mat \(and 14 like it\)"):
        replicate(tmp_path, 'files.eeg = "{subject}_other.mat"')
    assert "Experiment 3 (node3)/EEG/#_EEG.mat: 15 listed" in report(tmp_path)
    assert "input `override`" in report(tmp_path)


def test_the_check_says_what_a_missing_person_costs(served, tmp_path, capsys):
    replicate(tmp_path, f"{OVERRIDE}, experiment3.subjects = [4, 5]", only_check=True)
    assert capsys.readouterr().err.count("so the claims on them get no verdict") == 1


def test_an_error_that_is_not_ours_is_reported_with_its_traceback(tmp_path, monkeypatch):
    monkeypatch.setattr(check, "first_check", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        replicate(tmp_path)
    assert re.search("(?s)check the archive.*Traceback.*ZeroDivisionError", report(tmp_path))


@pytest.mark.parametrize(("gigabytes", "n_cores", "n_jobs"), [(16, 4, 4), (8, 4, 3), (3, 8, 1)])
def test_no_more_jobs_run_than_the_memory_holds(gigabytes, n_cores, n_jobs, monkeypatch):
    monkeypatch.setattr(room, "total_memory", lambda: gigabytes * 10**9)
    assert room.jobs_that_fit(n_cores, room.Needs(memory_gb=2)) == n_jobs


@pytest.mark.parametrize(
    "groups, files",
    [
        ("0::/job/step", {"job/memory.max": 2**20, "job/step/memory.max": "max"}),
        ("0::/", {"memory.max": 2**20}),
        ("4:memory:/docker/1\n2:cpu,cpuacct:/\n0::/", {"memory/memory.limit_in_bytes": 2**20}),
    ],
)
def test_a_jobs_or_containers_limit_is_the_memory(tmp_path, monkeypatch, groups, files):
    files = {f"sys/fs/cgroup/{name}": limit for name, limit in files.items()}
    assert room._memory_limits(tmp_path) == []
    for name, text in {"proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(room._memory_limits, "__defaults__", (tmp_path,))
    assert room.total_memory() == 2**20


def test_a_file_that_is_fetched_again_keeps_its_stamp_until_it_is_changed(served, monkeypatch):
    def fetched():
        archive = Archive("foster2016")
        return archive.get([name for name in archive.names if name.endswith("/1_EEG.mat")])[0]

    first = fetched()
    monkeypatch.setenv("WMREP_DATA", str(data_folder() / "another computer"))
    second = fetched()
    assert first.stat().st_size > 2**20 and first != second and stamp(second).startswith("sha256")
    os.utime(second, ns=(0, 0))
    assert stamp(second) == stamp(first)
    with open(second, "r+b") as file:
        file.write(b"edited")
    os.utime(second, ns=(0, 0))
    assert stamp(second) != stamp(first)


def test_a_stand_in_never_passes_for_the_archive(served, tmp_path):
    data_folder().mkdir()
    read_layout("foster2016").override_file.write_text(OVERRIDE)
    marked = files.behaviour_variables(SimulatedSubject(1, 1, n_trials=N_TRIALS))
    marked[stand_in.VARIABLE] = "yes"
    served.add_file("q6sxh", "Data/1_MixModel_wBias.mat", files.save(tmp_path / "b.mat", marked))
    (person,) = foster2016.subjects(1, "archive", numbers=[1], eeg=False)
    with pytest.raises(InputError, match="simulated file from a rehearsal"):
        person.behaviour()

    (data_folder() / "foster2016" / stand_in.NOTE).touch()
    page = Page("foster2016/fig1_behaviour", "archive", "paper", {})
    watch = origins.watch({})
    watch.started(page.name, [], "archive", has_claims=True)
    page.follow(watch)
    (person,) = foster2016.subjects(1, "archive", numbers=[1], eeg=False)
    assert len(person.behaviour()) == N_TRIALS
    with pytest.raises(origins.OutOfDate, match="would call it the authors' data"):
        page.say("It holds.")
    origins.watch({})


@pytest.fixture
def small_book(tmp_path, osf, monkeypatch):
    """A book whose study has a page that works, and one that fails on the archive until mended."""
    book = write_book(tmp_path / "book")
    fails = 'import os\nassert source == "simulated" or os.environ.get("MENDED"), "<b>late</b>"\n'
    texts = {
        "notebooks/study/second.py": ANALYSIS.split("page = start")[0] + fails,
        "book/index.md": "# Tiny\n\n<!-- wmrep: cards -->\n",
        "data_registry/archives/study.toml": 'osf = ["bwzfj"]\npages = ["none"]\n',
        "data_registry/layouts/study.toml": "",
        "data_registry/findings/study.toml": '[main]\nstatement = "It holds."\nclaims = ["mean"]\n',
    }
    for name, text in texts.items():
        (book / name).parent.mkdir(exist_ok=True)
        (book / name).write_text(text)
    (book / "notebooks/other/plain.py").unlink()
    monkeypatch.setenv("WMREP_BOOK", str(book))
    osf.add_file("bwzfj", "a.txt", b"a")
    monkeypatch.setattr(check, "first_check", lambda *_: None)
    monkeypatch.setattr(check, "fetch_and_load_everyone", lambda *_: None)
    staged = {}
    monkeypatch.setattr(build, "render", lambda files, out: staged.update(files))

    def run(hours=None, finding=""):
        replication = Replication("study", tmp_path, "paper", 2, hours, finding)
        replication.run("", only_check=False, site=True, fit_memory=False)

    return run, staged


@pytest.mark.slow
def test_what_is_finished_is_published_and_the_rest_says_why(
    small_book, tmp_path, monkeypatch, capsys
):
    run, staged = small_book
    with pytest.raises(WmrepError, match=r"time limit of 0 hours. Not finished: study/analysis, "):
        run(hours=0)
    assert not staged

    run(finding="main")  # it leaves the failing page alone
    assert re.search(
        r"(?s)replicated: It holds.*Mean</b>: 0.5\n +Criterion", capsys.readouterr().out
    )
    assert "The main finding is replicated on the authors" in staged["book/index.md"].decode()

    with pytest.raises(WmrepError, match=r"(?s)study/second failed.*same command again"):
        run()
    assert "1 notebooks to run, 1 up to date" in capsys.readouterr().err
    first_page = staged["book/index.md"].decode()
    assert "The main finding is replicated on the authors" in first_page
    assert re.search("Not finished.*second.html.*It stopped with an error", first_page)
    second = staged["notebooks/study/second.ipynb"].decode()
    assert "so it shows simulated data" in second and "&lt;b&gt;late&lt;/b&gt;" in second

    monkeypatch.setenv("MENDED", "1")
    run()
    said = capsys.readouterr()
    assert "1 notebooks to run, 1 up to date" in said.err and "replicated: It holds." in said.out
    assert not json.loads((tmp_path / "ledger.json").read_bytes())["unfinished"]
    assert not (tmp_path / "archive/study/report.txt").exists()

    kept = {path: path.read_bytes() for path in tmp_path.glob("archive/study/executed/*/*")}
    run(finding="main")
    assert len(kept) == 4 and all(path.read_bytes() == then for path, then in kept.items())

    quick = Replication("study", tmp_path, "quick", 2, None)
    with pytest.raises(WmrepError, match="which a quick run would replace"):
        quick.run("", only_check=False, site=False, fit_memory=False)


@pytest.mark.slow
def test_a_rehearsal_that_meets_every_criterion_decides_nothing(small_book, osf, tmp_path):
    run, staged = small_book
    osf.add_file("bwzfj", stand_in.NOTE, b"Simulated")
    (tmp_path / "book/notebooks/study/second.py").unlink()
    run()
    ledger = json.loads((tmp_path / "ledger.json").read_bytes())
    ((claim,), (finding,)) = ledger["claims"], ledger["findings"]
    assert (claim["source"], claim["verdict"]) == ("rehearsal", "illustrated")
    assert (finding["status"], finding["rehearsed"]) == ("untested", "replicated")
    first_page = staged["book/index.md"].decode()
    assert "holds a rehearsal" in first_page and "1 finding would pass" in first_page
    assert "replicated" not in first_page


@pytest.mark.parametrize(
    ("verdict", "ground"),
    [
        (TOO_CLOSE, "too close to call"),
        ("illustrated", "not as published"),
        ("differs", "own data"),
    ],
)
def test_the_terminal_says_what_a_status_rests_on(tmp_path, monkeypatch, capsys, verdict, ground):
    claim = {"id": "most-stable", "source": "archive", "verdict": verdict, "value": 4.0, "unit": ""}
    claim |= {"statement": "Stable connections", "criterion": "at least 4.5"}
    cell = {"metadata": {}, "outputs": [{"metadata": {"wmrep": {"claims": [claim]}}}]}
    replication = Replication("mamashli2021", tmp_path, "paper", 1, None, "coupling-holds-sound")
    finished = {replication.jobs[0].label: {"cells": [cell], "metadata": {}}}
    monkeypatch.setattr(replication, "_finished", lambda: finished)
    replication._print_findings()
    said = capsys.readouterr().out
    assert ground in said and "Stable connections: 4\n    Criterion: at least 4.5" in said


def test_the_terminal_tells_an_unfinished_page_from_one_that_never_ran(tmp_path, capsys):
    replication = Replication("foster2016", tmp_path, "paper", 1, None)
    replication.results.mark_unfinished("foster2016/fig1_behaviour", "Out of time.", False)
    replication._print_findings()
    lines = capsys.readouterr().out.splitlines()
    (ground,) = (k for k, line in enumerate(lines) if "has not finished" in line)
    assert read_findings("foster2016")["precise-memory"].statement in lines[ground - 1]


def test_every_archive_states_its_needs_and_names_a_notebook_of_its_own():
    for path in (packaged_book() / "data_registry/archives").glob("*.toml"):
        needs = room.read_needs(path.stem)
        assert needs.memory_gb and needs.cache_gb
        assert set(needs.datasets) <= set(registered("datasets"))
        assert (packaged_book() / "notebooks" / path.stem / f"{needs.longest}.py").is_file()
