"""The commands `run`, `sweep`, `build`, `init`, `pair` and `lab`, as functions."""

from typing import TYPE_CHECKING

from wmrep._fronts import offer_lazily

if TYPE_CHECKING:
    from wmrep.publish._copy import copy_book
    from wmrep.publish._lab import open_lab
    from wmrep.publish._notebooks import paper_parameters
    from wmrep.publish._pairing import pair_book
    from wmrep.publish._run.single import run as run_notebook
    from wmrep.publish._run.sweep import sweep as sweep_notebook
    from wmrep.publish._site.build import build as build_book

__all__ = [
    "build_book", "copy_book", "open_lab", "pair_book", "paper_parameters", "run_notebook",
    "sweep_notebook",
]  # fmt: skip
offer_lazily(__name__)
