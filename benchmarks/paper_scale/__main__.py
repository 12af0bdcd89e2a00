"""Runs notebooks at paper scale on one core, and prints the manual's table."""

import argparse
import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from wmrep._folders import book_folder
from wmrep.core._units import readable_size
from wmrep.data import _registry as registry
from wmrep.publish._notebooks import book_notebooks
from wmrep.publish._run.execute import Job, execute


def measure(notebook, out, budget):
    """Return a notebook's cost. It runs only if `out` has no record of it yet."""
    record = out / f"{notebook.name}.json"
    if not record.exists():
        record.parent.mkdir(parents=True, exist_ok=True)
        first = f"from benchmarks.paper_scale.meter import Meter\n_meter = Meter(float('{budget}'))"
        notebook.content.cells.insert(0, nbformat.v4.new_code_cell(first))
        notebook.content.cells.append(nbformat.v4.new_code_cell(f"_meter.write({str(record)!r})"))

        def keep(job, executed, inputs):
            nbformat.write(executed, record.with_suffix(".ipynb"))

        parameters = {"scale": "paper"} if "scale" in notebook.parameters else {}
        job = Job(notebook, parameters, Path(__file__).parents[2], record.parent)
        execute([job], book_folder(), 1, keep)
    return json.loads(record.read_text())


def duration(seconds):
    return f"{seconds / 3600:.1f} h" if seconds > 5400 else f"{max(seconds / 60, 1):.0f} min"


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", default=registry.registered("studies"))
parser.add_argument("--budget", type=float, default=40, help="seconds; inf runs all in full")
parser.add_argument("--out", type=Path, default=Path("_build/paper_scale"))
arguments = parser.parse_args()
chosen = [n for n in book_notebooks(book_folder()) if {n.name, n.part} & set(arguments.names)]
if unknown := set(arguments.names) - {name for n in chosen for name in (n.name, n.part)}:
    parser.error(f"{min(unknown)} is no study or notebook; see `wmrep list`.")

print("| Notebook | Core time | Really run | Peak memory | Cache |\n" + "|---" * 5 + "|")
with TemporaryDirectory() as os.environ["WMREP_CACHE"]:
    for notebook in chosen:
        cost = measure(notebook, arguments.out.resolve(), arguments.budget)
        cut = [f"{done} of {count}" for _, done, count, _ in cost["steps"] if done < count]
        cells = [duration(cost["seconds"]), ", ".join(cut) or "all"]
        cells += [readable_size(cost["memory"]), readable_size(cost["disk"])]
        print("|", " | ".join([notebook.name, *cells]), "|", flush=True)
