"""A book of three small notebooks, for tests of the frame."""

import json

from wmrep._folders import packaged_book

ANALYSIS = """# %% [markdown]
# # Analysis

# %%
from typing import Optional
from matplotlib.figure import Figure
from wmrep.notebook import Paper, Scale, Seed, Source, for_each, start, stream

# %% tags=["parameters"]
source: Source = "simulated"
scale: Scale = "quick"
seed: Seed = 0
subjects: Optional[list[int]] = None
flag: bool = True
n_permutations: Optional[int] = None

# %%
page = start("study/analysis", n_permutations=Paper(1000, quick=200, resamples=True))
print(repr(subjects), repr(flag))
page.fetched("tiny")
page.show(Figure(figsize=(3, 1)), "2", "Nothing at all")
draws = for_each(lambda k: stream(seed, k).normal(0.5, 0.001, 20_000), range(8))
page.claim("mean", sum(draws).mean() / 8)
page.claims()
"""
FILES = {
    "_toc.yml": "format: jb-book\nroot: book/index\nchapters:\n- glob: notebooks/study/*\n",
    "book/index.md": (
        "# Tiny\n\n[plain](../notebooks/other/plain.ipynb)\n\n<!-- wmrep: scoreboard -->\n\n"
        "<!-- wmrep: figure study/analysis 2 -->\n"
    ),
    "book/_static/wmrep.css": "",
    "notebooks/study/analysis.py": ANALYSIS,
    "notebooks/study/second.py": "# %% [markdown]\n# # Second\n\n# %%\nx = 1\n",
    "notebooks/other/plain.py": "# %% [markdown]\n# # Plain\n\n# %%\nx = 2\n",
    "data_registry/studies/study.toml": 'label = "A study"\ntitle = "T"\ndoi = "1/1"\nyear = 1\n',
    "data_registry/datasets/tiny.toml": (
        'title = "T"\ncredit = "C"\nlicence = "L"\nbase_url = "none://"\n[files]\n"a" = [1, "0"]\n'
    ),
    "data_registry/claims/study/analysis.toml": (
        '[mean]\nfigure = "2"\nplace = "Results"\nstatement = "<b>Mean</b>"\npublished = 0.5\n'
        'tolerance = 0.1\nreason = "Rounding"\n'
    ),
}


def write_book(folder):
    for name, text in {
        **FILES,
        "_config.yml": (packaged_book() / "_config.yml").read_text(),
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def ledger(book, out="_build"):
    return json.loads((book / out / "ledger.json").read_bytes())


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
