import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from wmrep._folders import cache_folder
from wmrep.compute import _cache as cache
from wmrep.compute import _package_code as code
from wmrep.compute._parallel import for_each
from wmrep.core._errors import WmrepError
from wmrep.core._seeds import stream

NOTEBOOK = """
import os
factor = 2
unrelated = 1
def helper(x):
    return x * factor
def work(item):
    return helper(item), os.urandom(8)
"""


def run(source=NOTEBOOK, items=(1, 2)):
    namespace = {"__name__": "a_notebook"}
    exec(source, namespace)
    return for_each(namespace["work"], items)


def test_results_are_reused_until_something_they_use_changes():
    first = run()
    assert run() == first
    assert run("# moved\n\n" + NOTEBOOK.replace("unrelated = 1", "unrelated = 5")) == first
    assert run(items=(2, 3))[0] == first[1]
    assert [r[0] for r in run(NOTEBOOK.replace("factor = 2", "factor = 3"))] == [3, 6]
    assert [r[0] for r in run(NOTEBOOK.replace("x * factor", "x - factor"))] == [-1, 0]


def test_a_path_stands_for_its_content(tmp_path):
    for text in ("one", "two"):
        (tmp_path / "data").write_text(text)
        assert for_each(lambda path: path.read_text(), [tmp_path / "data"]) == [text]


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-3], lambda b: b[:50] + b"?" + b[51:]]
)
def test_a_damaged_entry_is_computed_again(damage):
    first = run()
    for entry in cache_folder().glob("*/*"):
        entry.write_bytes(damage(entry.read_bytes()))
    second = run()
    assert [r[0] for r in second] == [2, 4]
    assert second != first
    assert run() == second


def test_the_number_of_jobs_changes_no_number(monkeypatch):
    def draw(subject):
        values = stream(1, "test", subject).normal(size=(200, 200))
        return values @ values

    alone = for_each(draw, range(4))
    cache.clear()
    monkeypatch.setenv("WMREP_JOBS", "2")
    assert np.array_equal(for_each(draw, range(4)), alone)


def test_each_job_gets_one_thread():
    def threads(_):
        return {pool["num_threads"] for pool in threadpool_info()}

    with threadpool_limits(4):
        assert threads(None) != {1}
        assert for_each(threads, range(2)) == [{1}, {1}]


def test_clearing_leaves_other_files(wmrep_command):
    run()
    (cache_folder() / "download.mat").write_text("kept")
    assert wmrep_command("cache").stdout.startswith("2 results")
    wmrep_command("cache", "--clear")
    assert [path.name for path in cache_folder().rglob("*")] == ["download.mat"]


def test_an_unwritable_cache_names_the_remedy():
    cache_folder().write_text("a file, not a folder")
    with pytest.raises(WmrepError, match="WMREP_CACHE"):
        run()


def test_only_imported_package_code_enters_a_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(code, "PACKAGE", tmp_path)

    def digest(**modules):
        for name, source in modules.items():
            (tmp_path / f"{name}.py").write_text(source)
        code._module.cache_clear()
        try:
            return code.code_digest(code.imported_modules("from wmrep.a import f"))
        finally:
            code._module.cache_clear()

    first = digest(a="def f():\n    from wmrep import b", b="x = 1", c="x = 1")
    assert digest(c="x = 2") == first
    assert digest(b="x = 2") != first


def test_a_digest_follows_an_old_path_to_its_new_home(tmp_path, monkeypatch):
    monkeypatch.setattr(code, "PACKAGE", tmp_path)
    monkeypatch.setitem(code.MOVED, "wmrep.old", ["wmrep.new"])
    digests = set()
    code._module.cache_clear()
    for source in ("x = 1", "x = 2"):
        (tmp_path / "new.py").write_text(source)
        digests.add(code.code_digest(["wmrep.old.x"]))
        code._module.cache_clear()
    assert len(digests) == 2
