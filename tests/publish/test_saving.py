"""What a student saves in JupyterLab comes back cell for cell."""

import asyncio
import json
import random
import shutil

import jupytext
import nbformat
import pytest
from jupyter_server.serverapp import ServerApp
from jupyterlab_jupytext import load_jupyter_server_extension
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell

from tests.publish.tiny_book import edit
from wmrep._folders import packaged_book
from wmrep.core._errors import InputError
from wmrep.publish._lab import lab_arguments, prepare
from wmrep.publish._notebooks import find_notebook, read_notebook
from wmrep.publish._pairing import FORMATS, OLD_FORMATS
from wmrep.publish._run.single import run

TWIN, SCRIPT = "notebooks/study/second.ipynb", "notebooks/study/second.py"
SETTINGS = {
    "today": (packaged_book() / "jupytext.toml").read_text(),
    "76a4764": f'notebook_metadata_filter = "kernelspec,-jupytext"\n\n{OLD_FORMATS}\n',
    "8fa0502": f'{FORMATS}\nnotebook_metadata_filter = "kernelspec,-jupytext"\n',
}
AWKWARD = [
    *('"""', "'''", '"""Half a docstring.""', "x = 'a", "x = (", "x = 1 \\"),
    *("def f():", "    y = 1", "# <codecell>"),
    *("# %%", "#%%", "  # %% [markdown]", '# %% tags=["solution"]', "%%", "# In[1]:"),
    *("%%time", "%%bash", "%matplotlib inline", "# %time x", "!ls", "ls", "x?", "# # Title", "#"),
    *("---", "a: [", "```", "", " ", "\t", "é 😀", "a\rb", "a\fb", "a\u2028b", "x = 1"),
    *('# verbatim: "x"', '# verbatim: "\\x"', "#!/bin/sh", "# -*- coding: latin-1 -*-"),
]  # fmt: skip


class Lab:
    """The contents manager of the server that `wmrep lab` starts."""

    def __init__(self, book, hook=True):
        server = ServerApp()
        server.parse_command_line(lab_arguments(book, None)[: None if hook else 1])
        server.init_event_logger()
        server.init_configurables()
        server.web_app = type("Web", (), {"settings": {}})
        load_jupyter_server_extension(server)
        self.manager = server.contents_manager
        assert "Jupytext" in type(self.manager).__name__

    def open(self):
        return asyncio.run(self.manager.get(TWIN))["content"]

    def save(self, notebook):
        model = {"type": "notebook", "content": json.loads(json.dumps(notebook))}
        asyncio.run(self.manager.save(model, TWIN))


@pytest.fixture
def lab(book, tmp_path, monkeypatch, request):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.chdir(book)
    (book / "jupytext.toml").write_text(SETTINGS[getattr(request, "param", "today")])
    prepare(book)
    return Lab(book)


def texts(notebook):
    return [(cell.cell_type, cell.source) for cell in notebook.cells]


def filled(notebook):
    return [(kind, text.strip()) for kind, text in texts(notebook) if text.strip()]


def test_any_cells_come_back_from_the_notebook_and_from_its_script(lab, book):
    rng, notebook = random.Random(0), lab.open()  # one tab stays open throughout
    for _ in range(40):
        notebook.cells = [
            rng.choice([new_code_cell, new_markdown_cell, new_raw_cell])(
                "\n".join(rng.choices(AWKWARD, k=rng.randint(0, 4)))
            )
            for _ in range(rng.randint(1, 5))
        ]
        lab.save(notebook)
        assert filled(read_notebook(book / SCRIPT)) == filled(notebook)
        assert prepare(book)
        assert texts(lab.open()) == texts(notebook)


@pytest.mark.parametrize("lab", SETTINGS, indirect=True)
@pytest.mark.parametrize("hook", [True, False], ids=["wmrep lab", "jupyter lab"])
def test_a_typo_outlasts_a_restart_and_an_edit_to_the_script(lab, book, hook):
    lab, notebook = Lab(book, hook), lab.open()
    notebook.cells[0].attachments = {"a.png": {"image/png": "AA=="}}
    notebook.cells[1].outputs = [new_output("stream", text="mine")]
    notebook.cells += [new_code_cell('"""Half.""'), new_code_cell("a = 1\n# %%\nb = 2\n")]
    lab.save(notebook)
    saved = (book / TWIN).read_bytes()
    assert prepare(book) and (book / TWIN).read_bytes() == saved
    assert texts(Lab(book).open()) == texts(notebook)
    assert 'a = 1\n# verbatim: "# %%"\nb = 2' in (book / SCRIPT).read_text()

    (book / SCRIPT).write_text((book / SCRIPT).read_text() + "\n# %%\nc = 3\n")
    assert prepare(book)
    reopened = lab.open()
    assert texts(reopened) == [*texts(notebook), ("code", "c = 3")]
    assert reopened.cells[0].attachments and reopened.cells[1].outputs[0].text == "mine"


def test_run_takes_the_cells_that_were_saved(lab, book):
    notebook = lab.open()
    notebook.cells += [new_raw_cell("'''\n# %%"), new_code_cell("a = 20\n# %% [md]\nprint(a + 1)")]
    lab.save(notebook)
    run("study/second", {}, book / "out", 1)
    executed = nbformat.read(book / "out/second.ipynb", 4)
    assert texts(executed) == texts(notebook) == texts(lab.open())
    assert executed.cells[-1].outputs[0].text == "21\n"


def test_a_script_that_jupytext_garbled_is_mended_from_its_notebook(lab, book):
    shutil.rmtree(book / "notebooks/study/.wmrep")  # the releases kept no such folder
    (book / "jupytext.toml").write_text(SETTINGS["8fa0502"])
    notebook = lab.open()
    notebook.cells.insert(1, new_code_cell('"""Half.""'))
    Lab(book, hook=False).save(notebook)
    assert len(jupytext.read(book / SCRIPT).cells) == len(lab.open().cells) == 2
    assert prepare(book)
    assert texts(Lab(book).open()) == texts(read_notebook(book / SCRIPT)) == texts(notebook)


def test_a_tab_that_was_open_during_an_edit_to_the_script_erases_nothing(lab, book, capsys):
    tab = lab.open()
    for text in ("x = 2", "x = 1"):  # an edit that is undone is no conflict
        tab.cells[1].source = text
        lab.save(tab)
        assert text in (book / SCRIPT).read_text()
    edit(book / SCRIPT, "x = 1", "x = 5")
    assert prepare(book)
    lab.save(tab)
    assert "x = 5" in (book / SCRIPT).read_text() and "both may hold" in capsys.readouterr().err


def test_a_conflict_blocks_no_other_notebook_and_its_remedy_keeps_both(lab, book, capsys):
    edit(book / "notebooks/other/plain.py", "x = 2", "x = 'script'")
    edit(book / "notebooks/other/plain.ipynb", "x = 2", "x = 'notebook'")
    (book / "notebooks/study/analysis.ipynb").write_text("{")
    edit(book / SCRIPT, "x = 1", "x = 5")
    assert not prepare(book)
    assert lab.open().cells[1].source == "x = 5"
    assert "rename plain.ipynb to plain_mine.ipynb" in capsys.readouterr().err
    with pytest.raises(InputError, match="both may hold edits"):
        run("other/plain", {}, book / "out", 1)
    (book / "notebooks/other/plain.ipynb").rename(book / "notebooks/other/plain_mine.ipynb")
    prepare(book)
    assert "plain" not in capsys.readouterr().err
    for name, word in (("plain", "script"), ("plain_mine", "notebook")):
        assert word in find_notebook(f"other/{name}", book).content.cells[1].source


def test_a_change_to_a_notebook_that_was_read_never_reaches_the_next_reading(tmp_path):
    (tmp_path / "page.py").write_text('# %% tags=["lead"]\nx = 1\n')
    read_notebook(tmp_path / "page.py").cells[0].metadata.tags.append("mine")
    assert read_notebook(tmp_path / "page.py").cells[0].metadata.tags == ["lead"]
