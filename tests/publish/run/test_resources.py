"""Builds that share cores or a cache, or run out of disk."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.publish.tiny_book import ledger
from wmrep._folders import cache_folder
from wmrep.compute import _cache as cache
from wmrep.publish._notebooks import Notebook
from wmrep.publish._run import execute


def jobs(count, **parameters):
    return [execute.Job(None, parameters, None, None)] * count


@pytest.mark.parametrize("n_cores", [1, 2, 7, 64])
def test_notebooks_and_their_jobs_never_outnumber_the_cores(n_cores):
    for count in (0, 1, 3, 41):
        at_once, each = execute.share_cores(jobs(count), n_cores)
        assert n_cores / 2 < at_once * each <= n_cores
    assert execute.share_cores(jobs(5, scale="paper"), n_cores) == (1, n_cores)


@pytest.mark.slow
def test_a_log_file_gets_progress_with_the_time_left(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(execute, "LOG_SECONDS", 0.5)
    (path := tmp_path / "slow.py").write_text(
        "# %%\nimport time\nfrom wmrep.notebook import for_each\n"
        "def nap(_):\n    time.sleep(1.2)\nfor_each(nap, range(4))\ntime.sleep(1.5)\n"
    )
    job = execute.Job(Notebook("slow", path), {}, tmp_path, tmp_path)
    execute.execute([job], tmp_path, 1, lambda *_: None)
    log = capsys.readouterr().err
    assert "slow: nap 2/4, 00:0" in log
    assert "slow: running for" in log.rpartition("slow: nap")[2]


@pytest.mark.slow
def test_two_builds_share_a_cache(book, build):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda out: build("study", "--out", out), ("one", "two")))
    assert ledger(book, "one") == ledger(book, "two")
    assert cache.size()[0] == len(list(cache_folder().glob("*/*"))) == 8


@pytest.mark.slow
def test_a_full_disk_is_named_and_loses_nothing(book, build):
    resource = pytest.importorskip("resource")
    build("study")
    before, page = ledger(book), (book / "_build/html/index.html").read_bytes()
    # Writes fail beyond a size: first the notebook's copy, then a cached result, then the site.
    for limit in (500, 100_000, 200_000):
        done = subprocess.run(
            [sys.executable, "-m", "wmrep", "build", "study", "--seed", "1"],
            cwd=book,
            capture_output=True,
            text=True,
            preexec_fn=lambda n=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (n, n)),
        )
        assert done.returncode == 1
        assert "Free some space" in done.stderr
        assert "Traceback" not in done.stderr
        assert (ledger(book), (book / "_build/html/index.html").read_bytes()) == (before, page)
    assert build("study", "--seed", "1") == set()
    assert ledger(book) != before


@pytest.mark.slow
def test_cold_runs_give_equal_values_on_any_number_of_cores(wmrep_command, tmp_path):
    ledgers = []
    for n_jobs in (1, 2):
        cache.clear()
        words = ["run", "sutterer2019/fig5_switching", "-p", "subjects", "[1, 2, 3]"]
        assert wmrep_command(*words, "--jobs", n_jobs).returncode == 0
        cells = json.loads((tmp_path / "_run/fig5_switching.ipynb").read_bytes())["cells"]
        ledgers.append(cells[-1]["outputs"][0]["metadata"]["wmrep"]["claims"])
    assert len(ledgers[0]) > 5
    assert ledgers[0] == ledgers[1]
