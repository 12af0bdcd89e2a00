"""The `wmrep` command. Each command imports what it needs, so that `--help` is quick."""

import io
import json
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from wmrep.compute.files import NO_ACCESS, NO_SPACE, lacks_space
from wmrep.core.errors import InputError, WmrepError
from wmrep.core.units import readable_size

app = typer.Typer(
    help="Rerun five EEG/MEG papers on working memory, figure by figure.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Source = StrEnum("Source", ["simulated", "archive"])
Scale = StrEnum("Scale", ["quick", "paper"])
Jobs = Annotated[int | None, typer.Option(min=1, help="Cores to use. Default: all.")]
Scheduler = Annotated[str | None, typer.Option(help="Address of a Dask cluster to work on.")]


class _TakesPairs(TyperCommand):
    """Lets `-p` take two words and be repeated, which Typer's annotations cannot say."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words, joined = list(args), []
        while words:
            word = words.pop(0)
            if word in ("-p", "--parameter"):
                if len(words) < 2 or "-p" in words[:2] or "=" in words[0]:
                    raise InputError("-p takes a name and a value, such as: -p seed 1")
                word = f"--parameter={words.pop(0)}={words.pop(0)}"
            joined.append(word)
        return super().parse_args(ctx, joined)


def _cores(jobs: int | None, scheduler: str | None) -> int:
    """Return the number of local cores, after pointing the notebooks at a cluster, if any."""
    from wmrep.compute.cluster import check_cluster
    from wmrep.compute.parallel import n_jobs

    if address := scheduler or os.environ.get("WMREP_SCHEDULER"):
        check_cluster(address)
        os.environ["WMREP_SCHEDULER"] = address
    return jobs or n_jobs()


@app.command()
def build(
    parts: Annotated[
        list[str] | None, typer.Argument(help="Folders of notebooks/. Default: all.")
    ] = None,
    source: Annotated[Source, typer.Option(help="Our generators, or the authors' data.")] = (
        Source.simulated
    ),
    scale: Annotated[Scale, typer.Option(help="A cut-down analysis, or the published one.")] = (
        Scale.quick
    ),
    out: Annotated[Path, typer.Option(help="Folder for the site and the ledger.")] = Path("_build"),
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Seed for every notebook.")] = None,
    results: Annotated[
        list[Path] | None,
        typer.Option(help="A folder with other builds, whose archive runs are shown as they are."),
    ] = None,
) -> None:
    """Run the notebooks that have changed and make the site."""
    from wmrep.data import registry
    from wmrep.publish.build import build as build_book

    index = build_book(
        parts or [],
        out,
        source=source.value,
        scale=scale.value,
        seed=seed,
        n_jobs=_cores(jobs, scheduler),
        archive_results=results or [],
    )
    print(f"The book is at {index.as_uri()}")
    if not all(registry.dataset(name).is_fetched() for name in registry.registered("datasets")):
        print("The real evidence is missing. To add it, build again after: wmrep fetch open")


@app.command(cls=_TakesPairs)
def run(
    notebook: Annotated[
        str, typer.Argument(help="A name such as your_data/behaviour, or a .py or .ipynb file.")
    ],
    parameter: Annotated[
        list[str] | None,
        typer.Option("--parameter", "-p", metavar="NAME VALUE", help="Set a parameter."),
    ] = None,
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("_run"),
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run one notebook, to an .ipynb file and an HTML page."""
    from wmrep.publish.single import run as run_notebook

    given: dict[str, str] = {}
    for pair in parameter or []:
        name, _, value = pair.partition("=")
        if name in given:
            raise InputError(f"Parameter {name} is given twice. Give it once.")
        given[name] = value
    for path in run_notebook(notebook, given, out, _cores(jobs, scheduler)):
        print(f"Wrote {path}")


@app.command("list")
def list_contents() -> None:
    """List the notebooks with their parameters, and the data sets with size and state."""
    from wmrep.data import registry
    from wmrep.data.archive import Archive
    from wmrep.folders import book_folder, data_folder
    from wmrep.publish.notebooks import book_notebooks

    print("Notebooks")
    for notebook in book_notebooks(book_folder()):
        print(f"  {notebook.name}")
        for item in notebook.parameters.values():
            print(f"      {f'{item.name} = {json.dumps(item.default)}':<36} {item.help}".rstrip())
    print(f"\nData sets, in {data_folder()}")
    for entry in map(registry.dataset, registry.registered("datasets")):
        state = "fetched" if entry.is_fetched() else "not fetched"
        print(f"  {entry.name:<30}{readable_size(entry.size):>11}  {state:<13}{entry.title}")
    for name in registry.registered("archives"):
        size, state = Archive(name, online=False).state()
        print(f"  {name:<30}{size:>11}  {state:<13}The authors' archive")


@app.command()
def fetch(
    names: Annotated[list[str], typer.Argument(help="Data sets, or `open` for all small ones.")],
    only: Annotated[str, typer.Option(help="A pattern for the paths, such as '*/Data/*'.")] = "*",
    list_only: Annotated[bool, typer.Option("--list", help="Show the files; fetch none.")] = False,
) -> None:
    """Download data sets into the data folder."""
    from wmrep.data.fetch import fetch as fetch_data

    fetch_data(names, only=only, list_only=list_only)


@app.command()
def inspect(
    target: Annotated[str, typer.Argument(help="A data set's name, a folder or a file.")],
    study: Annotated[str | None, typer.Option(help="The loader to try on a folder.")] = None,
) -> None:
    """Show files, variables and shapes, and what a loader makes of them."""
    from wmrep.data.inspection import inspect as lines

    for line in lines(target, study):
        print(line)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
    student: Annotated[bool, typer.Option("--student", help="Leave out the solutions.")] = False,
) -> None:
    """Make an editable copy of the book, with paired .ipynb files."""
    from wmrep.publish.copy import copy_book

    copy_book(folder, student=student)
    print(f"The book is in {folder}. Edit its notebooks, then run `wmrep build` there.")


@app.command()
def cache(
    clear: Annotated[bool, typer.Option("--clear", help="Delete them. Data are kept.")] = False,
) -> None:
    """Show the size of the cached per-subject results."""
    from wmrep.compute import cache as results
    from wmrep.folders import cache_folder

    count, size = results.size()
    amount = f"{count} results, {readable_size(size)}, in {cache_folder()}"
    if clear:
        results.clear()
    print(f"Deleted {amount}" if clear else amount)


def main() -> None:
    """Run the command; show our own errors and the file system's without a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="backslashreplace"
        )  # a console may lack a file name's letters
    try:
        app()
    except WmrepError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error}. {NO_SPACE if lacks_space(str(error)) else NO_ACCESS}")
