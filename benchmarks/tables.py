"""Users' tables: reading against pandas, and how the cost grows with the number of trials."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Ratio, cpu_seconds
from wmrep import read_trials
from wmrep.io import _files as files
from wmrep.io._tables.responses import sort_reports
from wmrep.io._tables.trial_files import read_files
from wmrep.your_data import mixtures
from wmrep.your_data._examples import example_trials


def report(path):
    """Do the behaviour notebook's work, from the file to the labelled trials."""
    reports = sort_reports(read_files([path], unit="degrees"), None, unit="degrees", period=None)
    fits = [mixtures.fit_models(cell)["swap"] for cell in reports.cells]
    for cell, fit in zip(reports.cells, fits, strict=True):
        mixtures.bootstrap(cell, fit, 10, seed=0)
    files.write_csv(mixtures.labelled_trials(reports, fits, 0.7), path.with_name("out.csv"))


def measure():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        for path, n_trials in ((small, 5_000), (large, 50_000)):
            example_trials(0, n_trials // 2, n_subjects=1).to_csv(path, index=False)
        ours, theirs = read_trials(large, unit="degrees"), pd.read_csv(large)
        np.testing.assert_allclose(ours["response"], theirs["response"])
        report(small)
        return [
            Ratio(
                "Read and check a table of trials",
                "pandas.read_csv, with no checks",
                "50,000 trials",
                cpu_seconds(lambda: read_trials(large, unit="degrees")),
                cpu_seconds(lambda: pd.read_csv(large)),
            ),
            Ratio(
                "Read, fit and label one large table",
                "ten tables a tenth the size",
                "50,000 trials",
                cpu_seconds(lambda: report(large), repeats=2),
                10 * cpu_seconds(lambda: report(small)),
            ),
        ]
