"""A label follows the data, in a real kernel whose cells are run out of order as people do."""

import sys

import pytest
from jupyter_client.manager import KernelManager

from tests.publish.tiny_book import write_book
from wmrep._folders import packaged_book
from wmrep.publish._notebooks import find_notebook

IMPORTS = """from types import SimpleNamespace
from typing import Optional
import numpy as np
from matplotlib.figure import Figure
from wmrep.core.stats._group import TAILS
from wmrep.notebook import Paper, Scale, Source, for_each, start
from wmrep.studies._selection import choose_people
archive_is_down = False
"""
PARAMETERS = """source: Source = "simulated"
scale: Scale = "paper"
subjects: Optional[list[int]] = None
size: float = 0.5
decim: Optional[int] = None
freqs: list[float] = [8, 4]
"""
START = """page = start("study/analysis", decim=Paper(1, quick=5))
freqs = np.unique(freqs)"""
LOAD = """def choose(source):
    if source == "archive" and archive_is_down:
        raise OSError("Could not list the archive")
    options = {"n_subjects": 3, "n_quick": 2, "simulate": lambda number: size}
    choose_people.__globals__["Archive"] = lambda _: SimpleNamespace(is_stand_in=False)
    return choose_people("study", source, scale, subjects, load=lambda **_: [size] * 3, **options)
people = choose(source)"""
COUNT = "page.sample(len(people), paper=3)"
ANALYSE = """def measure(person):
    return person * decim * len(TAILS) / 3
results = for_each(measure, people)"""
SUMMARISE = "mean = np.mean(results)"
REPORT = """page.show(Figure(figsize=(3, 1)), "2", "Nothing")
page.claim("mean", mean)
page.claims()"""
BELOW_PARAMETERS = (START, LOAD, COUNT, ANALYSE, SUMMARISE, REPORT)
ON_ARCHIVE = PARAMETERS.replace('"simulated"', '"archive"')


class Kernel:
    def __init__(self, client):
        self.client = client

    def run(self, *cells):
        """Run cells, going on after errors. Keep the errors and what was recorded."""
        self.errors, self.figures, self.claims = [], [], []
        for cell in cells:
            self.client.execute_interactive(cell, output_hook=self._keep, stop_on_error=False)
        return self

    def _keep(self, message):
        content = message["content"]
        if message["msg_type"] == "error":
            self.errors.append(content["evalue"])
            if content["ename"] == "OutOfDate":  # one sentence, and nothing else
                assert content["traceback"] == [content["evalue"]] and ". " not in content["evalue"]
        recorded = content.get("metadata", {}).get("wmrep", {})
        self.figures += recorded.get("figures", [])
        self.claims += recorded.get("claims", [])

    def verdicts(self):
        assert not self.errors
        return {(claim["source"], claim["verdict"]) for claim in self.claims}

    def refusal(self):
        assert not self.figures and not self.claims
        return self.errors[-1]


@pytest.fixture
def new_kernel(tmp_path):
    manager = KernelManager()
    manager.kernel_spec.argv[0] = sys.executable
    manager.start_kernel(cwd=write_book(tmp_path))
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(timeout=300)
    yield Kernel(client)
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def kernel(new_kernel):
    """A kernel in which the notebook has run once, on simulated people."""
    verdicts = new_kernel.run(IMPORTS, PARAMETERS, *BELOW_PARAMETERS).verdicts()
    assert verdicts == {("simulated", "illustrated")}
    return new_kernel


@pytest.mark.slow
def test_an_untouched_run_keeps_its_verdict_however_often_it_is_repeated(kernel):
    replicated = {("archive", "replicated")}
    assert kernel.run(ON_ARCHIVE, *BELOW_PARAMETERS).verdicts() == replicated
    assert kernel.run(IMPORTS, ON_ARCHIVE, *BELOW_PARAMETERS).verdicts() == replicated
    assert (
        kernel.run("%pwd", "other = results * 2", "?len", ANALYSE, REPORT).verdicts() == replicated
    )


@pytest.mark.slow
def test_simulated_results_never_get_the_archives_label(kernel):
    kernel.run("archive_is_down = True", ON_ARCHIVE, *BELOW_PARAMETERS)
    assert "Could not list" in kernel.errors[0]
    assert "another value of source, so run the cell that begins `def choose" in kernel.refusal()

    kernel.run("archive_is_down = False", LOAD, COUNT, REPORT)  # the analysis is left out
    assert "another value of source" in kernel.refusal()
    assert "another value of source" in kernel.run(ANALYSE, REPORT).refusal()
    assert kernel.run(SUMMARISE, REPORT).verdicts() == {("archive", "replicated")}

    kernel.run('people = choose("simulated")', ANALYSE, SUMMARISE, REPORT)
    assert "comes from simulated people" in kernel.refusal()


@pytest.mark.slow
def test_a_changed_parameter_names_the_cell_to_run(kernel):
    for change, opening in {
        "size += 1": "size changed after start()",
        "freqs = [4]": "freqs changed after start()",
        PARAMETERS.replace("0.5", "0"): "size changed after start()",  # and not decim
        PARAMETERS: "The parameters were set again",
    }.items():
        kernel.run(change, ANALYSE, REPORT)
        assert len(kernel.errors) == 2
        assert kernel.refusal().startswith(opening) and "so run the cell with" in kernel.refusal()
        assert kernel.run(PARAMETERS, *BELOW_PARAMETERS).verdicts()

    kernel.run("size = 0.55", LOAD, "size = 0.5", ANALYSE)  # changed, used and changed back
    assert "another value of size" in kernel.refusal()
    kernel.run(
        f"size = 0.55\n{LOAD}", PARAMETERS, START, ANALYSE
    )  # changed in the cell that uses it
    assert "another value of size" in kernel.refusal()


@pytest.mark.slow
def test_start_fills_in_again_and_an_old_page_or_a_skipped_count_decides_nothing(kernel):
    kernel.run("old = page.section('model')", "scale = 'quick'", START, "assert decim == 5")
    assert not kernel.run("scale = 'paper'", START, "assert decim == 1").errors
    assert not kernel.run("decim = 1", "scale = 'quick'", START, "assert decim == 1").errors
    assert "before start() last ran" in kernel.run("old.claim('mean', 0.5)").refusal()
    assert "run the cell with start() again" in kernel.run("page.claims()").refusal()

    kernel.run(ON_ARCHIVE, "subjects = [1, 2, 3]", START, LOAD, ANALYSE, SUMMARISE, REPORT)
    assert kernel.verdicts() == {("archive", "illustrated")}
    assert kernel.run(COUNT, REPORT).verdicts() == {("archive", "replicated")}


def cells_of(name):
    """Return a real notebook's code cells, and the place of the one with the parameters."""
    cells = [c for c in find_notebook(name, packaged_book()).content.cells if c.cell_type == "code"]
    place = next(k for k, c in enumerate(cells) if "parameters" in c.metadata.get("tags", []))
    return [cell.source for cell in cells], place


@pytest.mark.slow
def test_fosters_page_after_a_failed_load(new_kernel):
    cells, place = cells_of("foster2016/fig3_4_tuning")
    kernel = new_kernel.run(f"import os; os.environ['WMREP_BOOK'] = {str(packaged_book())!r}")
    assert kernel.run(*cells).verdicts() == {("simulated", "illustrated")}
    assert kernel.run(*cells).verdicts() == {("simulated", "illustrated")}
    kernel.run(cells[place], "source, scale = 'archive', 'paper'", *cells[place + 1 :])
    assert "Could not list the archive" in kernel.errors[0]
    assert any("another value of" in error for error in kernel.errors)
    assert not kernel.figures and not kernel.claims


@pytest.mark.slow
def test_sutterers_simulation_after_a_change_in_a_scratch_cell(new_kernel):
    cells, place = cells_of("sutterer2019/figS1_simulation")
    kernel = new_kernel.run(f"import os; os.environ['WMREP_BOOK'] = {str(packaged_book())!r}")
    kernel.run(*cells[: place + 2], "tuning_power = 3; n_samples = 20", *cells[place + 2 :])
    assert "tuning_power" in kernel.errors[0] and "changed after start()" in kernel.refusal()
