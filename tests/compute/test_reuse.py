"""A cached result always equals the one that computing it again would give."""

import importlib
import os
import random
import shutil
import sys
import threading
from pathlib import Path

import h5py
import pandas as pd
import pytest

from wmrep import _sources
from wmrep._folders import data_folder
from wmrep.compute import _files as files
from wmrep.compute import _reuse
from wmrep.compute._fingerprint import fingerprint, own_modules
from wmrep.compute._parallel import for_each

# Every $ is a place to edit, and each of them changes the result.
MODULES = {
    "lab_settings": "GAIN = $\nOFFSET = $\nTABLE = {'a': [$]}",
    "lab_late": "def f(): return $",
    "lab_by_name": "def f(): return $",
    "lab_tools": """
import dataclasses, enum, functools, lab_settings
from lab_settings import OFFSET
class Base:
    _gain = $
    def go(self): return [$, self._gain, self._static(), self.made(), self.lazy, self.plain]
    @staticmethod
    def _static(): return $
    @classmethod
    def made(cls): return $
    @functools.cached_property
    def lazy(self): return $
    @property
    def plain(self): return $
class Side(enum.Enum):
    LEFT = $
@dataclasses.dataclass
class Band:
    low: int = $
@functools.cache
def remembered(): return $
def scaled(x, by=$, *, plus=$): return [x, by, plus, lab_settings.GAIN, OFFSET]
def hidden(): return $
""",
}
CELLS = """
import functools, importlib, types
from pathlib import Path
import numpy as np, pandas as pd
import lab_settings, lab_tools
from lab_tools import Base, Band
class Sub(Base):
    __slots__ = ()
    def go(self): return [$, *super().go()]
class Decorator:
    def __init__(self, function, gain):
        functools.update_wrapper(self, function)
        self.gain = gain
    def __call__(self): return [self.gain, self.__wrapped__()]
decorated = Decorator(lambda: $, $)
def adder(n): return lambda: n + $
add = adder($)
held = types.SimpleNamespace(file=Path("held.txt"))
rows = pd.DataFrame({"file": [Path("row.txt")], "value": [$]})
masked = np.ma.masked_greater(np.arange(10), $ % 9)
bound = functools.partial(lab_tools.scaled, $)
def work(folder):
    from lab_late import f
    return [
        $, f(), Sub().go(), decorated(), add(), bound(), int(masked.sum()), Band().low,
        lab_tools.Side.LEFT.value, lab_tools.remembered(), lab_settings.TABLE,
        getattr(lab_tools, "".join(["hid", "den"]))(), importlib.import_module("lab_by_name").f(),
        held.file.read_text(), rows.file[0].read_text(), int(rows.value[0]),
        sorted(path.read_text() for path in folder.rglob("*.txt")), folder.parent.name,
        open(f"{folder.parent.name}.log").read(), sorted(p.name for p in Path("more").iterdir()),
    ]
"""
FOLDERS = [Path("sub-1/eeg"), Path("sub-2/eeg")]
DATA = ["held.txt", "row.txt", "sub-1.log", "sub-2.log", *(f"{f}/run/a.txt" for f in FOLDERS)]


def forget_modules():
    for name in [name for name in sys.modules if name.startswith("lab_")]:
        del sys.modules[name]
    importlib.invalidate_caches()


@pytest.fixture(autouse=True)
def _in_a_lab_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    # Python's own cache of compiled modules misses a second edit within one second.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    _reuse.say_once.cache_clear()
    # A bar appears once a step is slow, and these tests count on what is printed.
    monkeypatch.setattr("wmrep.compute._parallel.progress", lambda items, **_: items)
    yield
    forget_modules()


def notebook(cells, **variables):
    namespace = {"__name__": "a_notebook", **variables}
    exec(cells, namespace)
    return namespace


class Lab:
    """A user's files and notebook, with a number at every place that can be edited."""

    def __init__(self):
        texts = {f"{name}.py": text for name, text in MODULES.items()} | dict.fromkeys(DATA, "$")
        self.texts = texts | {"cells": CELLS}
        self.numbers = {name: [1] * text.count("$") for name, text in self.texts.items()}
        self.places = [(name, k) for name, found in self.numbers.items() for k in range(len(found))]
        Path("more").mkdir()
        for name in self.texts:
            self.save(name)
        self.restart()

    def save(self, name):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        numbers = iter(self.numbers[name])
        text = "".join(str(next(numbers)) if c == "$" else c for c in self.texts[name])
        Path(name).write_text(text)
        os.utime(name, (0, 0))  # so that only the content tells

    def edit(self, name, place, number):
        self.numbers[name][place] = number
        self.save(name)

    def run_cells(self):
        importlib.import_module("lab_by_name")
        self.variables = notebook(Path("cells").read_text())

    def restart(self):
        forget_modules()
        self.run_cells()

    def results(self):
        cached = for_each(self.variables["work"], FOLDERS)
        assert cached == [self.variables["work"](folder) for folder in FOLDERS]
        return repr(cached)


def test_an_edit_at_any_place_is_noticed_and_nothing_else_is_computed_again(monkeypatch, capsys):
    lab = Lab()
    seen = {lab.results()}
    for name, place in lab.places:
        lab.edit(name, place, 2)
        lab.restart()
        seen.add(lab.results())
    assert len(seen) == len(lab.places) + 1
    monkeypatch.setattr(_reuse.Entry, "save", lambda *_: pytest.fail("computed again"))
    Path("cells").write_text(Path("cells").read_text() + "\ndef plot(): return 'another colour'")
    lab.restart()
    lab.results()
    assert not capsys.readouterr().err


@pytest.mark.parametrize("seed", range(4))
def test_after_random_edits_the_cached_result_equals_the_uncached_one(seed):
    rng, lab = random.Random(seed), Lab()
    places = rng.sample(lab.places, 8)  # few places and values, so that earlier states come back
    edits = [lambda: lab.edit(*rng.choice(places), rng.choice([1, 2]))] * 4
    others = [
        lab.restart,
        lab.run_cells,
        lambda: importlib.reload(importlib.import_module(rng.choice(list(MODULES)))),
        lambda: setattr(sys.modules["lab_settings"], "GAIN", rng.choice([1, 2])),
        lambda: sys.modules["lab_settings"].TABLE["a"].reverse(),
        lambda: sys.modules["lab_settings"].TABLE["a"].append(rng.choice([1, 2])),
        lambda: setattr(lab.variables["Base"], "_gain", rng.choice([1, 2])),
        lambda: Path("more", rng.choice("ab")).touch(),
        lambda: Path(rng.choice(FOLDERS), "b.txt").write_text(rng.choice("ab")),
    ]
    seen = set()
    for _ in range(60):
        rng.choice(edits + others)()
        seen.add(lab.results())
    assert 10 < len(seen) < 60


def test_workers_never_use_other_code_than_the_notebook_has(monkeypatch, capsys):
    monkeypatch.setenv("WMREP_JOBS", "2")
    module = Path("lab_gain.py")
    module.write_text("GAIN = 1")
    cells = notebook("import os, lab_gain\ndef work(_): return lab_gain.GAIN, os.getpid()")

    def run(*items):
        results = for_each(cells["work"], items)
        return {gain for gain, _ in results}, os.getpid() not in [pid for _, pid in results]

    assert run(1, 2) == ({1}, True)
    module.write_text("GAIN = 20")
    importlib.reload(cells["lab_gain"])
    assert run(1, 2) == ({20}, True)
    assert not capsys.readouterr().err
    cells["lab_gain"].GAIN = 300
    assert run(1, 2) == ({300}, False)
    assert capsys.readouterr().err.count("not done in parallel") == 1


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("with lock: return os.urandom(8)", "the type lock"),
        ("return globals()['os'].urandom(8)", "globals() in work"),
        ("return os.urandom(8), lambda: 0", "cannot be pickled"),
        ("__import__('lab_new'); del sys.modules['lab_new'].f; return os.urandom(8)", "lab_new"),
    ],
)
def test_what_cannot_be_followed_is_computed_each_time_and_said_once(body, reason, capsys):
    Path("lab_new.py").write_text("f = 1")
    work = notebook(f"import os, sys\ndef work(_):\n    {body}", lock=threading.Lock())["work"]
    first = for_each(work, [1])
    forget_modules()
    assert for_each(work, [1]) != first
    assert capsys.readouterr().err.count(reason) == 1


def test_nothing_is_cached_once_the_package_has_changed_on_disk(monkeypatch, capsys):
    monkeypatch.setattr(_sources, "_IMPORTED_AT", 0)
    assert for_each(os.urandom, [8]) != for_each(os.urandom, [8])
    assert "Restart Python" in capsys.readouterr().err


def test_a_variable_in_a_query_counts():
    cells = "def work(_): return len(table.query('x > @limit'))"
    table = pd.DataFrame({"x": range(5)})
    counts = [for_each(notebook(cells, table=table, limit=n)["work"], [0]) for n in (0, 3)]
    assert counts == [[4], [1]]


def test_a_text_that_names_a_file_counts_as_that_file_unless_the_call_writes_it():
    def work(name):
        with h5py.File(name) as file, open("calls.log", "a") as log:
            log.write("call\n")
            return int(file["x"][()])

    Path("calls.log").touch()
    for value in (1, 2, 2):
        if value == 1 or for_each(work, ["a.h5"]) != [value]:
            with h5py.File("a.h5", "w") as file:
                file["x"] = value
        assert for_each(work, ["a.h5"]) == [value]
    assert Path("calls.log").read_text().count("call") == 2


def test_a_large_file_is_known_by_its_content_and_read_once(monkeypatch):
    path, hashed, file_hash = Path("large"), [], files.file_hash
    monkeypatch.setattr(files, "file_hash", lambda path: hashed.append(path) or file_hash(path))
    monkeypatch.setattr(files, "_CLOCK_STEP", -1)
    path.write_bytes(bytes(2 * files.SMALL_FILE))
    first = files.stamp(path)
    assert files.stamp(path) == first and len(hashed) == 1
    files.vouch(path, "md5:checked")
    assert files.stamp(path) == "md5:checked"
    shutil.copy2(path, "copy")
    with open("copy", "r+b") as file:
        file.write(b"x")
    shutil.copystat(path, "copy")
    os.replace("copy", path)
    assert files.stamp(path) not in (first, "md5:checked")


def test_fetched_files_keep_their_keys_in_another_data_folder(tmp_path, monkeypatch):
    keys = set()
    for computer in ("one", "two"):
        monkeypatch.setenv("WMREP_DATA", str(tmp_path / computer))
        files.write_whole(data_folder() / "study/1.mat", "the same")
        keys.add(fingerprint(data_folder() / "study/1.mat"))
    assert len(keys) == 1


def test_a_folder_that_links_to_itself_has_a_stamp():
    Path("data/run").mkdir(parents=True)
    Path("data/run/a").touch()
    before = files.stamp(Path("data"))
    Path("data/run/up").symlink_to("..")
    assert files.stamp(Path("data")) == before


def test_a_relative_name_means_the_file_of_the_working_folder(tmp_path, monkeypatch):
    work = notebook("def work(s): return open(f'{s}.txt').read()")["work"]
    for folder in ("pre", "post"):
        files.write_whole(tmp_path / folder / "1.txt", folder)
        monkeypatch.chdir(tmp_path / folder)
        assert for_each(work, [1]) == [folder]


def test_a_file_or_a_folder_that_appears_later_is_noticed():
    def work(name):
        return os.path.exists("exclude.txt"), len(list(Path(name).glob("*")))

    assert for_each(work, ["later"]) == [(False, 0)]
    Path("exclude.txt").touch()
    assert for_each(work, ["later"]) == [(True, 0)]
    files.write_whole(Path("later/a"), "")
    assert for_each(work, ["later"]) == [(True, 1)]


def test_a_function_that_remembers_or_is_compiled_sees_todays_values():
    cells = notebook("""import functools, numba
@functools.cache
def weight(): return int(open("w" + ".txt".lower()).read())
@numba.njit
def inner(s): return GAIN * s
@numba.njit
def outer(s): return inner(s)
def work(s): return weight() * outer(s)""")
    for weight, cells["GAIN"] in ((1, 1), (10, 1), (10, 3)):
        Path("w.txt").write_text(str(weight))
        assert for_each(cells["work"], [1, 2]) == [weight * cells["GAIN"] * s for s in (1, 2)]


def test_an_ordinary_helper_module_is_cached_and_runs_in_parallel(monkeypatch, capsys):
    monkeypatch.setenv("WMREP_JOBS", "2")
    Path("lab_helper.py").write_text("""import os, pathlib
from mne.filter import filter_data
from scipy.stats import vonmises
HERE = pathlib.Path(__file__).parent
def work(_):
    return (HERE / "in.txt").read_text(), filter_data.__name__, vonmises.a, os.urandom(8)""")
    Path("in.txt").write_text("one")
    work = importlib.import_module("lab_helper").work
    first = for_each(work, [1, 2])
    Path("figure.png").touch()
    assert for_each(work, [1, 2]) == first
    Path("in.txt").write_text("two")
    assert for_each(work, [1, 2])[0][0] == "two"
    assert not capsys.readouterr().err


def test_an_edit_is_noticed_in_a_module_that_loads_lazily():
    def gain_after_writing(gain):
        Path("lab_lazy.py").write_text(f"def gain(): return {gain}")
        forget_modules()
        spec = importlib.util.find_spec("lab_lazy")
        spec.loader = importlib.util.LazyLoader(spec.loader)
        lab = sys.modules["lab_lazy"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(lab)
        assert "lab_lazy" not in own_modules()
        work = notebook("def work(name): return getattr(lab, name)()", lab=lab)["work"]
        result = for_each(work, ["gain"])
        assert "lab_lazy" in own_modules()
        return result

    for_each(abs, [1])  # its own imports would change the list of modules
    assert [gain_after_writing(gain) for gain in (1, 22)] == [[1], [22]]
