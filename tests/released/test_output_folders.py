"""A folder that a release wrote can be run into again."""

import shutil

import pytest
from wmrep.publish.single import run
from wmrep.publish.sweep import sweep

NOTEBOOK = """# %% tags=["parameters"]
seed: int = 0

# %%
from matplotlib.figure import Figure
from wmrep.notebook import start

page = start("mine")
page.output("own.txt").write_text(str(seed))
page.show(Figure(figsize=(1, 1)), "1", "Nothing")
"""


@pytest.mark.slow
def test_the_folders_of_a_run_and_a_sweep(release, in_release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(NOTEBOOK)
    has_sweep = (release / "wmrep/publish/sweep.py").exists()  # --figures came with it
    in_release("-m", "wmrep", "run", "mine.py", *["--figures", "svg"] * has_sweep)
    shutil.copytree("_run", "copy", copy_function=shutil.copyfile)
    for out in (tmp_path / "_run", tmp_path / "copy"):
        run("mine.py", {"seed": 1}, out, 1, figures=["svg"])
        assert (out / "own.txt").read_text() == "1"
    if has_sweep:
        in_release("-m", "wmrep", "sweep", "mine.py", "--vary", "seed", "[2]", "--figures", "svg")
        (tmp_path / "mine.py").write_text(NOTEBOOK.replace("str(seed)", "'again'"))
        sweep("mine.py", {"seed": [2]}, {}, tmp_path / "_sweep", 1, figures=["svg"])
        assert [path.read_text() for path in tmp_path.glob("_sweep/runs/*/own.txt")] == ["again"]
