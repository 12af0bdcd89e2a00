import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tests.publish.tiny_book import edit, write_book
from wmrep.core._errors import InputError
from wmrep.publish._pairing import pair

GIVEN = ["-p", "subjects", "[1, 2]", "-p", "flag", "false"]


@pytest.fixture
def script(tmp_path):
    return write_book(tmp_path) / "notebooks/study/analysis.py"


def papermill(script, *words):
    pair(script)
    command = [sys.executable, "-m", "papermill", "analysis.ipynb", "../../out.ipynb", *words]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}
    return subprocess.run(
        command, cwd=script.parent, env=environment, capture_output=True, text=True
    )


def test_run_converts_parameters_and_writes_both_files(script, wmrep_command, tmp_path):
    done = wmrep_command("run", *GIVEN[:3], "study/analysis", *GIVEN[3:], "--out", "result")
    assert done.returncode == 0, done.stderr
    for name in ("analysis.ipynb", "analysis.html"):
        text = (tmp_path / "result" / name).read_text(encoding="utf-8")
        assert "[1, 2] False" in text
        assert str(tmp_path) not in text


def test_a_misspelt_parameter_is_refused_before_any_work(script, wmrep_command, tmp_path):
    done = wmrep_command("run", "study/analysis", "-p", "n_permutatons", "10")
    assert done.returncode == 1
    assert "Did you mean 'n_permutations'" in done.stderr
    assert not (tmp_path / "_run").exists()


@pytest.mark.slow
def test_plain_papermill_works_on_the_paired_notebook(script, tmp_path):
    done = papermill(script, *GIVEN)
    assert done.returncode == 0, done.stderr
    assert "[1, 2] False" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")
    assert "Did you mean 'n_permutations'" in papermill(script, "-p", "n_permutatons", "1").stderr


def test_an_edit_to_either_twin_reaches_the_other(script):
    twin = script.with_suffix(".ipynb")
    pair(script)
    edit(script, "Nothing at all", "From the script")
    pair(script)
    edit(twin, "From the script", "From the notebook")
    pair(script)
    assert "From the notebook" in script.read_text()
    assert "parameters" in nbformat.read(twin, 4).cells[2].metadata.tags

    edit(script, "From the notebook", "One edit")
    edit(twin, "From the notebook", "Another edit")
    with pytest.raises(InputError, match="both may hold edits"):
        pair(script)
    assert "One edit" in script.read_text()
    assert "Another edit" in twin.read_text()
