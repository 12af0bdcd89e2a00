import os
import subprocess
import sys

import pytest

from wmrep.folders import PACKAGE


@pytest.mark.slow
def test_the_wheel_carries_a_book_that_builds_anywhere(tmp_path):
    def python(*words, **options):
        done = subprocess.run(
            [sys.executable, *map(str, words)], capture_output=True, text=True, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    installed, elsewhere = tmp_path / "site packagés", tmp_path / "elsewhere"
    python("-m", "build", "--no-isolation", "--outdir", tmp_path, PACKAGE.parent)
    (wheel,) = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-index", "--no-deps", "--target", installed, wheel)
    before = {p for p in installed.rglob("*") if "__pycache__" not in p.parts}
    assert not [path for path in before if path.suffix == ".ipynb"]

    elsewhere.mkdir()
    options = {"cwd": elsewhere, "env": os.environ | {"PYTHONPATH": str(installed)}}
    check = "from wmrep.folders import book_folder; assert book_folder().name == '_book'"
    python("-c", check, **options)
    python("-m", "wmrep", "build", "your_data", **options)
    assert (elsewhere / "_build/html/notebooks/your_data/behaviour.html").is_file()
    assert {p for p in installed.rglob("*") if "__pycache__" not in p.parts} == before
